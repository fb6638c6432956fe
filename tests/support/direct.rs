//! An SDG player that calls WASI 0.2 and our own host interface directly, with no adapter between.

use wit_component::StringEncoding;

use super::repository;

const IMPORTS: &str = r#"
    (import "wasmatch:common/host@1.0.0" "log" (func $log (param i32 i32)))
    (import "wasmatch:common/host@1.0.0" "random" (func $random (result i64)))
    (import "wasmatch:common/host@1.0.0" "fuel-left" (func $fuel_left (result i64)))
    (import "wasmatch:common/host@1.0.0" "fuel-limit" (func $fuel_limit (result i64)))
    (import "wasi:io/poll@0.2.0" "poll" (func $poll (param i32 i32 i32)))
    (import "wasi:io/poll@0.2.0" "[method]pollable.ready" (func $ready (param i32) (result i32)))
    (import "wasi:io/poll@0.2.0" "[method]pollable.block" (func $block (param i32)))
    (import "wasi:io/poll@0.2.0" "[resource-drop]pollable" (func $drop_pollable (param i32)))
    (import "wasi:io/streams@0.2.0" "[method]input-stream.blocking-read" (func $read (param i32 i64 i32)))
    (import "wasi:io/streams@0.2.0" "[method]input-stream.subscribe" (func $subscribe (param i32) (result i32)))
    (import "wasi:io/streams@0.2.0" "[resource-drop]input-stream" (func $drop_input (param i32)))
    (import "wasi:io/streams@0.2.0" "[method]output-stream.check-write" (func $check_write (param i32 i32)))
    (import "wasi:io/streams@0.2.0" "[method]output-stream.write" (func $write (param i32 i32 i32 i32)))
    (import "wasi:io/streams@0.2.0" "[method]output-stream.blocking-write-and-flush" (func $write_all (param i32 i32 i32 i32)))
    (import "wasi:io/streams@0.2.0" "[method]output-stream.flush" (func $flush (param i32 i32)))
    (import "wasi:io/streams@0.2.0" "[method]output-stream.write-zeroes" (func $write_zeroes (param i32 i64 i32)))
    (import "wasi:clocks/monotonic-clock@0.2.0" "now" (func $now (result i64)))
    (import "wasi:clocks/monotonic-clock@0.2.0" "subscribe-duration" (func $timer (param i64) (result i32)))
    (import "wasi:clocks/wall-clock@0.2.0" "now" (func $date (param i32)))
    (import "wasi:cli/environment@0.2.0" "get-arguments" (func $arguments (param i32)))
    (import "wasi:cli/stdin@0.2.0" "get-stdin" (func $stdin (result i32)))
    (import "wasi:cli/stderr@0.2.0" "get-stderr" (func $stderr (result i32)))
    (import "wasi:random/random@0.2.0" "get-random-bytes" (func $random_bytes (param i64 i32)))
    (import "wasi:random/random@0.2.0" "get-random-u64" (func $random_u64 (result i64)))
    (import "wasi:random/insecure@0.2.0" "get-insecure-random-bytes" (func $insecure_bytes (param i64 i32)))
    (import "wasi:random/insecure-seed@0.2.0" "insecure-seed" (func $insecure_seed (param i32)))
    (import "wasi:sockets/instance-network@0.2.0" "instance-network" (func $network (result i32)))
    (import "wasi:sockets/tcp-create-socket@0.2.0" "create-tcp-socket" (func $tcp (param i32 i32)))
    (import "wasi:sockets/udp-create-socket@0.2.0" "create-udp-socket" (func $udp (param i32 i32)))
    (import "wasi:sockets/ip-name-lookup@0.2.0" "resolve-addresses" (func $resolve (param i32 i32 i32 i32)))"#;

/// Its turn is `body`, and then it returns the list whose address and length are at 0. Its allocator
/// hands out the address in `$free`, from 131072 on.
pub fn player(items: &str, body: &str) -> Vec<u8> {
    let mut module = wat::parse_str(format!(
        r#"(module {IMPORTS} (memory (export "memory") 32) {items}
          (global $free (mut i32) (i32.add (i32.const 131072) (i32.const 0)))
          (func (export "cabi_realloc") (param i32 i32 i32 i32) (result i32)
            (global.get $free)
            (global.set $free (i32.add (global.get $free) (i32.and (i32.add (local.get 3) (i32.const 7)) (i32.const -8)))))
          (func $take_turn (export "wasmatch:sdg/player@1.0.0#take-turn") (param i32) (result i32) {body} (i32.const 0)))"#
    ))
    .unwrap();
    let mut wit = wit_parser::Resolve::default();
    wit.push_dir(repository("wit/common")).unwrap();
    wit.push_dir(repository("wit/sdg")).unwrap();
    let package = wit.push_str("wasi.wit", include_str!("wasi.wit")).unwrap();
    let world = wit.select_world(&[package], None).unwrap();
    wit_component::embed_component_metadata(&mut module, &wit, world, StringEncoding::UTF8).unwrap();
    let mut component = wit_component::ComponentEncoder::default().module(&module).unwrap().encode().unwrap();
    super::wasm::unstamp(&mut component);
    component
}
