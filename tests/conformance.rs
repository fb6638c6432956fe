//! What every game must do. Each test goes through the binary's own list, so a new game is held to all of them.

use serde_json::Value;
use wasmatch_arena::{AnyGame, SharedGame, all_settings, configure};
use wasmatch_core::settings::{Kind, Setting};

use crate::support::{Scratch, assert_generated, brought, dilemma, games, players, repository, wasm};

/// Only saves time. A game that is not here plays on its defaults.
const SHORTER: [(&str, &str); 2] = [("ants", "--set rounds=500"), ("auction", "--set ntimes=10")];

const OWN_GAME: &str = "own.game";

struct Candidate {
    game: SharedGame,
    scratch: Scratch,
}

/// Each becomes a test of the listed games and the dilemma, and all are one test of Connect Four.
macro_rules! of_every_game {
    ($($test:ident,)*) => {
        mod of_every_game {
            $(#[test]
            fn $test() {
                let dilemma = super::brought(&super::dilemma());
                super::games().all().iter().chain([&dilemma]).for_each(|game| super::$test(&super::Candidate::of(game)));
            })*
        }

        #[test]
        #[ignore = "needs componentize-py"]
        fn a_game_in_python_conforms_too() {
            let scratch = Scratch::new();
            scratch.copy("example-games/connect-four", "game");
            scratch.ok("build game");
            let game = brought(&scratch.path("game/connect-four.game"));
            $($test(&Candidate::of(&game));)*
        }
    };
}

of_every_game! {
    the_same_seed_gives_the_same_bytes,
    an_audit_confirms_a_record_and_finds_a_forged_score,
    a_player_that_fails_in_any_seat_loses_and_stops_nobody,
    a_tournament_ranks_everybody_alike_on_any_number_of_threads,
    a_page_has_the_match_and_its_scene,
    its_view_has_the_types_of_its_scene,
    the_defaults_that_it_lists_are_those_that_it_plays_with,
    a_wrong_value_is_told_what_its_setting_takes,
    its_page_in_the_manual_has_its_settings,
}

impl Candidate {
    fn of(game: &SharedGame) -> Self {
        println!("testing {}", game.name());
        let scratch = Scratch::new();
        if let Some(brought) = &game.about().brought {
            scratch.write(OWN_GAME, brought.file.to_bytes());
        }
        Candidate { game: game.clone(), scratch }
    }

    /// As a command takes it.
    fn typed(&self) -> &str {
        if self.game.about().brought.is_some() { OWN_GAME } else { self.game.name() }
    }

    /// A built-in for each seat of a match that two players ask for.
    fn lineup(&self) -> Vec<&str> {
        let defaults = configure(&self.game, &[]).unwrap().settings;
        let seats = self.game.seating(&defaults, 2).unwrap().len();
        self.game.about().built_ins.iter().map(|player| player.name.as_str()).cycle().take(seats).collect()
    }

    fn command(&self, verb: &str, players: &[&str], options: &str) -> String {
        let name = self.game.name();
        let shorter = SHORTER.iter().find(|(game, _)| *game == name).map_or("", |(_, options)| options);
        format!("{verb} {} {} {shorter} {options}", self.typed(), players.join(" "))
    }

    fn play(&self, options: &str) -> Value {
        self.scratch.json(&self.command("play", &self.lineup(), options))
    }

    fn verifies(&self, run: &str) {
        for how in ["", "--audit"] {
            assert_eq!(self.scratch.json(&format!("verify {run} {how}"))["verdict"], "identical", "{how}");
        }
    }

    /// What its page has inside it.
    fn page(&self, run: &str) -> Value {
        self.scratch.ok(&format!("view {run}"));
        let page = self.scratch.read(&format!("{run}.html"));
        assert!(
            page.contains(&format!("gameViews.set(\"{}\"", self.game.name())) && page.contains("\nreturn {")
        );
        let (_, data) = page.split_once("type=\"application/json\">").unwrap();
        serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap()
    }
}

fn the_same_seed_gives_the_same_bytes(it: &Candidate) {
    let first = it.play("--seed 5 --out first");
    it.play("--seed 5 --out second");
    assert!(it.scratch.tree("first") == it.scratch.tree("second"));
    assert_ne!(it.play("--seed 6")["digest"], first["digest"]);
}

fn an_audit_confirms_a_record_and_finds_a_forged_score(it: &Candidate) {
    it.play("--seed 5 --out run");
    it.verifies("run");
    let path = "run/matches/000001.jsonl";
    let record = it.scratch.read(path);
    let (moves, result) = record.trim_end().rsplit_once('\n').unwrap();
    let (before, score) = result.split_once("\"score\":").unwrap();
    let forged = format!("{moves}\n{before}\"score\":987654321,{}\n", score.split_once(',').unwrap().1);
    it.scratch.write(path, crate::fuzz::reseal(forged.as_bytes()));
    it.scratch.run("verify run --audit").expect(1, "but the referee makes it");
}

