//! Games that users bring. These need no toolchain, and play the committed dilemma or a referee in WAT.

mod definition;
mod python;
mod referees;

use std::fs;

use serde_json::{Value, json};
use wasmatch_sandbox::{Pack, split_pack};

use crate::support::{Output, Scratch, dilemma, players, wasm};

fn with_the_dilemma() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("d.game", fs::read(dilemma()).unwrap());
    scratch
}

/// The dilemma's file, with another referee if one is given, and with one of its texts changed.
pub fn altered(referee: Option<&[u8]>, name: &str, change: impl FnOnce(String) -> String) -> Vec<u8> {
    let file = fs::read(dilemma()).unwrap();
    let (own, pack) = split_pack(&file);
    let mut pack = Pack::read(pack).unwrap();
    let text = pack.entries.get_mut(&format!(".game/{name}")).unwrap();
    *text = Some(change(String::from_utf8(text.take().unwrap()).unwrap()).into());
    pack.add_to(referee.unwrap_or(own)).unwrap()
}

fn scores(result: &Value) -> Vec<i64> {
    players(result).iter().map(|player| player["score"].as_i64().unwrap()).collect()
}

const RUBRIC: &str = r#"game = "d.game"
[settings]
noise = 0
[[item]]
name = "Gets on with tit-for-tat"
points = 10
opponents = ["tit-for-tat"]
seeds = [1]
condition = "mean-cooperations"
at_least = 200
"#;

const KIND: &str = "export const player = { begin() {}, choose: () => 'cooperate' };";

/// Axelrod 4.13.1 gives the row's player these over 200 turns. `.ci/references` asks it again.
#[test]
fn without_noise_the_dilemma_has_axelrods_scores() {
    let names = ["cooperator", "defector", "tit-for-tat", "grudger", "win-stay-lose-shift"];
    let expected = [
        [600, 0, 600, 600, 600],
        [1000, 200, 204, 204, 600],
        [600, 199, 600, 600, 600],
        [600, 199, 600, 600, 600],
        [600, 100, 600, 600, 600],
    ];
    let scratch = with_the_dilemma();
    for row in 0..5 {
        for column in row..5 {
            let result = scratch.json(&format!("play d.game {} {} --set noise=0", names[row], names[column]));
            assert_eq!(scores(&result), [expected[row][column], expected[column][row]]);
        }
    }
}

#[test]
fn a_folder_plays_as_it_was_built_and_says_when_that_is_stale() {
    let scratch = with_the_dilemma();
    scratch.copy("example-games/dilemma", "folder");
    let play =
        |game: &str| scratch.run(&format!("play {game} grudger defector --seed 1")).expect(0, "digest");
    let of_folder = play("folder");
    assert_eq!(of_folder.stderr, "", "run example-games/rebuild");
    assert_eq!(of_folder.stdout, play("d.game").stdout);
    scratch
        .write("folder/referee/src/lib.rs", scratch.read("folder/referee/src/lib.rs").replace('\n', "\r\n"));
    assert_eq!(play("folder/game.toml").stderr, "");
    scratch.write("folder/players/classic/src/more.rs", "");
    assert!(play("folder").stderr.contains("is stale"));
    scratch.run("check folder").expect(2, "is stale");
    fs::remove_file(scratch.path("folder/dilemma.game")).unwrap();
    scratch.run("play folder grudger defector").expect(2, "run `wasmatch build folder` first");
}

#[test]
fn a_run_folder_needs_nothing_else_and_its_game_cannot_be_swapped() {
    let scratch = with_the_dilemma();
    let cup = "tournament d.game grudger defector cooperator --seed 1 --repeats 2";
    let whole = scratch.json(&format!("{cup} --out whole"));
    for shard in 0..2 {
        scratch.ok(&format!("{cup} --shard {shard}/2 --out shard{shard}"));
    }
    scratch.write("d.game", altered(None, "rules.md", |rules| rules + "One more rule."));
    scratch.run(&format!("{cup} --out whole")).expect(2, "differs in its game");
    assert_eq!(scratch.json(&format!("{cup} --out reworded"))["digest"], whole["digest"]);
    fs::remove_file(scratch.path("d.game")).unwrap();

    assert_eq!(scratch.json("merge shard0 shard1 --out merged"), whole);
    assert_eq!(scratch.json("tournament --out shard0"), whole);
    scratch.ok("tournament whole grudger defector cooperator tit-for-tat --repeats 2 --amend --out whole");
    for how in ["", "--audit"] {
        scratch.run(&format!("verify whole {how}")).expect(0, "identical: 24 matches");
    }

    let run: Value = serde_json::from_str(&scratch.read("merged/run.json")).unwrap();
    let stored = format!("merged/players/{}.pack", run["game_sha256"].as_str().unwrap());
    let mut bytes = fs::read(scratch.path(&stored)).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    scratch.write(&stored, bytes);
    scratch.run("verify merged").expect(1, "altered: merged/run.json: line 1: the game's file");
    scratch.run("view merged").expect(2, "has changed");
}

