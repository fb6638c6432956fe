//! What each release wrote and built. Every later one must take it as it is, so nothing in
//! `fixtures/` is ever regenerated: a new format adds a folder.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{Output, Scratch, players, repository};

#[test]
fn released_runs_verify_and_open_and_released_players_play() {
    let scratch = Scratch::new();
    for game in ["sdg", "auction", "ants", "bazaar"] {
        let run = repository(&format!("tests/fixtures/0.1.0/{game}"));
        for command in ["verify", "verify --audit", "standings", "logs", "view"] {
            Output::of(scratch.command(command).arg(&run)).expect(0, "");
        }
        let player = std::fs::read_dir(run.join("players")).unwrap().next().unwrap().unwrap().path();
        std::fs::copy(player, scratch.path("old.wasm")).unwrap();
        let short = if game == "ants" { "--set rounds=100" } else { "" };
        let result = scratch.json(&format!("play {game} old.wasm old.wasm --seed 2 {short}"));
        assert!(
            players(&result).iter().all(|player| player["removed"].is_null() && player["fuel"] != 0),
            "{result}"
        );
    }
}

/// Its entries meet each fault of metering 1 that metering 2 mends.
const CUP: &str = "tests/fixtures/0.1.0/ants-cup";

#[test]
fn a_released_tournament_resumes_under_its_own_metering() {
    let scratch = Scratch::new();
    scratch.copy(CUP, ".");
    let whole = scratch.tree("run/matches");
    scratch.run("verify run").expect(0, "identical");
    let cup = "tournament ants entries --set rounds=10 --seed 1";
    for command in [cup, "tournament"] {
        for (name, _) in &whole {
            std::fs::remove_file(scratch.path(&format!("run/matches/{name}"))).unwrap();
        }
        scratch.ok(&format!("{command} --out run"));
        assert!(scratch.tree("run/matches") == whole, "{command}");
    }
    scratch.run(&format!("{cup} --set metering=2 --out run")).expect(2, "differs in its metering");
    assert_ne!(scratch.json(&format!("{cup} --out new"))["digest"], scratch.json("standings run")["digest"]);
}

#[test]
fn a_released_grading_keeps_its_metering_until_the_rubric_names_another() {
    let scratch = Scratch::new();
    scratch.copy(CUP, ".");
    let meterings = || {
        let records =
            scratch.tree("grades/students").into_iter().filter(|(name, _)| name.ends_with(".jsonl"));
        let headers =
            records.map(|(_, bytes)| String::from_utf8(bytes).unwrap().lines().next().unwrap().to_owned());
        let version =
            |header: String| serde_json::from_str::<Value>(&header).unwrap()["metering"]["version"].as_u64();
        headers.filter_map(version).collect::<BTreeSet<u64>>()
    };
    let gradebook = scratch.read("grades/gradebook.csv");
    scratch.run("grade rubric.toml entries --out grades").expect(0, "Played 0 new matches");
    for (old, new) in gradebook.lines().zip(scratch.read("grades/gradebook.csv").lines()) {
        assert!(new.starts_with(&format!("{old},")) || old.starts_with("still,"), "{new}");
    }

    scratch.write("late.ant", "Drop 0\n");
    let late = scratch.run("grade rubric.toml late.ant --out grades").expect(0, "Played 1 new match");
    assert!(late.stderr.contains("stays on metering 1"));
    assert_eq!(meterings(), [1].into());
    scratch.run("verify grades").expect(0, "identical");

    scratch.write("rubric.toml", scratch.read("rubric.toml") + "[limits]\nmetering = 2\n");
    scratch.run("grade rubric.toml entries --out grades").expect(0, "Moved: money, from 0 to 1");
    assert!(scratch.read("grades/gradebook.csv").contains("late,,1,earlier-rubric"));
}

/// Record format 2 with metering 2.
const SECOND: &str = "tests/fixtures/0.2.0";

/// Between them they have Kotlin's objects and exceptions, source on its runtime, packed files and a brought game.
#[test]
fn runs_of_the_second_format_verify_and_open() {
    let scratch = Scratch::new();
    for game in ["sdg", "auction", "ants", "bazaar", "dilemma"] {
        scratch.copy(&format!("{SECOND}/runs/{game}"), game);
        scratch.run(&format!("verify {game}")).expect(0, "identical");
        for command in ["verify --audit", "standings", "logs", "view"] {
            scratch.ok(&format!("{command} {game}"));
        }
    }
}

#[test]
fn an_amended_season_that_keeps_results_opens_and_goes_on() {
    let scratch = Scratch::new();
    scratch.copy(&format!("{SECOND}/season"), ".");
    scratch.run("verify run").expect(0, "identical");
    scratch.ok("view run a1-000003");
    scratch.write("entries/later.ant", "Turn Right 0\n");
    scratch.run("tournament ants entries --set rounds=10 --out run --amend").expect(0, "12 matches");
    scratch.run("verify run").expect(0, "identical");
}

#[test]
fn a_class_keeps_its_roster_its_overrides_and_its_appeal() {
    let scratch = Scratch::new();
    scratch.copy(&format!("{SECOND}/class"), ".");
    scratch.run("verify grades").expect(0, "identical");
    let tables = || ["gradebook", "sheet"].map(|name| scratch.read(&format!("grades/{name}.csv")));
    let before = tables();
    let again = scratch.run("grade rubric.toml export --out grades").expect(0, "Played 0 new matches");
    assert!(!again.stdout.contains("Moved"));
    assert_eq!(tables(), before);
    let marks: Vec<&str> = before[1].lines().skip(2).filter_map(|line| line.rsplit(',').next()).collect();
    assert_eq!(marks, ["10", "9", "10", "0"]);
}

#[test]
fn an_asynchronous_board_between_persons_goes_on() {
    let scratch = Scratch::new();
    scratch.copy(&format!("{SECOND}/board"), "board");
    scratch.run("sdg check-history board/history.xml --players board/players.xml").expect(0, "6,000,000");
    scratch.run("sdg admin board").expect(0, "in move 2");
}
