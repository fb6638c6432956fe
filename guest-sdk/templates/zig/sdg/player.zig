const std = @import("std");
const json_lines = @import("json_lines.zig");
const Allocator = std.mem.Allocator;

// The parts of the WIT's types that the strategy uses.
const ClauseType = struct { length: u32, positive: u32 };
const Clause = struct { weight: u32, literals: []i32 };
const Derivative = struct { name: []u8, creator: u32, price: u32, @"clause-types": []ClauseType, buyer: ?u32, @"raw-material": ?[]Clause };
const Undercut = struct { @"clause-types": []const ClauseType, @"max-price": ?u32 };
const Turn = struct { round: u32, closing: bool, me: u32, accounts: []struct { money: i64 }, store: []Derivative, duties: struct { undercut: []Undercut } };
const Transaction = union(enum) {
    create: struct { name: []u8, price: u32, @"clause-types": []const ClauseType },
    buy: []u8,
    deliver: struct { name: []u8, @"raw-material": []Clause },
    finish: struct { name: []u8, assignment: []i32 },
};

/// Buys a bargain, or else undercuts what the rules require.
fn trade(arena: Allocator, turn: Turn, done: *std.ArrayList(Transaction)) !void {
    var cheapest: ?Derivative = null;
    var any_unsold = false;
    var must_buy = false;
    for (turn.store) |d| {
        if (d.buyer != null) continue;
        any_unsold = true;
        if (d.creator != turn.me and (cheapest == null or d.price < cheapest.?.price)) cheapest = d;
    }
    for (turn.duties.undercut) |duty| must_buy = must_buy or duty.@"max-price" == null;
    if (cheapest) |d| {
        if (must_buy or (d.price < 700_000 and turn.accounts[turn.me].money > 2_000_000)) return done.append(arena, .{ .buy = d.name });
    }
    const opening: []const Undercut = &.{.{ .@"max-price" = 900_000, .@"clause-types" = &.{ .{ .length = 1, .positive = 1 }, .{ .length = 2, .positive = 0 } } }};
    var taken: std.StringHashMapUnmanaged(void) = .empty;
    for (turn.store) |d| try taken.put(arena, d.name, {});
    var number: usize = 0;
    for (if (any_unsold) turn.duties.undercut else opening) |offer| {
        // A name must not be in the store, and a rival may have put any there.
        const name = while (true) {
            number += 1;
            const candidate = try arena.print("p{d}-r{d}-{d}", .{ turn.me, turn.round, number });
            if (!taken.contains(candidate)) break candidate;
        };
        try done.append(arena, .{ .create = .{ .name = name, .price = offer.@"max-price".?, .@"clause-types" = offer.@"clause-types" } });
    }
}

/// One clause of each type. Harder material would cost the buyer more.
fn deliver(arena: Allocator, types: []ClauseType) ![]Clause {
    const material = try arena.alloc(Clause, types.len);
    for (material, types) |*clause, of_type| {
        clause.* = .{ .weight = 1, .literals = try arena.alloc(i32, of_type.length) };
        for (clause.literals, 1..) |*literal, v| literal.* = if (v <= of_type.positive) @intCast(v) else -@as(i32, @intCast(v));
    }
    return material;
}

/// Starts from all true, and keeps each single flip that helps.
fn finish(arena: Allocator, material: []Clause) ![]i32 {
    var assignment: std.ArrayList(i32) = .empty;
    for (material) |clause| for (clause.literals) |literal| {
        const variable = @max(literal, -literal);
        if (std.mem.findScalar(i32, assignment.items, variable) == null) try assignment.append(arena, variable);
    };
    std.mem.sort(i32, assignment.items, {}, std.sort.asc(i32));
    for (assignment.items) |*literal| {
        const before = satisfied(material, assignment.items);
        literal.* *= -1;
        if (satisfied(material, assignment.items) <= before) literal.* *= -1;
    }
    return assignment.items;
}

fn satisfied(material: []Clause, assignment: []i32) u64 {
    var sum: u64 = 0;
    for (material) |clause| sum += if (std.mem.findAny(i32, clause.literals, assignment) != null) clause.weight else 0;
    return sum;
}

fn takeTurn(arena: Allocator, line: []const u8, out: *std.Io.Writer) !void {
    const turn = try json_lines.parse(Turn, arena, line);
    var done: std.ArrayList(Transaction) = .empty;
    for (turn.store) |d| if (d.buyer == turn.me and d.@"raw-material" != null) {
        try done.append(arena, .{ .finish = .{ .name = d.name, .assignment = try finish(arena, d.@"raw-material".?) } });
    };
    for (turn.store) |d| if (d.creator == turn.me and d.buyer != null and d.@"raw-material" == null) {
        try done.append(arena, .{ .deliver = .{ .name = d.name, .@"raw-material" = try deliver(arena, d.@"clause-types") } });
    };
    if (!turn.closing) try trade(arena, turn, &done);
    try std.json.Stringify.value(done.items, .{}, out);
}

pub fn main(init: std.process.Init) !void {
    try json_lines.serve(init, takeTurn);
}
