//! Matches whose records are pinned byte for byte, on both back ends. `.ci/cross` plays them on
//! other platforms. After a deliberate change, WASMATCH_BLESS=1 rewrites `golden/*.txt`.

use std::{env, fs};

use wasmatch_core::random::sha256_hex;

use crate::misbehaviour::{SMALL_FUEL, subjects};
use crate::support::{Output, Scratch, players, repository};

/// The lines of `golden/matches.txt`: each game's matches between built-in players.
fn built_in_matches() -> Vec<String> {
    let list = fs::read_to_string(repository("tests/golden/matches.txt")).unwrap();
    list.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(String::from).collect()
}

fn summary(scratch: &Scratch, arguments: &str, backend: &str) -> String {
    let _ = fs::remove_dir_all(scratch.path("run"));
    let output = Output::of(
        scratch.command(&format!("{arguments} --out run --json")).env("WASMATCH_BACKEND", backend),
    );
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

fn compare(name: &str, scratch: &Scratch, matches: &[String], backend: &str) {
    let path = repository(&format!("tests/golden/{name}.txt"));
    let found: Vec<String> = matches.iter().map(|arguments| summary(scratch, arguments, backend)).collect();
    if env::var_os("WASMATCH_BLESS").is_some() && backend == "cranelift" {
        fs::write(&path, found.join("\n")).unwrap();
    }
    let expected = fs::read_to_string(path).unwrap();
    assert_eq!(found.len(), expected.split("\n\n").count());
    for (found, expected) in found.iter().zip(expected.split("\n\n")) {
        assert!(found.trim() == expected.trim(), "on {backend}, expected\n{expected}\nbut found\n{found}");
    }
}

fn play_all(backend: &str) {
    let scratch = Scratch::new();
    let subjects = subjects();
    subjects.iter().for_each(|subject| scratch.write(&format!("{}.wasm", subject.name), &subject.wasm));
    let matches: Vec<String> = subjects.iter().map(|subject| subject.arguments(SMALL_FUEL)).collect();
    compare("sandbox", &scratch, &matches, backend);
    compare("games", &scratch, &built_in_matches(), backend);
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