#[test]
fn an_audit_runs_no_player() {
    let scratch = with_the_dilemma();
    scratch.write("kind.wasm", wasm::scripted(&["null".into(), "\"cooperate\"".into()]));
    scratch.ok("play d.game kind.wasm kind.wasm --set rounds=1 --out run");
    let mut audit = scratch.command("verify run --audit");
    Output::of(audit.env("WASMATCH_CACHE_DIR", "cache")).expect(0, "identical");
    let referee = wasmatch_core::random::sha256_hex(split_pack(&fs::read(dilemma()).unwrap()).0);
    let compiled = scratch.tree("cache/compiled");
    assert!(
        !compiled.is_empty()
            && compiled.iter().all(|(name, _)| name.starts_with(&referee) || !name.contains('-'))
    );

    let mut without_a_compiler = scratch.command("verify run --audit");
    without_a_compiler.env("WASMATCH_CACHE_DIR", "empty").env("WASMATCH_COMPILER", "missing");
    Output::of(&mut without_a_compiler).expect(2, "cannot load the referee of the game dilemma");
}

#[test]
fn a_command_speaks_the_json_of_the_record_and_plays_the_same_match() {
    let scratch = with_the_dilemma();
    let play = |player: &str, out: &str| {
        scratch.json(&format!(
            "play d.game mine={player} grudger --set rounds=2 --set noise=0 --seed 1 --out {out}"
        ))
    };
    scratch.write("mean.wasm", wasm::scripted(&["null", " \"defect\"", "\"defect\""].map(String::from)));
    assert_eq!(play("mean.wasm", "command")["digest"], play("defector", "component")["digest"]);
    let sent = scratch.ok("requests command --player mine");
    let lines: Vec<Value> = sent.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let expected = [
        json!({"call": "begin", "args": [0]}),
        json!({"call": "choose", "args": [null]}),
        json!({"call": "choose", "args": [{"mine": "defect", "theirs": "cooperate"}]}),
    ];
    assert_eq!(lines, expected);
    assert!(scratch.ok("requests component --player mine --calls").ends_with(&sent));

    scratch.write("odd.wasm", wasm::scripted(&["null", "\"shrug\""].map(String::from)));
    let removed = &play("odd.wasm", "odd")["players"][0]["removed"];
    assert_eq!(removed["cause"], "bad-reply");
    assert!(removed["detail"].as_str().unwrap().starts_with(
        "choose #1: `\"shrug\"` is not a reply (the reply must be one of the strings cooperate, defect)"
    ));
}

#[test]
fn a_player_of_another_interface_is_unfit() {
    let scratch = with_the_dilemma();
    scratch.write("other.wasm", wasm::prebuilt("sdg-random"));
    scratch.run("check d.game other.wasm").expect(1, "it is a player for another game");
    scratch.run("play d.game d.game grudger").expect(2, "d.game is a game, not a player");
    scratch.run("play other.wasm grudger grudger").expect(2, "is not a game's file");
    scratch.run("play d.game grudger").expect(2, "dilemma takes 2 players, not 1");
    scratch.run("play d.game grudger grudger --set metering=1").expect(2, "needs 2 or later");

    scratch.ok("new d.game mine --lang js");
    scratch.ok("build mine");
    scratch.run("check d.game mine/player.wasm").expect(0, "is fit");
    let renamed = |wit: String| wit.replace("theirs:", "yours:");
    scratch
        .write("later.game", altered(Some(&referees::referee("", "unreachable", "")), "player.wit", renamed));
    scratch.write("later/d.game", fs::read(scratch.path("later.game")).unwrap());
    for (name, bytes) in scratch.tree("mine") {
        scratch.write(&format!("later/mine/{name}"), bytes);
    }
    scratch.ok("build later/mine");
    assert!(scratch.read("later/mine/wasmatch/game.d.ts").contains("yours: Action"));
    scratch
        .run("play later.game later/mine/player.wasm later/mine/player.wasm")
        .expect(2, "the game dilemma is at fault");
    scratch
        .run("check later.game mine/player.wasm")
        .expect(1, "its `choose` has another type than the game's");
    scratch
        .run("play later.game mine mine --runtime mine/player.wasm")
        .expect(2, "another version of the game's interface");
}

