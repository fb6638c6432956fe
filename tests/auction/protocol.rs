//! Chapter 8 on stdin and stdout.

use serde_json::Value;

use crate::support::Scratch;
use crate::support::wasm::scripted;

const OPENING: &str = "1 0;20 1;20 1;20 1";

/// One buyer with this script against one truthful seller. Returns its result and what it read.
fn play(script: &str, options: &str) -> (Value, String) {
    let scratch = Scratch::new();
    scratch.write("it.wasm", scripted(&script.split(';').map(String::from).collect::<Vec<_>>()));
    let game = "--set buyerTokens=500,400,300 --set sellerTokens=100,200 --set nrounds=1 --set nperiods=1 --set ntimes=2";
    let mut result =
        scratch.json(&format!("play auction it.wasm truth-teller {game} {options} --seed 1 --out run"));
    scratch.run("verify run").expect(0, "identical");
    scratch.run("verify run --audit").expect(0, "identical");
    let log = scratch.read("run/logs/000001.0.log");
    let lines: Vec<&str> = log.lines().filter(|line| !line.starts_with("---")).collect();
    assert!(
        lines.iter().all(|line| line.len() == 15 && line.ends_with(|c: char| c.is_ascii_digit())),
        "{log}"
    );
    let short: Vec<String> =
        lines.iter().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    (result["players"][0].take(), short.join(";"))
}

#[test]
fn the_packets_come_in_the_manuals_order() {
    let (player, read) = play(&format!("{OPENING};      2   50;6 100;2 9999;14 0"), "");
    let expected = [
        "26 5 1;11 0 1;12 1 0;12 1 2;28 3 0;15 1 1;22 1 0",
        "15 1 1;29 0 0;30 0 0;13 1 2000;18 1 0",
        "27 1 3;19 500 400;19 300 0;17 1 1",
        "3 1 0;4 2 0;2 50 1;16 100 1;8 50 1;9 100 1",
        "7 1 0;5 1 1;24 1 100;25 1 1;8 0 0;9 0 0",
        "3 2 0;4 -1 1;16 200 1;8 0 0;9 200 1",
        "7 2 0;5 0 1;8 0 0;9 200 1",
        "10 400 200",
    ];
    assert_eq!(read, expected.join(";"));
    assert_eq!(
        player["stats"],
        serde_json::json!({"role": "buyer", "trades": 1, "predicted_profit": 200, "efficiency": 200})
    );
}

#[test]
fn each_way_of_leaving_has_its_cause_and_last_message() {
    for (script, options, cause, last) in [
        ("21 128".into(), "", "refused", "22 1 0"),
        ("1 0;20 2".into(), "", "bad-reply", "98 3 0"),
        ("1 0;20 1;31 7".into(), "--set test=true", "bad-reply", "31 1 0;98 3 0"),
        (format!("{OPENING};16 50"), "", "bad-reply", "98 3 0"),
        (format!("{OPENING};2 fifty"), "", "bad-reply", "98 4 0"),
        (format!("{OPENING};99 0"), "", "exit", "3 1 0"),
        ("1 0;*20 1".into(), "", "out-of-fuel", "18 1 0"),
        (format!("{OPENING};*********14 0"), "", "out-of-fuel", "3 1 0"),
        (format!("{OPENING};*14 0"), "--set ntimes=1 --set fuel=30000000", "out-of-fuel", "3 1 0"),
    ] {
        let (player, read) = play(&script, options);
        assert!(player["removed"]["cause"] == cause && read.ends_with(last), "{script}: {player} {read}");
    }
}

#[test]
fn a_slow_trader_misses_steps_gets_status_minus_2_and_recovers() {
    let (player, read) = play(&format!("{OPENING};*2 150;14 0;6 100"), "");
    assert!(read.ends_with("3 1 0;4 -2 0;8 0 0;9 100 1;3 2 0;4 0 0;8 0 0;9 100 1;7 2 0;5 1 1;24 1 100;25 1 1;8 0 0;9 0 0;10 400 200"), "{read}");
    assert!(player["removed"].is_null() && player["fuel"] == 50_000_000);
}

#[test]
fn the_end_message_is_clamped() {
    let (player, read) = play(&format!("{OPENING};2 2000;14 0;14 0;14 0"), "");
    assert!(player["score"] == -1500 && read.ends_with("10 -999 -750"), "{read}");
}

#[test]
fn a_game_without_one_side_is_abandoned() {
    let scratch = Scratch::new();
    scratch.write("yes.wasm", scripted(&["1 0".into()]));
    scratch.write("no.wasm", scripted(&["21 2".into()]));
    scratch
        .run("play auction yes.wasm no.wasm --set nbuyers=1 --set nsellers=1 --out run")
        .expect(0, "over the gametype");
    assert!(scratch.read("run/logs/000001.0.log").ends_with("   98    8    0\n"));
}
