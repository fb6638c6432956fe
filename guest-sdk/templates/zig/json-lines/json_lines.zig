const std = @import("std");

/// Answers each line of stdin with a line of stdout. What `answer` allocates is freed after each.
pub fn serve(init: std.process.Init, answer: anytype) !void {
    var in_buffer: [4096]u8 = undefined;
    var out_buffer: [4096]u8 = undefined;
    var in = std.Io.File.stdin().readerStreaming(init.io, &in_buffer);
    var out = std.Io.File.stdout().writerStreaming(init.io, &out_buffer);
    var arena = std.heap.ArenaAllocator.init(init.gpa);
    while (true) : (_ = arena.reset(.retain_capacity)) {
        var line = std.Io.Writer.Allocating.init(arena.allocator());
        _ = in.interface.streamDelimiter(&line.writer, '\n') catch return;
        in.interface.toss(1);
        try answer(arena.allocator(), line.written(), &out.interface);
        try out.interface.writeByte('\n');
        try out.interface.flush();
    }
}

pub fn parse(T: type, arena: std.mem.Allocator, line: []const u8) !T {
    return std.json.parseFromSliceLeaky(T, arena, line, .{ .ignore_unknown_fields = true });
}
