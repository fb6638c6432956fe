//! Bazaar: the course's cases, the search, and real play.

mod enumeration;

use std::fs;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;
use serde_json::value::RawValue;
use wasmatch_arena::{Contest, Entry, replay};
use wasmatch_bazaar::rules::{Bazaar, deal};
use wasmatch_sdk::bazaar::{PurchasePoints, PurchaseSize, best_plan};

use self::enumeration::{enumerate, position};
use crate::support::wasm::scripted;
use crate::support::{Output, Scratch, data, players, sandbox};

/// JSON with its keys and its bags sorted. Numbers stay text, since some fit no type.
fn canonical(json: &RawValue, is_unordered: bool) -> String {
    if let Ok(items) = serde_json::from_str::<Vec<&RawValue>>(json.get()) {
        let mut items: Vec<String> = items.iter().map(|item| canonical(item, false)).collect();
        if is_unordered
            || items
                .iter()
                .all(|item| ["red", "white", "blue", "green", "yellow"].contains(&item.trim_matches('"')))
        {
            items.sort();
        }
        return format!("[{}]", items.join(","));
    }
    match serde_json::from_str::<std::collections::BTreeMap<String, &RawValue>>(json.get()) {
        Ok(object) => {
            object.iter().map(|(key, value)| format!("{key}:{};", canonical(value, false))).collect()
        }
        Err(_) => json.get().into(),
    }
}

fn harness(scratch: &Scratch, name: &str, input: impl AsRef<[u8]>) -> Output {
    scratch.write("in.json", input);
    Output::of(
        scratch.command(&format!("bazaar {name}")).stdin(fs::File::open(scratch.path("in.json")).unwrap()),
    )
}

#[test]
#[ignore = "needs WASMATCH_DATA"]
fn all_394_of_the_courses_cases_pass() {
    let (scratch, mut count, mut wrong) = (Scratch::new(), 0, Vec::new());
    for (file, input) in
        scratch.tree(data("bazaar").to_str().unwrap()).iter().filter(|(file, _)| file.ends_with("-in.json"))
    {
        let name = file.split(['/', '-']).next().unwrap();
        let values = |text: &str| {
            serde_json::Deserializer::from_str(text)
                .into_iter()
                .map(|value| canonical(value.unwrap(), name == "xeq"))
                .collect::<Vec<_>>()
        };
        let expected =
            fs::read_to_string(data(&format!("bazaar/{}", file.replace("-in.json", "-out.json")))).unwrap();
        let output = harness(&scratch, name, input);
        wrong.extend(
            (output.status != 0 || values(&output.stdout) != values(&expected))
                .then(|| format!("{file}: {}{}", output.stdout, output.stderr)),
        );
        count += 1;
    }
    assert_eq!((count, wrong), (394, Vec::<String>::new()));
}

