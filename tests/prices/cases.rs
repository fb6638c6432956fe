//! What is timed. `$n` holds 1000, and `$h` is free for a handle. Each price includes its operands'.

use super::Case;

/// Everything that start-up pays for, and what the instructions work on.
pub const MODULE: &str = r#"
    (type $unary (func (param i32) (result i32)))
    (table $table 2000 funcref)
    (elem (table $table) (i32.const 0) func $leaf $caller)
    (elem (table $table) (i32.const 2) funcref (ref.func $leaf) (ref.null func))
    (elem $passive func $leaf $leaf $leaf)
    (data $bytes "0123456789")
    (data (i32.const 4096) "an active segment")
    (global $stack (mut i32) (i32.const 65536))
    (global $sum (mut i32) (i32.add (i32.const 1) (i32.const 2)))
    (global $function funcref (ref.func $leaf))
    (start $begin)
    (func $begin (global.set $sum (i32.const 5)))
    (func $leaf (param i32) (result i32) (local.get 0))
    (func $caller (param i32) (result i32) (call $leaf (local.get 0)))
    (func $returner (param i32) (result i32) (return (call $leaf (local.get 0))))
    (func $tail (param i32) (result i32) (return_call $leaf (local.get 0)))
    (func $indirect_tail (param i32) (result i32) (return_call_indirect $table (type $unary) (local.get 0) (i32.const 0)))"#;

pub const INSTRUCTIONS: &[Case] = &[
    ("nop, block and loop", "(nop) (block (loop (nop)))"),
    ("a constant", "(drop (i64.const 1))"),
    ("locals", "(local.set $h (local.tee $h (local.get $n)))"),
    ("globals", "(global.set $sum (global.get $sum))"),
    ("a frame on the stack in memory", "(drop (i32.sub (global.get $stack) (i32.const 32)))"),
    (
        "integer arithmetic",
        "(drop (i32.popcnt (i32.div_u (i32.mul (local.get $n) (local.get $n)) (local.get $n))))",
    ),
    (
        "a comparison and select",
        "(drop (select (i32.const 1) (i32.const 2) (i32.lt_s (local.get $n) (i32.const 5))))",
    ),
    ("float arithmetic", "(drop (f64.nearest (f64.sqrt (f64.div (f64.const 1) (f64.const 3)))))"),
    ("conversions", "(drop (i64.extend8_s (i64.trunc_sat_f32_s (f32.convert_i32_u (local.get $n)))))"),
    ("vectors", "(drop (f32x4.sqrt (i8x16.swizzle (i32x4.splat (local.get $n)) (v128.const i64x2 1 2))))"),
    ("a load and a store", "(i64.store8 (i32.const 800) (i64.load (local.get $n)))"),
    ("a vector load and store", "(v128.store (i32.const 800) (v128.load32_splat (local.get $n)))"),
    ("br", "(block (br 0))"),
    ("br_if, taken", "(block (br_if 0 (local.get $n)))"),
    ("br_if, not taken", "(block (br_if 0 (i32.const 0)))"),
    ("br_table", "(block (block (br_table 0 1 (local.get $n))))"),
    ("if", "(if (local.get $n) (then (nop)) (else (drop (i32.const 1))))"),
    ("else", "(if (i32.const 0) (then (nop)) (else (drop (i32.const 1))))"),
    (
        "a loop of 1000",
        "(local.set $h (local.get $n)) (loop (br_if 0 (local.tee $h (i32.sub (local.get $h) (i32.const 1)))))",
    ),
    ("calling a leaf", "(drop (call $leaf (i32.const 1)))"),
    ("calling a caller", "(drop (call $caller (i32.const 1)))"),
    ("return", "(drop (call $returner (i32.const 1)))"),
    ("call_indirect", "(drop (call_indirect $table (type $unary) (i32.const 1) (i32.const 0)))"),
    ("return_call", "(drop (call $tail (i32.const 1)))"),
    ("return_call_indirect", "(drop (call $indirect_tail (i32.const 1)))"),
    ("memory.size", "(drop (memory.size))"),
    ("memory.grow by 3", "(drop (memory.grow (i32.const 3)))"),
    ("memory.fill of 16", "(memory.fill (i32.const 8192) (i32.const 0) (i32.const 16))"),
    ("memory.fill of 5000", "(memory.fill (i32.const 8192) (i32.const 0) (i32.const 5000))"),
    ("memory.fill of n", "(memory.fill (i32.const 8192) (i32.const 0) (local.get $n))"),
    ("memory.copy of 16", "(memory.copy (i32.const 8192) (i32.const 16384) (i32.const 16))"),
    ("memory.copy of n", "(memory.copy (i32.const 8192) (i32.const 16384) (local.get $n))"),
    ("memory.init of 10", "(memory.init $bytes (i32.const 8192) (i32.const 0) (i32.const 10))"),
    ("data.drop", "(data.drop $bytes)"),
    ("ref.null and ref.is_null", "(drop (ref.is_null (ref.null func)))"),
    ("ref.func", "(drop (ref.func $leaf))"),
    ("table.size", "(drop (table.size $table))"),
    ("table.get and table.set", "(table.set $table (i32.const 9) (table.get $table (i32.const 1)))"),
    ("table.grow by n", "(drop (table.grow $table (ref.null func) (local.get $n)))"),
    ("table.fill of n", "(table.fill $table (i32.const 10) (ref.null func) (local.get $n))"),
    ("table.copy of n", "(table.copy $table $table (i32.const 1000) (i32.const 0) (local.get $n))"),
    ("table.init of 3", "(table.init $table $passive (i32.const 10) (i32.const 0) (i32.const 3))"),
    ("elem.drop", "(elem.drop $passive)"),
];

