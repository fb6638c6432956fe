//! The limits on a whole match, and those that depend on the machine.

use serde_json::Value;

use crate::misbehaviour::loopholes::{chase, large_frames};
use crate::support::wasm::{command, command_importing, scripted, sdg_player};
use crate::support::{Output, Scratch, players};
use crate::verify::with_fresh_checksums;

const RECORD: &str = "run/matches/000001.jsonl";

fn verdict(scratch: &Scratch, options: &str, percent: &str, status: i32) -> Value {
    let output = Output::of(
        scratch.command(&format!("verify run --json {options}")).env("WASMATCH_CPU_PERCENT", percent),
    );
    serde_json::from_str::<Value>(&output.expect(status, "").stdout).unwrap()["matches"][0].take()
}

#[test]
fn an_entry_that_exhausts_the_native_stack_loses_its_matches() {
    let scratch = Scratch::new();
    scratch.write(
        "deep.wasm",
        command_importing("", &large_frames(), "", "(drop (call $deep (i64.load (i32.const 0))))"),
    );
    let standings = scratch.json("tournament ants deep.wasm wanderer --set rounds=10 --seed 1 --out run");
    let last = &standings["players"][1];
    assert_eq!((&last["name"], &last["removals"]["stack-overflow"]), (&"deep".into(), &2.into()));
    scratch
        .run("verify run")
        .expect(0, "deep (stack-overflow) depends on the machine")
        .expect(0, "identical: 2 matches");

    scratch.write("rubric.toml", "game = 'ants'\n[settings]\nrounds = 10\n[[item]]\nname = 'a'\npoints = 1\nopponents = ['wanderer']\nseeds = [1]\ncondition = 'keeps-rules'");
    scratch.ok("grade rubric.toml deep.wasm --out grades");
    assert!(scratch.read("grades/gradebook.csv").contains("deep,0,1,graded"));
}

#[test]
fn the_record_and_verify_say_that_too_slow_depends_on_the_machine() {
    let scratch = Scratch::new();
    scratch.write("slow.wasm", command("", &chase()));
    let play = "play ants slow.wasm wanderer --set rounds=10 --set fuel=20000000000 --out run";
    Output::of(scratch.command(play).env("WASMATCH_CPU_PERCENT", "1")).expect(0, "(too-slow)");
    assert!(scratch.read(RECORD).lines().nth(1).unwrap().contains(r#""machine_dependent":true"#));
    for options in ["", "--audit"] {
        let finding = verdict(&scratch, options, "1", 0);
        assert_eq!((&finding["verdict"], &finding["machine_dependent"]), (&"identical".into(), &true.into()));
    }
}

#[test]
fn a_removal_that_this_machine_does_not_make_is_not_confirmed() {
    let scratch = Scratch::new();
    scratch.write("exits.wasm", command("", "(call $exit (i32.const 1))"));
    scratch.write("slow.wasm", command("", &chase()));
    let play = |player: &str, out: &str| {
        let play = format!("play ants a={player} wanderer --set rounds=10 --seed 1 --out {out}");
        Output::of(scratch.command(&play).env("WASMATCH_CPU_PERCENT", "1")).expect(0, "");
        scratch.read(&format!("{out}/matches/000001.jsonl"))
    };
    let (here, elsewhere) = (play("exits.wasm", "run"), play("slow.wasm", "other"));
    let lines: Vec<&str> = here.lines().take(1).chain(elsewhere.lines().skip(1)).collect();
    scratch.write(RECORD, with_fresh_checksums(&lines.join("\n")));
    let finding = verdict(&scratch, "", "100", 1);
    assert_eq!([&finding["verdict"], &finding["player"]], ["machine-dependent", "a"]);
}

#[test]
fn match_fuel_counts_all_calls_and_follows_the_multiplier() {
    let scratch = Scratch::new();
    let play = "play bazaar purchase-points purchase-size --seed 1";
    let free = scratch.json(play);
    let totals: Vec<u64> =
        players(&free).iter().map(|player| player["fuel_total"].as_u64().unwrap()).collect();
    let (most, seat) = totals.iter().copied().zip(0..).max().unwrap();
    assert_eq!(scratch.json(&format!("{play} --set match_fuel={most}"))["digest"], free["digest"]);

    let short = format!("{play} --set match-fuel={}", most - 1);
    let player = scratch.json(&format!("{short} --out run"))["players"][seat].take();
    assert_eq!(
        (&player["removed"]["cause"], &player["fuel_total"]),
        (&"out-of-fuel".into(), &(most - 1).into())
    );
    scratch.run("verify run").expect(0, "identical");
    scratch.run("verify run --audit").expect(0, "identical");
    let doubled = format!("{short} --fuel-multiplier {}=2", player["name"].as_str().unwrap());
    assert_eq!(scratch.json(&doubled)["digest"], free["digest"]);
}

#[test]
fn a_late_trader_pays_its_steps_from_the_match_fuel() {
    let scratch = Scratch::new();
    scratch.write("thinker.wasm", command("", "(drop (call $read)) (loop (br 0))"));
    scratch.write("late.wasm", scripted(&["1 0", "20 1", "20 1", "20 1", "****14 0"].map(String::from)));
    for (player, limit) in [("thinker.wasm", 1_000_000), ("late.wasm", 120_000_000)] {
        let _ = std::fs::remove_dir_all(scratch.path("run"));
        let settings = format!("--set nbuyers=1 --set nsellers=1 --set match_fuel={limit}");
        let result = scratch.json(&format!("play auction {player} zi --seed 1 {settings} --out run"));
        let it = &result["players"][0];
        assert!(it["removed"]["detail"].as_str().unwrap().contains("for the whole match"), "{it}");
        assert_eq!(it["fuel_total"], limit);
        scratch.run("verify run --audit").expect(0, "identical");
    }
}

#[test]
fn a_start_up_that_fails_has_one_cause_in_every_game() {
    let scratch = Scratch::new();
    let wild_data =
        r#"(module (memory (export "memory") 1) (data (i32.const 70000) "x") (func (export "_start")))"#;
    let huge = r#"(module (memory (export "memory") 3000) (func (export "_start")))"#;
    for (text, cause) in [(huge, "out-of-memory"), (wild_data, "trap")] {
        scratch.write("it.wasm", wat::parse_str(text).unwrap());
        for rest in [
            "sdg it.wasm random",
            "auction it.wasm zi",
            "ants it.wasm wanderer --set rounds=1",
            "bazaar it.wasm purchase-size",
        ] {
            let removed = scratch.json(&format!("play {rest}"))["players"][0]["removed"].take();
            assert!(
                removed["cause"] == cause && removed["detail"].as_str().unwrap().contains("in start-up"),
                "{rest}: {removed}"
            );
        }
    }
}

#[test]
fn start_up_cannot_think_past_the_match_fuel() {
    let scratch = Scratch::new();
    scratch.write("early.wasm", sdg_player("(start $spin) (func $spin (loop (br 0)))", ""));
    let result =
        scratch.json("play sdg early.wasm random --set match_fuel=1000000 --set fuel=1000000000000000");
    assert_eq!(result["players"][0]["removed"]["cause"], "out-of-fuel");
}
