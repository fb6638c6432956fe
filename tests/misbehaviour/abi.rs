//! Every way of handing the host something that is not what its type says. Wasmtime reports most
//! of them in words alone, and one that the host did not recognise would void the match.

use super::{Subject, fails, passes};
use crate::support::direct::player;
use crate::support::wasm::{command, sdg_player};

fn bad_call(name: &'static str, body: &str) -> Subject {
    fails(name, "trap", "made a bad call to the host", player("", body))
}

fn bad_reply(name: &'static str, body: &str) -> Subject {
    fails(name, "bad-reply", "not a value", player("", body))
}

/// One `buy`, whose name is at 200 and has this length.
fn buying(length: i32) -> String {
    format!(
        "(i32.store (i32.const 0) (i32.const 64)) (i32.store (i32.const 4) (i32.const 1)) (i32.store8 (i32.const 64) (i32.const 1))
         (i32.store (i32.const 68) (i32.const 200)) (i32.store (i32.const 72) (i32.const {length}))"
    )
}

pub fn subjects() -> Vec<Subject> {
    let allocating_at =
        |address: i32| format!("(global.set $free (i32.const {address})) (call $arguments (i32.const 16))");
    let dump =
        "(drop (memory.grow (i32.const 200))) (call $write (i32.const 2) (i32.const 0) (i32.const 12000000))";
    vec![
        bad_reply("reply-misaligned", "(i32.store (i32.const 0) (i32.const 65)) (i32.store (i32.const 4) (i32.const 1))"),
        bad_reply("reply-at-a-misaligned-place", "(return (i32.const 1))"),
        bad_reply("reply-at-no-place", "(return (i32.const -8))"),
        bad_reply("reply-not-utf-8", &format!("{} (i32.store8 (i32.const 200) (i32.const 255))", buying(1))),
        bad_reply("reply-string-outside-memory", &buying(50_000_000)),
        bad_call("log-not-utf-8", "(i32.store8 (i32.const 200) (i32.const 255)) (call $log (i32.const 200) (i32.const 1))"),
        bad_call("log-outside-memory", "(call $log (i32.const -8) (i32.const 4))"),
        bad_call("result-misaligned", "(call $date (i32.const 17))"),
        bad_call("result-outside-memory", "(call $date (i32.const -8))"),
        bad_call("allocation-misaligned", &allocating_at(131_073)),
        bad_call("allocation-outside-memory", &allocating_at(-8)),
        bad_call("unknown-handle", "(call $block (i32.const 77))"),
        bad_call("handle-dropped-twice", "(local.set 0 (call $timer (i64.const 1))) (call $drop_pollable (local.get 0)) (call $drop_pollable (local.get 0))"),
        bad_call("unknown-case", "(call $tcp (i32.const 9) (i32.const 16))"),
        bad_call("poll-of-nothing", "(call $poll (i32.const 64) (i32.const 0) (i32.const 16))"),
        bad_call("too-many-zeroes", "(call $write_zeroes (call $stderr) (i64.const 1000000) (i32.const 16))"),
        bad_call("too-much-chance", "(call $random_bytes (i64.const 17000000) (i32.const 16))"),
        fails(
            "poll-of-too-much",
            "out-of-memory",
            "handles",
            player(
                "",
                "(local $at i32) (local.set 0 (call $timer (i64.const 1)))
                 (loop (i32.store offset=200000 (local.get $at) (local.get 0))
                   (br_if 0 (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 4))) (i32.const 120000))))
                 (call $poll (i32.const 200000) (i32.const 30000) (i32.const 16))",
            ),
        ),
        passes(
            "one-huge-log-line",
            player("", "(drop (memory.grow (i32.const 200))) (call $log (i32.const 1048576) (i32.const 12000000))"),
        ),
        passes(
            "one-huge-write",
            player("", "(drop (memory.grow (i32.const 200))) (call $write_all (call $stderr) (i32.const 0) (i32.const 12000000) (i32.const 16))"),
        ),
        passes(
            "command-one-huge-write",
            command("[]\n", &format!("(drop (call $read)) {dump} (call $write (i32.const 1) (i32.const 1024) (i32.const 3))")),
        ),
        // In some releases of Wasmtime the bounds come before the price.
        fails(
            "fill-past-fuel-and-memory",
            "out-of-fuel",
            "used all",
            sdg_player("", "(memory.fill (i32.const 0) (i32.const 0) (i32.const 100000000))"),
        ),
    ]
}
