//! Matches whose records are pinned byte for byte, on both back ends. `.ci/cross` plays them on
//! other platforms. After a deliberate change to metering N, WASMATCH_BLESS=N rewrites its files.

use std::{env, fs};

use wasmatch_core::random::sha256_hex;

use crate::misbehaviour::{SMALL_FUEL, subjects};
use crate::support::{Output, Scratch, dilemma, players, repository};

pub const METERINGS: [u32; 3] = [1, 2, 3];

/// The lines of `golden/matches.txt`: each game's matches between built-in players.
fn built_in_matches() -> Vec<String> {
    let list = fs::read_to_string(repository("tests/golden/matches.txt")).unwrap();
    list.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(String::from).collect()
}

fn summary(scratch: &Scratch, arguments: &str, metering: u32, variables: &[(&str, &str)]) -> String {
    let _ = fs::remove_dir_all(scratch.path("run"));
    let mut play = scratch.command(&format!("{arguments} --set metering={metering} --out run --json"));
    let output = Output::of(play.envs(variables.iter().copied()));
    let result: serde_json::Value = serde_json::from_str(&output.expect(0, "").stdout).unwrap();
    let record = sha256_hex(scratch.read("run/matches/000001.jsonl").as_bytes());
    let mut text =
        format!("{arguments}\n  digest {}\n  record {record}\n", result["digest"].as_str().unwrap());
    for player in players(&result) {
        let [name, score, most, total] = ["name", "score", "fuel", "fuel_total"].map(|key| &player[key]);
        let cause = player["removed"]["cause"].as_str().map_or(String::new(), |cause| format!(", {cause}"));
        text += &format!("  {name}: score {score}, fuel {most} at most and {total} in all{cause}\n");
    }
    text
}

/// How paragraphs differ from those of `golden/metering-N/NAME.txt`. A test gathers all of these before it
/// fails, since an upgrade must see every one.
#[must_use]
pub fn differences_from_golden(name: &str, metering: u32, backend: &str, found: &[String]) -> String {
    let path = repository(&format!("tests/golden/metering-{metering}/{name}.txt"));
    if env::var("WASMATCH_BLESS") == Ok(metering.to_string()) && backend == "cranelift" {
        fs::write(&path, found.join("\n")).unwrap();
    }
    let expected = fs::read_to_string(path).unwrap();
    assert_eq!(found.len(), expected.split("\n\n").count());
    let mut differences = String::new();
    for (found, expected) in found.iter().zip(expected.split("\n\n")) {
        assert_eq!(found.trim().lines().count(), expected.trim().lines().count(), "{found}");
        let title = found.lines().next().unwrap();
        for (found, expected) in
            found.lines().zip(expected.lines()).filter(|(found, expected)| found != expected)
        {
            differences += &format!("metering {metering}: {title}\nexpected {expected}\n   found {found}\n");
        }
    }
    differences
}

/// A runtime's memory is mapped on some platforms and copied on others, and the clock must not show which.
fn differences_in_source(scratch: &Scratch, metering: u32, backend: &str) -> String {
    scratch.ok("new sdg source --lang js");
    // A copy, so that the template can change and the match not.
    scratch.write("source/player.js", fs::read(repository("tests/golden/player.js")).unwrap());
    let timed = "const mark = Date.now() + performance.now() + Math.sin(Math.random());
        export const player = { brain(): never { throw new Error(`${mark}`); } };";
    scratch.write("timed.ts", timed);
    scratch.write("endless.js", "export const player = { brain() { for (;;) Math.max(1, 2); } };");
    let matches = [
        "play sdg source specker --seed 1 --set maxTurns=5",
        "play ants timed.ts endless.js --seed 1 --set rounds=0 --set fuel=10000000",
    ];
    let found =
        matches.map(|arguments| summary(scratch, arguments, metering, &[("WASMATCH_BACKEND", backend)]));
    differences_from_golden("source", metering, backend, &found)
}

fn differences_in_a_brought_game(scratch: &Scratch, metering: u32, backend: &str) -> String {
    scratch.write("dilemma.game", fs::read(dilemma()).unwrap());
    let matches = [
        "play dilemma.game tit-for-tat win-stay-lose-shift --seed 1",
        "play dilemma.game grudger defector --seed 2 --set noise=300 --set rounds=50",
        "play dilemma.game cooperator grudger --seed 3 --set fuel=1000",
    ];
    let found =
        matches.map(|arguments| summary(scratch, arguments, metering, &[("WASMATCH_BACKEND", backend)]));
    differences_from_golden("brought", metering, backend, &found)
}

fn play_all(backend: &str) {
    let scratch = Scratch::new();
    let on_backend = [("WASMATCH_BACKEND", backend)];
    let mut differences = String::new();
    for metering in METERINGS {
        let mut found = Vec::new();
        for subject in subjects().iter().filter(|subject| subject.first_metering <= metering) {
            scratch.write(&format!("{}.wasm", subject.name), &subject.wasm);
            let variables = [&on_backend, subject.variables].concat();
            found.push(summary(&scratch, &subject.arguments(SMALL_FUEL), metering, &variables));
        }
        differences += &differences_from_golden("sandbox", metering, backend, &found);
        let found: Vec<String> = built_in_matches()
            .iter()
            .map(|arguments| summary(&scratch, arguments, metering, &on_backend))
            .collect();
        differences += &differences_from_golden("games", metering, backend, &found);
        if metering >= 2 {
            differences += &differences_in_source(&Scratch::new(), metering, backend);
            differences += &differences_in_a_brought_game(&scratch, metering, backend);
        }
    }
    assert!(differences.is_empty(), "on {backend}:\n{differences}");
}

#[test]
fn on_cranelift() {
    play_all("cranelift");
}

#[test]
fn on_pulley() {
    play_all("pulley");
}

#[test]
#[ignore = "needs WASMATCH_REBUILT, a folder that example-players/rebuild has filled"]
fn a_rebuild_from_source_plays_the_same_matches() {
    let (scratch, rebuilt) =
        (Scratch::new(), env::var("WASMATCH_REBUILT").expect("WASMATCH_REBUILT names a folder"));
    let listing = scratch.ok("players");
    let mut unplayed: Vec<Vec<&str>> =
        listing.lines().skip(1).map(|line| line.split_whitespace().take(2).collect()).collect();
    for arguments in built_in_matches() {
        let words: Vec<&str> = arguments.split(' ').collect();
        let (game, count) = (words[1], words.iter().take_while(|word| !word.starts_with("--")).count());
        let mut files = Vec::new();
        for name in &words[2..count] {
            scratch
                .write(&format!("{name}.wasm"), fs::read(format!("{rebuilt}/{game}-{name}.wasm")).unwrap());
            files.push(format!("{name}.wasm"));
            unplayed.retain(|player| *player != [game, name]);
        }
        let again = format!("play {game} {} {}", files.join(" "), words[count..].join(" "));
        assert_eq!(scratch.json(&again)["digest"], scratch.json(&arguments)["digest"], "{arguments}");
    }
    assert!(unplayed.is_empty(), "no golden match has {unplayed:?}");
}
