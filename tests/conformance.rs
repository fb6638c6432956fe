//! What every game must do. Each test goes through the binary's own list, so a new game is held to all of them.

use serde_json::Value;
use wasmatch_arena::{AnyGame, SharedGame, all_settings, configure};
use wasmatch_core::settings::{Kind, Setting};

use crate::support::{Scratch, assert_generated, games, players, repository, wasm};

/// Only saves time. A game that is not here plays on its defaults.
const SHORTER: [(&str, &str); 2] = [("ants", "--set rounds=500"), ("auction", "--set ntimes=10")];

struct Candidate {
    game: SharedGame,
    scratch: Scratch,
}

fn for_each_game(test: impl Fn(&Candidate)) {
    for game in games().all() {
        println!("testing {}", game.name());
        test(&Candidate { game: game.clone(), scratch: Scratch::new() });
    }
}

impl Candidate {
    /// A built-in for each seat of a match that two players ask for.
    fn lineup(&self) -> Vec<&str> {
        let defaults = configure(&self.game, &[]).unwrap().settings;
        let seats = self.game.seating(&defaults, 2).unwrap().len();
        self.game.about().built_ins.iter().map(|player| player.name.as_str()).cycle().take(seats).collect()
    }

    fn command(&self, verb: &str, players: &[&str], options: &str) -> String {
        let name = self.game.name();
        let shorter = SHORTER.iter().find(|(game, _)| *game == name).map_or("", |(_, options)| options);
        format!("{verb} {name} {} {shorter} {options}", players.join(" "))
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

#[test]
fn the_same_seed_gives_the_same_bytes() {
    for_each_game(|it| {
        let first = it.play("--seed 5 --out first");
        it.play("--seed 5 --out second");
        assert!(it.scratch.tree("first") == it.scratch.tree("second"));
        assert_ne!(it.play("--seed 6")["digest"], first["digest"]);
    });
}

#[test]
fn an_audit_confirms_a_record_and_finds_a_forged_score() {
    for_each_game(|it| {
        it.play("--seed 5 --out run");
        it.verifies("run");
        let path = "run/matches/000001.jsonl";
        let record = it.scratch.read(path);
        let (moves, result) = record.trim_end().rsplit_once('\n').unwrap();
        let (before, score) = result.split_once("\"score\":").unwrap();
        let forged = format!("{moves}\n{before}\"score\":987654321,{}\n", score.split_once(',').unwrap().1);
        it.scratch.write(path, crate::fuzz::reseal(forged.as_bytes()));
        it.scratch.run("verify run --audit").expect(1, "but the referee makes it");
    });
}

#[test]
fn a_player_that_fails_in_any_seat_loses_and_stops_nobody() {
    for_each_game(|it| {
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
    });
}

#[test]
fn a_tournament_ranks_everybody_alike_on_any_number_of_threads() {
    for_each_game(|it| {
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
    });
}

#[test]
fn a_page_has_the_match_and_its_scene() {
    for_each_game(|it| {
        let result = it.play("--seed 5 --out run");
        let replay = &it.page("run")["replays"]["000001"];
        assert_eq!(replay["digest"], result["digest"]);
        let declared = it.game.scene_declarations();
        let scene = replay["scene"].as_object().unwrap();
        assert!(!scene.is_empty() && scene.keys().all(|key| declared.contains(&format!("{key}: "))));
    });
}

#[test]
fn its_view_has_the_types_of_its_scene() {
    for_each_game(|it| {
        assert_generated(&format!("host/games/{}/scene.d.ts", it.game.name()), &it.game.scene_declarations());
    });
}

#[test]
fn the_defaults_that_it_lists_are_those_that_it_plays_with() {
    for_each_game(|it| {
        let listed = it.scratch.json(&format!("settings {}", it.game.name()));
        let mut options = String::new();
        for setting in listed.as_array().unwrap().iter().filter(|setting| !setting["default"].is_null()) {
            let default = setting["default"].to_string().replace('"', "");
            options += &format!(" --set {}={default}", setting["name"].as_str().unwrap());
        }
        // A player that fails at once makes even the longest match short.
        it.scratch.write("broken.wasm", wasm::command("", "unreachable"));
        let play = format!("play {} broken.wasm broken.wasm --seed 5", it.game.name());
        it.scratch.ok(&format!("{play} --out silent"));
        it.scratch.ok(&format!("{play} --out outright {options}"));
        assert!(options.contains("fuel="));
        assert_eq!(it.scratch.read("outright/run.json"), it.scratch.read("silent/run.json"));
    });
}

#[test]
fn a_wrong_value_is_told_what_its_setting_takes() {
    for_each_game(|it| {
        let listing = it.scratch.ok(&format!("settings {}", it.game.name()));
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
    });
}

#[test]
fn its_page_in_the_manual_has_its_settings() {
    for_each_game(|it| {
        let table = settings_table(&*it.game);
        let path = format!("docs/games/{}.md", it.game.name());
        let page = std::fs::read_to_string(repository(&path)).unwrap();
        assert!(page.contains(&format!("\n\n{table}\n")), "{path} must have this table:\n\n{table}");
    });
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
