//! What is wrong with a game.toml or a player.wit is named, before anything is built.

use super::altered;
use crate::support::Scratch;

fn refuses(scratch: &Scratch, name: &str, change: impl FnOnce(String) -> String, expected: &str) {
    scratch.write("own.game", altered(None, name, change));
    scratch.run("settings own.game").expect(2, expected);
}

#[test]
fn a_wrong_manifest_gets_its_line_and_what_would_be_right() {
    let scratch = Scratch::new();
    for (old, new, expected) in [
        ("\"dilemma\"", "\"Connect 4\"", "line 1: `Connect 4` cannot name a game"),
        ("\"dilemma\"", "\"py\"", "has a use of its own for that word"),
        ("\"dilemma\"", "\"com1\"", "for a device"),
        ("\"rust\"", "\"go\"", "line 3: a referee's lang is python or rust"),
        ("seats = 2", "seats = [3, 2]", "line 4: seats must be a number from 1 to 64"),
        ("seats = 2", "seats = 2\ntable = 3", "line 5: table is 3"),
        ("seats = 2", "seets = 2", "unknown field `seets`"),
        ("\"score\"", "\"elo\"", "must be \"wins\" or \"score\""),
        ("default = 50", "default = 0.05", "count in hundredths or thousandths"),
        ("default = 50", "default = 5000", "must be a whole number from 0 to 1,000"),
        ("min = 0\n", "", "it needs min and max"),
        ("\"noise\"", "\"Match-Fuel\"", "every game has a setting Match-Fuel already"),
        ("\"noise\"", "\"ROUNDS\"", "another setting is called ROUNDS too"),
        ("name = \"grudger\"", "name = \"defector\"", "another player is called defector too"),
        ("\"players/classic\"", "\"players/../../secret.py\"", "must be a path inside the game's folder"),
    ] {
        refuses(&scratch, "game.toml", |toml| toml.replacen(old, new, 1), expected);
    }
}

#[test]
fn an_interface_that_a_record_cannot_hold_is_refused_with_the_reason() {
    let scratch = Scratch::new();
    let nested = |depth: usize| format!("f: func(a: {}u8{});", "list<".repeat(depth), ">".repeat(depth));
    let doubling: String = (1..18).map(|n| format!("record r{n} {{ a: r{0}, b: r{0} }}", n - 1)).collect();
    let chain: String = (1..3000).map(|n| format!("type t{n} = t{};", n - 1)).collect();
    for (items, expected) in [
        ("resource deck { draw: func() -> u8; } f: func();".to_owned(), "`deck` is a resource"),
        ("f: func() -> stream<u8>;".into(), "a future, stream or error-context"),
        ("f: func(a: error-context);".into(), "a future, stream or error-context"),
        ("f: async func();".into(), "`f` is async"),
        ("f: func(a: map<u8, u8>);".into(), "not yet part of WASI 0.2"),
        ("record flag { a: u8 } f: func();".into(), "a type is called `flag`"),
        ("record a {} f: func();".into(), "a is empty"),
        ("".into(), "`player` has no function"),
        ("\n\nf: func() -> int;".into(), "player.wit:3:"),
        (nested(21), "nested more than 20 deep"),
        (nested(10_000), "type nesting too deep"),
        (format!("f: func(a: {}u8);", "list</*>*/".repeat(6000)), "type nesting too deep"),
        (format!("type t0 = u8; {chain} f: func();"), "nested more than 20 deep"),
        (format!("type r0 = u8; {doubling} f: func();"), "more than 10000 parts"),
    ] {
        refuses(&scratch, "player.wit", |_| format!("interface player {{ {items} }}"), expected);
    }
    refuses(
        &scratch,
        "player.wit",
        |wit| wit.replace("interface player", "interface agent"),
        "no `interface player",
    );
}

#[test]
fn a_new_game_takes_its_folders_name_and_overwrites_nothing() {
    let scratch = Scratch::new();
    scratch.ok("new-game Lab_2_cards --lang rust");
    assert!(scratch.read("Lab_2_cards/game.toml").starts_with("name = \"lab2-cards\""));
    assert!(scratch.read("Lab_2_cards/referee/wasmatch/table.rs").contains("wasmatch::lab2_cards::types"));
    scratch.run("new-game Lab_2_cards --lang python").expect(2, "is not empty");
    scratch.run("new-game bazaar --lang python").expect(2, "a built-in one is called that");
    assert!(!scratch.path("bazaar").exists());
    scratch.ok("new-game bazaar --lang python --name my-bazaar");
    scratch.run("check bazaar").expect(2, "is a built-in game, so give a PLAYER");
}
