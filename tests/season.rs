//! A tournament that changes while it runs, and one that keeps only results.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::time::Duration;

use serde_json::Value;
use wasmatch_arena::{Header, RunFolder};
use wasmatch_core::random::Stream;
use wasmatch_tournament::Stage;

use crate::support::wasm::answering;
use crate::support::{Scratch, players};

struct Game {
    /// The game, with settings that make its matches short.
    command: &'static str,
    players: [&'static str; 2],
}

const SDG: Game = Game { command: "sdg --set maxTurns=2", players: ["random", "greedy"] };
const AUCTION: Game = Game {
    command: "auction --set nbuyers=2 --set nsellers=2 --set nrounds=1 --set nperiods=1 --set ntimes=5 --groups 30",
    players: ["zi", "skeleton"],
};
const ANTS: Game = Game {
    command: "ants --set rounds=5 --world small.world --play-offs 1",
    players: ["wanderer", "forager"],
};
const BAZAAR: Game =
    Game { command: "bazaar --table 3 --groups 30", players: ["purchase-size", "purchase-points"] };

/// The header of each match of the main schedule.
fn schedule(scratch: &Scratch) -> BTreeMap<String, Header> {
    let folder = RunFolder::open(&scratch.path("run"), &crate::support::games()).unwrap();
    let run = &folder.run;
    let stage = Stage::of(&folder).unwrap();
    (0..stage.count())
        .map(|index| run.header(&stage.fixture(index)))
        .map(|header| (header.id.clone(), header))
        .collect()
}

fn has(header: &Header, name: &str) -> bool {
    header.players.iter().any(|player| player.name == name)
}

fn deals_of(schedule: &BTreeMap<String, Header>, name: &str) -> BTreeSet<(u64, Vec<String>)> {
    let deal =
        |header: &Header| (header.seed, header.players.iter().map(|player| player.name.clone()).collect());
    schedule.values().filter(|header| has(header, name)).map(deal).collect()
}

struct Season {
    scratch: Scratch,
    game: Game,
    entries: BTreeMap<String, &'static str>,
    options: String,
    random: Stream,
}

impl Season {
    fn new(game: Game, entries: usize, options: &str) -> Season {
        let entries =
            (0..entries).map(|number| (format!("p{number:02}"), game.players[number % 2])).collect();
        let season = Season {
            scratch: Scratch::new(),
            game,
            entries,
            options: options.into(),
            random: Stream::new(1, "kills", 0),
        };
        season.scratch.write("small.world", "5\n1\n+.5.-\n");
        season.scratch.ok(&season.command());
        season
    }

    fn command(&self) -> String {
        let entries: Vec<String> =
            self.entries.iter().map(|(name, player)| format!("{name}={player}")).collect();
        format!("tournament {} {} --seed 1 --out run {}", self.game.command, entries.join(" "), self.options)
    }

    /// Amends the run, with kills on the way. Only the matches of `touched` may leave the schedule.
    fn amend(&mut self, touched: &str) -> Value {
        let (before, files) = (schedule(&self.scratch), self.scratch.tree("run"));
        self.scratch.run(&self.command()).expect(2, "--amend");
        for _ in 0..3 {
            let mut command = self.scratch.command(&format!("{} --amend", self.command()));
            let mut host = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            std::thread::sleep(Duration::from_millis(self.random.below(150)));
            host.kill().and_then(|()| host.wait()).unwrap();
        }
        let standings = self.scratch.json(&format!("{} --amend", self.command()));
        let (after, now) = (schedule(&self.scratch), BTreeMap::from_iter(self.scratch.tree("run")));
        assert!(files.iter().all(|(name, bytes)| now.get(name) == Some(bytes)), "a file has changed");
        assert!(before.iter().all(|(id, header)| has(header, touched) || after.get(id) == Some(header)));
        let groups = |name| {
            deals_of(&after, name)
                .iter()
                .map(|(seed, names)| (*seed, BTreeSet::from_iter(names.clone())))
                .collect::<BTreeSet<_>>()
                .len()
        };
        let counts: Vec<usize> = self.entries.keys().map(|name| groups(name)).collect();
        let repeats = if self.options.contains("--repeats 2") { 2 } else { 1 };
        assert!(counts.iter().max().unwrap() - counts.iter().min().unwrap() <= repeats, "{counts:?}");
        assert_eq!((&standings["unplayed"], players(&standings).len()), (&0.into(), self.entries.len()));
        assert_eq!(self.scratch.json("tournament --out run"), standings);
        standings
    }

