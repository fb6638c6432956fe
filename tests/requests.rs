//! `requests` gives what a command really read, from the record alone.

use crate::support::Scratch;
use crate::support::wasm::{answering, scripted};

const AUCTION: &str = "truth-teller --set buyerTokens=500 --set sellerTokens=100 --set nrounds=1 --set nperiods=1 --set ntimes=2";

/// One that gets through the opening, and then gives these replies.
fn trader(replies: &str) -> Vec<u8> {
    scripted(&format!("1 0;20 1;20 1;20 1;{replies}").split(';').map(String::from).collect::<Vec<_>>())
}

/// These players copy their stdin to their log.
fn assert_same_as_read(wasm: Vec<u8>, game_and_rest: (&str, &str)) {
    let (scratch, (game, rest)) = (Scratch::new(), game_and_rest);
    scratch.write("it.wasm", wasm);
    scratch.ok(&format!("play {game} it.wasm {rest} --seed 1 --out run"));
    let log = scratch.read("run/logs/000001.0.log");
    let read: String = log.split_inclusive('\n').filter(|line| !line.starts_with("---")).collect();
    assert!(read.lines().count() > 1, "{log}");
    assert_eq!(scratch.ok("requests run --player it"), read);
    scratch.run("requests run --player it --calls").expect(2, "leave out --calls");
}

#[test]
fn they_are_what_a_command_read() {
    assert_same_as_read(answering("[]\n"), ("sdg", "greedy --set maxTurns=3"));
    assert_same_as_read(answering("\"void\"\n"), ("bazaar", "purchase-size"));
    assert_same_as_read(trader("2 50;14 0;14 0;14 0"), ("auction", AUCTION));
}

#[test]
fn a_late_trader_is_asked_nothing_until_it_has_replied() {
    assert_same_as_read(trader("*2 150;14 0;6 100"), ("auction", AUCTION));

    let scratch = Scratch::new();
    scratch.write("it.wasm", trader("*********14 0"));
    scratch.run(&format!("play auction it.wasm {AUCTION} --seed 1 --out run")).expect(0, "out-of-fuel");
    let sent = scratch.ok("requests run --player it");
    let codes: Vec<&str> = sent.lines().filter_map(|line| line.split_whitespace().next()).collect();
    let (bid_offer, buy_sell, killed) = ("3", "7", "98");
    let asked: Vec<&str> =
        codes.into_iter().filter(|code| [bid_offer, buy_sell, killed].contains(code)).collect();
    assert_eq!(asked, [bid_offer, killed]);
}

#[test]
fn a_components_calls_are_the_json_of_its_protocol() {
    let scratch = Scratch::new();
    scratch.ok("play sdg greedy specker --seed 1 --set payment=all-or-nothing --out run");
    let values = |text: String| -> Vec<serde_json::Value> {
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let (turns, calls) = (
        values(scratch.ok("requests run --player greedy")),
        values(scratch.ok("requests run --player greedy --calls")),
    );
    assert!(turns.len() > 10);
    assert_eq!(calls[1..].iter().map(|call| call["args"][0].clone()).collect::<Vec<_>>(), turns);
}

#[test]
fn the_match_and_the_seat_are_never_guessed() {
    let scratch = Scratch::new();
    scratch.ok("tournament sdg greedy random --seed 1 --set maxTurns=2 --out cup");
    scratch.run("requests cup --player greedy").expect(2, "several matches");
    scratch.run("requests cup 2 --player greedy").expect(0, "\"round\":1");
    scratch.run("requests cup 2 --player gredy").expect(2, "did you mean `greedy`");
    scratch.run("requests cup 2 --player greedy --seat 5").expect(2, "--seat");
    scratch.ok("play ants forager wanderer --set rounds=1 --out ants");
    assert_eq!(scratch.ok("requests ants --player forager"), "");
}
