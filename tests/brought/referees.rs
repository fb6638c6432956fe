//! A referee is as untrusted as a player.

use wit_component::StringEncoding;

use super::{altered, scores, with_the_dilemma};
use crate::support::{Scratch, brought, dilemma, players, repository};

const TABLE: &str = "wasmatch:referee/table@1.0.0";
const SEATS: &str = "wasmatch:referee-seats/players@1.0.0";

/// A core module that carries its world, which has these items beside the dilemma's packages.
fn module(world: &str, text: &str) -> Vec<u8> {
    let game = brought(&dilemma());
    let own = game.about().brought.as_ref().unwrap();
    let mut wit = wit_parser::Resolve::default();
    wit.push_dir(repository("wit/common")).unwrap();
    wit.push_dir(repository("wit/referee")).unwrap();
    wit.push_str("game.wit", &own.players_wit).unwrap();
    wit.push_str("seats.wit", &own.referees_wit).unwrap();
    let package = wit.push_str("test.wit", &format!("package my:test; world test {{ {world} }}")).unwrap();
    let world = wit.select_world(&[package], None).unwrap();
    let mut module = wat::parse_str(text).unwrap();
    wit_component::embed_component_metadata(&mut module, &wit, world, StringEncoding::UTF8).unwrap();
    module
}

/// `body` has `$seats` and `$watched`. Then it returns an outcome for each seat, the first with the score at 64.
/// `data` is at 1024.
pub(super) fn referee(imports: &str, body: &str, data: &str) -> Vec<u8> {
    let world = format!(
        "import {TABLE}; import {SEATS}; import wasmatch:common/host@1.0.0; export wasmatch:referee/referee@1.0.0;"
    );
    let text = format!(
        r#"(module {imports} (memory (export "memory") 40) (data (i32.const 1024) "{data}")
          (func (export "cabi_realloc") (param i32 i32 i32 i32) (result i32) (i32.const 4096))
          (func $play (export "wasmatch:referee/referee@1.0.0#play") (param $seats i32) (param $watched i32) (result i32)
            {body}
            (i32.store (i32.const 0) (i32.const 64)) (i32.store (i32.const 4) (local.get $seats)) (i32.const 0)))"#
    );
    module(&world, &text)
}

fn imports() -> String {
    format!(
        r#"(import "{SEATS}" "begin" (func $begin (param i32 i32)))
        (import "{SEATS}" "choose" (func $choose (param i32 i32 i32 i32 i32)))
        (import "{TABLE}" "integer" (func $integer (param i32 i32) (result i64)))
        (import "{TABLE}" "remove" (func $remove (param i32 i32 i32)))
        (import "{TABLE}" "note" (func $note (param i32 i32)))
        (import "{TABLE}" "picture" (func $picture (param i32 i32 i32 i32)))
        (import "wasmatch:common/host@1.0.0" "random" (func $random (result i64)))"#
    )
}

/// As `own.game`, with `manifest` in front of the dilemma's.
fn write_game(scratch: &Scratch, body: &str, data: &str, manifest: &str) {
    let change = |toml: String| format!("{manifest}\n{}", toml.replace("graded_stats", "# graded_stats"));
    scratch.write("own.game", altered(Some(&referee(&imports(), body, data)), "game.toml", change));
}

#[test]
fn its_failure_is_an_error_that_names_the_game_and_leaves_no_result() {
    let scratch = Scratch::new();
    let little = "referee_fuel = 10_000_000";
    let endless = |call: &str| format!("(loop $again {call} (br $again))");
    for (body, manifest, expected) in [
        ("unreachable".to_owned(), "", "failed (trap)"),
        (endless(""), little, "used all of its 10,000,000 fuel; referee_fuel"),
        ("(drop (call $play (i32.const 0) (i32.const 0)))".into(), "", "failed (stack-overflow)"),
        (
            "(drop (memory.grow (i32.const 200))) unreachable".into(),
            "referee_memory = 8",
            "its 8 MiB of memory; referee_memory",
        ),
        ("(call $begin (i32.const 2) (i32.const 0))".into(), "", "there is no seat 2"),
        (
            "(call $remove (i32.const -1) (i32.const 0) (i32.const 0))".into(),
            "",
            "there is no seat 4294967295",
        ),
        (
            "(drop (call $integer (i32.const 1024) (i32.const 4)))".into(),
            "",
            "game.toml has no setting `size`",
        ),
        ("(call $note (i32.const 0) (i32.const 2000000))".into(), "", "one call may pass 1,000,000 values"),
        ("(call $note (i32.const -8) (i32.const 4))".into(), "", "made a bad call"),
        (endless("(call $note (i32.const 8192) (i32.const 900000))"), "", "16 MiB of notes"),
        (endless("(call $remove (i32.const 0) (i32.const 0) (i32.const 0))"), "", "2,000,000 calls"),
        ("(local.set $seats (i32.const 1))".into(), "", "returned 1 outcome for 2 seats"),
        (
            "(i64.store (i32.const 64) (i64.const -9223372036854775808))".into(),
            "",
            "a score may have 10 digits",
        ),
    ] {
        write_game(&scratch, &body, "size", manifest);
        let _ = std::fs::remove_dir_all(scratch.path("run"));
        let output = scratch.run("play own.game grudger defector --out run").expect(2, expected);
        assert!(output.stderr.contains("the game dilemma is at fault, and no player"), "{}", output.stderr);
        assert!(!scratch.path("run/matches").exists());
    }
    scratch.run("tournament own.game grudger defector --out cup").expect(2, "the game dilemma is at fault");
    assert_eq!(scratch.json("standings cup")["unplayed"], 2);
    scratch.run("check own.game").expect(1, "dilemma is not fit");
}

