//! A host that is short of something gives the same match or an error, and never another match.

#![cfg(target_os = "linux")]

use crate::misbehaviour::features::OBJECTS;
use crate::support::wasm::{answering, command, sdg_player};
use crate::support::{Output, Scratch, program};

/// Takes its memory in steps, and plays otherwise if one is refused.
const GROW: &str = "(loop (if (i32.lt_s (memory.grow (i32.const 100)) (i32.const 0)) (then (unreachable)))
                      (br_if 0 (i32.lt_u (memory.size) (i32.const 1900))))";

fn with_players() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("grower.wasm", sdg_player("", GROW));
    scratch.write(
        "colony.wasm",
        command("Drop 0\n", &format!("{GROW} (call $write (i32.const 1) (i32.const 1024) (i32.const 7))")),
    );
    scratch.write("objects.wasm", sdg_player(OBJECTS, "(call $keep (i32.const 1500000))"));
    scratch.write("entries/idle.wasm", answering("[]\n"));
    scratch.write("entries/project/player.wasm", answering("[] \n"));
    scratch.write("entries/junk.wasm", "junk");
    scratch
}

/// The run's matches, or None after exit status 2.
fn under(scratch: &Scratch, limit: &str, arguments: &str) -> Option<Vec<(String, Vec<u8>)>> {
    let _ = std::fs::remove_dir_all(scratch.path("run"));
    let mut shell = scratch.other_command("sh");
    shell.args(["-c", &format!("ulimit {limit} && exec \"$@\" --seed 1 --out run"), "sh"]).arg(program());
    // As on a node with many cores.
    shell.envs([("RAYON_NUM_THREADS", "128"), ("MALLOC_ARENA_MAX", "1024")]);
    let output = Output::of(shell.args(arguments.split(' ')));
    assert!(
        [0, 2].contains(&output.status),
        "ulimit {limit}: {arguments}: {} {}",
        output.status,
        output.stderr
    );
    (output.status == 0).then(|| scratch.tree("run/matches"))
}

#[test]
fn every_game_fits_four_gibibytes_of_address_space() {
    let scratch = with_players();
    for arguments in [
        "play sdg grower.wasm objects.wasm specker greedy --set maxTurns=1",
        "play auction kaplan zip gd",
        "play ants colony.wasm forager --set rounds=100",
        "play bazaar purchase-points purchase-size",
        "tournament sdg grower.wasm random greedy --set maxTurns=1 --jobs 64",
    ] {
        let limited = under(&scratch, "-v 4194304", arguments);
        assert!(limited.is_some() && limited == under(&scratch, "-v unlimited", arguments), "{arguments}");
    }
}

#[test]
fn no_limit_gives_another_match() {
    let scratch = with_players();
    let address_space = (100..900).step_by(47).map(|mib| format!("-v {}", mib << 10));
    let memory = (10..560).step_by(37).map(|mib| format!("-d {}", mib << 10));
    let handles = (4..14).map(|count| format!("-n {count}"));
    let file_size = [0, 1, 100].map(|blocks| format!("-f {blocks}"));
    let limits: Vec<String> = address_space.chain(memory).chain(handles).chain(file_size).collect();
    for arguments in [
        "play ants colony.wasm wanderer --set rounds=10",
        "tournament sdg grower.wasm entries --set maxTurns=1",
        "play sdg objects.wasm random --set maxTurns=1",
    ] {
        let expected = under(&scratch, "-v 4194304", arguments).unwrap();
        let mut failed = 0;
        for limit in &limits {
            match under(&scratch, limit, arguments) {
                Some(matches) => assert!(matches == expected, "ulimit {limit}: {arguments}"),
                None => failed += 1,
            }
        }
        assert!(
            (5..limits.len() - 5).contains(&failed),
            "{failed} of the limits were too low for {arguments}"
        );
    }
}

#[test]
fn the_compile_limit_comes_before_the_end_of_the_address_space() {
    let scratch = with_players();
    // Every block has every local as a parameter, until Cranelift has pruned them.
    let locals = 4000;
    let uses: String =
        (0..locals).map(|local| format!("(i32.store (local.get {local}) (i32.const 0))")).collect();
    let branches = "(loop (br_if 0 (i32.load (i32.const 0))))".repeat(20_000);
    scratch.write(
        "entries/bomb.wasm",
        command("", &format!("{} {branches} {uses}", "(local i32)".repeat(locals))),
    );
    let mut shell = scratch.other_command("sh");
    shell
        .args(["-c", "ulimit -v 1200000 && exec \"$@\"", "sh"])
        .arg(program())
        .env("WASMATCH_COMPILE_MIB", "400");
    let output = Output::of(shell.args("tournament sdg entries --set maxTurns=1 --out run".split(' ')));
    assert!(
        output
            .expect(0, "2 matches")
            .stderr
            .contains("bomb is listed as invalid-player: compiling it hit the compile limit")
    );
}