#[test]
fn invalid_input_gets_a_message_and_exit_2() {
    let scratch = Scratch::new();
    let game = r#"{"bank":[],"visibles":[],"cards":[],"players":[{"wallet":[],"score":0}]}"#;
    for (name, input, cause) in [
        ("xeq", String::new(), "cannot read the equations"),
        ("xeq", "[]\n[\"pink\"] []".into(), "`pink` is no colour"),
        ("xeq", r#"[[["red"],["red"]]] [] []"#.into(), "both sides"),
        ("xeq", "[] [] [] []".into(), "more than this harness takes"),
        ("xeq", "[".repeat(1_000_000), "cannot read the equations"),
        ("xturn", game.replace('0', "-1"), "whole number"),
        (
            "xgames",
            format!("[] [] {}", game.replace("\"cards\":[]", r#""cards":[{"pebbles":[],"face?":true}]"#)),
            "must have 5",
        ),
        ("xgames", format!("[] [] {game}"), "0 actors for 1 players"),
        ("xgames", format!(r#"[["a b","purchase-size"]] [] {game}"#), "letters and digits"),
        ("xgames", format!(r#"[["a","purchase-size","win",8]] [] {game}"#), "1 to 7"),
    ] {
        assert!(harness(&scratch, name, input).expect(2, cause).stdout.is_empty());
    }
}

#[test]
fn a_bonus_is_added_after_the_end() {
    let owner = |colours: &str| {
        format!(r#"{{"wallet":[],"score":11,"cards":[{{"pebbles":[{colours}],"face?":false}}]}}"#)
    };
    let (all, three) =
        (owner(r#""red","white","blue","green","yellow""#), owner(r#""red","white","blue","red","red""#));
    let game = format!(
        r#"{{"bank":[],"visibles":[],"cards":[],"players":[{all},{three},{{"wallet":[],"score":20}}]}}"#
    );
    let actors = r#"[["all","purchase-size"],["three","purchase-size"],["none","purchase-size"]]"#;
    for (bonus, winners) in
        [("", r#"["none"]"#), (r#""RWB""#, r#"["all","three"]"#), (r#""SEY""#, r#"["all"]"#)]
    {
        harness(&Scratch::new(), "xgames", format!("{actors} [] {game} {bonus}"))
            .expect(0, &format!("{winners}\n[]\n"));
    }
}

/// Stalls with empty lists, and then sends `last` where a staller is told whether it won.
fn staller(turns: usize, last: &str) -> Vec<u8> {
    scripted(&[vec![r#""void""#.into()], vec!["[]".into(); turns], vec![last.into()]].concat())
}

#[test]
fn a_game_ends_when_every_player_stalls_and_a_command_sees_only_its_turn() {
    let scratch = Scratch::new();
    // The 17th discard clears the table, before the first player's ninth purchase.
    scratch.write("first.wasm", staller(17, r#""void""#));
    scratch.write("second.wasm", staller(16, r#""void""#));
    let result = scratch.json("play bazaar first.wasm second.wasm --out run");
    assert!(
        players(&result)
            .iter()
            .all(|player| player["removed"].is_null() && player["stats"]["winner"] == true)
    );
    let calls: Vec<Value> = scratch
        .read("run/logs/000001.0.log")
        .lines()
        .filter_map(|line| serde_json::from_str(line).ok())
        .collect();
    assert_eq!(
        (&calls[0][0], calls[0][1][0].as_array().unwrap().len(), &calls[18]),
        (&"setup".into(), 10, &serde_json::json!(["win", [true]]))
    );
    assert_eq!(
        calls[1][1][0].as_object().unwrap().keys().collect::<Vec<_>>(),
        ["active", "bank", "cards", "scores"]
    );
}

#[test]
fn an_illegal_or_malformed_reply_eliminates() {
    let scratch = Scratch::new();
    for (turns, last, cause) in [
        (0, r#"[[["red"],["red"]]]"#, "rule-violation"),
        (0, "true", "bad-reply"),
        (1, r#"[{"pebbles":[],"face?":true}]"#, "rule-violation"),
    ] {
        scratch.write("it.wasm", staller(turns, last));
        let result = scratch.json("play bazaar it.wasm purchase-size --seed 1");
        assert_eq!(
            (&result["players"][0]["removed"]["cause"], &result["players"][1]["rank"]),
            (&cause.into(), &1.into())
        );
    }
}

#[test]
fn the_built_ins_move_legally_on_little_fuel_and_pebbles_leave_only_with_a_player() {
    let sandbox = sandbox();
    for seed in 0..150 {
        let draw = format!("draw={}", ["random", "ordered"][seed as usize % 2]);
        let mut entries: Vec<Entry> = ["purchase-points", "purchase-size"]
            .iter()
            .cycle()
            .take(1 + seed as usize % 5)
            .map(|name| crate::support::built_in("bazaar", name))
            .collect();
        // It draws three pebbles, and is eliminated with them.
        entries.push(Entry::from_bytes(
            "leaver",
            &scripted(&[r#""void""#, "false", "[]", "false", "[]", "false", "[]", "0"].map(String::from)),
        ));
        let contest = Contest::single(crate::support::configured("bazaar", &draw), &entries, seed).unwrap();
        let record = contest.play(&sandbox, &contest.run.single()).unwrap().record;
        assert!(
            record.result.players[..entries.len() - 1]
                .iter()
                .all(|player| player.removed.is_none() && player.fuel < contest.run.limits.fuel / 10)
        );

        let (equations, state) = deal(seed, entries.len());
        let watch = |state: &wasmatch_bazaar::rules::State, seats: &[usize], _: &_| {
            let pebbles: u32 =
                state.players.iter().map(|player| player.wallet.size()).sum::<u32>() + state.bank.size();
            assert_eq!(pebbles, if seats.len() == entries.len() { 100 } else { 97 });
        };
        replay::<Bazaar>(&record)
            .referee(&contest.inputs, |setup, seats| {
                wasmatch_bazaar::rules::play(*setup.settings, seed, &equations, state, seats, watch)
            })
            .unwrap();
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_search_agrees_with_plain_enumeration(seed: u64, wallet in [0..5u32, 0..4, 0..4, 0..4, 0..4], bank in prop::array::uniform5(0..8u32), twin in 0..8usize) {
        let (equations, mut turn) = position(seed, wallet, bank);
        if twin < 4 {
            turn.table[twin].price = turn.table[0].price;
        }
        prop_assert_eq!(best_plan::<PurchasePoints>(&equations, &turn, 4), enumerate::<PurchasePoints>(&equations, &turn));
        prop_assert_eq!(best_plan::<PurchaseSize>(&equations, &turn, 4), enumerate::<PurchaseSize>(&equations, &turn));
    }
}
