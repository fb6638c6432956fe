//! Garbage collection, exceptions, function references, several memories and composed components.

use super::{Subject, fails, passes};
use crate::support::wasm::{command_importing, sdg_player};

/// `$keep` makes objects of 32 bytes that stay alive, and `$churn` makes some that do not.
pub const OBJECTS: &str = "
    (rec (type $node (struct (field $next (ref null $node)) (field (mut i64)))) (type $bytes (array (mut i8))))
    (global $list (mut (ref null $node)) (ref.null $node))
    (global $last (mut (ref null $node)) (ref.null $node))
    (func $keep (param $count i32)
      (loop (global.set $list (struct.new $node (global.get $list) (i64.const 1)))
        (br_if 0 (local.tee $count (i32.sub (local.get $count) (i32.const 1))))))
    (func $churn (param $count i32)
      (loop (global.set $last (struct.new_default $node))
        (br_if 0 (local.tee $count (i32.sub (local.get $count) (i32.const 1))))))";

/// `$sink` throws from as deep as it is told, and `$down` only goes there, at 11 slots a frame.
const THROWING: &str = "
    (tag $oops (param i32))
    (func $sink (param i32)
      (if (local.get 0) (then (call $sink (i32.sub (local.get 0) (i32.const 1)))) (else (throw $oops (i32.const 7)))))
    (func $down (param i32) (if (local.get 0) (then (call $down (i32.sub (local.get 0) (i32.const 1))))))";

const REFERENCES: &str = "
    (type $step (func))
    (elem declare func $again $onwards)
    (func $again (type $step) (call_ref $step (ref.func $again)))
    (func $onwards (type $step) (call $nothing) (return_call_ref $step (ref.func $onwards)))
    (func $nothing)";

/// After 100,000 throws through 40 frames, it goes as deep as a player can, and `extra` frames more.
fn throws_and_recurses(extra: u32) -> Vec<u8> {
    let body = format!(
        "(local $left i32) (local.set $left (i32.const 100000))
         (loop $next
           (drop (block $caught (result i32) (try_table (catch $oops $caught) (call $sink (i32.const 40))) (unreachable)))
           (br_if $next (local.tee $left (i32.sub (local.get $left) (i32.const 1)))))
         (call $down (i32.const {}))",
        95_323 + extra
    );
    sdg_player(THROWING, &body)
}

/// A command of three parts, two of them one library. The first library recurses to `depth`, and
/// the second hands the reply over as a string.
pub fn composed(depth: u32) -> Vec<u8> {
    const HOST: &str = r#"(instance (export "read" (func (param "most" u32) (result (list u8))))
                                    (export "write" (func (param "fd" u32) (param "bytes" (list u8)))))"#;
    const LIBRARY: &str =
        r#"(instance (export "down" (func (param "depth" u32))) (export "reply" (func (result string))))"#;
    let text = format!(
        r#"(component
          (import "wasmatch:preview1/host@1.0.0" {})
          (core module $heap (memory (export "memory") 2)
            (func (export "realloc") (param i32 i32 i32 i32) (result i32) (i32.const 1024)))
          (component $library
            (core module $code (memory (export "memory") 1) (data (i32.const 0) "\08\00\00\00\03\00\00\00[]\n")
              (func $down (export "down") (param i32) (if (local.get 0) (then (call $down (i32.sub (local.get 0) (i32.const 1))))))
              (func (export "reply") (result i32) (i32.const 0)))
            (core instance $code (instantiate $code))
            (func (export "down") (param "depth" u32) (canon lift (core func $code "down")))
            (func (export "reply") (result string) (canon lift (core func $code "reply") (memory (core memory $code "memory")))))
          (component $main
            (import "host" {HOST}) (import "first" {LIBRARY}) (import "second" {LIBRARY})
            (alias outer 1 $heap (core module $heap))
            (core instance $heap (instantiate $heap))
            (alias core export $heap "memory" (core memory $memory))
            (alias core export $heap "realloc" (core func $realloc))
            (core func $read (canon lower (func 0 "read") (memory $memory) (realloc $realloc)))
            (core func $write (canon lower (func 0 "write") (memory $memory)))
            (core func $down (canon lower (func 1 "down")))
            (core func $reply (canon lower (func 2 "reply") (memory $memory) (realloc $realloc)))
            (core module $code
              (import "" "read" (func $read (param i32 i32))) (import "" "write" (func $write (param i32 i32 i32)))
              (import "" "down" (func $down (param i32))) (import "" "reply" (func $reply (param i32)))
              (func (export "run") (result i32)
                (loop (call $read (i32.const 65536) (i32.const 0)) (call $down (i32.const {depth})) (call $reply (i32.const 0))
                  (call $write (i32.const 1) (i32.const 1024) (i32.const 3)) (br 0))
                (i32.const 0)))
            (core instance $code (instantiate $code (with "" (instance (export "read" (func $read)) (export "write" (func $write))
              (export "down" (func $down)) (export "reply" (func $reply))))))
            (func (export "run") (result (result)) (canon lift (core func $code "run"))))
          (instance $first (instantiate $library))
          (instance $second (instantiate $library))
          (instance $main (instantiate $main (with "host" (instance 0)) (with "first" (instance $first)) (with "second" (instance $second))))
          (export "wasi:cli/run@0.2.0" (instance $main)))"#,
        HOST
    );
    wat::parse_str(text).unwrap()
}

