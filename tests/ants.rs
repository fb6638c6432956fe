//! Ants, against the contest's trace and other people's files.

use std::fs;
use std::io::Read;

use wasmatch_core::random::sha256_hex;

use crate::support::wasm::command;
use crate::support::{Scratch, data, players};

/// A scratch folder with a copy of the reference data's ants files.
fn with_data() -> Scratch {
    let scratch = Scratch::new();
    scratch.tree(data("ants").to_str().unwrap()).iter().for_each(|(name, bytes)| scratch.write(name, bytes));
    scratch
}

#[test]
#[ignore = "needs WASMATCH_DATA"]
fn the_trace_equals_the_contests() {
    let mut official = String::new();
    flate2::read::GzDecoder::new(fs::File::open(data("ants/official/dump.all.gz")).unwrap())
        .read_to_string(&mut official)
        .unwrap();
    let ours = with_data().ok(
        "ants trace official/tiny.world official/sample.ant official/sample.ant --seed 12345 --rounds 10000",
    );
    assert!(ours == official);
}

#[test]
#[ignore = "needs WASMATCH_DATA"]
fn all_17_reference_games_agree() {
    let scratch = with_data();
    let table = scratch.read("expected.tsv");
    assert_eq!(table.lines().count(), 18);
    for line in table.lines().skip(1) {
        let [world, red, black, seed, rounds, figures @ .., hash] = &line.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("{line}")
        };
        let result = scratch.json(&format!(
            "play ants {red} {black} --seed {seed} --set world={world} --set rounds={rounds}"
        ));
        let found: Vec<String> = ["food", "alive"]
            .iter()
            .flat_map(|stat| players(&result).iter().map(move |player| player["stats"][stat].to_string()))
            .collect();
        assert_eq!(found, figures, "{line}");
        let trace = scratch
            .ok(&format!("ants trace {world} {red} {black} --seed {seed} --rounds {rounds} --from {rounds}"));
        assert_eq!(sha256_hex(trace.split_once('\n').unwrap().1.as_bytes()), *hash, "{line}");
    }
}

#[test]
#[ignore = "needs WASMATCH_DATA"]
fn every_reference_file_is_read_or_refused_with_its_cause() {
    let refused: &[(&str, &str)] = &[
        ("participANT42-1.ant", "59:15: error: expected the end of the line"),
        ("TestBrainBad.brain", "expected an instruction"),
        ("cleverbrain6.brain", "a state that exists (0 to 988)"),
        ("emptybrain.brain", "the brain is empty"),
        ("UnknownChar.world", "`£` is no cell"),
    ];
    let scratch = with_data();
    for (name, _) in
        scratch.tree(".").iter().filter(|(name, _)| !name.ends_with(".tsv") && !name.ends_with(".gz"))
    {
        let cause = refused.iter().find(|(file, _)| name.ends_with(file));
        scratch
            .run(&format!("ants check {name}"))
            .expect(cause.is_some().into(), cause.map_or("is a valid", |(_, cause)| cause));
    }
}

fn food_against(scratch: &Scratch, opponent: &str, seed: u64, forager_seat: usize) -> [u64; 2] {
    let pair = if forager_seat == 0 { format!("forager {opponent}") } else { format!("{opponent} forager") };
    let result = scratch.json(&format!("play ants {pair} --seed {seed}"));
    [forager_seat, 1 - forager_seat].map(|seat| result["players"][seat]["score"].as_u64().unwrap())
}

/// Of 20 games, as red and as black.
fn foragers_wins(opponent: &str) -> [usize; 2] {
    let scratch = with_data();
    [0, 1].map(|seat| {
        let games: Vec<[u64; 2]> = (0..20).map(|seed| food_against(&scratch, opponent, seed, seat)).collect();
        let wins = games.iter().filter(|[ours, theirs]| ours > theirs).count();
        let mean = |side: usize| games.iter().map(|food| food[side]).sum::<u64>() / 20;
        println!("{opponent}, forager in seat {seat}: {wins} wins, mean food {} to {}", mean(0), mean(1));
        wins
    })
}

#[test]
#[ignore = "needs WASMATCH_DATA; with --nocapture it prints figures in docs/games/ants.md"]
fn forager_beats_the_contests_sample_as_either_colour() {
    assert_eq!(foragers_wins("official/sample.ant"), [20, 20]);
}

