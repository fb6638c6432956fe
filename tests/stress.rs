//! The promise under load, and the host's memory. These take minutes and need Linux tools.

use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use crate::misbehaviour::subjects;
use crate::support::wasm::sdg_player;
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
        timed.args(["-f", "%M %e"]).arg(program()).args(subject.arguments("").split_whitespace());
        let usage = Output::of(&mut timed).expect(0, "digest").stderr;
        println!("{}: kB and seconds: {}", subject.name, usage.trim());
        assert!(usage.split(' ').next().unwrap().parse::<u64>().unwrap() < 400_000);
    }
}
