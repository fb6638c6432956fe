const std = @import("std");
const json_lines = @import("json_lines.zig");

const Colour = enum { red, white, blue, green, yellow };
const Card = struct { pebbles: []Colour, @"face?": bool };
const Turn = struct { bank: []Colour, cards: []Card, active: struct { wallet: []Colour } };

fn contains(bag: []Colour, part: []Colour) bool {
    for (part) |colour| if (std.mem.countScalar(Colour, bag, colour) < std.mem.countScalar(Colour, part, colour)) return false;
    return true;
}

/// Never trades: false draws a pebble. A trade, [give, get], gives one side of an equation for the other.
fn pebbleOrTrades(turn: Turn) []const u8 {
    return if (turn.bank.len > 0) "false" else "[]";
}

/// The first card that it can pay for.
fn cards(turn: Turn) []Card {
    for (turn.cards, 0..) |card, at| if (contains(turn.active.wallet, card.pebbles)) return turn.cards[at .. at + 1];
    return &.{};
}

/// The equations come with the "setup" call, which this strategy does not read.
fn answer(arena: std.mem.Allocator, line: []const u8, out: *std.Io.Writer) !void {
    if (!std.mem.startsWith(u8, line, "[\"request")) return out.writeAll("\"void\"");
    const method, const arguments = try json_lines.parse(struct { []u8, [1]Turn }, arena, line);
    if (std.mem.eql(u8, method, "request-cards")) return std.json.Stringify.value(cards(arguments[0]), .{}, out);
    try out.writeAll(pebbleOrTrades(arguments[0]));
}

pub fn main(init: std.process.Init) !void {
    try json_lines.serve(init, answer);
}
