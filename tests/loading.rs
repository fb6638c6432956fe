//! Unfit files, the compile limits and the cache.

use std::fs;

use crate::support::wasm::{answering, prebuilt, preview2};
use crate::support::{Output, Scratch};

fn wasm(text: &str) -> Vec<u8> {
    wat::parse_str(text).unwrap()
}

fn exporting(interface: &str) -> Vec<u8> {
    wasm(&format!(
        r#"(component (core module $m (func (export "f"))) (core instance $i (instantiate $m))
             (func $f (canon lift (core func $i "f"))) (instance $e (export "take-turn" (func $f)))
             (export "{interface}" (instance $e)))"#
    ))
}

#[test]
fn an_unfit_file_is_refused_before_play_with_its_mend() {
    let whole = prebuilt("sdg-random");
    let start = r#"(func (export "_start"))"#;
    let twice = |inner: u32| {
        format!(
            "(component (alias outer 1 {inner} (component)) (instance (instantiate 0)) (instance (instantiate 0)))"
        )
    };
    let doubling = format!("(component) {}", (0..40).map(twice).collect::<String>());
    let cases = [
        (Vec::new(), "it is empty"),
        (b"print('hello')".to_vec(), "not WebAssembly; build"),
        (b"\x7fELF\x02\x01\x01\0".to_vec(), "native program"),
        (b"MZ\x90\0".to_vec(), "native program"),
        (b"\x7fELF\x02\x01\x01\xc8".to_vec(), "precompiled"),
        (whole[..whole.len() / 2].to_vec(), "cut off"),
        (whole[..6].to_vec(), "cut off"),
        (b"\0asm\x0d\0\x01\0\x01\x7f\0asm\x01\0\0\0".to_vec(), "cut off"),
        (b"\0asm\x0d\0\x01\0\x04\x7f\0asm\x0d\0\x01\0".to_vec(), "cut off"),
        (vec![0; 65 << 20], "too large"),
        (wasm("(module)"), "neither carries"),
        (wasm("(component)"), "no player interface"),
        (exporting("wasmatch:chess/player@1.0.0"), "another game"),
        (exporting("wasmatch:sdg/player@2.0.0"), "another game or version"),
        (exporting("wasmatch:sdg/player@1.0.0"), "wrong type"),
        (wasm(&format!(r#"(module (import "env" "clock" (func)) {start})"#)), "imports `env.clock`"),
        (
            wasm(r#"(component (import "wasi:http/types@0.2.0" (instance (export "f" (func)))))"#),
            "imports `wasi:http",
        ),
        (wasm(&format!("(module (memory i64 1) {start})")), "64-bit memory; build for wasm32"),
        (wasm(&format!("(module (memory 1 1 shared) {start})")), "threads, whose order"),
        (
            wasm(&format!(
                "(module (func (param v128) (drop (i32x4.relaxed_trunc_f32x4_s (local.get 0)))) {start})"
            )),
            "-mno-relaxed-simd",
        ),
        (wasm(&format!("(module (func try catch_all end) {start})")), "-wasm-use-legacy-eh=false"),
        (wasm("(component (core func (canon waitable-set.new)))"), "componentize-qjs --sync"),
        (wasm(r#"(component (import "m" (core module)) (core instance (instantiate 0)))"#), "passed to it"),
        (wasm(&format!("(component {doubling} (instance (instantiate 40)))")), "fewer parts"),
    ];
    let scratch = Scratch::new();
    for (bytes, cause) in cases {
        scratch.write("entry.wasm", bytes);
        scratch.run("play sdg random entry.wasm --out run").expect(2, cause).expect(2, "entry.wasm");
        assert!(!scratch.path("run").exists());
    }
}

#[test]
fn an_earlier_metering_says_what_a_newer_player_needs() {
    let scratch = Scratch::new();
    scratch.write("entry.wasm", crate::misbehaviour::features::composed(1));
    scratch.run("play sdg entry.wasm random --set metering=1").expect(2, "needs metering 2");
}

#[test]
fn a_preview_2_command_plays_as_its_preview_1_form_does() {
    let scratch = Scratch::new();
    scratch.write("one.wasm", answering("[]\n"));
    scratch.write("two.wasm", preview2(&answering("[]\n")));
    let [one, two] =
        ["one", "two"].map(|name| scratch.json(&format!("play sdg {name}.wasm one.wasm --seed 1")));
    assert!(two["players"][0]["removed"].is_null() && one["digest"] == two["digest"]);
}

const PLAY: &str = "play sdg random random --seed 1 --set maxTurns=2";

fn play_with(scratch: &Scratch, variables: &[(&str, &str)]) -> Output {
    Output::of(scratch.command(PLAY).env("WASMATCH_CACHE_DIR", "cache").envs(variables.iter().copied()))
}

#[test]
fn a_compile_limit_is_reported_as_one() {
    let scratch = Scratch::new();
    play_with(&scratch, &[("WASMATCH_COMPILE_SECONDS", "0")]).expect(2, "compile limit of 0 s");
    play_with(&scratch, &[("WASMATCH_COMPILE_MIB", "1")]).expect(2, "depends on this machine");
}

#[test]
fn the_cache_saves_the_compile_and_survives_damage() {
    let scratch = Scratch::new();
    let expected = play_with(&scratch, &[]).expect(0, "digest").stdout;
    let without_compiler = [("WASMATCH_COMPILER", "missing")];
    play_with(&scratch, &without_compiler).expect(0, &expected);
    for (name, mut bytes) in scratch.tree("cache").into_iter().filter(|(_, bytes)| !bytes.is_empty()) {
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
        scratch.write(&format!("cache/{name}"), bytes);
    }
    play_with(&scratch, &without_compiler).expect(2, "cannot run the compiler");
    play_with(&scratch, &[]).expect(0, &expected);
    play_with(&scratch, &without_compiler).expect(0, &expected);
}

#[test]
fn a_cache_that_cannot_be_used_or_is_full_only_costs_time() {
    let scratch = Scratch::new();
    let expected = scratch.ok(PLAY);
    play_with(&scratch, &[("WASMATCH_CACHE_MIB", "0")]).expect(0, &expected);
    assert!(scratch.tree("cache").iter().all(|(_, bytes)| bytes.is_empty()));
    fs::remove_dir_all(scratch.path("cache")).unwrap();
    scratch.write("cache", "a file in the way");
    play_with(&scratch, &[]).expect(0, &expected);
}

#[cfg(unix)]
#[test]
fn concurrent_runs_compile_a_player_once() {
    let scratch = Scratch::new();
    let counting = scratch.counting_compiles();
    let variables = counting.each_ref().map(|(name, value)| (*name, value.as_str()));
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| play_with(&scratch, &variables).expect(0, "digest"));
        }
    });
    assert_eq!(scratch.compiles(), 1);
}
