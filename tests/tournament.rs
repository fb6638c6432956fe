//! `tournament`, `merge`, `standings` and `compare`.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use serde_json::Value;
use wasmatch_core::random::Stream;

use crate::support::wasm::answering;
use crate::support::{Output, Scratch, players};

const CUP: &str = "tournament sdg specker greedy random random --seed 3 --repeats 5 --set maxTurns=4";

fn column<'a>(standings: &'a Value, key: &str) -> Vec<&'a Value> {
    players(standings).iter().map(|player| &player[key]).collect()
}

fn headers(scratch: &Scratch, run: &str) -> Vec<Value> {
    let first_line =
        |bytes: &[u8]| serde_json::from_slice(bytes.split(|&byte| byte == b'\n').next().unwrap()).unwrap();
    scratch.tree(&format!("{run}/matches")).iter().map(|(_, bytes)| first_line(bytes)).collect()
}

#[test]
fn jobs_shards_kills_and_rivals_all_give_the_same_files() {
    let scratch = Scratch::new();
    let standings = scratch.json(&format!("{CUP} --out one --jobs 1"));
    assert_eq!((&standings["matches"], &standings["players"][0]["name"]), (&60.into(), &"specker".into()));
    scratch.ok(&format!("{CUP} --out two --jobs 2"));
    (0..3).for_each(|shard| _ = scratch.ok(&format!("{CUP} --out shard{shard} --shard {shard}/3")));
    assert_eq!(scratch.json("merge shard2 shard0 shard1 --out merged"), standings);

    let start =
        |out: &str| scratch.command(&format!("{CUP} --out {out}")).stdout(Stdio::null()).spawn().unwrap();
    let mut random = Stream::new(1, "kills", 0);
    for _ in 0..10 {
        let mut host = start("killed");
        std::thread::sleep(Duration::from_millis(random.below(40)));
        host.kill().and_then(|()| host.wait()).unwrap();
    }
    scratch.ok(&format!("{CUP} --out killed"));
    assert!([start("shared"), start("shared")].iter_mut().all(|host| host.wait().unwrap().success()));
    for run in ["two", "merged", "killed", "shared"] {
        assert!(scratch.tree(run) == scratch.tree("one"), "{run}");
    }
    scratch.run("verify merged").expect(0, "60 matches");
    scratch.run("verify merged 17").expect(0, "1 match");
}

#[test]
fn merge_refuses_gaps_conflicts_and_foreign_records() {
    let scratch = Scratch::new();
    (0..2).for_each(|shard| _ = scratch.ok(&format!("{CUP} --out s{shard} --shard {shard}/2")));
    scratch.ok(&format!("{} --out other", CUP.replace("--seed 3", "--seed 4")));
    scratch.run("merge s0 --out all").expect(2, "30 of 60 matches are missing");
    scratch.run("merge s0 s1 other --out all").expect(2, "another run");
    for (id, text, cause) in [
        ("000001", scratch.read("other/matches/000001.jsonl"), "from another run"),
        ("000099", scratch.read("s0/matches/000001.jsonl"), "foreign"),
        (
            "000001",
            crate::verify::with_fresh_checksums(
                &scratch.read("s0/matches/000001.jsonl").replace("\"fuel_total\":", "\"fuel_total\":1"),
            ),
            "conflicts",
        ),
    ] {
        scratch.write(&format!("s1/matches/{id}.jsonl"), text);
        scratch.run("merge s0 s1 --out all").expect(2, cause);
        fs::remove_file(scratch.path(&format!("s1/matches/{id}.jsonl"))).unwrap();
    }
    assert!(!scratch.path("all").exists());
    scratch.run("tournament sdg random greedy --shard 0/2 --out new").expect(2, "same seed");
}

