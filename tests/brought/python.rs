//! Referees in Python. Each interface costs a runtime, so these are edits of two games.

use serde_json::Value;

use super::scores;
use crate::support::{Output, Scratch, players};

fn with_connect_four() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy("example-games/connect-four", "game");
    scratch
}

/// A runtime is not the same bytes on two machines, so only the digests are pinned.
#[test]
#[ignore = "needs componentize-py"]
fn connect_fours_golden_matches() {
    let scratch = with_connect_four();
    let matches = [
        "careful random --seed 1",
        "random random --seed 2",
        "careful careful --seed 3 --set columns=4 --set rows=4",
    ];
    let found = matches.map(|arguments| {
        let result = scratch.json(&format!("play game {arguments}"));
        format!(
            "play connect-four {arguments}\n  digest {}\n  scores {:?}\n",
            result["digest"].as_str().unwrap(),
            scores(&result)
        )
    });
    assert_eq!(crate::golden::differences_from_golden("connect-four", 2, "cranelift", &found), "");
}

#[test]
#[ignore = "needs componentize-py"]
fn an_author_is_shown_their_own_line() {
    let scratch = with_connect_four();
    let start =
        "from wit_world.imports.types import *\nfrom wit_world.referee import *\n\ndef play(table):\n    ";
    for (body, expected) in [
        ("print('so far'); [][3]", "referee.py:5: IndexError"),
        (
            "table.players.choose(0, Board([], 6, b'', 'red'))",
            "referee.py:5: TypeError: board.me is 'red' (str), but must be one of Disc.RED",
        ),
        (
            "table.players.choose(Board([], 6, b'', Disc.RED))",
            "referee.py:5: TypeError: players.choose takes the seat, board",
        ),
        ("table.players.choose(2, Board([], 6, b'', Disc.RED))", "play (referee.py:5)"),
        ("table.integer('colums')", "play (referee.py:5)"),
        ("table.picture('<svg/>')", "referee.py:5: TypeError: picture takes a function"),
        ("while True: pass", "play (referee.py:5)"),
        ("return [1, 0]", "play(...)[0] is 1 (int), but must be an Outcome"),
        ("import numpy", "pip install --target referee/packages"),
        ("pass", "play(...) is None"),
        ("return (", "referee.py:5: SyntaxError"),
    ] {
        scratch.write("game/referee/referee.py", format!("{start}{body}\n"));
        let manifest = scratch.read("game/game.toml");
        scratch.write(
            "game/game.toml",
            manifest.replace("seats = 2\nscore", "seats = 2\nreferee_fuel = 500_000_000\nscore"),
        );
        let output = scratch.run("play game random random").expect(2, expected);
        assert!(output.stderr.contains("the game connect-four is at fault"), "{}", output.stderr);
        assert_eq!(output.stderr.contains("so far"), body.contains("so far"));
    }
    let _ = std::fs::remove_file(scratch.path("game/connect-four.game"));
    scratch.run("build game").expect(2, "connect-four.game was not changed");
    assert!(!scratch.path("game/connect-four.game").exists());
}

#[test]
#[ignore = "needs componentize-py"]
fn check_finds_a_referee_that_trusts_its_players() {
    let scratch = with_connect_four();
    scratch.run("check game").expect(0, "connect-four is fit");
    let sound = scratch.read("game/referee/referee.py");
    for (old, new, trial, detail) in [
        ("except Removed:", "except KeyError:", "fails in its call 1", "catch Removed"),
        ("if column not in open_columns:", "if False:", "replies wildly", "IndexError"),
        (
            "if column not in open_columns:",
            "if column not in [*open_columns, 7]:",
            "to an extreme",
            ":\n    7",
        ),
    ] {
        scratch.write("game/referee/referee.py", sound.replace(old, new));
        let report: Value =
            serde_json::from_str(&scratch.run("check game --json").expect(1, "").stdout).unwrap();
        let failure = &report["failures"][0];
        assert!(
            failure["trial"].as_str().unwrap().contains(trial)
                && failure["detail"].as_str().unwrap().contains(detail),
            "{report}"
        );
    }
}

