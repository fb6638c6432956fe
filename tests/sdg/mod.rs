//! The SDG's built-in players and its own commands.

mod blackboard;
mod loopholes;
mod persons;

use serde_json::Value;

use crate::support::wasm::prebuilt;
use crate::support::{Scratch, data, players};

#[test]
#[ignore = "needs WASMATCH_DATA"]
fn all_45_prices_equal_the_reference_table() {
    let table = std::fs::read_to_string(data("sdg/break_even.tsv")).unwrap();
    for (options, column) in [("", 3), ("--vars 100000000", 1)] {
        let prices = Scratch::new().json(&format!("sdg prices {options}"));
        assert_eq!(prices.as_array().unwrap().len(), 45);
        for (row, line) in table.lines().skip(1).enumerate() {
            let cells: Vec<&str> = line.split('\t').collect();
            assert_eq!(prices[row]["type"], cells[0]);
            assert!(
                (prices[row]["break_even"].as_f64().unwrap() - cells[column].parse::<f64>().unwrap()).abs()
                    < 6e-7,
                "{line}"
            );
        }
    }
}

#[test]
fn specker_beats_the_others_from_either_seat() {
    let scratch = Scratch::new();
    for (pair, seat) in
        [("specker random", 0), ("random specker", 1), ("specker greedy", 0), ("greedy specker", 1)]
    {
        let wins = (0..100)
            .filter(|seed| {
                scratch.json(&format!("play sdg {pair} --seed {seed}"))["players"][1 - seat]["rank"] == 2
            })
            .count();
        println!("{pair}: specker wins {wins}");
        assert!(wins >= 90, "{pair}: {wins}");
    }
}

#[test]
fn specker_loses_less_than_the_least_difference_a_round() {
    let scratch = Scratch::new();
    scratch.write("squeezer.wasm", prebuilt("test-sdg"));
    for field in
        ["specker", "squeezer.wasm", "squeezer.wasm squeezer.wasm specker", "random greedy squeezer.wasm"]
    {
        for (settings, bound) in
            [("", 200_000), ("--set maxVars=6 --set minDifference=0.002 --set maxTurns=30", 60_000)]
        {
            for arguments in [format!("it=specker {field}"), format!("{field} it=specker")] {
                let result = scratch.json(&format!("play sdg {arguments} {settings} --seed 4"));
                let it = players(&result).iter().find(|player| player["name"] == "it").unwrap();
                assert!(
                    it["removed"].is_null() && it["score"].as_i64().unwrap() > 5_000_000 - bound,
                    "{arguments}: {it}"
                );
            }
        }
    }
}

#[test]
fn no_built_in_breaks_a_rule_under_small_or_large_settings() {
    let scratch = Scratch::new();
    for settings in [
        "maxVars=1",
        "maxVars=2 maxClauses=2 maxWeight=1",
        "maxClauses=1 mustCreate=true maxTurns=150",
        "maxVars=1 maxClauseLength=1 maxTypeLength=1 mustCreate=true minDifference=0.6",
        "minDifference=1 maxTurns=60",
        "initialMoney=0.3 payment=all-or-nothing",
        "initialMoney=0.000001 minDifference=0.4",
        "maxVars=20 maxClauses=8420 timeLimit=1 maxTurns=6",
        "maxVars=300 maxClauses=1000000 maxWeight=2000000000 initialMoney=1000 maxTurns=8",
        "maxVars=100000 maxClauseLength=12 maxTypeLength=9 mustCreate=true maxTurns=6",
        "maxClauseLength=100 maxTypeLength=100 maxVars=60 maxTurns=3",
        "initialMoney=0.2 creditLimit=1.5 maxOffers=1 privateMaterial=true",
        "order=asynchronous mustCreate=true initialMoney=1 creditLimit=0.1",
    ] {
        for (seed, field) in
            ["specker greedy random", "random random greedy specker specker", "greedy random"]
                .iter()
                .enumerate()
        {
            let result = scratch
                .json(&format!("play sdg {field} --seed {seed} --set {}", settings.replace(' ', " --set ")));
            for removed in players(&result).iter().map(|player| &player["removed"]) {
                assert!(
                    removed.is_null() || removed["cause"] == "bankrupt",
                    "{field}, {settings}: {removed}"
                );
            }
        }
    }
}

fn scores(result: &Value) -> Vec<(&Value, &Value, &Value)> {
    players(result)
        .iter()
        .map(|player| (&player["name"], &player["score"], &player["removed"]["cause"]))
        .collect()
}

const TYPE: &str = "<derivativeType><clauseType><totalLiterals>1</totalLiterals><posLiterals>0</posLiterals></clauseType></derivativeType>";
const MATERIAL: &str = "<rawMaterial><clause><weight>2</weight><literals><lit><neg/><v>rain</v></lit></literals></clause></rawMaterial>";
const PRODUCT: &str =
    "<finishedProduct><literal_list><lit><neg/><v>rain</v></lit></literal_list></finishedProduct>";

fn trans(player: &str, mark: &str, name: &str, parts: &str) -> String {
    let derivative = format!("<derivative><derivativeName>{name}</derivativeName>{parts}</derivative>");
    format!("<trans><{mark}/><playerName>{player}</playerName>{derivative}</trans>")
}

/// Writes turn.xml, with one transaction on the derivative `d`.
fn done(scratch: &Scratch, player: &str, mark: &str, parts: &str) {
    scratch.write("turn.xml", format!("<transactions>{}</transactions>", trans(player, mark, "d", parts)));
}

fn offer(scratch: &Scratch, player: &str) {
    done(scratch, player, "create", &format!("<price><money>0.25</money></price>{TYPE}"));
}

impl Scratch {
    /// Replaces the first `from` in a file.
    fn change(&self, name: &str, from: &str, to: &str) {
        assert!(self.read(name).contains(from), "{name} has no {from}");
        self.write(name, self.read(name).replacen(from, to, 1));
    }
}