#[test]
#[ignore = "needs WASMATCH_DATA; with --nocapture it prints figures in docs/games/ants.md"]
fn at_full_size_forager_beats_all_but_the_winner_of_2004() {
    assert_eq!(foragers_wins("contest/spec-example.ant"), [20, 20]);
    assert_eq!(foragers_wins("contest/redteam-1.ant"), [19, 18]);
    assert_eq!(foragers_wins("contest/dunkosmiloolump-1.ant"), [0, 0]);
}

#[test]
fn a_brain_plays_alike_as_a_file_of_any_name_and_from_a_command() {
    let (scratch, brain) = (Scratch::new(), "Move 0 1\nFlip 3 2 0\nTurn Left 0\n");
    scratch.write("brain.wasm", brain.to_lowercase().replace('\n', " ; why\r\n"));
    scratch.write(
        "printer.txt",
        command(brain, &format!("(call $write (i32.const 1) (i32.const 1024) (i32.const {}))", brain.len())),
    );
    scratch.write("seven.world", scratch.ok("ants generate --seed 7"));
    scratch.run("ants check seven.world --contest").expect(0, "valid contest world");
    let game = "wanderer --seed 7 --set rounds=2000";
    let generated = scratch.json(&format!("play ants brain.wasm {game}"));
    assert_eq!(generated["digest"], scratch.json(&format!("play ants printer.txt {game}"))["digest"]);
    let given = scratch.json(&format!("play ants brain.wasm {game} --set world=seven.world --out run"));
    assert_eq!(given["players"], generated["players"]);
    fs::remove_file(scratch.path("seven.world")).unwrap();
    scratch.run("verify run").expect(0, "identical");
    scratch.run("verify run --audit").expect(0, "identical");
}

#[test]
fn a_bad_file_is_refused_and_a_bad_reply_loses() {
    let scratch = Scratch::new();
    scratch.write("bad.ant", "Move 0 7\n");
    scratch.run("play ants bad.ant wanderer").expect(2, "bad.ant is not a fit player: line 1, column 8");
    scratch.run("play ants wanderer wanderer --set world=bad.ant").expect(2, "bad.ant: line 1, column 1");
    scratch.run("ants check bad.ant").expect(1, "bad.ant:1:8: error");
    scratch.write("silent.wasm", command("", ""));
    let result = scratch.json("play ants silent.wasm wanderer --set rounds=10");
    assert_eq!(
        (&result["players"][0]["removed"]["cause"], &result["players"][1]["rank"]),
        (&"bad-reply".into(), &1.into())
    );
}

const ONE_HILL: &str = "5\n3\n# # # # #\n # + . 5 #\n# # # # #\n";
const TOUCHING_HILLS: &str = "5\n3\n# # # # #\n # + - 5 #\n# # # # #\n";

#[test]
fn a_missing_hill_and_touching_hills_are_named_everywhere() {
    for (world, fault) in
        [(ONE_HILL, "there is no black hill"), (TOUCHING_HILLS, "red hill touches the black hill")]
    {
        let scratch = Scratch::new();
        scratch.write("odd.world", world);
        scratch.run("ants check odd.world").expect(0, fault).expect(0, "breaks the rules for a tournament");
        scratch.run("ants check odd.world --contest").expect(1, fault);
        let item = "[[item]]\nname = 'a'\npoints = 1\nopponents = ['wanderer']\nseeds = [1]\ncondition = 'keeps-rules'";
        scratch.write(
            "rubric.toml",
            format!("game = 'ants'\n[settings]\nworld = 'odd.world'\nrounds = 9\n{item}"),
        );
        scratch.write("class/a.ant", "Drop 0\n");
        for command in [
            "play ants forager wanderer --set world=odd.world --set rounds=9",
            "ants trace odd.world forager wanderer --seed 1 --rounds 0",
            "tournament ants forager wanderer --world odd.world --set rounds=9 --out cup",
            "grade rubric.toml class --out grades",
        ] {
            let warnings = scratch.run(command).expect(0, "").stderr;
            assert!(
                warnings.contains("odd.world: line") && warnings.contains(fault),
                "{command}: {warnings}"
            );
        }
    }
}

