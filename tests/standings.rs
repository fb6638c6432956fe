//! The figure that ranks entrants, and what they are called.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::wasm::{answering, command, prebuilt};
use crate::support::{Scratch, dilemma, players};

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
            .all(|twin| (60.0..160.0).contains(&number(twin, "efficiency")) && twin["gave_away"].is_null())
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
    assert_eq!(standings["players"][1]["head_to_head"]["babbles"]["losses"], 2);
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

fn with_the_dilemma() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("d.game", std::fs::read(dilemma()).unwrap());
    scratch
}

#[test]
fn a_comparison_of_one_repeated_game_has_no_error_rate() {
    let scratch = with_the_dilemma();
    let compare = |noise| format!("compare d.game defector tit-for-tat --seed 1 --set noise={noise}");
    let repeated = scratch.json(&compare(0));
    assert_eq!((&repeated["distinct_deals"], &repeated["few_distinct_deals"]), (&1.into(), &true.into()));
    let words = scratch.ok(&compare(0));
    assert!(
        words.contains("only 1 distinct deal") && !words.contains('%') && !words.contains("stronger"),
        "{words}"
    );

    let varied = scratch.json(&compare(50));
    assert_eq!(varied["distinct_deals"], varied["deals"]);
    assert!(scratch.ok(&compare(50)).contains("5% of the time"));
}

#[test]
fn standings_count_the_distinct_deals_of_records_and_of_kept_results() {
    let scratch = with_the_dilemma();
    scratch.write("quits.wasm", command("", ""));
    for (noise, distinct) in [(0, 6), (50, 18)] {
        for keep in ["records", "results"] {
            let run = format!("{keep}-{noise}");
            let players = "defector tit-for-tat win-stay-lose-shift quits.wasm --repeats 5";
            let standings = scratch.json(&format!(
                "tournament d.game {players} --set noise={noise} --keep {keep} --seed 1 --out {run}"
            ));
            assert_eq!(
                (&standings["deals"], &standings["distinct_deals"]),
                (&30.into(), &distinct.into()),
                "{run}"
            );
        }
    }
    let words = scratch.ok("standings results-0");
    assert!(words.contains("Only 6 of the 30 deals differed") && !words.contains("95%"), "{words}");
}

#[test]
fn a_record_that_is_read_has_the_hash_that_playing_it_gave() {
    use crate::support::{built_in, contest, sandbox};
    let broken = |wasm: Vec<u8>| wasmatch_arena::Entry::from_bytes("broken", &wasm);
    for (game, players) in [
        ("sdg", [built_in("sdg", "random"), broken(command("", "(drop (call $read)) unreachable"))]),
        ("sdg", [built_in("sdg", "random"), broken(answering("[]\n"))]),
        ("ants", [built_in("ants", "forager"), built_in("ants", "wanderer")]),
        ("auction", [built_in("auction", "zi"), built_in("auction", "kaplan")]),
        ("bazaar", [built_in("bazaar", "purchase-size"), built_in("bazaar", "purchase-points")]),
    ] {
        let contest = contest(game, &players, if game == "ants" { "rounds=10" } else { "" });
        let record = contest.play(&sandbox(), &contest.run.single()).unwrap().record;
        let read = wasmatch_arena::Record::parse(record.text().as_bytes(), &contest.game).unwrap();
        assert_eq!(read.result.play_hash, record.result.play_hash, "{game}");
    }
}

#[test]
fn check_warns_of_a_game_without_chance() {
    let scratch = with_the_dilemma();
    let warns = |settings| {
        scratch.ok(&format!("check d.game --set rounds=20 {settings}")).contains("the seed changes nothing")
    };
    assert!(warns("--set noise=0") && !warns("--set noise=50"));
}