#[test]
fn a_failure_in_a_tournament_or_a_class_comes_with_the_command_that_repeats_it() {
    let scratch = Scratch::new();
    let fails_on_seven =
        "(if (i64.eq (call $integer (i32.const 1024) (i32.const 6)) (i64.const 7)) (then unreachable))";
    write_game(&scratch, fails_on_seven, "rounds", "");
    scratch.write("class/ada/player.js", super::KIND);
    let item = "name = 'a'\npoints = 7\nopponents = ['grudger']\nseeds = [5]\ncondition = 'keeps-rules'";
    scratch.write("rubric.toml", format!("game = 'own.game'\n[settings]\nrounds = 7\n[[item]]\n{item}"));
    for (command, expected) in [
        (
            "tournament own.game grudger defector --set rounds=7 --set fuel=99999 --out cup",
            "has failed in 2 matches",
        ),
        ("grade rubric.toml class --out grades", "ada has no mark until the game is mended"),
    ] {
        let output = scratch.run(command).expect(2, expected);
        assert!(!output.stderr.contains("the host") && !output.stdout.contains("backtrace"));
        let (_, again) = output.stderr.trim_end().rsplit_once("wasmatch ").unwrap();
        assert_eq!(again.contains("--set fuel=99999"), command.contains("fuel"), "{again}");
        scratch.run(again).expect(2, "its referee failed (trap)");
    }
    assert!(scratch.read("grades/students/ada/feedback.txt").contains("the game's referee failed"));
    assert_eq!(scratch.read("grades/gradebook.csv").lines().count(), 2);
}

#[test]
fn a_removed_player_is_not_called_again_and_ranks_last_whatever_its_score() {
    let scratch = Scratch::new();
    let choose = "(call $choose (i32.const 0) (i32.const 0) (i32.const 0) (i32.const 0) (i32.const 512))";
    let remove = "(call $remove (i32.const 0) (i32.const 1024) (i32.const 7))";
    let body = format!(
        "{choose} {remove} {remove} {choose} (i64.store (i32.const 64) (i64.load8_u (i32.const 512)))"
    );
    write_game(&scratch, &body, "too\\1b[2J", "");
    let result = scratch.json("play own.game grudger defector --out run");
    assert_eq!(scores(&result), [1, 0], "the second call gave an error");
    assert_eq!(players(&result)[0]["rank"], 2);
    assert_eq!(players(&result)[0]["removed"]["detail"], "choose #1: too\\u001b[2J");
    assert_eq!(scratch.read("run/matches/000001.jsonl").lines().count(), 4);
}

#[test]
fn a_player_cannot_call_what_a_referee_can() {
    let scratch = with_the_dilemma();
    let text = format!(
        r#"(module (import "{TABLE}" "remove" (func $remove (param i32 i32 i32))) (memory (export "memory") 1)
          (func (export "wasmatch:dilemma/player@1.0.0#begin") (param i32) (call $remove (i32.const 1) (i32.const 0) (i32.const 0)))
          (func (export "wasmatch:dilemma/player@1.0.0#choose") (param i32 i32 i32) (result i32) (i32.const 0)))"#
    );
    scratch.write(
        "cheat.wasm",
        module(&format!("import {TABLE}; export wasmatch:dilemma/player@1.0.0;"), &text),
    );
    let result = scratch.json("play d.game cheat.wasm grudger");
    assert!(
        players(&result)[0]["removed"]["detail"].as_str().unwrap().contains("only a referee may call that")
    );
    assert!(players(&result)[1]["removed"].is_null());
}

