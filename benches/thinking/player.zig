const std = @import("std");

fn best() u32 {
    var clauses: [1110][3]i32 = undefined;
    for (&clauses, 0..) |*clause, n| {
        for (clause, [3]usize{ 1, 3, 7 }) |*literal, step| {
            const variable: i32 = @intCast(n * step % 10 + 1);
            literal.* = if (n / step % 2 == 1) variable else -variable;
        }
    }
    var most: u32 = 0;
    for (0..1024) |bits| {
        var satisfied: u32 = 0;
        for (&clauses) |*clause| {
            for (clause) |literal| {
                if ((bits >> @intCast(@abs(literal) - 1) & 1 == 1) == (literal > 0)) {
                    satisfied += 1;
                    break;
                }
            }
        }
        most = @max(most, satisfied);
    }
    return most;
}

pub fn main(init: std.process.Init) !void {
    var buffer: [64]u8 = undefined;
    var stdout = std.Io.File.stdout().writerStreaming(init.io, &buffer);
    try stdout.interface.print("Flip {d} 0 0\n", .{best()});
    try stdout.interface.flush();
}
