//! Python and JavaScript from source. What is not a language's own is tested on JavaScript, whose
//! runtime needs no tool.

mod js;
mod python;

use std::fs;

use serde_json::Value;

use crate::support::wasm::prebuilt;
use crate::support::{Output, Scratch, players};

const GAMES: [(&str, &str); 4] = [
    ("sdg", "specker --set maxTurns=6"),
    ("auction", "zi --set nbuyers=1 --set nsellers=1 --set nrounds=1"),
    ("ants", "wanderer --set rounds=100"),
    ("bazaar", "purchase-size"),
];

/// What a change to a fresh project must bring about.
struct Mistake {
    game: &'static str,
    /// Is added to the end of the player's file.
    added: &'static str,
    cause: &'static str,
    /// A part of the detail. `LINE` stands for the last line of the file.
    detail: &'static str,
}

impl Scratch {
    fn append(&self, name: &str, text: &str) {
        self.write(name, self.read(name) + text);
    }

    /// The result of `player`, in the first seat of a short match.
    fn first_seat(&self, game: &str, player: &str) -> Value {
        let rest = GAMES.iter().find(|(name, _)| *name == game).unwrap().1;
        players(&self.json(&format!("play {game} {player} {rest} --seed 1")))[0].clone()
    }

    /// What an ants player prints, on this seed.
    fn printed_by(&self, player: &str, seed: u32) -> String {
        let _ = fs::remove_dir_all(self.path("printing"));
        let result =
            self.json(&format!("play ants {player} wanderer --set rounds=0 --seed {seed} --out printing"));
        assert!(players(&result)[0]["removed"].is_null(), "{result}");
        self.read("printing/logs/000001.0.log").split_once('\n').unwrap().1.trim_end().into()
    }

    fn entrant(&self, run: &str) -> Value {
        serde_json::from_str::<Value>(&self.read(&format!("{run}/run.json"))).unwrap()["entrants"][0].clone()
    }
}

fn assert_named(lang: &str, file: &str, mistakes: &[Mistake]) {
    for Mistake { game, added, cause, detail } in mistakes {
        let scratch = Scratch::new();
        scratch.ok(&format!("new {game} mine --lang {lang}"));
        let path = format!("mine/{file}");
        scratch.append(&path, added);
        let detail = detail.replace("LINE", &scratch.read(&path).lines().count().to_string());
        let removed = &scratch.first_seat(game, "mine")["removed"];
        assert!(
            removed["cause"] == *cause && removed["detail"].as_str().unwrap().contains(&detail),
            "{added}: {removed}"
        );
        let frames = removed["backtrace"].as_array().map_or(&[][..], Vec::as_slice);
        assert!(frames.iter().all(|frame| frame.as_str().unwrap().contains(file)), "{added}: {removed}");
    }
}

/// Each template plays unbuilt, as its build does, on either back end, and can be verified.
fn assert_templates_play(lang: &str) {
    let scratch = Scratch::new();
    for (game, rest) in GAMES {
        scratch.ok(&format!("new {game} {game} --lang {lang}"));
        let play =
            |player: &str, out: &str| format!("play {game} mine={player} {rest} --seed 1 --out {game}-{out}");
        assert!(players(&scratch.json(&play(game, "source")))[0]["removed"].is_null(), "{game}");
        scratch.ok(&format!("build {game}"));
        scratch.ok(&play(&format!("{game}/player.wasm"), "built"));
        scratch.ok(&(play(game, "profiled") + " --profile"));
        for other in ["built", "profiled"] {
            assert!(
                scratch.tree(&format!("{game}-source")) == scratch.tree(&format!("{game}-{other}")),
                "{game} {other}"
            );
        }
        scratch.run(&format!("verify {game}-source")).expect(0, "identical");
    }
    for (variable, value) in [("WASMATCH_BACKEND", "pulley"), ("WASMATCH_ADDRESS_SPACE", "scarce")] {
        Output::of(scratch.command("verify sdg-source").env(variable, value)).expect(0, "identical");
    }
}

fn js_project(scratch: &Scratch, name: &str) {
    scratch.ok(&format!("new sdg {name} --lang js"));
}

#[test]
fn a_player_is_the_same_however_it_is_saved_and_whatever_lies_beside_it() {
    let scratch = Scratch::new();
    js_project(&scratch, "mine");
    scratch.append("mine/player.js", "// é\n");
    let source = scratch.read("mine/player.js");
    scratch.ok("play sdg mine random --seed 1 --out mine/run");
    scratch.ok("build mine");
    scratch.write("mine/calls.jsonl", "{}");
    scratch.write("mine/.git/hooks/x.js", "x");
    scratch.write("mine/node_modules/unused/index.js", "x");
    scratch.append("mine/player.test.js", "// more\n");
    let saved = format!("\u{feff}{}", source.replace('\n', "\r\n"));
    for bytes in [saved.clone().into_bytes(), saved.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        scratch.write("mine/player.js", bytes);
        let again = scratch.run("play sdg mine random --seed 1 --out mine/run").expect(0, "");
        assert!(again.stderr.contains("holds this match already"), "{}", again.stderr);
    }
    scratch.write("mine/player.js", [source.as_bytes(), b"// \xe9\n"].concat());
    let line = source.lines().count() + 1;
    scratch.run("play sdg mine random").expect(0, &format!("player.js:{line}: this is not UTF-8"));
}