#[test]
fn an_invalid_entry_ranks_last_and_changes_nothing_for_the_others() {
    let scratch = Scratch::new();
    scratch.write("entries/=1+1.wasm", answering("[]\n"));
    let cup = "tournament sdg entries greedy random --seed 1 --out";
    let clean = scratch.json(&format!("{cup} clean"));
    ["entries/a junk.wasm", "entries/unbuilt/player.c", "entries/.DS_Store"]
        .iter()
        .for_each(|name| scratch.write(name, "junk"));
    let mixed = scratch.json(&format!("{cup} mixed"));
    assert_eq!((&players(&mixed)[..3], &mixed["digest"]), (players(&clean), &clean["digest"]));
    assert_eq!(column(&mixed, "rank")[3..], [4, 4]);
    assert_eq!(mixed["players"][3]["removals"]["invalid-player"], 1);
    assert_eq!(mixed["players"][2]["removals"]["rule-violation"], 4);
    assert!(scratch.ok("standings mixed --csv").contains("\n3,\"'=1+1\",0,4,"));
    scratch.run("verify mixed").expect(0, "identical");
}

fn with_own_cache(scratch: &Scratch, arguments: &str, variables: &[(&str, &str)]) -> Output {
    Output::of(scratch.command(arguments).env("WASMATCH_CACHE_DIR", "cache").envs(variables.iter().copied()))
}

#[test]
fn a_compile_limit_is_decided_once_and_the_others_play() {
    let scratch = Scratch::new();
    with_own_cache(&scratch, "play sdg random greedy", &[]).expect(0, "");
    let cup = "tournament sdg random greedy specker --out run";
    let first = with_own_cache(&scratch, cup, &[("WASMATCH_COMPILE_SECONDS", "0")]).expect(0, "2 matches");
    let left_out = scratch.json("standings run")["players"][2].take();
    assert_eq!((&left_out["name"], &left_out["removals"]["invalid-player"]), (&"specker".into(), &1.into()));
    assert!(left_out["invalid"].as_str().unwrap().contains("compile limit of 0 s"));
    fs::remove_file(scratch.path("run/matches/000002.jsonl")).unwrap();
    with_own_cache(&scratch, cup, &[]).expect(0, &first.stdout);
    with_own_cache(&scratch, "verify run", &[]).expect(0, "machine-dependent: specker was left out");
}

#[test]
fn a_host_error_leaves_its_matches_unplayed_and_the_standings_say_whose() {
    let scratch = Scratch::new();
    let (cup, broken) =
        ("tournament sdg random greedy specker --seed 1 --out run", [("WASMATCH_COMPILER", "missing")]);
    with_own_cache(&scratch, "play sdg random greedy", &[]).expect(0, "");
    with_own_cache(&scratch, cup, &broken).expect(2, "cannot load specker");
    assert!(!scratch.path("run").exists(), "nobody knows yet whether specker is in the schedule");

    scratch.ok(&format!("{cup} --shard 0/6"));
    with_own_cache(&scratch, cup, &broken).expect(2, "4 matches unplayed");
    let standings = scratch.json("standings run");
    assert_eq!(
        (&standings["unplayed"], column(&standings, "unplayed")),
        (&4.into(), vec![&2.into(), &2.into(), &4.into()])
    );
    scratch.run("standings run").expect(0, "4 matches are unplayed. Whose they are: specker 4, ");
    let csv = scratch.ok("standings run --csv");
    assert!(csv.contains(",unplayed,fuel_total,fuel_share,") && csv.ends_with(",4,0,0,,,,1,3,,\n"), "{csv}");
    with_own_cache(&scratch, cup, &[]).expect(0, "6 matches");
}

#[test]
fn the_standings_show_each_entrants_share_of_the_fuel() {
    let scratch = Scratch::new();
    let standings = scratch.json("tournament sdg specker random --seed 1 --out run");
    let results = scratch.tree("run/matches").into_iter().map(|(_, bytes)| {
        serde_json::from_str::<Value>(String::from_utf8(bytes).unwrap().lines().last().unwrap()).unwrap()
    });
    let totals: Vec<Vec<u64>> = results
        .map(|line| (0..2).map(|seat| line["result"][seat]["fuel_total"].as_u64().unwrap()).collect())
        .collect();
    let (own, other) = (totals[0][0] + totals[1][1], totals[0][1] + totals[1][0]);
    let share = own as f64 / (own + other) as f64;
    assert_eq!(column(&standings, "fuel_total"), [own, other]);
    assert!((standings["players"][0]["fuel_share"].as_f64().unwrap() - share).abs() < 1e-6);
    scratch.run("standings run").expect(0, &format!("{:.1}%", 100.0 * share));
}

