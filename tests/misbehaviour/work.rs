//! Work that Wasmtime does for a player outside its code. Metering 3 is the first to price it.

use super::{Subject, fails, passes};
use crate::support::parts::{as_source_on_a_runtime, with_part};
use crate::support::wasm::{sdg_component, sdg_player};

const TYPES: &str = "(type $bytes (array (mut i8))) (type $refs (array (mut anyref))) (type $unit (struct))
    (table $table 2 anyref)";

/// Each segment makes 7 MB of garbage, and the collector then copies what the global holds.
pub fn constants(segments: usize) -> Vec<u8> {
    let kept = "(global anyref (array.new $refs (struct.new $unit) (i32.const 300000)))";
    let segment = "(elem (table $table) (i32.const 0) anyref (array.new_default $bytes (i32.const 7000000)))";
    sdg_player(&format!("{TYPES} {kept} {}", segment.repeat(segments)), "")
}

/// Its turn traps unless the segments have been applied in order, and before its own `start`.
fn ordinary_constants() -> Vec<u8> {
    let items = format!(
        "{TYPES} (table $functions 1 funcref) (global $length i32 (i32.const 5)) (global $seen (mut i32) (i32.const 0))
         (global $kept (ref $bytes) (array.new_default $bytes (i32.mul (global.get $length) (i32.const 3))))
         (elem (table $table) (i32.const 0) anyref (struct.new $unit) (struct.new $unit))
         (elem (table $functions) (i32.const 0) func $look)
         (elem (table $table) (i32.const 1) anyref (array.new_default $bytes (global.get $length)))
         (func $look (global.set $seen (array.len (ref.cast (ref $bytes) (table.get $table (i32.const 1))))))
         (func $begin (call_indirect $functions (i32.const 0))) (start $begin)"
    );
    let turn = "(drop (ref.cast (ref $unit) (table.get $table (i32.const 0))))
        (if (i32.ne (i32.add (global.get $seen) (array.len (global.get $kept))) (i32.const 20)) (then (unreachable)))";
    sdg_player(&items, turn)
}

/// A part whose 200 instances each keep 6 MB until their `start` drops it.
fn passive_constants() -> Vec<u8> {
    let instances = "(core instance (instantiate $m))".repeat(200);
    let part = format!(
        "(component (core module $m (type $bytes (array (mut i8)))
           (elem $kept anyref (array.new_default $bytes (i32.const 6000000))) (func $drop (elem.drop $kept)) (start $drop))
         {instances})"
    );
    with_part(&sdg_component(), &wat::parse_str(part).unwrap(), None)
}

/// A runtime's instantiation is otherwise free.
fn runtime_with_constants() -> Vec<u8> {
    let segment = "(elem (table $table) (i32.const 0) anyref (array.new_default $bytes (i32.const 7000000)))";
    let part = format!(
        "(component (core module $m {TYPES} {}) (core instance (instantiate $m)))",
        segment.repeat(200)
    );
    as_source_on_a_runtime(&with_part(&sdg_component(), &wat::parse_str(part).unwrap(), None))
}

/// A command whose parts pass a string of so many bytes, as UTF-8 to UTF-16, before each reply.
pub fn strings(bytes: u32) -> Vec<u8> {
    let host = r#"(instance (export "read" (func (param "most" u32) (result (list u8))))
                            (export "write" (func (param "fd" u32) (param "bytes" (list u8)))))"#;
    let text = format!(
        r#"(component
          (import "wasmatch:preview1/host@1.0.0" {host})
          (core module $heap (memory (export "memory") 640) (data (i32.const 8) "[]\n")
            (func (export "realloc") (param i32 i32 i32 i32) (result i32) (i32.const 1024))
            (func (export "take") (param i32 i32)))
          (component $sink
            (alias outer 1 $heap (core module $heap))
            (core instance $heap (instantiate $heap))
            (func (export "take") (param "text" string) (canon lift (core func $heap "take")
              (memory (core memory $heap "memory")) (realloc (core func $heap "realloc")) string-encoding=utf16)))
          (component $main
            (import "host" {host}) (import "take" (func $take (param "text" string)))
            (alias outer 1 $heap (core module $heap))
            (core instance $heap (instantiate $heap))
            (alias core export $heap "memory" (core memory $memory))
            (core func $read (canon lower (func 0 "read") (memory $memory) (realloc (core func $heap "realloc"))))
            (core func $write (canon lower (func 0 "write") (memory $memory)))
            (core func $take (canon lower (func $take) (memory $memory)))
            (core module $code
              (import "" "read" (func $read (param i32 i32))) (import "" "write" (func $write (param i32 i32 i32)))
              (import "" "take" (func $take (param i32 i32)))
              (func (export "run") (result i32)
                (loop (call $read (i32.const 65536) (i32.const 0)) (call $take (i32.const 131072) (i32.const {bytes}))
                  (call $write (i32.const 1) (i32.const 8) (i32.const 3)) (br 0))
                (i32.const 0)))
            (core instance $code (instantiate $code
              (with "" (instance (export "read" (func $read)) (export "write" (func $write)) (export "take" (func $take))))))
            (func (export "run") (result (result)) (canon lift (core func $code "run"))))
          (instance $sink (instantiate $sink))
          (instance $main (instantiate $main (with "host" (instance 0)) (with "take" (func $sink "take"))))
          (export "wasi:cli/run@0.2.0" (instance $main)))"#
    );
    wat::parse_str(text).unwrap()
}

/// Just fills its heap with a chain of exceptions. Under metering 2 that is then collected at every fifth throw.
fn hoarded_exceptions() -> Vec<u8> {
    let items = "(tag $link (param exnref)) (global $chain (mut exnref) (ref.null exn))
        (func $throw (param exnref) (result exnref)
          (block $caught (result exnref) (try_table (catch_all_ref $caught) (throw $link (local.get 0))) (unreachable)))";
    let turn = "(local $left i32) (local.set $left (i32.const 122875))
        (loop (global.set $chain (call $throw (global.get $chain)))
          (br_if 0 (local.tee $left (i32.sub (local.get $left) (i32.const 1)))))
        (loop (drop (call $throw (ref.null exn))) (br 0))";
    sdg_player(items, turn)
}

pub fn subjects() -> Vec<Subject> {
    let all = vec![
        passes("constants", ordinary_constants()),
        passes("constants-within-the-fuel", constants(10)),
        fails("constants-without-end", "out-of-fuel", "in start-up", constants(200)),
        fails("constants-that-are-dropped", "out-of-fuel", "in start-up", passive_constants()),
        fails("constants-in-a-runtime", "out-of-fuel", "in start-up", runtime_with_constants()),
        passes("strings", strings(1_000_000)),
        fails("strings-too-long", "out-of-fuel", "used all", strings(20_000_000)),
        fails("strings-over-the-match", "out-of-fuel", "for the whole match", strings(1_000_000))
            .set("match_fuel=1000000"),
        fails("exceptions-hoarded", "out-of-fuel", "used all", hoarded_exceptions()).set("fuel=100000000"),
    ];
    all.into_iter().map(|subject| Subject { first_metering: 3, ..subject }).collect()
}
