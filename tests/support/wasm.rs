//! Tiny players in the WebAssembly text format.

use wit_component::StringEncoding;

use super::repository;

/// What every tiny player has. WASI takes an (address, length) pair at 16, and answers at 24.
const WASI: &str = r#"
    (import "wasi_snapshot_preview1" "fd_write" (func $fd_write (param i32 i32 i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "fd_read" (func $fd_read (param i32 i32 i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
    (memory (export "memory") 8)
    (func $write (param $fd i32) (param $at i32) (param $length i32)
      (loop $more
        (i32.store (i32.const 16) (local.get $at))
        (i32.store (i32.const 20) (local.get $length))
        (drop (call $fd_write (local.get $fd) (i32.const 16) (i32.const 1) (i32.const 24)))
        (local.set $at (i32.add (local.get $at) (i32.load (i32.const 24))))
        (br_if $more (local.tee $length (i32.sub (local.get $length) (i32.load (i32.const 24)))))))
    ;; Reads what there is into 65536 onwards, and returns its length.
    (func $read (result i32)
      (i32.store (i32.const 16) (i32.const 65536))
      (i32.store (i32.const 20) (i32.const 65536))
      (drop (call $fd_read (i32.const 0) (i32.const 16) (i32.const 1) (i32.const 24)))
      (i32.load (i32.const 24)))"#;

/// A WASI command that runs `main`, with `text` at address 1024.
pub fn command(text: &str, main: &str) -> Vec<u8> {
    command_importing("", "", text, main)
}

pub fn command_importing(imports: &str, items: &str, text: &str, main: &str) -> Vec<u8> {
    let data: String = text.bytes().map(|byte| format!("\\{byte:02x}")).collect();
    wat::parse_str(format!(
        r#"(module {imports} {WASI} {items} (data (i32.const 1024) "{data}") (func $main (export "_start") {main}))"#
    ))
    .unwrap()
}

/// A command that echoes each request to its log, and answers it with `reply`.
pub fn answering(reply: &str) -> Vec<u8> {
    let echo = "(call $write (i32.const 2) (i32.const 65536) (call $read))";
    command(
        reply,
        &format!(
            "(loop $next {echo} (call $write (i32.const 1) (i32.const 1024) (i32.const {})) (br $next))",
            reply.len()
        ),
    )
}

/// A core module that carries the SDG's WIT. Its turn is `body`, and then it returns the list whose
/// address and length are at 0, at first an empty one. `items` are further parts of the module.
pub fn sdg_player(items: &str, body: &str) -> Vec<u8> {
    let (imports, items) = if items.starts_with("(import") { (items, "") } else { ("", items) };
    sdg_player_importing(imports, items, body)
}

/// A player that does nothing, as a component.
pub fn sdg_component() -> Vec<u8> {
    let mut component = wasmatch_sandbox::wrap(&sdg_player("", "")).unwrap();
    unstamp(&mut component);
    component
}

pub fn sdg_player_importing(imports: &str, items: &str, body: &str) -> Vec<u8> {
    let mut module = wat::parse_str(format!(
        r#"(module {imports} {WASI} {items}
          (global $free (mut i32) (i32.const 131073))
          (func (export "cabi_realloc") (param i32 i32 i32 i32) (result i32)
            (i32.and (i32.add (global.get $free) (i32.const 7)) (i32.const -8))
            (global.set $free (i32.add (global.get $free) (i32.add (local.get 3) (i32.const 8)))))
          (func $take_turn (export "wasmatch:sdg/player@1.0.0#take-turn") (param i32) (result i32) {body} (i32.const 0)))"#
    ))
    .unwrap();
    carry_wit(&mut module, "sdg");
    module
}

/// A trader that never quotes and never accepts.
pub fn idle_trader() -> Vec<u8> {
    let export =
        |name: &str, rest: &str| format!(r#"(func (export "wasmatch:auction/player@1.0.0#{name}") {rest})"#);
    let step = "(param i32 i32 i32 i32 i32 i32 i32 i32 i32) (result i32) (i32.const 0)";
    let functions = [
        export("start", "(param i32 i32 i32 i32 i32 i32) (result i32) (i32.const 1)"),
        export("begin-period", "(param i32 i32 i32 i32 i32 i32 i32 i32 i32)"),
        export("observe", "(param i32 i32)"),
        export("make-quote", step),
        export("accept", step),
    ];
    let realloc = r#"(func (export "cabi_realloc") (param i32 i32 i32 i32) (result i32) (i32.const 64))"#;
    let mut module =
        wat::parse_str(format!(r#"(module (memory (export "memory") 1) {realloc} {})"#, functions.concat()))
            .unwrap();
    carry_wit(&mut module, "auction");
    module
}

fn carry_wit(module: &mut Vec<u8>, game: &str) {
    let mut wit = wit_parser::Resolve::default();
    wit.push_dir(repository("wit/common")).unwrap();
    wit.push_str("io.wit", "package wasi:io@0.2.0; interface poll { resource pollable; }").unwrap();
    wit.push_str(
        "clocks.wit",
        "package wasi:clocks@0.2.0; interface monotonic-clock { use wasi:io/poll@0.2.0.{pollable}; \
         type duration = u64; subscribe-duration: func(when: duration) -> pollable; }",
    )
    .unwrap();
    wit.push_dir(repository(&format!("wit/{game}"))).unwrap();
    let world = format!(
        "package test:test; world test {{ include wasmatch:{game}/{game}@1.0.0; import wasi:clocks/monotonic-clock@0.2.0; }}"
    );
    let package = wit.push_str("test.wit", &world).unwrap();
    let world = wit.select_world(&[package], None).unwrap();
    wit_component::embed_component_metadata(module, &wit, world, StringEncoding::UTF8).unwrap();
    unstamp(module);
}

/// The encoder writes its own version into a file, which would change each golden record's hash.
pub fn unstamp(wasm: &mut [u8]) {
    const STAMP: &[u8] = b"wit-component\x070.258.";
    for at in STAMP.len()..wasm.len() {
        if wasm[..at].ends_with(STAMP) {
            wasm[at] = b'0';
        }
    }
}

/// A command as a preview 2 component, through the standard adapter.
pub fn preview2(command: &[u8]) -> Vec<u8> {
    let adapter = wasi_preview1_component_adapter_provider::WASI_SNAPSHOT_PREVIEW1_COMMAND_ADAPTER;
    let mut encoder = wit_component::ComponentEncoder::default();
    let mut component = encoder
        .module(command)
        .unwrap()
        .adapter("wasi_snapshot_preview1", adapter)
        .unwrap()
        .encode()
        .unwrap();
    unstamp(&mut component);
    component
}

/// A player from `example-players/prebuilt`.
pub fn prebuilt(name: &str) -> Vec<u8> {
    std::fs::read(repository(&format!("example-players/prebuilt/{name}.wasm"))).unwrap()
}

/// Sends these replies, one after each read, and logs all that it reads. `*` before a reply burns
/// 60 million fuel first, which is a little over one auction step's.
pub fn scripted(replies: &[String]) -> Vec<u8> {
    let echo = "(call $write (i32.const 2) (i32.const 65536) (call $read))";
    let burn = "(local.set $i (i32.const 1000)) (loop $burn (memory.fill (i32.const 131072) (i32.const 0) (i32.const 60000))
                  (br_if $burn (local.tee $i (i32.sub (local.get $i) (i32.const 1)))))";
    let (mut text, mut main) = (String::new(), String::from("(local $i i32)"));
    for reply in replies {
        let line = format!("{}\n", reply.trim_start_matches('*'));
        let burns = burn.repeat(reply.matches('*').count());
        main += &format!(
            "{echo} {burns} (call $write (i32.const 1) (i32.const {}) (i32.const {}))",
            1024 + text.len(),
            line.len()
        );
        text += &line;
    }
    command(&text, &format!("{main} {echo}"))
}
