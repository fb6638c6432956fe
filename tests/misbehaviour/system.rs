//! Players that hold WASI to its specification, and trap if it strays.

use std::collections::BTreeMap;

use wasmatch_sandbox::Pack;

use super::{Subject, fails, passes};
use crate::support::direct;
use crate::support::wasm::{command_importing, preview2};

const IMPORTS: &str = r#"
    (import "wasi_snapshot_preview1" "poll_oneoff" (func $poll (param i32 i32 i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "fd_fdstat_set_flags" (func $set_flags (param i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "fd_close" (func $close (param i32) (result i32)))
    (import "wasi_snapshot_preview1" "fd_readdir" (func $list (param i32 i32 i32 i64 i32) (result i32)))
    (import "wasi_snapshot_preview1" "path_open" (func $open (param i32 i32 i32 i32 i32 i64 i64 i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "path_filestat_get" (func $stat (param i32 i32 i32 i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "random_get" (func $random (param i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "sock_shutdown" (func $shutdown (param i32 i32) (result i32)))"#;

/// At 2048 are a subscription to stdin and one to a timer of no length. Events come to 3072.
const HELPERS: &str = r#"
    (data (i32.const 2048) "\01") (data (i32.const 2056) "\01") (data (i32.const 2096) "\02") (data (i32.const 2112) "\01")
    (data (i32.const 1100) "data/reply.json") (data (i32.const 1120) "../etc/passwd")
    (func $expect (param $found i32) (param $expected i32) (if (i32.ne (local.get $found) (local.get $expected)) (then (unreachable))))
    (func $events (result i32)
      (call $expect (call $poll (i32.const 2048) (i32.const 3072) (i32.const 2) (i32.const 40)) (i32.const 0))
      (i32.load (i32.const 40)))
    (func $read_into (param $fd i32) (param $at i32) (param $length i32) (result i32)
      (i32.store (i32.const 32) (local.get $at)) (i32.store (i32.const 36) (local.get $length))
      (call $fd_read (local.get $fd) (i32.const 32) (i32.const 1) (i32.const 40)))
    (func $open_with (param $path i32) (param $length i32) (param $rights i64) (result i32)
      (call $open (i32.const 3) (i32.const 0) (local.get $path) (local.get $length) (i32.const 0) (local.get $rights) (i64.const 0) (i32.const 0) (i32.const 44)))"#;

const AGAIN: u32 = 6;
const BAD_DESCRIPTOR: u32 = 8;
const NOT_A_SOCKET: u32 = 57;
const NOT_PERMITTED: u32 = 63;

fn checking(checks: &str) -> Vec<u8> {
    command_importing(
        IMPORTS,
        HELPERS,
        "[]\n",
        &format!("{checks} (call $write (i32.const 1) (i32.const 1024) (i32.const 3))"),
    )
}

fn expect(code: &str, value: u32) -> String {
    format!("(call $expect {code} (i32.const {value}))")
}

/// Logs the listing of `/` and a file's status, and replies with what that file holds.
pub fn file_reader() -> Vec<u8> {
    let main = [
        "(drop (call $read))".into(),
        expect(
            "(call $list (i32.const 3) (i32.const 4096) (i32.const 1000) (i64.const 0) (i32.const 40))",
            0,
        ),
        "(call $write (i32.const 2) (i32.const 4096) (i32.load (i32.const 40)))".into(),
        expect(
            "(call $stat (i32.const 3) (i32.const 0) (i32.const 1100) (i32.const 15) (i32.const 4096))",
            0,
        ),
        "(call $write (i32.const 2) (i32.const 4096) (i32.const 64))".into(),
        expect("(call $open_with (i32.const 1100) (i32.const 15) (i64.const 64))", NOT_PERMITTED),
        expect("(call $open_with (i32.const 1120) (i32.const 13) (i64.const 2))", NOT_PERMITTED),
        expect("(call $open_with (i32.const 1100) (i32.const 15) (i64.const 2))", 0),
        expect("(call $read_into (i32.load (i32.const 44)) (i32.const 8192) (i32.const 50000))", 0),
        "(call $write (i32.const 1) (i32.const 8192) (i32.load (i32.const 40)))".into(),
    ];
    command_importing(IMPORTS, HELPERS, "", &main.concat())
}

fn with_files(program: &[u8]) -> Vec<u8> {
    let reply = format!("[{}]\n", " ".repeat(30_000));
    let entries = BTreeMap::from([
        ("data".into(), None),
        ("data/reply.json".into(), Some(reply.into())),
        ("Zebra".into(), Some(Vec::new())),
        ("été".into(), None),
    ]);
    Pack { arguments: Vec::new(), entries }.add_to(program).unwrap()
}

pub fn subjects() -> Vec<Subject> {
    let newer = |it: Subject| Subject { first_metering: 2, ..it };
    let polls = [
        expect("(call $events)", 2),
        "(drop (call $read))".into(),
        expect("(call $events)", 1),
        expect("(i32.load (i32.const 3072))", 2),
    ];
    let without_blocking = [
        expect("(call $set_flags (i32.const 0) (i32.const 4))", 0),
        expect("(call $read_into (i32.const 0) (i32.const 65536) (i32.const 65536))", 0),
        expect("(call $read_into (i32.const 0) (i32.const 65536) (i32.const 65536))", AGAIN),
    ];
    let closes = [
        "(drop (call $read))".into(),
        expect("(call $shutdown (i32.const 0) (i32.const 1))", NOT_A_SOCKET),
        expect("(call $close (i32.const 0))", 0),
        expect("(call $close (i32.const 0))", BAD_DESCRIPTOR),
        expect("(call $read_into (i32.const 0) (i32.const 65536) (i32.const 1))", BAD_DESCRIPTOR),
        expect("(call $shutdown (i32.const 0) (i32.const 1))", BAD_DESCRIPTOR),
    ];
    // A turn begins `{"round":1,"clos`.
    let at_zero = [
        expect("(call $read_into (i32.const 0) (i32.const 0) (i32.const 16))", 0),
        expect("(i32.load (i32.const 0))", u32::from_le_bytes(*b"{\"ro")),
        expect("(i32.load (i32.const 6))", u32::from_le_bytes(*b"d\":1")),
        expect("(call $random (i32.const 0) (i32.const 8))", 0),
        expect("(i32.eq (i32.load (i32.const 0)) (i32.const 0x6f72227b))", 0),
        expect("(i32.load (i32.const 12))", u32::from_le_bytes(*b"clos")),
    ];
    let look_up = "(call $resolve (call $network) (i32.const 0) (i32.const 0) (i32.const 16))
                   (if (i32.ne (i32.load8_u (i32.const 20)) (i32.const 1)) (then (unreachable)))";
    let orphan =
        "(local.set 0 (call $stdin)) (drop (call $subscribe (local.get 0))) (call $drop_input (local.get 0))";
    vec![
        passes("polls", checking(&polls.concat())),
        passes("preview-2-polls", preview2(&checking(&polls.concat()))),
        passes("reads-without-blocking", checking(&without_blocking.concat())),
        passes("closes", checking(&closes.concat())),
        passes("reads-into-address-0", checking(&at_zero.concat())),
        newer(fails(
            "reads-into-nowhere",
            "trap",
            "bad call",
            checking("(drop (call $read_into (i32.const 0) (i32.const -16) (i32.const 8)))"),
        )),
        passes("looks-a-name-up", direct::player("", look_up)),
        fails("drops-a-stream-too-soon", "trap", "bad call", direct::player("", orphan)),
        newer(passes("files", with_files(&file_reader()))),
        newer(passes("preview-2-files", with_files(&preview2(&file_reader())))),
    ]
}