pub fn subjects() -> Vec<Subject> {
    let objects = |body: &str| sdg_player(OBJECTS, body);
    let with_second_memory = |pages: u32| {
        let body = format!(
            "(drop (memory.grow (i32.const 1000))) (if (i32.lt_s (memory.grow $second (i32.const {pages})) (i32.const 0)) (then (unreachable)))
             (memory.copy 0 $second (i32.const 64) (i32.const 0) (i32.const 64))"
        );
        sdg_player("(memory $second 1)", &body)
    };
    let early = "(start $early) (func $early (call $write (i32.const 2) (i32.const 1024) (i32.const 3)))";
    let all = vec![
        fails(
            "objects-to-the-limit",
            "out-of-memory",
            "128 MiB",
            objects("(loop (call $keep (i32.const 1000)) (br 0))"),
        ),
        passes("objects-of-50-mb", objects("(call $keep (i32.const 1560000))")),
        fails(
            "objects-and-a-panic",
            "trap",
            "unreachable",
            objects("(call $keep (i32.const 1800000)) (call $churn (i32.const 500000)) (unreachable)"),
        ),
        // Just under 4 MiB, and just under a half of the heap.
        passes(
            "objects-churning",
            objects("(call $keep (i32.const 131000)) (call $churn (i32.const 2000000))"),
        ),
        passes(
            "objects-churning-when-full",
            objects("(call $keep (i32.const 122850)) (call $churn (i32.const 2000000))"),
        ),
        fails(
            "objects-leaking",
            "out-of-memory",
            "16 MiB",
            objects("(loop (call $keep (i32.const 1)) (call $churn (i32.const 20)) (br 0))"),
        )
        .set("memory=16"),
        fails(
            "objects-and-memory",
            "out-of-memory",
            "128 MiB",
            objects("(drop (memory.grow (i32.const 1600))) (call $keep (i32.const 500000))"),
        ),
        fails(
            "array-too-large",
            "out-of-memory",
            "128 MiB",
            objects("(drop (array.new_default $bytes (i32.const 200000000)))"),
        ),
        fails(
            "array-too-dear",
            "out-of-fuel",
            "used all",
            objects("(drop (array.new_default $bytes (i32.const -1)))"),
        ),
        fails(
            "null-reference",
            "trap",
            "null reference",
            objects("(drop (struct.get $node $next (global.get $list)))"),
        ),
        passes("throws-then-depth-at", throws_and_recurses(0)),
        fails("throws-then-depth-over", "stack-overflow", "stack", throws_and_recurses(1)),
        fails("uncaught", "trap", "nothing caught", sdg_player(THROWING, "(call $sink (i32.const 3))")),
        fails(
            "reference-recursion",
            "stack-overflow",
            "stack slots",
            sdg_player(REFERENCES, "(call $again)"),
        ),
        fails("reference-tail-calls", "out-of-fuel", "used all", sdg_player(REFERENCES, "(call $onwards)"))
            .set("fuel=20000000"),
        passes("two-memories", with_second_memory(1000)),
        fails("two-memories-over", "out-of-memory", "128 MiB", with_second_memory(1100)),
        passes("composed", composed(95_000)),
        fails("composed-recursion", "stack-overflow", "stack slots", composed(96_000)),
        passes("start-calls-wasi", sdg_player(early, "")),
        passes(
            "command-start-calls-wasi",
            command_importing(
                "",
                early,
                "[]\n",
                "(drop (call $read)) (call $write (i32.const 1) (i32.const 1024) (i32.const 3))",
            ),
        ),
    ];
    let with_more_fuel = |it: Subject| Subject {
        options: format!(" --set fuel=1000000000{}", it.options),
        first_metering: 2,
        ..it
    };
    all.into_iter().map(with_more_fuel).collect()
}