pub const FAILING: &[Case] = &[
    ("memory.grow by 60,000", "(drop (memory.grow (i32.const 60000)))"),
    ("table.grow by 100,000,000", "(drop (table.grow $table (ref.null func) (i32.const 100000000)))"),
];

pub const HOST_CALLS: &[Case] = &[
    ("fuel-left", "(drop (call $fuel_left))"),
    ("fuel-limit", "(drop (call $fuel_limit))"),
    ("random", "(drop (call $random))"),
    ("log of n", "(call $log (i32.const 8192) (local.get $n))"),
    ("the date", "(call $date (i32.const 16))"),
    ("the arguments", "(call $arguments (i32.const 16))"),
    ("a random number", "(drop (call $random_u64))"),
    ("1000 random bytes", "(call $random_bytes (i64.const 1000) (i32.const 16))"),
    ("1000 insecure bytes", "(call $insecure_bytes (i64.const 1000) (i32.const 16))"),
    ("the insecure seed", "(call $insecure_seed (i32.const 16))"),
    ("a timer", "(local.set $h (call $timer (i64.const 1000000)))"),
    ("ready", "(drop (call $ready (local.get $h)))"),
    ("sleeping a millisecond", "(call $block (local.get $h))"),
    (
        "poll of two",
        "(i32.store (i32.const 64) (local.get $h)) (i32.store (i32.const 68) (local.get $h)) (call $poll (i32.const 64) (i32.const 2) (i32.const 16))",
    ),
    ("dropping a handle", "(call $drop_pollable (local.get $h))"),
    ("stdin", "(local.set $h (call $stdin))"),
    ("reading nothing", "(call $read (local.get $h) (i64.const 10) (i32.const 16))"),
    ("subscribing", "(drop (call $subscribe (local.get $h)))"),
    ("stderr", "(local.set $h (call $stderr))"),
    ("check-write", "(call $check_write (local.get $h) (i32.const 16))"),
    ("write of n", "(call $write (local.get $h) (i32.const 8192) (local.get $n) (i32.const 16))"),
    (
        "blocking write of n",
        "(call $write_all (local.get $h) (i32.const 8192) (local.get $n) (i32.const 16))",
    ),
    ("1000 zeroes", "(call $write_zeroes (local.get $h) (i64.const 1000) (i32.const 16))"),
    ("flush", "(call $flush (local.get $h) (i32.const 16))"),
    ("the network", "(local.set $h (call $network))"),
    ("a TCP socket", "(call $tcp (i32.const 0) (i32.const 16))"),
    ("a UDP socket", "(call $udp (i32.const 0) (i32.const 16))"),
];

