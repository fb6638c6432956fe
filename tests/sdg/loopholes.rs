//! Legal play that removes an honest player, and what prevents it.

use std::fs;

use serde_json::Value;

use crate::support::wasm::answering;
use crate::support::{Scratch, players, repository};

#[test]
fn a_template_picks_a_free_name_and_check_finds_a_player_that_does_not() {
    let scratch = Scratch::new();
    scratch.ok("new sdg mine --lang js");
    let short = "--set maxTurns=4 --set maxClauses=20";
    scratch.run(&format!("check sdg mine {short}")).expect(0, "squatter");
    let careless = fs::read_to_string(repository("tests/golden/player.js")).unwrap();
    let own_scheme =
        careless.replace("`p${turn.me}-r${turn.round}-${at + 1}`", "`mine${++count}`") + "let count = 0;";
    for player in [&careless, &own_scheme] {
        scratch.write("mine/player.js", player);
        scratch.run(&format!("check sdg mine {short}")).expect(1, "unique-name").expect(1, "squatter");
    }
    // Its names have the round in them, so each move must have its own.
    scratch.write("mine/player.js", careless);
    let result =
        scratch.json("play sdg mine mine greedy --seed 1 --set order=asynchronous --set creditLimit=1");
    assert!(players(&result).iter().all(|player| player["removed"].is_null()), "{result}");
}

/// Makes the template give 45 types away in each turn, buy all that is free, and deliver the largest material.
const COLLUDER: &str = "
    const shapes = [1, 2, 3].flatMap((length) => Array.from({ length: length + 1 }, (_, positive) => ({ length, positive })));
    const types = shapes.flatMap((one, at) => shapes.slice(at).map((other) => (one === other ? [one] : [one, other])));
    const simple = deliver;
    deliver = (clauseTypes) => Array(555).fill(simple(clauseTypes)).flat();
    finish = (material) => Int32Array.of(1, 2, 3);
    trade = (turn) => {
      const free = turn.store.filter((d) => d.price === 0 && d.buyer === undefined);
      if (turn.me === 2) return free.map((d) => ({ tag: 'buy', val: d.name }));
      return turn.round > 1 ? [] : types.map((clauseTypes, at) => ({ tag: 'create', val: { name: `t${at}`, price: 0, clauseTypes } }));
    };";

#[test]
fn the_example_rubrics_settings_keep_colluders_from_removing_an_honest_player() {
    let scratch = Scratch::new();
    scratch.ok("new sdg honest --lang js");
    scratch.write("colluder.js", scratch.read("honest/player.js") + COLLUDER);
    let rubric = fs::read_to_string(repository("docs/examples/sdg-rubric.toml")).unwrap();
    let setting = |key: &str| {
        let line = rubric.lines().find(|line| line.starts_with(key)).unwrap();
        format!("--set {}", line.split('#').next().unwrap().replace(' ', ""))
    };
    let guards = format!("{} {}", setting("privateMaterial"), setting("maxOffers"));
    let generous = "--fuel-multiplier rival=100 --fuel-multiplier accomplice=100";
    let fate = |rival: &str, accomplice: &str, fuel: u64, guards: &str| {
        let field = format!("rival={rival} honest accomplice={accomplice} {generous}");
        let result =
            scratch.json(&format!("play sdg {field} --seed 1 --set maxTurns=2 --set fuel={fuel} {guards}"));
        players(&result)[1]["removed"]["cause"].clone()
    };
    for (rival, accomplice, fuel) in
        [("colluder.js", "colluder.js", 200_000_000), ("flooder", "flooder", 350_000_000)]
    {
        assert_eq!(fate(rival, accomplice, fuel, ""), "out-of-fuel", "{rival}");
        assert_eq!(fate(rival, accomplice, fuel, &guards), Value::Null, "{rival}");
    }
    for (out, (options, is_warned)) in
        [("", false), ("--table 3", true), (&format!("--table 3 {guards}"), false)].into_iter().enumerate()
    {
        let cup = scratch
            .run(&format!("tournament sdg random greedy specker --set maxTurns=1 {options} --out {out}"));
        assert_eq!(cup.expect(0, "").stderr.contains("collude"), is_warned, "{options}");
    }
}

#[test]
fn settings_with_a_type_that_nobody_can_deliver_are_warned_of() {
    let scratch = Scratch::new();
    scratch.write("idle.wasm", answering("[]\n"));
    for (settings, is_warned) in [("maxVars=3", false), ("maxVars=2", true), ("maxClauses=1", true)] {
        let output = scratch.run(&format!("play sdg idle.wasm idle.wasm --set {settings}")).expect(0, "");
        assert_eq!(output.stderr.contains("cannot be delivered"), is_warned, "{settings}");
    }
}