#[test]
#[ignore = "needs componentize-py"]
fn a_built_game_has_its_package_and_its_runtime_but_no_other_file_of_its_folder() {
    let scratch = with_connect_four();
    scratch.write("game/referee/packages/prizes/__init__.py", "WIN = 77\n");
    scratch.write(
        "game/referee/referee.py",
        "import prizes\n".to_owned()
            + &scratch.read("game/referee/referee.py").replace("2 * (", "prizes.WIN * ("),
    );
    scratch.write("game/solution/player.py", "THE_MODEL_ANSWER = 1\n");
    scratch.ok("build game");
    std::fs::rename(scratch.path("game/connect-four.game"), scratch.path("handed-out.game")).unwrap();
    let file = std::fs::read(scratch.path("handed-out.game")).unwrap();
    assert!(!String::from_utf8_lossy(&file).contains("THE_MODEL_ANSWER"));

    scratch.ok("new handed-out.game mine --lang python");
    let mut play = scratch.command("play handed-out.game mine careful --seed 1 --out run");
    Output::of(play.env("PATH", "")).expect(0, "77");
    let programs = scratch.tree("run/players").into_iter().filter(|(name, _)| name.ends_with(".wasm"));
    assert_eq!(programs.count(), 1, "the referee and both players share one runtime");
}

#[test]
#[ignore = "needs componentize-py and Node.js"]
fn every_kind_of_value_passes_both_ways_and_into_the_record() {
    let scratch = Scratch::new();
    scratch.copy("tests/brought/echo", "game");
    let result = scratch.json("play game python js --seed 1 --out run");
    assert_eq!(scores(&result), [21, 21], "{result}");
    scratch.run("verify run --audit").expect(0, "identical");

    // A command that answers with the JSON that it was sent.
    let reply = |line: &str| line.split_once("\"args\":[").unwrap().1.strip_suffix("]}").unwrap().to_owned();
    let replies: Vec<String> = scratch.ok("requests run --player js").lines().map(reply).collect();
    assert_eq!(replies[0], "", "news has no argument");
    assert!(replies[1].contains(
        r#""maybe-maybe":[null,{"some":null},{"some":7}],"results":[{"ok":["","a"]},{"err":"type"}]"#
    ));
    scratch
        .write("command.wasm", crate::support::wasm::scripted(&[&["null".into()], &replies[1..]].concat()));
    let of_command = scratch.json("play game command.wasm js --seed 1");
    assert_eq!(of_command["digest"], result["digest"], "{}", players(&of_command)[0]);

    scratch.write("calls.jsonl", scratch.ok("requests run --player js --calls"));
    for (lang, tool, expected) in
        [("python", "python3", "g=18446744073709551615"), ("js", "node", "g: 18446744073709551615n")]
    {
        scratch.ok(&format!("new game {lang}-stub --lang {lang}"));
        scratch.run(&format!("check game {lang}-stub")).expect(0, "is fit");
        let ending = &lang.replace("python", "py");
        scratch.write(
            &format!("{lang}-stub/player.{ending}"),
            scratch.read(&format!("game/players/echo.{ending}")),
        );
        Output::of(
            scratch.other_command(tool).args([&format!("{lang}-stub/replay.{ending}"), "calls.jsonl"]),
        )
        .expect(0, expected);
    }
}

#[test]
#[ignore = "needs componentize-py"]
fn check_finds_a_fault_behind_the_test_of_another_field() {
    let scratch = Scratch::new();
    scratch.copy("tests/brought/echo", "game");
    let start = "from referee_of_echo import ALL, Outcome, Removed
def play(table):
    for seat in range(table.seats):
        for _ in range(300):
            try:
                reply = table.players.whole(seat, ALL)
            except Removed:
                break
            if reply.numbers != ALL.numbers:
                table.remove(seat, 'those are other numbers')
                break
            ";
    scratch.write("game/referee/referee_of_echo.py", scratch.read("game/referee/referee.py"));
    scratch.write("game/game.toml", scratch.read("game/game.toml").replace("[1, 3]", "1"));
    for (careless, expected) in [
        ("round(reply.floats[1]); break", "NaN"),
        ("reply.text[1].encode()[:20].decode(); break", "UnicodeDecodeError"),
        ("reply.text[1].encode()[:21].decode(); break", "UnicodeDecodeError"),
        ("table.picture(lambda: f'<svg>{reply.text[1]}</svg>'); break", "not valid SVG"),
        ("table.note(reply.text[1])\n            if len(reply.text[1]) < 99: break", "16 MiB of notes"),
    ] {
        scratch.write("game/referee/referee.py", format!("{start}{careless}\n    return [Outcome(0)]\n"));
        scratch.run("check game").expect(1, expected);
    }
}