pub const PREVIEW_1_IMPORTS: &str = r#"
    (import "wasi_snapshot_preview1" "path_open" (func $path_open (param i32 i32 i32 i32 i32 i64 i64 i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "fd_filestat_get" (func $fd_filestat_get (param i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "fd_readdir" (func $fd_readdir (param i32 i32 i32 i64 i32) (result i32)))
    (import "wasi_snapshot_preview1" "fd_seek" (func $fd_seek (param i32 i64 i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "fd_close" (func $fd_close (param i32) (result i32)))
    (import "wasi_snapshot_preview1" "clock_time_get" (func $clock_time_get (param i32 i64 i32) (result i32)))
    (import "wasi_snapshot_preview1" "random_get" (func $random_get (param i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "args_sizes_get" (func $args_sizes_get (param i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "environ_sizes_get" (func $environ_sizes_get (param i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "fd_fdstat_get" (func $fd_fdstat_get (param i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "fd_prestat_get" (func $fd_prestat_get (param i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "poll_oneoff" (func $poll_oneoff (param i32 i32 i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "sched_yield" (func $sched_yield (result i32)))"#;

pub const PREVIEW_1: &[Case] = &[
    ("fd_read", "(drop (call $read))"),
    ("fd_write of n", "(call $write (i32.const 2) (i32.const 8192) (local.get $n))"),
    ("random_get of n", "(drop (call $random_get (i32.const 16384) (local.get $n)))"),
    ("args_sizes_get", "(drop (call $args_sizes_get (i32.const 48) (i32.const 52)))"),
    ("environ_sizes_get", "(drop (call $environ_sizes_get (i32.const 48) (i32.const 52)))"),
    ("fd_fdstat_get", "(drop (call $fd_fdstat_get (i32.const 2) (i32.const 48)))"),
    ("fd_prestat_get", "(drop (call $fd_prestat_get (i32.const 3) (i32.const 48)))"),
    ("sched_yield", "(drop (call $sched_yield))"),
    (
        "sleeping a millisecond",
        "(i32.store (i32.const 2064) (i32.const 1)) (i64.store (i32.const 2072) (i64.const 1000000))
         (drop (call $poll_oneoff (i32.const 2048) (i32.const 3072) (i32.const 1) (i32.const 48)))",
    ),
];

/// The pack has one file, `data`.
pub const FILES: &[Case] = &[
    ("args_sizes_get", "(drop (call $args_sizes_get (i32.const 48) (i32.const 52)))"),
    ("fd_readdir", "(drop (call $fd_readdir (i32.const 3) (i32.const 8192) (local.get $n) (i64.const 0) (i32.const 48)))"),
    (
        "path_open",
        "(i32.store (i32.const 56) (i32.const 0x61746164))
         (drop (call $path_open (i32.const 3) (i32.const 0) (i32.const 56) (i32.const 4) (i32.const 0) (i64.const 2) (i64.const 0) (i32.const 0) (i32.const 48)))
         (local.set $h (i32.load (i32.const 48)))",
    ),
    ("fd_filestat_get", "(drop (call $fd_filestat_get (local.get $h) (i32.const 8192)))"),
    ("fd_seek", "(drop (call $fd_seek (local.get $h) (i64.const 7) (i32.const 0) (i32.const 48)))"),
    (
        "fd_read of n",
        "(i32.store (i32.const 56) (i32.const 8192)) (i32.store (i32.const 60) (local.get $n))
         (drop (call $fd_read (local.get $h) (i32.const 56) (i32.const 1) (i32.const 48)))",
    ),
    ("fd_close", "(drop (call $fd_close (local.get $h)))"),
];

pub const OBJECTS: &str = r#"
    (type $unary (func (param i32) (result i32)))
    (type $base (sub (struct (field (mut i32)))))
    (type $wide (sub $base (struct (field (mut i32)) (field i64) (field v128) (field (ref null $unary)))))
    (type $bytes (array (mut i8)))
    (type $longs (array (mut i64)))
    (type $functions (array (mut funcref)))
    (memory $second 1)
    (tag $oops (param i32))
    (data $text "0123456789")
    (elem $some func $leaf $leaf $leaf)
    (global $object (ref $base) (struct.new $wide (i32.const 1) (i64.const 2) (v128.const i64x2 3 4) (ref.func $leaf)))
    (global $array (ref $bytes) (array.new_default $bytes (i32.const 2000)))
    (global $list (ref $functions) (array.new_default $functions (i32.const 3)))
    (func $leaf (type $unary) (local.get 0))
    (func $tail (type $unary) (return_call_ref $unary (local.get 0) (ref.func $leaf)))
    (func $thrower (call $leaf (i32.const 1)) (throw $oops))
    (func $catcher (block $caught (try_table (catch_all $caught) (call $thrower))))
    (func $rethrower (block $done (try_table (catch_all $done)
      (throw_ref (block $caught (result exnref) (try_table (catch_all_ref $caught) (call $thrower)) (unreachable))))))"#;

pub const ON_OBJECTS: &[Case] = &[
    ("a struct of 4 bytes", "(drop (struct.new $base (i32.const 1)))"),
    ("a struct of 36 bytes", "(drop (struct.new_default $wide))"),
    (
        "struct.get and struct.set",
        "(struct.set $base 0 (global.get $object) (struct.get $base 0 (global.get $object)))",
    ),
    ("an array of n bytes", "(drop (array.new $bytes (i32.const 1) (local.get $n)))"),
    ("an array of n longs", "(drop (array.new_default $longs (local.get $n)))"),
    ("an array that makes the heap grow", "(drop (array.new_default $bytes (i32.const 1000000)))"),
    ("array.new_fixed", "(drop (array.new_fixed $longs 2 (i64.const 1) (i64.const 2)))"),
    ("array.new_data of 10", "(drop (array.new_data $bytes $text (i32.const 0) (i32.const 10)))"),
    ("array.new_elem of 3", "(drop (array.new_elem $functions $some (i32.const 0) (i32.const 3)))"),
    (
        "array.get, array.set and array.len",
        "(array.set $bytes (global.get $array) (array.get_u $bytes (global.get $array) (i32.const 0)) (array.len (global.get $array)))",
    ),
    ("array.fill of n", "(array.fill $bytes (global.get $array) (i32.const 0) (i32.const 1) (local.get $n))"),
    (
        "array.copy of n",
        "(array.copy $bytes $bytes (global.get $array) (i32.const 5) (global.get $array) (i32.const 0) (local.get $n))",
    ),
    (
        "array.init_data of 10",
        "(array.init_data $bytes $text (global.get $array) (i32.const 0) (i32.const 0) (i32.const 10))",
    ),
    (
        "array.init_elem of 3",
        "(array.init_elem $functions $some (global.get $list) (i32.const 0) (i32.const 0) (i32.const 3))",
    ),
    ("i31", "(drop (i31.get_s (ref.i31 (local.get $n))))"),
    (
        "ref.test, ref.cast and ref.eq",
        "(drop (ref.test (ref $wide) (global.get $object))) (drop (ref.eq (ref.cast (ref $wide) (global.get $object)) (ref.null none)))",
    ),
    ("br_on_cast", "(drop (block (result anyref) (br_on_cast 0 anyref (ref $wide) (global.get $object))))"),
    (
        "br_on_null and ref.as_non_null",
        "(block (drop (ref.as_non_null (br_on_null 0 (global.get $object)))))",
    ),
    ("to and from externref", "(drop (any.convert_extern (extern.convert_any (global.get $object))))"),
    ("call_ref", "(drop (call_ref $unary (i32.const 1) (ref.func $leaf)))"),
    ("return_call_ref", "(drop (call $tail (i32.const 1)))"),
    ("a throw and its catch", "(call $catcher)"),
    ("a throw, a rethrow and their catches", "(call $rethrower)"),
    (
        "memory.copy of n between memories",
        "(memory.copy $second 0 (i32.const 0) (i32.const 0) (local.get $n))",
    ),
];
