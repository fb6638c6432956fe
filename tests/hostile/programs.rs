//! Programs that once played differently on another back end, or took time that nothing counted.

use crate::golden::METERINGS;
use crate::support::wasm::{command, command_importing};
use crate::support::{Output, Scratch, players};

/// An ants command that fails unless `nan`, which may use the two NaNs at 2048, has the canonical bits.
fn expecting_a_canonical_nan(locals: &str, nan: &str) -> Vec<u8> {
    let main = format!(
        "{locals} (if (i32.ne (i32.reinterpret_f32 {nan}) (i32.const 0x7fc00000)) (then (unreachable)))
         (call $write (i32.const 1) (i32.const 1024) (i32.const 7))"
    );
    command_importing("", r#"(data (i32.const 2048) "\01\00\c0\7f\02\00\c0\ff")"#, "Drop 0\n", &main)
}

const LESSER_NAN: &str = "(f32.min (f32.load (i32.const 2048)) (f32.load (i32.const 2052)))";

/// It plays on every back end and under every metering. Returns its fuel, which is the same on all.
fn assert_plays_everywhere(player: &[u8]) -> u64 {
    let scratch = Scratch::new();
    scratch.write("player.wasm", player);
    let fuel_on = |backend, metering| {
        let play = format!("play ants player.wasm wanderer --set rounds=0 --set metering={metering} --json");
        let output = Output::of(scratch.command(&play).env("WASMATCH_BACKEND", backend)).expect(0, "");
        let result = serde_json::from_str(&output.stdout).unwrap();
        let seat = &players(&result)[0];
        assert!(seat["removed"].is_null(), "on {backend}, under metering {metering}: {seat}");
        seat["fuel"].as_u64().unwrap()
    };
    let fuels = METERINGS
        .map(|metering| ["cranelift", "portable", "pulley"].map(|backend| fuel_on(backend, metering)));
    assert!(fuels.iter().all(|fuel| *fuel == [fuel[0]; 3]), "{fuels:?}");
    fuels.iter().map(|fuel| fuel[0]).sum()
}

#[test]
fn dead_code_hides_no_nan() {
    let dead = "(if (i32.load (i32.const 0)) (then unreachable f32.sqrt drop))";
    assert_plays_everywhere(&expecting_a_canonical_nan(
        "",
        &format!("(block (result f32) {LESSER_NAN} {dead})"),
    ));
}

#[test]
fn a_function_may_have_all_the_locals_that_webassembly_allows() {
    let nan = format!("(f32.ceil {LESSER_NAN})");
    let fuels = [49_997, 49_998, 50_000]
        .map(|count| assert_plays_everywhere(&expecting_a_canonical_nan(&"(local f32)".repeat(count), &nan)));
    assert_eq!(fuels, [fuels[0]; 3]);
}

/// With no allowance at all, any time that is counted removes it.
#[test]
fn the_time_of_short_calls_counts() {
    let scratch = Scratch::new();
    let work = "(local.set $left (i32.const 1000000)) (loop (br_if 0 (local.tee $left (i32.sub (local.get $left) (i32.const 1)))))";
    let reply = "(call $write (i32.const 1) (i32.const 1024) (i32.const 3))";
    scratch.write(
        "busy.wasm",
        command("[]\n", &format!("(local $left i32) (loop (drop (call $read)) {work} {reply} (br 0))")),
    );
    let causes = |percent: &str, turns: u32| {
        let mut play =
            scratch.command(&format!("play sdg busy.wasm busy.wasm --seed 1 --set maxTurns={turns} --json"));
        let result =
            serde_json::from_str(&Output::of(play.env("WASMATCH_CPU_PERCENT", percent)).expect(0, "").stdout);
        players(&result.unwrap()).iter().map(|seat| seat["removed"]["cause"].clone()).collect::<Vec<_>>()
    };
    assert!(causes("0", 1000).contains(&"too-slow".into()));
    assert!(causes("100", 1000).iter().all(|cause| cause.is_null()));
}