#[test]
fn source_that_cannot_start_is_not_built() {
    let scratch = Scratch::new();
    js_project(&scratch, "mine");
    scratch.ok("build mine");
    let built = fs::read(scratch.path("mine/player.wasm")).unwrap();
    scratch.append("mine/player.js", "let = = 1;");
    scratch.run("build mine").expect(2, "SyntaxError");
    assert!(fs::read(scratch.path("mine/player.wasm")).unwrap() == built);
}

#[test]
fn a_folder_has_its_player_in_any_letter_case_and_the_files_that_it_imports() {
    let scratch = Scratch::new();
    scratch.write("mine/Player.js", "export { player } from './bot.config';");
    scratch.write(
        "mine/bot.config.js",
        "console.log('found');\nexport const player = { brain: () => [{ tag: 'drop', val: 0 }] };",
    );
    assert_eq!(scratch.printed_by("mine", 1), "found");
}

#[test]
fn a_manifest_names_its_language_as_the_option_does() {
    let scratch = Scratch::new();
    js_project(&scratch, "mine");
    let expected = scratch.first_seat("sdg", "mine");
    scratch.write("mine/wasmatch.toml", "game = 'SDG'\nlang = ' JavaScript'");
    assert_eq!(scratch.first_seat("sdg", "mine"), expected);
    scratch.write("mine/wasmatch.toml", "game = 'sdg'\nlang = 'java'");
    scratch
        .run("play sdg mine random")
        .expect(2, "line 2: there is no language `java`; the languages are: rust, c,");
}

#[test]
fn a_lone_file_never_sees_its_neighbours() {
    let scratch = Scratch::new();
    js_project(&scratch, "mine");
    scratch.write("class/Ada.JS", scratch.read("mine/player.js"));
    scratch.write("class/player.js", scratch.read("mine/player.js"));
    scratch.write("class/copier.js", "export { player } from './player.js';");
    let standings = scratch.json("tournament sdg class --seed 1 --set maxTurns=2 --out run");
    let names: Vec<_> = players(&standings).iter().map(|player| &player["name"]).collect();
    assert_eq!((names.len(), names[2]), (3, &"copier".into()));
    scratch.run("logs run --player copier").expect(0, "a lone file plays without its neighbours");

    scratch.write("mine/copier.js", scratch.read("class/copier.js"));
    assert!(scratch.first_seat("sdg", "mine/copier.js")["removed"].is_null());
    scratch.run("play auction mine zi").expect(2, "a project for sdg");
}

#[test]
fn a_class_stores_its_runtime_once_and_the_record_names_it() {
    let scratch = Scratch::new();
    for name in ["class/a", "class/b", "class/c"] {
        js_project(&scratch, name);
        scratch.append(&format!("{name}/player.js"), &format!("// {name}\n"));
    }
    scratch.write("class/c/data/large.bin", vec![7; 300_000]);
    scratch.ok("tournament sdg class --seed 1 --set maxTurns=2 --out run");
    let runtime = scratch.ok("runtime sdg --lang js -o handed.wasm").trim().to_owned();
    let stored: Vec<String> = scratch.tree("run/players").into_iter().map(|(name, _)| name).collect();
    assert_eq!(
        stored.iter().filter(|name| name.ends_with(".wasm")).collect::<Vec<_>>(),
        [&format!("{runtime}.wasm")]
    );
    assert_eq!((stored.len(), &scratch.entrant("run")["runtime"]), (4, &runtime.clone().into()));
    assert!(scratch.read("run/matches/000001.jsonl").contains(&runtime));
    // The tournament has used each memory again and again, and this uses none twice.
    Output::of(scratch.command("verify run").env("WASMATCH_ADDRESS_SPACE", "scarce")).expect(0, "identical");
}

#[test]
#[cfg(unix)]
fn without_a_cache_a_class_still_compiles_its_runtime_once() {
    let scratch = Scratch::new();
    for name in ["class/a", "class/b"] {
        js_project(&scratch, name);
        scratch.append(&format!("{name}/player.js"), &format!("// {name}\n"));
    }
    let mut command = scratch.command("tournament sdg class --seed 1 --set maxTurns=2 --out run");
    Output::of(command.env("WASMATCH_CACHE_DIR", "class/a/player.js").envs(scratch.counting_compiles()))
        .expect(0, "2 matches");
    assert_eq!(scratch.compiles(), 1);
}

