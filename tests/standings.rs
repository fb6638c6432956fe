//! The figure that ranks entrants, and what they are called.

use serde_json::Value;

use crate::support::wasm::{answering, command, prebuilt};
use crate::support::{Scratch, players};

fn number(player: &Value, key: &str) -> f64 {
    player[key].as_f64().unwrap_or_else(|| panic!("{key}: {player}"))
}

fn names(standings: &Value) -> Vec<&str> {
    let mut names: Vec<&str> =
        players(standings).iter().map(|player| player["name"].as_str().unwrap()).collect();
    names.sort();
    names
}

const SMALL_AUCTION: &str = "--set nbuyers=2 --set nsellers=2 --set nrounds=1 --set ntimes=25 --seed 1";

#[test]
fn identical_traders_cannot_be_told_apart_and_the_draw_hardly_moves_them() {
    let scratch = Scratch::new();
    let entries = "a=skeleton b=skeleton c=skeleton d=skeleton zi zi zi zi kaplan truth-teller";
    let standings =
        scratch.json(&format!("tournament auction {entries} {SMALL_AUCTION} --groups 60 --out run"));
    let twins: Vec<&Value> =
        players(&standings).iter().filter(|it| it["name"].as_str().unwrap().len() == 1).collect();
    for (one, other) in twins.iter().flat_map(|one| twins.iter().map(move |other| (one, other))) {
        assert!(number(one, "mean_points_low") < number(other, "mean_points_high"));
        assert!((number(one, "rank_best")..=number(one, "rank_worst")).contains(&number(other, "rank")));
    }
    let range = |key| {
        let values = || twins.iter().map(move |twin| number(twin, key));
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    };
    assert!(1.5 * range("mean_points") < range("mean_score"), "{standings}");
    assert!(players(&standings).is_sorted_by(|a, b| number(a, "mean_points") >= number(b, "mean_points")));
    assert!(
        twins
            .iter()
            .all(|twin| (60.0..140.0).contains(&number(twin, "efficiency")) && twin["gave_away"].is_null())
    );
    scratch.run("standings run").expect(0, "could be").expect(0, "efficiency");
    assert!(scratch.ok("standings run --csv").contains(",mean_points,mean_points_low,mean_points_high,"));
}

#[test]
fn a_trader_that_gives_money_away_is_pointed_out_and_can_be_left_out() {
    let scratch = Scratch::new();
    scratch.ok("new auction giver --lang js");
    let generous = "player.makeQuote = () => (isBuyer ? period.maxPrice : 1);\n";
    scratch.write("giver/player.js", scratch.read("giver/player.js") + generous);
    let cup = format!("tournament auction giver zi skeleton kaplan truth-teller {SMALL_AUCTION} --out run");
    scratch.run(&cup).expect(0, "giver has given away");
    let without = scratch.json("standings run --without giver");
    assert_eq!(
        (names(&without), &without["matches"]),
        (vec!["kaplan", "skeleton", "truth-teller", "zi"], &4.into())
    );
    scratch.run("standings run --without givr").expect(2, "did you mean `giver`");
    scratch.run("standings run --without giver --without zi").expect(2, "no match is left");
}

#[test]
fn leaving_an_entrant_out_gives_the_figures_that_withdrawing_it_does() {
    let scratch = Scratch::new();
    let cup = "tournament sdg b=random c=random d=greedy --set maxTurns=2 --seed 1 --repeats 3 --out run";
    scratch.ok(&cup.replace("sdg", "sdg a=random"));
    let without = scratch.json("standings run --without a");
    assert_eq!(without["players"], scratch.json(&format!("{cup} --amend"))["players"]);
}

#[test]
fn two_entries_that_fail_on_their_first_call_take_no_wins_from_each_other() {
    let scratch = Scratch::new();
    scratch.write("quits.wasm", command("", ""));
    scratch.write("babbles.wasm", answering("{\n"));
    let standings = scratch.json("tournament sdg quits.wasm babbles.wasm random --seed 1 --out run");
    let found: Vec<_> =
        players(&standings).iter().map(|it| (number(it, "mean_points"), number(it, "wins"))).collect();
    assert_eq!(found, [(2.0, 4.0), (0.0, 0.0), (0.0, 0.0)]);
    assert_eq!(standings["players"][1]["head_to_head"]["babbles"]["draws"], 2);
}

#[test]
fn entries_with_one_file_name_are_named_by_their_folders() {
    let scratch = Scratch::new();
    for name in [
        "ada/build/player.ant",
        "bo/build/player.ant",
        "class/cy/best.ant",
        "class/di/mine.ant",
        "class/di/notes.md",
    ] {
        scratch.write(name, "Drop 0\n");
    }
    scratch.write("class/ed/bot.wasm", prebuilt("ants-wanderer"));
    let cup = "tournament ants ada/build/player.ant bo/build/player.ant class --set rounds=1 --play-offs 0";
    let standings = scratch.json(&format!("{cup} --fuel-multiplier bo=2 --out run"));
    assert_eq!(names(&standings), ["ada", "bo", "cy", "di", "ed"]);
    assert!(players(&standings).iter().all(|player| player["invalid"].is_null()));

    let versions = ["ada/v1", "ada/v2", "bo/v1"].map(|folder| format!("{folder}/player.ant"));
    for path in &versions {
        scratch.write(path, "Drop 0\n");
    }
    let nested = format!("tournament ants {} --set rounds=1 --out nested", versions.join(" "));
    assert_eq!(names(&scratch.json(&nested)), ["ada-v1", "ada-v2", "bo-v1"]);
    let compared =
        scratch.json(&format!("compare ants {} --set rounds=1 --max-deals 1", versions[..2].join(" ")));
    assert_eq!([&compared["new"], &compared["old"]], ["v1", "v2"]);

    for command in ["tournament", "play"] {
        let twice = format!("{command} ants wanderer wanderer --fuel-multiplier wanderer=2 --out other");
        scratch.run(&twice).expect(2, "2 entries are called that");
    }
    scratch
        .run(&format!("{cup} --fuel-multiplier bo=2 --fuel-multiplier bo=3 --out other"))
        .expect(2, "both 2 and 3");
}

#[test]
fn a_damaged_record_is_named_with_the_way_to_have_it_played_again() {
    let scratch = Scratch::new();
    let standings = scratch.json("tournament sdg random greedy --set maxTurns=2 --seed 1 --out run");
    scratch.write("run/matches/000002.jsonl", &scratch.read("run/matches/000002.jsonl")[..300]);
    for command in ["standings run", "tournament --out run", "view run", "logs run"] {
        scratch
            .run(command)
            .expect(2, "remove run/matches/000002.jsonl and run `wasmatch tournament --out run`");
    }
    std::fs::remove_file(scratch.path("run/matches/000002.jsonl")).unwrap();
    assert_eq!(scratch.json("tournament --out run"), standings);
}