    fn go_through_every_change(mut self) {
        self.entries.insert("late".into(), self.game.players[0]);
        self.amend("");
        let deals = deals_of(&schedule(&self.scratch), "p00");
        self.entries.insert("p00".into(), self.game.players[1]);
        self.amend("p00");
        assert_eq!(deals_of(&schedule(&self.scratch), "p00"), deals);
        self.entries.remove("p01");
        assert_eq!(self.amend("p01")["withdrawn"][0], "p01");
        self.options += " --repeats 2";
        self.amend("");
        self.scratch.run("verify run").expect(0, "identical");
    }
}

#[test]
fn a_season_goes_through_a_late_entry_a_replacement_a_withdrawal_and_more_repeats() {
    Season::new(SDG, 4, "").go_through_every_change();
    Season::new(ANTS, 4, "").go_through_every_change();
    Season::new(AUCTION, 9, "--keep results").go_through_every_change();
}

#[test]
#[ignore = "takes a minute"]
fn at_full_size_a_season_of_30_does_so_in_each_game() {
    for game in [SDG, AUCTION, ANTS, BAZAAR] {
        Season::new(game, 30, "").go_through_every_change();
    }
}

#[test]
fn an_entry_that_returns_gets_its_matches_back_and_settings_cannot_be_amended() {
    let scratch = Scratch::new();
    let cup = |rest: &str| format!("tournament sdg greedy random {rest} --seed 1 --set maxTurns=2 --out run");
    scratch.run(&cup("--amend")).expect(2, "no run to amend");
    let first = scratch.json(&cup("x=specker"));
    let said = scratch.run(&cup("x=random late=greedy --amend")).expect(0, "12 matches").stderr;
    assert!(
        said.contains("entered: late; replaced: x; matches: 2 stay, 10 are added and 4 count no more"),
        "{said}"
    );
    scratch.ok(&cup("--amend"));
    let records = scratch.tree("run/matches").len();
    assert_eq!(scratch.json(&cup("x=specker --amend"))["players"], first["players"]);
    assert_eq!(scratch.tree("run/matches").len(), records);
    scratch.run(&cup("x=specker --set fuel=9 --amend")).expect(2, "limits, which cannot be amended");
    scratch.run("verify run a1-3").expect(0, "1 match");
    scratch.write(
        "run/amendments/1.json",
        scratch.read("run/amendments/1.json").replace("\"seed\": 1", "\"seed\": 2"),
    );
    scratch.run("verify run").expect(1, "altered");
}

#[test]
fn shards_of_an_amended_run_merge() {
    for keep in ["records", "results"] {
        let scratch = Scratch::new();
        let cup = |rest: &str| {
            format!("tournament sdg greedy random random {rest} --seed 1 --set maxTurns=2 --keep {keep}")
        };
        for out in ["whole", "s0", "s1", "behind"] {
            scratch.ok(&cup(&format!("--out {out}")));
        }
        let standings = scratch.json(&cup("specker --amend --out whole"));
        scratch.ok(&cup("specker --amend --out s0 --shard 0/2"));
        scratch.run("merge s0 s1 --out merged").expect(2, "amendments (0 and 1");
        scratch.ok(&cup("specker --amend --out s1 --slurm 2 --print-script"));
        scratch.ok("tournament --out s1 --shard 1/2");
        assert_eq!(scratch.json("merge s0 s1 --out merged"), standings);
        assert_eq!(scratch.json("merge s0 s1 --out behind"), standings);
        scratch.run("verify merged").expect(0, "12 matches");
    }
}

#[test]
fn a_released_run_can_be_amended() {
    let scratch = Scratch::new();
    scratch.copy("tests/fixtures/0.1.0/ants-cup", ".");
    let before = scratch.tree("run");
    scratch.write("entries/late.ant", "Mark 0 0\n");
    let amended = scratch.run("tournament ants entries --set rounds=10 --out run --amend").expect(0, "late");
    assert!(amended.stderr.contains("12 stay, 8 are added"), "{}", amended.stderr);
    let now = scratch.tree("run");
    assert!(before.iter().all(|file| now.contains(file)));
    scratch.run("verify run").expect(0, "identical");
}

#[test]
fn a_gauntlet_has_one_entrants_matches_of_the_whole_tournament() {
    let scratch = Scratch::new();
    let cup = "tournament sdg greedy random random specker --seed 1 --set maxTurns=2";
    let whole = scratch.json(&format!("{cup} --out whole"));
    assert_eq!(scratch.json(&format!("{cup} --gauntlet specker --out run"))["matches"], 6);
    assert!(schedule(&scratch).values().all(|header| has(header, "specker")));
    scratch.run("verify run").expect(0, "6 matches");
    assert_eq!(scratch.json(&format!("{cup} --amend --out run")), whole);
    scratch.run(&format!("{cup} --gauntlet nobody --out other")).expect(2, "`nobody`, which is no entrant");
}

#[test]
fn a_run_that_keeps_results_shows_all_that_one_with_records_does() {
    let scratch = Scratch::new();
    scratch.write("echo.wasm", answering("[]\n"));
    let cup = "tournament sdg echo.wasm random greedy --seed 1 --set maxTurns=2";
    assert_eq!(
        scratch.json(&format!("{cup} --keep results --out kept")),
        scratch.json(&format!("{cup} --out full"))
    );
    for command in
        ["logs RUN", "logs RUN 2 --player echo", "requests RUN 2 --player echo", "verify RUN", "verify RUN 3"]
    {
        let [kept, full] = ["kept", "full"].map(|run| scratch.ok(&command.replace("RUN", run)));
        assert!(kept == full && !kept.is_empty(), "{command}");
    }
    ["kept", "full"].iter().for_each(|run| _ = scratch.ok(&format!("view {run}")));
    assert!(scratch.read("kept.html") == scratch.read("full.html"));
    assert!(!scratch.path("kept/matches").exists());
    scratch.run("verify kept --audit").expect(2, "no moves to audit");

    let (name, batch) = scratch.tree("kept/results").remove(0);
    let path = format!("kept/results/{name}");
    scratch.write(&path, String::from_utf8(batch).unwrap().replacen("\"seats\":[[", "\"seats\":[[1", 1));
    scratch.run("verify kept").expect(1, "line 1: its checksum is wrong");
    scratch.run("standings kept").expect(2, &format!("remove {path} and run"));
    fs::remove_file(scratch.path(&path)).unwrap();
    assert_eq!(scratch.json("tournament --out kept"), scratch.json("standings full"));
}

#[test]
fn verify_finds_a_result_that_playing_again_does_not_give() {
    let scratch = Scratch::new();
    scratch.ok("tournament sdg random greedy --seed 1 --set maxTurns=2 --keep results --out run");
    fs::remove_dir_all(scratch.path("run/results")).unwrap();
    let folder = RunFolder::open(&scratch.path("run"), &crate::support::games()).unwrap();
    let fixture = Stage::of(&folder).unwrap().fixture(0);
    let mut played = folder.contest().unwrap().play(&crate::support::sandbox(), &fixture).unwrap();
    played.record.result.players[0].score += 1;
    folder.save(&played).and_then(|()| folder.flush()).unwrap();
    scratch.run("verify run 1").expect(1, "diverged: match 000001");
    scratch.run("logs run 1").expect(2, "has gone another way");
}

#[test]
fn a_default_auctions_result_takes_under_2_kb() {
    let scratch = Scratch::new();
    scratch.ok("tournament auction zi kaplan skeleton gd --seed 1 --keep results --out run");
    let bytes: usize = scratch.tree("run/results").iter().map(|(_, batch)| batch.len()).sum();
    assert!((4 * 500..4 * 2000).contains(&bytes), "{bytes}");
}

#[test]
fn a_late_entry_plays_even_where_everybody_else_has_one_group() {
    let scratch = Scratch::new();
    let cup = "tournament sdg random random greedy --set maxTurns=2 --table 3 --groups 2 --seed 1 --out run";
    scratch.ok(cup);
    let standings = scratch.json(&cup.replace("greedy", "greedy late=greedy --amend"));
    assert!(
        players(&standings).iter().all(|player| player["played"] != 0) && standings["matches"] == 6,
        "{standings}"
    );
}

#[test]
fn play_offs_stay_with_their_main_schedule_and_damage_to_superseded_ones_is_named() {
    let scratch = Scratch::new();
    ["a", "b", "c"].iter().for_each(|name| scratch.write(&format!("entries/{name}.ant"), "Drop 0\n"));
    let cup = "tournament ants entries --set rounds=1 --play-offs 2 --seed 1 --out run";
    scratch.ok(cup);
    scratch.write("entries/d.ant", "junk");
    scratch.ok(&format!("{cup} --amend"));
    assert_eq!(scratch.tree("run/matches").len(), 18);

    scratch.write("entries/d.ant", "Drop 0\n");
    scratch.ok(&format!("{cup} --amend"));
    scratch.write("run/matches/000008.jsonl", "x");
    let found = scratch.run("verify run").expect(1, "altered: run/matches/000008.jsonl").stdout;
    assert!(!found.contains("not a match"), "{found}");
    fs::remove_file(scratch.path("run/matches/000008.jsonl")).unwrap();
    scratch
        .run("verify run")
        .expect(0, "6 matches of a superseded play-off, from 000013 on, cannot be checked");
    scratch.ok("merge run --out merged");
}

#[test]
fn an_entry_keeps_its_name_when_a_namesake_arrives_but_not_when_it_is_renamed() {
    let scratch = Scratch::new();
    scratch.write("ada/player.ant", "Drop 0\n");
    scratch.write("bo/player.ant", "Mark 0 0\n");
    scratch.write("cy.ant", "Drop 0\n");
    let cup = |entries: &str| {
        scratch.run(&format!("tournament ants wanderer {entries} --set rounds=1 --seed 1 --out run"))
    };
    cup("ada/player.ant").expect(0, "");
    cup("ada/player.ant bo/player.ant").expect(2, "entered: bo; matches: 2 stay");
    cup("cy.ant").expect(2, "entered: cy; withdrawn: player");
}

/// Three different brains, each as `NAME/player.ant`.
fn with_namesakes() -> Scratch {
    let scratch = Scratch::new();
    for (marker, name) in ["ada", "bo", "cy"].iter().enumerate() {
        scratch.write(&format!("{name}/player.ant"), format!("Mark {marker} 0\n"));
    }
    scratch
}

fn ants_cup(entries: &str) -> String {
    format!("tournament ants wanderer {entries} --set rounds=1 --play-offs 0 --seed 1 --out run")
}

#[test]
fn the_last_of_several_namesakes_stays_who_it_was() {
    let scratch = with_namesakes();
    scratch.ok(&ants_cup("ada/player.ant"));
    scratch.ok(&ants_cup("ada/player.ant bo/player.ant --amend"));
    scratch.run(&ants_cup("bo/player.ant")).expect(2, "so: withdrawn: player; matches: 2 stay, 0 are added");
    scratch.write("bo/player.ant", "Drop 0\n");
    scratch.run(&ants_cup("bo/player.ant")).expect(2, "so: replaced: bo; withdrawn: player;");
    // Nothing shows that this is still hers, unless the organiser says so.
    scratch.write("ada/player.ant", "Move 0 0\n");
    scratch.run(&ants_cup("ada/player.ant bo/player.ant")).expect(2, "so: entered: ada;");
    scratch.run(&ants_cup("player=ada/player.ant bo/player.ant")).expect(2, "so: replaced: player, bo;");
}

#[test]
fn nobody_takes_the_place_of_a_namesake_that_leaves() {
    let scratch = Scratch::new();
    for (marker, folder) in ["mon/ada", "mon/bo", "tue/ada"].iter().enumerate() {
        scratch.write(&format!("{folder}/player.ant"), format!("Mark {marker} 0\n"));
    }
    for file in ["/player.ant", ""] {
        let cup = |folders: &[&str]| ants_cup(&(folders.join(&format!("{file} ")) + file));
        scratch.write("tue/ada/player.ant", "Mark 2 0\n");
        scratch.ok(&cup(&["mon/ada", "mon/bo"]));
        scratch.ok(&(cup(&["mon/ada", "mon/bo", "tue/ada"]) + " --amend"));
        scratch.run(&cup(&["mon/bo", "tue/ada"])).expect(2, "so: withdrawn: ada; matches: 6 stay");
        scratch.write("tue/ada/player.ant", "Drop 0\n");
        scratch
            .run(&(cup(&["mon/bo", "tue/ada"]) + " --amend"))
            .expect(2, "could be the new file of ada or of");
        fs::remove_dir_all(scratch.path("run")).unwrap();
    }
}

#[test]
fn the_numbered_namesakes_of_a_released_run_do_not_move_up() {
    let scratch = with_namesakes();
    scratch.ok(&ants_cup("player=ada/player.ant player-2=bo/player.ant --set metering=1"));
    scratch.ok(&ants_cup("ada/player.ant bo/player.ant"));
    scratch.run(&ants_cup("bo/player.ant")).expect(2, "so: withdrawn: player; matches: 2 stay");
    scratch
        .run(&ants_cup("bo/player.ant cy/player.ant"))
        .expect(2, "so: entered: cy; withdrawn: player; matches: 2 stay");
    scratch.write("bo/player.ant", "Drop 0\n");
    scratch.run(&ants_cup("bo/player.ant --amend")).expect(2, "the new file of player or of player-2");
    scratch.run(&ants_cup("player-2=bo/player.ant")).expect(2, "so: replaced: player-2; withdrawn: player;");
}

#[test]
fn a_table_shrinks_when_a_withdrawal_leaves_too_few_for_it() {
    let scratch = Scratch::new();
    let cup = |entries: &str| format!("tournament auction {entries} --set ntimes=3 --seed 1 --out run");
    scratch.ok(&cup("zi kaplan gd skeleton"));
    scratch.run(&cup("zi kaplan gd skeleton --table 3 --amend")).expect(2, "table, which cannot be amended");
    scratch.run(&cup("zi kaplan gd")).expect(2, "table: from 4 to 3; matches: 0 stay, 3 are added");
    assert_eq!(scratch.json(&cup("zi kaplan gd --amend"))["matches"], 3);
    assert_eq!(scratch.json(&cup("zi kaplan gd zip --amend"))["matches"], 12);
    scratch.run("verify run").expect(0, "16 matches");
}

#[test]
fn a_lost_amendment_is_named_and_so_is_damage_to_what_one_has_superseded() {
    for keep in ["records", "results"] {
        let scratch = with_namesakes();
        scratch.ok(&ants_cup(&format!("ada=ada/player.ant --keep {keep}")));
        scratch.ok(&ants_cup("bo=bo/player.ant --amend"));
        if keep == "records" {
            scratch.write("run/matches/000001.jsonl", "x");
            scratch.run("logs run 1").expect(2, "damaged, but an amendment has superseded it");
        }
        fs::remove_file(scratch.path("run/amendments/1.json")).unwrap();
        for command in ["standings run".into(), ants_cup("cy=cy/player.ant --amend")] {
            scratch.run(&command).expect(2, "1.json is missing");
        }
    }
}

#[test]
fn results_that_were_saved_again_read_alike_or_are_named() {
    let scratch = Scratch::new();
    let standings = scratch.json(&ants_cup("forager --keep results"));
    let (name, batch) = scratch.tree("run/results").remove(0);
    let path = format!("run/results/{name}");
    let text = format!("\u{feff}{}", String::from_utf8(batch).unwrap().replace('\n', "\r\n"));
    scratch.write(&path, &text);
    assert_eq!(scratch.json("standings run"), standings);
    scratch.write(&path, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    scratch.run("standings run").expect(2, "saved as UTF-16");
}

#[test]
fn a_large_run_is_announced_with_its_size() {
    let scratch = Scratch::new();
    let mut command = scratch.command(&format!("tournament auction {} --out run", ["zi"; 30].join(" ")));
    let mut host = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(host.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    host.kill().and_then(|()| host.wait()).unwrap();
    assert!(
        line.starts_with("4,000 matches will take")
            && line.contains(" GB. ")
            && line.contains("--keep results"),
        "{line}"
    );
}
