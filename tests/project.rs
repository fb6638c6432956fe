//! `new`, `build`, `check`, multipliers and the profiler. `.ci/templates` builds the templates.

use std::time::{Duration, SystemTime};

use crate::misbehaviour::{SMALL_FUEL, subjects};
use crate::support::wasm::{answering, prebuilt};
use crate::support::{Output, Scratch, players};

#[test]
fn a_project_is_a_player_once_built_and_warns_when_stale() {
    let scratch = Scratch::new();
    scratch.run("new sdg mine --lang c").expect(0, "wasmatch build mine");
    scratch.run("new sdg mine --lang go").expect(2, "not empty");
    scratch.run("play sdg mine random").expect(2, "wasmatch build");
    Output::of(scratch.command("build mine").env("PATH", "")).expect(2, "pip install ziglang");
    scratch.write("mine/player.wasm", prebuilt("sdg-greedy"));
    assert_eq!(scratch.run("play sdg mine random").expect(0, " mine ").stderr, "");
    let source = std::fs::File::options().write(true).open(scratch.path("mine/player.c")).unwrap();
    source.set_modified(SystemTime::now() + Duration::from_secs(5)).unwrap();
    assert!(scratch.run("play sdg mine random").expect(0, "").stderr.contains("stale"));
}

#[test]
fn check_gives_the_command_that_reproduces_each_failure() {
    let scratch = Scratch::new();
    scratch.run("check auction zip --set ntimes=10").expect(0, "26 matches");
    scratch.write("junk.wasm", "junk");
    scratch.run("check sdg junk.wasm").expect(1, "invalid-player");
    scratch.write("idle.wasm", answering("[]\n"));
    let report: serde_json::Value = serde_json::from_str(
        &scratch.run("check sdg idle.wasm --set maxTurns=3 --json").expect(1, "").stdout,
    )
    .unwrap();
    for failure in report["failures"].as_array().unwrap() {
        let again = scratch.json(failure["command"].as_str().unwrap().strip_prefix("wasmatch ").unwrap());
        assert!(players(&again).iter().any(|player| player["removed"]["detail"] == failure["detail"]));
    }
}

#[test]
fn a_fuel_multiplier_raises_one_entrants_limit_and_is_recorded() {
    let scratch = Scratch::new();
    let result = scratch.json(
        "play sdg a=random b=random --set fuel=1000 --fuel-multiplier a=1000 --set maxTurns=2 --out run",
    );
    assert_eq!(
        (&result["players"][0]["fuel_limit"], &result["players"][1]["removed"]["cause"]),
        (&1_000_000.into(), &"out-of-fuel".into())
    );
    assert!(scratch.read("run/matches/000001.jsonl").contains("\"fuel_multiplier\":1000.0"));
    scratch.run("verify run").expect(0, "identical");
    scratch.run("play sdg random greedy --fuel-multiplier c=2").expect(2, "no entrant");
}

#[test]
fn profiling_names_the_costly_function_and_changes_no_record() {
    let scratch = Scratch::new();
    scratch.run("play bazaar purchase-points purchase-size --seed 1 --profile").expect(0, "best_plan");
    for subject in subjects().iter().filter(|subject| subject.name != "endless-start-up") {
        let (name, arguments) = (subject.name, subject.arguments(SMALL_FUEL));
        scratch.write(&format!("{name}.wasm"), &subject.wasm);
        for rest in [name.into(), format!("{name}-profiled --profile")] {
            let mut play = scratch.command(&format!("{arguments} --out {rest}"));
            Output::of(play.envs(subject.variables.iter().copied())).expect(0, "");
        }
        assert!(scratch.tree(name) == scratch.tree(&format!("{name}-profiled")), "{name}");
    }
}