#[test]
fn compare_and_a_tournaments_file_take_it() {
    let scratch = with_the_dilemma();
    assert_eq!(scratch.json("compare d.game defector cooperator --seed 1")["verdict"], "stronger");
    scratch.write(
        "season/cup.toml",
        "game = \"../d.game\"\nplayers = [\"grudger\", \"cooperator\"]\nkeep = \"results\"",
    );
    assert_eq!(scratch.json("tournament season/cup.toml --out run")["matches"], 2);
    scratch.ok("view run");
    scratch.run("verify run").expect(0, "identical");
    assert!(scratch.ok("players d.game").contains("always defects"));
}

#[test]
fn a_class_is_graded_on_it_and_again_when_it_changes() {
    let scratch = with_the_dilemma();
    scratch.write("rubric.toml", RUBRIC);
    scratch.write("class/ada/player.js", KIND);
    scratch.write("class/ada/handed-out.game", fs::read(dilemma()).unwrap());
    scratch.write("class/bob/player.js", KIND.replace("cooperate", "defect"));
    let grade = || scratch.ok("grade rubric.toml class --out grades");
    assert!(grade().contains("Played 2 new matches"));
    let book = scratch.read("grades/gradebook.csv");
    assert!(book.contains("\nada,10,10,graded") && book.contains("\nbob,0,10,graded"), "{book}");
    scratch.run("verify grades").expect(0, "2 marks recomputed");

    let feedback = scratch.read("grades/students/bob/feedback.txt");
    let (_, command) = feedback.lines().find_map(|line| line.split_once("again: wasmatch ")).unwrap();
    Output::of(scratch.command(command).current_dir(scratch.path("grades/students/bob"))).expect(0, "204");

    assert!(grade().contains("Played 0 new matches"));
    scratch.write("d.game", altered(None, "rules.md", |rules| rules + "One more rule."));
    assert!(grade().contains("Played 2 new matches"));
    scratch.run("verify grades").expect(0, "2 marks recomputed");
}

#[test]
fn a_mean_of_zero_can_be_asked_for_but_not_met_by_being_removed() {
    let scratch = with_the_dilemma();
    let rubric = RUBRIC.replace("mean-cooperations", "mean-score").replace("200", "0");
    scratch.write("rubric.toml", &rubric);
    scratch.write("class/ada/player.js", KIND);
    scratch.write("class/bob/player.js", KIND.replace("'cooperate'", "null"));
    scratch.ok("grade rubric.toml class --out grades");
    let book = scratch.read("grades/gradebook.csv");
    assert!(book.contains("\nada,10,10,graded") && book.contains("\nbob,0,10,graded"), "{book}");
    scratch.write("rubric.toml", rubric + "partial = true");
    scratch.run("grade rubric.toml --prepare").expect(2, "must be above 0");

    let test = scratch.json("compare d.game class/bob class/ada --seed 1");
    assert_eq!(test["removed"], json!([test["deals"], 0]));
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn a_gradescope_bundle_has_the_game() {
    let scratch = with_the_dilemma();
    scratch.write("rubric.toml", RUBRIC);
    // Without componentize-py on the path, no Python runtime is built for it.
    Output::of(scratch.command("grade rubric.toml --bundle autograder.zip").env("PATH", ""))
        .expect(0, "Wrote");
    let mut zip = zip::ZipArchive::new(fs::File::open(scratch.path("autograder.zip")).unwrap()).unwrap();
    zip.extract(scratch.path("source")).unwrap();
    fs::remove_file(scratch.path("d.game")).unwrap();
    scratch.write("submission/player.js", KIND);
    scratch.ok("grade source/rubric.toml --prepare");
    scratch.ok("grade source/rubric.toml submission --gradescope results.json");
    assert_eq!(serde_json::from_str::<Value>(&scratch.read("results.json")).unwrap()["score"], 10.0);
}