fn a_player_that_fails_in_any_seat_loses_and_stops_nobody(it: &Candidate) {
    it.scratch.write("broken.wasm", wasm::command("", "unreachable"));
    for seat in 0..it.lineup().len() {
        let mut lineup = it.lineup();
        lineup[seat] = "broken.wasm";
        let run = format!("run{seat}");
        let result = it.scratch.json(&it.command("play", &lineup, &format!("--seed 5 --out {run}")));
        let (failed, others): (Vec<_>, Vec<_>) =
            players(&result).iter().partition(|player| player["seat"] == seat);
        assert_eq!(failed[0]["removed"]["cause"], "trap", "seat {seat}");
        for other in others {
            assert!(other["removed"].is_null() && other["rank"].as_u64() < failed[0]["rank"].as_u64());
        }
        it.verifies(&run);
        assert_eq!(it.page(&run)["run"]["matches"][0]["seats"][seat][3], "trap");
    }
}

fn a_tournament_ranks_everybody_alike_on_any_number_of_threads(it: &Candidate) {
    it.scratch.write("broken.wasm", wasm::command("", "unreachable"));
    let field = [it.lineup()[0], it.lineup()[1], "broken.wasm"];
    let standings = it.scratch.json(&it.command("tournament", &field, "--seed 5 --out run --jobs 1"));
    assert_eq!(
        it.scratch.json(&it.command("tournament", &field, "--seed 5 --out again --jobs 2")),
        standings
    );
    assert_eq!((players(&standings).len(), &standings["unplayed"]), (3, &0.into()));
    assert!(players(&standings).iter().all(|player| player["played"].as_u64() > Some(0)));
    assert_ne!(players(&standings)[0]["name"], "broken");
    it.verifies("run");
    let page = it.page("run");
    assert_eq!(page["run"]["standings"], standings);
    assert_eq!(page["replays"].as_object().unwrap().len(), standings["matches"]);
}

fn a_page_has_the_match_and_its_scene(it: &Candidate) {
    let result = it.play("--seed 5 --out run");
    let replay = &it.page("run")["replays"]["000001"];
    assert_eq!(replay["digest"], result["digest"]);
    let declared = it.game.scene_declarations();
    let scene = replay["scene"].as_object().unwrap();
    assert!(!scene.is_empty() && scene.keys().all(|key| declared.contains(&format!("{key}: "))));
}

fn its_view_has_the_types_of_its_scene(it: &Candidate) {
    let folder = if it.game.about().brought.is_some() { "brought" } else { it.game.name() };
    assert_generated(&format!("host/games/{folder}/scene.d.ts"), &it.game.scene_declarations());
}

fn the_defaults_that_it_lists_are_those_that_it_plays_with(it: &Candidate) {
    let listed = it.scratch.json(&format!("settings {}", it.typed()));
    let mut options = String::new();
    for setting in listed.as_array().unwrap().iter().filter(|setting| !setting["default"].is_null()) {
        let default = setting["default"].to_string().replace('"', "");
        options += &format!(" --set {}={default}", setting["name"].as_str().unwrap());
    }
    // A player that fails at once makes even the longest match short.
    it.scratch.write("broken.wasm", wasm::command("", "unreachable"));
    let play = format!("play {} broken.wasm broken.wasm --seed 5", it.typed());
    it.scratch.ok(&format!("{play} --out silent"));
    it.scratch.ok(&format!("{play} --out outright {options}"));
    assert!(options.contains("fuel="));
    assert_eq!(it.scratch.read("outright/run.json"), it.scratch.read("silent/run.json"));
}

fn a_wrong_value_is_told_what_its_setting_takes(it: &Candidate) {
    let listing = it.scratch.ok(&format!("settings {}", it.typed()));
    for Setting { name, aliases, kind, takes, help, .. } in all_settings(&*it.game).unwrap() {
        assert!(!help.is_empty() && [&name, &takes, &help].iter().all(|text| listing.contains(*text)));
        let wrong = match kind {
            Kind::Integer { min, max } => vec![(min - 1).to_string(), (max + 1).to_string()],
            Kind::Boolean | Kind::Choice { .. } => vec!["perhaps".into()],
            Kind::File | Kind::Text => continue,
        };
        for (key, value) in
            aliases.iter().chain([&name]).flat_map(|key| wrong.iter().map(move |it| (key, it)))
        {
            let play = it.command("play", &it.lineup(), &format!("--set {key}={value}"));
            it.scratch.run(&play).expect(2, &format!("{key} is `{value}`, but must be {takes}"));
        }
    }
}

fn its_page_in_the_manual_has_its_settings(it: &Candidate) {
    let table = settings_table(&*it.game);
    let path = match it.game.about().brought {
        Some(_) => "example-games/README.md".into(),
        None => format!("docs/games/{}.md", it.game.name()),
    };
    let page = std::fs::read_to_string(repository(&path)).unwrap();
    assert!(page.contains(&format!("\n\n{table}\n")), "{path} must have this table:\n\n{table}");
}

fn settings_table(game: &dyn AnyGame) -> String {
    let mut table = "| key | default | meaning | takes |\n|---|---|---|---|\n".to_owned();
    for setting in &game.about().settings {
        let keys = Setting::keys(std::slice::from_ref(setting)).join("`, `");
        let default = setting.typed_default().unwrap_or("unset".into());
        table += &format!("| `{keys}` | {default} | {} | {} |\n", setting.help, setting.takes);
    }
    table
}