#[test]
fn a_runtime_that_is_handed_out_is_used_and_a_resumed_run_keeps_it() {
    let scratch = Scratch::new();
    js_project(&scratch, "mine");
    let own = scratch.ok("runtime sdg --lang js -o handed.wasm");
    let other = [fs::read(scratch.path("handed.wasm")).unwrap(), b"\0\x02\x01x".into()].concat();
    scratch.write("handed.wasm", &other);
    let tournament = "tournament sdg mine random --seed 1 --set maxTurns=2 --out run";
    scratch.ok(&format!("{tournament} --runtime handed.wasm --shard 0/2"));
    scratch.ok(tournament);
    assert_eq!(scratch.entrant("run")["runtime"], wasmatch_core::random::sha256_hex(&other));
    assert_ne!(scratch.entrant("run")["runtime"], own.trim());

    scratch.write("built.wasm", prebuilt("sdg-greedy"));
    scratch.run("play sdg mine random --runtime built.wasm").expect(2, "is not a runtime");
    scratch.run("play ants forager wanderer --runtime handed.wasm").expect(2, "but the game is ants");
    scratch.run("play sdg handed.wasm random").expect(2, "give it with --runtime");
    scratch.run("runtime sdg --lang js -o built.wasm").expect(2, "is there already");
}

#[test]
fn a_runtime_that_cannot_be_had_is_the_hosts_failure() {
    let scratch = Scratch::new();
    scratch.ok("new sdg class/a --lang python");
    js_project(&scratch, "class/b");
    let without_tools = |arguments: &str, compile_mib: &str| {
        let mut command = scratch.command(arguments);
        Output::of(
            command
                .env("PATH", "")
                .env("WASMATCH_CACHE_DIR", scratch.path("cache"))
                .env("WASMATCH_COMPILE_MIB", compile_mib),
        )
    };
    without_tools("tournament sdg class --out run", "2048").expect(2, "pip install componentize-py");
    without_tools("tournament sdg class/b random --out run", "1")
        .expect(2, "cannot load the JavaScript runtime");
    assert!(!scratch.path("run").exists());

    scratch.write("class/a/player.wasm", prebuilt("sdg-greedy"));
    assert_eq!(scratch.first_seat("sdg", "class/a")["score"], scratch.first_seat("sdg", "greedy")["score"]);
}

#[test]
fn what_only_claims_to_be_a_runtime_is_invalid_and_stops_nobody() {
    let scratch = Scratch::new();
    let modules = [
        ("empty", "", "exports no player"),
        ("memories", "(memory 1) (memory 1)", "one memory"),
        ("table", "(table 100000 funcref)", "one memory"),
    ];
    for (name, items, _) in modules {
        let wat = format!(
            r#"(component (core module $m {items}) (core instance (instantiate $m)) (@custom "wasmatch:runtime" "js sdg"))"#
        );
        scratch.write(&format!("class/{name}.wasm"), wat::parse_str(wat).unwrap());
    }
    let warnings = scratch
        .run("tournament sdg class greedy random --seed 1 --set maxTurns=2 --out run")
        .expect(0, "")
        .stderr;
    for (name, _, reason) in modules {
        assert!(
            warnings
                .lines()
                .any(|line| line.starts_with(&format!("warning: {name} ")) && line.contains(reason)),
            "{warnings}"
        );
    }
}

#[test]
fn check_finds_the_player_that_many_large_deliveries_remove() {
    let scratch = Scratch::new();
    js_project(&scratch, "mine");
    let check = "check sdg mine --set maxTurns=3 --set fuel=500000000";
    scratch.run(check).expect(0, "dumper, flooder");
    scratch.append(
        "mine/player.js",
        "const thrifty = trade;
         trade = (turn) => {
           const free = turn.store.filter((d) => d.price === 0 && d.buyer === undefined && d.creator !== turn.me);
           return free.length ? free.map((d) => ({ tag: 'buy', val: d.name })) : thrifty(turn);
         };",
    );
    let output = scratch.run(check).expect(1, "out-of-fuel");
    let commands: Vec<&str> = output.stdout.lines().filter(|line| line.contains("again:")).collect();
    assert!(commands.iter().all(|command| command.contains("dumper")), "{commands:?}");
}

/// The log of `run`'s first seat, but for its headings, is what a native replay logged.
fn assert_logged(scratch: &Scratch, native: &str) {
    let log = scratch.read("run/logs/000001.0.log");
    let logged: Vec<&str> =
        log.lines().filter(|line| !line.starts_with("---") && line.contains(' ')).collect();
    assert!(!logged.is_empty());
    assert_eq!(logged, native.lines().collect::<Vec<_>>());
}
