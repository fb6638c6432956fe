//! An entrant's own runtime may be any code, so nobody else's source may get onto it.

use std::fs;

use serde_json::Value;
use wasmatch_arena::RunFolder;

use crate::support::{Scratch, games};

const SOURCE: &str = "export const player = { brain() { return [{ tag: 'turn-left', val: 0 }]; } };";
const CUP: &str = "tournament ants entries --seed 1 --set rounds=10 --out run";

/// `ada` has `SOURCE` on a runtime of her own. Also returns the usual runtime's SHA-256.
fn with_a_rival() -> (Scratch, String) {
    let scratch = Scratch::new();
    scratch.write("entries/left.ant", "Turn Left 0\n");
    scratch.write("built/player.js", SOURCE);
    scratch.write("built/wasmatch.toml", "game = 'ants'\nlang = 'js'");
    scratch.ok("build built");
    let built = fs::read(scratch.path("built/player.wasm")).unwrap();
    scratch.write("entries/ada.wasm", [&built[..8], b"\0\x02\x01x", &built[8..]].concat());
    let usual = scratch.ok("runtime ants --lang js -o usual.wasm").trim().into();
    (scratch, usual)
}

fn runtime_of(scratch: &Scratch, name: &str) -> String {
    let entrants = RunFolder::open(&scratch.path("run"), &games()).unwrap().run.entrants;
    entrants.into_iter().find(|entrant| entrant.name == name).unwrap().runtime.unwrap()
}

#[test]
fn each_keeps_its_own_when_a_run_is_resumed() {
    let (scratch, usual) = with_a_rival();
    scratch.write("entries/zoe/player.js", SOURCE);
    scratch.ok(&format!("{CUP} --shard 0/2"));
    scratch.ok(CUP);
    assert!(scratch.run(&format!("{CUP} --amend")).expect(0, "").stderr.contains("nothing to amend"));
    assert!(runtime_of(&scratch, "zoe") == usual && runtime_of(&scratch, "ada") != usual);

    let play = "play ants entries/ada.wasm entries/zoe --seed 1 --set rounds=10 --out match";
    let [first, again]: [Value; 2] = [scratch.json(play), scratch.json(play)];
    assert_eq!(first, again);
}

#[test]
fn source_that_a_rival_has_entered_first_gets_the_usual_runtime() {
    let (scratch, usual) = with_a_rival();
    scratch.write("entries/zoe/player.js", format!("{SOURCE} // a first try"));
    scratch.ok(CUP);
    fs::remove_file(scratch.path("entries/ada.wasm")).unwrap();
    for name in ["zoe", "late"] {
        scratch.write(&format!("entries/{name}/player.js"), SOURCE);
    }
    scratch.ok(&format!("{CUP} --amend"));
    assert_eq!(["zoe", "late"].map(|name| runtime_of(&scratch, name)), [usual.clone(), usual]);
    scratch.run("verify run").expect(0, "identical");
}

#[test]
fn a_rivals_broken_runtime_does_not_stop_a_resumed_run() {
    let (scratch, usual) = with_a_rival();
    let built = fs::read(scratch.path("built/player.wasm")).unwrap();
    scratch.write("entries/ada.wasm", [&built[..8], b"\x63\x01x", &built[8..]].concat());
    scratch.write("entries/zoe/player.js", SOURCE);
    scratch.ok(CUP);
    scratch.ok(CUP);
    assert!(scratch.invalid_in("run").contains_key("ada") && runtime_of(&scratch, "zoe") == usual);
}

#[test]
fn nor_does_a_name_that_is_like_a_rivals_lead_onto_its_runtime() {
    for (newcomer, rival_leaves) in [("adam", true), ("ada lee", true), ("ada", false)] {
        let (scratch, usual) = with_a_rival();
        scratch.ok(CUP);
        if rival_leaves {
            fs::remove_file(scratch.path("entries/ada.wasm")).unwrap();
        }
        scratch.write(&format!("entries/{newcomer}/player.js"), SOURCE);
        scratch.ok(&format!("{CUP} --amend"));
        assert_eq!(runtime_of(&scratch, newcomer), usual, "{newcomer}");
    }
}