#[test]
fn a_tournament_warns_of_a_world_that_breaks_its_rules() {
    let scratch = Scratch::new();
    let sound = scratch.ok("ants generate --seed 7");
    scratch.write("sound.world", &sound);
    scratch.write("lean.world", sound.replacen(" 5", " 4", 1));
    scratch.run("ants check sound.world").expect(0, "keeps the rules for a tournament");
    for (out, worlds) in
        ["--world sound.world --world lean.world", "--set world=lean.world"].iter().enumerate()
    {
        let cup = format!("tournament ants forager wanderer --set rounds=9 {worlds} --out {out}");
        let warnings = scratch.run(&cup).expect(0, "").stderr;
        assert!(
            warnings.contains("lean.world breaks the rules") && warnings.contains("must hold 5"),
            "{warnings}"
        );
        assert!(!warnings.contains("sound.world"), "{warnings}");
    }
}

#[test]
fn a_world_in_the_settings_is_said_to_replace_the_generated_ones() {
    let scratch = Scratch::new();
    scratch.write("a.world", TOUCHING_HILLS);
    for (out, (worlds, is_said)) in
        [("--set world=a.world", true), ("--world a.world", false)].into_iter().enumerate()
    {
        let cup = format!("tournament ants forager wanderer --set rounds=1 {worlds} --worlds 1 --out {out}");
        assert_eq!(
            scratch.run(&cup).expect(0, "").stderr.contains("in place of each generated one"),
            is_said
        );
    }
}

#[test]
fn the_markers_left_are_those_of_the_last_frame_and_stay_out_of_the_record() {
    let scratch = Scratch::new();
    scratch.write("a.world", scratch.ok("ants generate --seed 7"));
    scratch.write("fickle.ant", "Mark 0 1\nMark 3 2\nMark 4 3\nUnmark 3 4\nMove 0 5\nTurn Left 0\n");
    let frame = scratch.ok("ants trace a.world fickle.ant forager --seed 1 --rounds 900 --from 900");
    let left = ["red marks: ", "black marks: "]
        .map(|label| frame.split(label).skip(1).map(|rest| rest.find(';').unwrap()).sum::<usize>());
    // The second time, the match is read from the folder.
    for _ in 0..2 {
        let result = scratch
            .json("play ants fickle.ant forager --seed 1 --set world=a.world --set rounds=900 --out run");
        for (player, left) in players(&result).iter().zip(left) {
            assert_eq!(player["stats"]["markers"], left);
        }
        assert_ne!(result["players"][0]["stats"]["marks"], left[0]);
    }
    assert!(!scratch.read("run/matches/000001.jsonl").contains("markers"));
}

#[test]
fn a_garbled_file_is_diagnosed_as_what_it_was_meant_to_be() {
    let scratch = Scratch::new();
    for (name, content, cause) in [
        ("title.txt", format!("My world\n{ONE_HILL}"), "expected the world's width"),
        ("letter.ant", ONE_HILL.replacen('5', "S", 1), "expected the world's width"),
        ("words.WORLD", "lorem ipsum\ndolor\n".into(), "expected the world's width"),
        ("empty.world", String::new(), "expected the world's width"),
        ("numbered.txt", "0 Move 1 0\n1 Drop 0\n".into(), "expected an instruction"),
        ("nul.ant", "Move 0 1\nDrop 0\0\n".into(), "2:1: error: there is a NUL byte"),
    ] {
        scratch.write(name, content);
        scratch.run(&format!("ants check {name}")).expect(1, cause);
    }
    scratch.run("play ants nul.ant wanderer").expect(2, "line 2, column 1: there is a NUL byte");
    for (content, cause) in
        [(&b"Mvoe 0 0\0\n"[..], "NUL byte"), (&[0; 9], "NUL byte"), (b"\x8f\x01\x02\0\0\xfa", "no brain")]
    {
        scratch.write("worse.ant", content);
        scratch.run("play ants worse.ant wanderer").expect(2, cause);
    }
    scratch.run("play ants forager wanderer --set world=nul.ant").expect(2, "looks like a brain");
    scratch.run("play ants title.txt wanderer").expect(2, "looks like a world");
    scratch.write("digits.ant", "Jump4321\n");
    scratch.run("play ants digits.ant wanderer").expect(2, "line 1, column 1");
}