#[test]
fn a_sample_has_no_rematch_and_can_be_raised_but_not_lowered() {
    let scratch = with_the_dilemma();
    let entries: String =
        (0..9).map(|it| format!("p{it}={} ", ["defector", "grudger", "cooperator"][it % 3])).collect();
    let cup = |more: &str| format!("tournament d.game {entries} --set rounds=5 --seed 1 --out run {more}");
    let pairs = |standings: &Value| {
        let meetings =
            players(standings).iter().flat_map(|it| it["head_to_head"].as_object().unwrap().values());
        meetings.inspect(|results| assert_eq!(results["played"], 2)).count() / 2
    };
    let first = scratch.json(&cup("--groups 20"));
    assert!(pairs(&first) == 20 && first["corrected_for_rivals"] == true);
    let before = scratch.tree("run/matches");
    scratch.run(&cup("--groups 33")).expect(2, "groups: from 20 to 33");
    scratch.run(&cup("--groups 19 --amend")).expect(2, "raised, but not lowered");
    assert_eq!(pairs(&scratch.json(&cup("--groups 33 --amend"))), 33);
    let all = scratch.json(&cup("--groups 1000 --amend"));
    assert!(pairs(&all) == 36 && all["corrected_for_rivals"] == false);
    assert!(
        players(&all).iter().all(|it| (number(it, "mean_points") - number(it, "points") / 16.0).abs() < 1e-4)
    );
    let after = scratch.tree("run/matches");
    assert!(before.iter().all(|file| after.contains(file)));
    scratch.run("verify run").expect(0, "identical");
}

#[test]
fn the_table_of_matches_has_a_row_for_each_seat_and_adds_up_to_the_standings() {
    let scratch = Scratch::new();
    scratch.write("=quits.wasm", command("", ""));
    let cup = "tournament sdg ./=quits.wasm random greedy --set maxTurns=2 --repeats 2 --seed 1";
    let standings = scratch.json(&format!("{cup} --out full"));
    scratch.ok(&format!("{cup} --keep results --out kept"));
    scratch.write("matches.csv", scratch.ok("standings kept --matches --csv"));
    assert_eq!(scratch.read("matches.csv"), scratch.ok("standings full --matches --csv"));

    let cells = scratch.cells("matches.csv");
    let (headings, rows) = cells.split_first().unwrap();
    let column = |name: &str| headings.iter().position(|heading| heading == name).unwrap();
    assert_eq!(
        rows.iter().map(|row| (&row[column("match")], &row[column("seat")])).collect::<BTreeSet<_>>().len(),
        24
    );
    for player in players(&standings) {
        let name = player["name"].as_str().unwrap().replace('=', "'=");
        let own = || rows.iter().filter(|row| row[column("player")] == name);
        assert_eq!(
            own().map(|row| row[column("points")].parse::<f64>().unwrap()).sum::<f64>(),
            number(player, "points")
        );
        assert_eq!(
            own().filter(|row| row[column("outcome")] == "win").count() as f64,
            number(player, "wins")
        );
        assert_eq!(own().all(|row| row[column("removed")] == "exit"), name.contains("quits"));
    }
    assert_eq!(scratch.ok("standings full --matches --csv --without random").lines().count(), 1 + 8);
    scratch.run("standings full --matches").expect(2, "--csv");
}

#[test]
fn ants_that_flip_no_coin_repeat_one_deal_on_one_world() {
    let scratch = crate::grade::support::course();
    scratch.write("left.ant", "Turn Left 0\n");
    let players = "still.ant left.ant --set rounds=10 --seed 1";
    assert_eq!(scratch.json(&format!("compare ants {players} --set world=small.world"))["distinct_deals"], 1);
    let cup = format!("tournament ants {players} --world small.world --repeats 5 --play-offs 0 --out run");
    assert_eq!(scratch.json(&cup)["distinct_deals"], 1);
}

#[test]
fn one_deal_of_a_sample_settles_no_place() {
    let scratch = with_the_dilemma();
    let entries = "a=grudger b=defector c=cooperator d=tit-for-tat e=grudger f=defector";
    let standings =
        scratch.json(&format!("tournament d.game {entries} --set rounds=10 --groups 3 --seed 5 --out run"));
    assert!(
        players(&standings).iter().all(|it| number(it, "rank_best") < number(it, "rank_worst")),
        "{standings}"
    );
}
