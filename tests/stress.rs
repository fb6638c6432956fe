//! The promise under load, and the host's memory. These take minutes and need Linux tools.

use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use crate::misbehaviour::loopholes::chase;
use crate::misbehaviour::subjects;
use crate::support::wasm::{command, sdg_player};
use crate::support::{Output, Scratch, program};

#[test]
#[ignore = "takes over a minute, and needs kill"]
fn a_match_is_unchanged_by_overload_and_by_a_minutes_stop() {
    let scratch = Scratch::new();
    let count = "(local $i i32) (loop $again (br_if $again (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 200000000))))";
    scratch.write("slow.wasm", sdg_player("", count));
    let play = "play sdg slow.wasm slow.wasm --seed 1 --set maxTurns=8 --out";
    scratch.ok(&format!("{play} calm"));

    let mut host = scratch.command(&format!("{play} stressed")).stdout(Stdio::null()).spawn().unwrap();
    let id = host.id().to_string();
    let signal = |name: &str| assert!(Command::new("kill").args([name, &id]).status().unwrap().success());
    while !scratch.path("stressed/players").exists() {
        thread::sleep(Duration::from_millis(1));
    }
    thread::sleep(Duration::from_millis(50));
    signal("-STOP");
    let was_playing = !scratch.path("stressed/matches").exists();
    thread::sleep(Duration::from_secs(60));
    let is_done = AtomicBool::new(false);
    thread::scope(|scope| {
        for _ in 0..4 * thread::available_parallelism().unwrap().get() {
            scope.spawn(|| {
                while !is_done.load(Ordering::Relaxed) {
                    std::hint::spin_loop()
                }
            });
        }
        signal("-CONT");
        let status = host.wait();
        is_done.store(true, Ordering::Relaxed);
        assert!(status.unwrap().success() && was_playing);
    });
    assert_eq!(scratch.tree("stressed"), scratch.tree("calm"));
}

#[test]
#[ignore = "takes over a minute, and needs GNU time"]
fn the_host_stays_under_400_mb_with_any_misbehaving_player_at_the_default_limits() {
    let scratch = Scratch::new();
    for subject in subjects() {
        scratch.write(&format!("{}.wasm", subject.name), &subject.wasm);
        let mut timed = scratch.other_command("/usr/bin/time");
        timed
            .envs(subject.variables.iter().copied())
            .args(["-f", "%M %e"])
            .arg(program())
            .args(subject.arguments("").split_whitespace());
        let usage = Output::of(&mut timed).expect(0, "digest").stderr;
        println!("{}: kB and seconds: {}", subject.name, usage.trim());
        assert!(usage.split(' ').next().unwrap().parse::<u64>().unwrap() < 400_000);
    }
}

/// Counts random keys in a table of 100 MB. Each key depends on the last count, so no two misses overlap.
const HASH_TABLE: &str = "(local $key i32) (local $slot i32) (drop (memory.grow (i32.const 1600)))
    (loop $next
      (local.set $key (i32.add (i32.mul (local.get $key) (i32.const 1664525)) (i32.const 1013904223)))
      (local.set $slot (i32.shl (i32.rem_u (local.get $key) (i32.const 25000000)) (i32.const 2)))
      (i32.store (local.get $slot) (local.tee $key (i32.add (i32.load (local.get $slot)) (local.get $key))))
      (br $next))";

#[test]
#[ignore = "takes minutes, and needs a machine whose caches are far smaller than 100 MB"]
fn only_code_that_does_nothing_but_miss_the_cache_is_too_slow() {
    let scratch = Scratch::new();
    scratch.write("chase.wasm", command("", &chase()));
    scratch.write("table.wasm", command("", HASH_TABLE));
    let play = |arguments: &str, backend: &str| {
        let mut play = scratch.command(&format!("play ants {arguments} --set rounds=1"));
        Output::of(play.env("WASMATCH_BACKEND", backend))
    };
    play("chase.wasm table.wasm", "cranelift")
        .expect(0, "chase was removed (too-slow)")
        .expect(0, "table was removed (out-of-fuel)");
    // An interpreter's allowance is wide enough for the chase too, so only the honest side is tried.
    play("table.wasm forager --set fuel=2000000000", "pulley").expect(0, "table was removed (out-of-fuel)");
}
