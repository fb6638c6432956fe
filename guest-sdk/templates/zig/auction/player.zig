const std = @import("std");

/// A bid or offer of 0 is none.
const Market = struct { is_buyer: bool = true, min_price: i32 = 0, max_price: i32 = 0, bid: i32 = 0, offer: i32 = 0, trades: usize = 0, tokens: [8]i32 = undefined };
const Reply = struct { Message, i32 };

/// Goes a third of the way from the standing quote to the token.
fn quote(m: Market) Reply {
    const standing = if (m.is_buyer) @max(m.bid, m.min_price) else if (m.offer > 0) m.offer else m.max_price;
    const move = @divTrunc(m.tokens[m.trades] - standing, 3);
    if (m.is_buyer and move > 0) return .{ .bid, standing + move };
    return if (!m.is_buyer and move < 0) .{ .offer, standing + move } else .{ .none, 0 };
}

/// Takes any profitable quote.
fn accept(m: Market) Reply {
    if (m.is_buyer and m.offer < m.tokens[m.trades]) return .{ .buy, m.offer };
    return if (!m.is_buyer and m.bid > m.tokens[m.trades]) .{ .sell, m.bid } else .{ .none, 0 };
}

// The rest speaks the 1989 protocol.
const Message = enum(i32) { accept = 1, bid, bidoff, bodisp, bsdisp, buy, buysell, cbid, coffer, end, limits = 13, none, offer = 16, period, player, prices, ready, role = 22, sell, round = 27, check = 31, killed = 98, _ };

pub fn main(init: std.process.Init) !void {
    var in_buffer: [4096]u8 = undefined;
    var out_buffer: [64]u8 = undefined;
    var in = std.Io.File.stdin().readerStreaming(init.io, &in_buffer);
    var out = std.Io.File.stdout().writerStreaming(init.io, &out_buffer);
    var m: Market = .{};
    var id: i32 = 0;
    var count: usize = 0;
    var have: usize = 0;
    while (try in.interface.takeDelimiter('\n')) |line| {
        var numbers: [3]i32 = undefined;
        for (&numbers, 0..) |*number, at| number.* = try std.fmt.parseInt(i32, std.mem.trim(u8, line[5 * at ..][0..5], " "), 10);
        const code, const a, const b = numbers;
        const message: Message = @fromBackingInt(@intCast(code));
        switch (message) {
            .role => m.is_buyer = a == 1,
            .limits => {
                m.min_price, m.max_price = .{ a, b };
            },
            .player => id = a,
            .round => {
                count, have = .{ @intCast(b), 0 };
            },
            .prices => {
                m.tokens[have], m.tokens[have + 1], have = .{ a, b, have + 2 };
            },
            .period => {
                m.trades, m.bid, m.offer = .{ 0, 0, 0 };
            },
            .bodisp, .bsdisp => m.trades = @intCast(b),
            .cbid => m.bid = a,
            .coffer => m.offer = a,
            .end, .killed => return,
            else => {},
        }
        const reply: Reply = switch (message) {
            .role => .{ .accept, 0 },
            .check => .{ .check, a },
            .player, .period => .{ .ready, id },
            .prices => if (have >= count) .{ .ready, id } else continue,
            .bidoff => if (b == 0) quote(m) else .{ .none, 0 },
            .buysell => if (b == 0) accept(m) else .{ .none, 0 },
            else => continue,
        };
        try out.interface.print("{d} {d}\n", .{ @backingInt(reply[0]), reply[1] });
        try out.interface.flush();
    }
}