#[test]
fn every_trader_has_every_seat_on_the_same_tokens() {
    let scratch = Scratch::new();
    let standings = scratch.json("tournament auction zi kaplan skeleton --seed 1 --set ntimes=20 --out run");
    let headers = headers(&scratch, "run");
    assert!(headers.len() == 3 && headers.iter().all(|header| header["seed"] == headers[0]["seed"]));
    for player in players(&standings) {
        assert!(player["by_seat"].as_array().unwrap().iter().all(|seat| seat["played"] == 1));
        assert!(
            (player["points"].as_f64().unwrap() - 8.0 * player["mean_score"].as_f64().unwrap()).abs() < 0.1
        );
    }
}

#[test]
fn a_toml_file_describes_a_sampled_tournament() {
    let scratch = Scratch::new();
    scratch.write("cup/cup.toml", "game = 'bazaar'\nplayers = ['a=purchase-size', 'b=purchase-size', 'c=purchase-points', 'd=purchase-points', 'e=purchase-size']\nseed = 2\ntable = 3\ngroups = 5\n[settings]\nbonus = 'RWB'\n[fuel_multiplier]\nc = 2.5\n");
    assert_eq!(column(&scratch.json("tournament cup/cup.toml --out run"), "played"), [9; 5]);
    assert!(scratch.read("run/run.json").contains("\"fuel_multiplier\": 2.5"));
    scratch.write("cup/typo.toml", "game = 'bazaar'\nrepeets = 2\n");
    scratch
        .run("tournament cup/typo.toml --out other")
        .expect(2, "typo.toml: line 2: unknown field `repeets`");
}

#[test]
fn ants_play_every_world_as_both_colours_and_a_tie_is_played_off() {
    let scratch = Scratch::new();
    scratch.write("a.world", "5\n1\n+.5.-\n");
    scratch.write("b.world", "5\n1\n-.9.+\n");
    ["w", "x", "y", "z"].iter().for_each(|name| scratch.write(&format!("brains/{name}.ant"), "Drop 0\n"));
    let cup = "tournament ants brains --world a.world --world b.world --set rounds=10 --seed 1 --play-offs 2";
    let standings = scratch.json(&format!("{cup} --out run"));
    assert_eq!(
        (column(&standings, "points"), column(&standings, "rank")),
        (vec![&12.into(); 4], vec![&1.into(); 4])
    );
    assert_eq!(
        (&standings["matches"], &standings["players"][0]["play_offs"]),
        (&72.into(), &serde_json::json!([12, 12]))
    );
    assert_ne!(headers(&scratch, "run")[0]["seed"], headers(&scratch, "run")[24]["seed"]);
    (0..2).for_each(|shard| _ = scratch.ok(&format!("{cup} --out s{shard} --shard {shard}/2")));
    scratch.ok("merge s0 s1 --out merged");
    assert!(scratch.tree("merged") == scratch.tree("run"));
    scratch.run("verify run").expect(0, "72 matches");
}

#[test]
fn compare_gives_one_verdict_for_any_number_of_jobs() {
    let scratch = Scratch::new();
    for (pair, verdict) in
        [("specker random", "stronger"), ("greedy specker", "weaker"), ("specker specker", "alike")]
    {
        let [one, two] = [1, 3]
            .map(|jobs| scratch.json(&format!("compare sdg {pair} --seed 1 --set maxTurns=4 --jobs {jobs}")));
        assert_eq!((&one["verdict"], &one), (&verdict.into(), &two));
    }
    scratch.run("compare sdg specker random --max-deals 2").expect(0, "undecided");
    let asked = scratch.json(
        "compare sdg specker specker --set maxTurns=4 --margin 100elo --alpha 1% --beta 0.2 --one-sided",
    );
    let found = ["verdict", "margin_elo", "error_rate", "miss_rate"].map(|key| asked[key].to_string());
    assert_eq!(found, ["\"not-stronger\"", "100.0", "0.01", "0.2"]);
    scratch.run("compare sdg specker random --margin 35").expect(2, "35elo");
}
