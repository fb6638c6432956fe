const std = @import("std");

/// The states, in the order in which they are printed.
const State = enum { search, at_home, grab, turn, turn_again, carry, arrived, drop, veer, veer_again };

/// Prints a brain that walks until it finds food, and then until it finds home. Markers could show it the way.
pub fn main(init: std.process.Init) !void {
    var buffer: [4096]u8 = undefined;
    var stdout = std.Io.File.stdout().writerStreaming(init.io, &buffer);
    const out = &stdout.interface;
    try out.print("Move {d} {d}\n", .{ State.at_home, State.turn });
    try out.print("Sense Here {d} {d} Home\n", .{ State.search, State.grab });
    try out.print("PickUp {d} {d}\n", .{ State.carry, State.search });
    try out.print("Turn Left {d}\n", .{State.turn_again});
    try out.print("Flip 2 {d} {d}\n", .{ State.turn, State.search });

    try out.print("Move {d} {d}\n", .{ State.arrived, State.veer });
    try out.print("Sense Here {d} {d} Home\n", .{ State.drop, State.carry });
    try out.print("Drop {d}\n", .{State.search});
    try out.print("Turn Right {d}\n", .{State.veer_again});
    try out.print("Flip 2 {d} {d}\n", .{ State.veer, State.carry });
    try out.flush();
}