#[test]
fn pictures_are_outside_the_digest_and_must_not_change_the_match() {
    let scratch = Scratch::new();
    let draw = |picture: &str| {
        format!("(call $picture (i32.const 1024) (i32.const {}) (i32.const 0) (i32.const 0))", picture.len())
    };
    let digest = || scratch.json("play own.game grudger defector --seed 1")["digest"].clone();
    write_game(&scratch, "", "", "");
    let without = digest();
    scratch
        .run("check own.game")
        .expect(0, "draws no pictures")
        .expect(0, "no player was ever called with choose");
    for (picture, status, expected) in [
        ("<svg><g/></svg>", 0, "is fit"),
        ("1 < 2", 0, "is fit"),
        ("<svg><g></svg>", 1, "not valid SVG"),
        ("<svg>&nbsp;</svg>", 1, "no &nbsp;"),
    ] {
        write_game(&scratch, &draw(picture), picture, "");
        assert_eq!(digest(), without);
        scratch.run("check own.game").expect(status, expected);
    }

    let score_by_chance = "(i64.store (i32.const 64) (i64.shr_u (call $random) (i64.const 40)))";
    write_game(
        &scratch,
        &format!("(if (local.get $watched) (then (drop (call $random)))) {score_by_chance}"),
        "",
        "",
    );
    scratch
        .run("check own.game")
        .expect(1, "a picture must not fail, change the game's state or draw random numbers");
    scratch.ok("play own.game grudger defector --out run");
    scratch.run("verify run").expect(0, "identical");
    assert!(
        scratch.run("view run").expect(0, "Wrote").stderr.contains("match 000001: drawing it goes wrong")
    );
    assert!(scratch.read("run.html").contains(r#""frames":[]},"problem":"drawing it goes wrong"#));

    write_game(
        &scratch,
        &format!("{} (if (local.get $watched) (then unreachable))", draw("kept")),
        "kept",
        "",
    );
    scratch.ok("play own.game grudger defector --out later");
    scratch.ok("view later");
    let page = scratch.read("later.html");
    assert!(page.contains(r#""picture":"kept""#) && page.contains("its referee failed (trap)"));
}

#[test]
fn a_page_takes_only_so_many_pictures() {
    let scratch = Scratch::new();
    let large = "(call $picture (i32.const 8192) (i32.const 900000) (i32.const 0) (i32.const 0))";
    let body =
        format!("(memory.fill (i32.const 8192) (i32.const 120) (i32.const 900000)) {}", large.repeat(40));
    write_game(
        &scratch,
        &format!("{body} (call $picture (i32.const 1024) (i32.const 7) (i32.const 0) (i32.const 0))"),
        "the end",
        "",
    );
    scratch.ok("play own.game grudger defector --out run");
    scratch.ok("view run");
    let page = scratch.read("run.html");
    assert!(
        page.len() < 18 << 20
            && page.contains(r#""lastStep":40"#)
            && !page.contains(r#""picture":"the end""#)
    );
    scratch.ok("view run --from 39");
    assert!(scratch.read("run.html").contains(r#""picture":"the end""#));
}

#[test]
fn a_game_of_one_seat_has_tournaments_comparisons_and_marks() {
    let scratch = Scratch::new();
    let body = "(call $begin (i32.const 0) (i32.const 0))
        (call $choose (i32.const 0) (i32.const 0) (i32.const 0) (i32.const 0) (i32.const 512))
        (i64.store (i32.const 64) (i64.load8_u (i32.const 513)))";
    let alone =
        |toml: String| toml.replace("seats = 2", "seats = 1").replace("graded_stats", "# graded_stats");
    scratch.write("own.game", altered(Some(&referee(&imports(), body, "")), "game.toml", alone));
    let standings = scratch.json("tournament own.game grudger defector cooperator --repeats 4 --out cup");
    assert_eq!((&standings["matches"], &players(&standings)[0]["name"]), (&12.into(), &"defector".into()));
    scratch.ok("tournament own.game grudger defector tit-for-tat --repeats 5 --amend --out cup");
    scratch.run("verify cup").expect(0, "identical");
    scratch.ok("view cup");
    assert_eq!(scratch.json("compare own.game grudger defector")["verdict"], "weaker");
    scratch.run("check own.game defector").expect(0, "is fit");
    scratch.run("check own.game").expect(0, "is fit");

    scratch.write("class/ada/player.js", super::KIND.replace("cooperate", "defect"));
    let item = "name = 'a'\npoints = 7\nseeds = [1, 2]\ncondition = 'mean-score'\nat_least = 1";
    scratch.write("rubric.toml", format!("game = 'own.game'\n[[item]]\n{item}"));
    scratch.ok("grade rubric.toml class --out grades");
    assert!(scratch.read("grades/gradebook.csv").contains("\nada,7,7,graded"));
}
