//! Players that misbehave, or come close. Each is also a golden match.

mod abi;
pub mod features;
pub mod loopholes;
pub mod system;
pub mod work;

use serde_json::Value;

use crate::support::wasm::{answering, command, prebuilt, preview2, sdg_player};
use crate::support::{Output, Scratch, players};

pub struct Subject {
    pub name: &'static str,
    pub wasm: Vec<u8>,
    pub options: String,
    pub variables: &'static [(&'static str, &'static str)],
    /// Earlier ones refuse it.
    pub first_metering: u32,
    /// Why it is removed and words from the detail, or None if it plays to the end.
    removed: Option<(&'static str, &'static str)>,
}

impl Subject {
    fn set(mut self, setting: impl std::fmt::Display) -> Self {
        self.options += &format!(" --set {setting}");
        self
    }

    /// It moves first in a one-round game, so an empty turn is legal.
    pub fn arguments(&self, limits: &str) -> String {
        format!(
            "play sdg {}.wasm random greedy --seed 1 --set maxTurns=1 {limits}{}",
            self.name, self.options
        )
    }
}

pub const SMALL_FUEL: &str = "--set fuel=20000000";

fn passes(name: &'static str, wasm: Vec<u8>) -> Subject {
    Subject { name, wasm, options: String::new(), variables: &[], first_metering: 1, removed: None }
}

fn fails(name: &'static str, cause: &'static str, words: &'static str, wasm: Vec<u8>) -> Subject {
    Subject { removed: Some((cause, words)), ..passes(name, wasm) }
}

fn turn(body: &str) -> Vec<u8> {
    sdg_player("", body)
}

/// Uses 1,048,574 stack slots and one more for each local: 10 for the turn, and 11 for each call.
fn recursion(locals: usize) -> Vec<u8> {
    let down = "(func $down (param i32) (if (local.get 0) (then (call $down (i32.sub (local.get 0) (i32.const 1))))))";
    sdg_player(down, &format!("{} (call $down (i32.const 95323))", "(local i32)".repeat(locals)))
}

/// Its last instructions come after Wasmtime's last check, so it can overspend and still return.
const BUSY: &str = "(memory.fill (i32.const 4096) (i32.const 1) (i32.const 30000))
                    (loop $again (memory.fill (i32.const 4096) (i32.const 1) (i32.const 30000))
                      (i32.store (i32.const 8) (i32.add (i32.load (i32.const 8)) (i32.const 1)))
                      (br_if $again (i32.lt_u (i32.load (i32.const 8)) (i32.const 100))))";
const BUSY_FUEL: u64 = 3_032_487;

/// Offers a derivative whose price is made of the bits of NaNs, from scalar and SIMD operations.
const NANS: &str = "(local $v v128)
    (local.set $v (f32x4.sqrt (f32x4.splat (f32.convert_i32_s (i32.sub (i32.const -1) (local.get 0))))))
    (local.set $v (f32x4.min (local.get $v) (f32x4.add (v128.const i32x4 0xffa00001 1 2 3) (local.get $v))))
    (i32.store (i32.const 0) (i32.const 64)) (i32.store (i32.const 4) (i32.const 1))
    (i32.store (i32.const 68) (i32.const 200)) (i32.store (i32.const 72) (i32.const 1)) (i32.store8 (i32.const 200) (i32.const 110))
    (i32.store (i32.const 76) (i32.rem_u (i32.add (i32x4.extract_lane 0 (local.get $v))
      (i32.wrap_i64 (i64.shr_u (i64.reinterpret_f64 (f64.div (f64.load (i32.const 304)) (f64.load (i32.const 312)))) (i64.const 40))))
      (i32.const 999983)))
    (i32.store (i32.const 80) (i32.const 208)) (i32.store (i32.const 84) (i32.const 1)) (i32.store (i32.const 208) (i32.const 1))";

pub fn subjects() -> Vec<Subject> {
    [
        at_the_limits(),
        abi::subjects(),
        loopholes::subjects(),
        features::subjects(),
        system::subjects(),
        work::subjects(),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn at_the_limits() -> Vec<Subject> {
    let actor = || prebuilt("test-sdg");
    let subscribe = r#"(import "wasi:clocks/monotonic-clock@0.2.0" "subscribe-duration" (func $timer (param i64) (result i32)))"#;
    let fuel_left = r#"(import "wasmatch:common/host@1.0.0" "fuel-left" (func $left (result i64)))"#;
    let reply = |address: i32, length: i32| {
        turn(&format!(
            "(i32.store (i32.const 0) (i32.const {address})) (i32.store (i32.const 4) (i32.const {length}))"
        ))
    };
    let wide = format!("(func $wide (param i32) {} (call $wide (local.get 0)))", "(local v128)".repeat(5000));
    let hog = "(drop (memory.grow (i32.const 2000))) (memory.fill (i32.const 262144) (i32.const 1) (i32.const 131000000))";
    vec![
        fails("endless-loop", "out-of-fuel", "round 1: used all of its", turn("(loop (br 0))")),
        fails(
            "endless-start-up",
            "out-of-fuel",
            "in start-up",
            sdg_player("(start $spin) (func $spin (loop (br 0)))", ""),
        ),
        fails(
            "endless-tail-calls",
            "out-of-fuel",
            "used all",
            turn("(return_call $take_turn (local.get 0))"),
        ),
        fails(
            "memory-growth",
            "out-of-memory",
            "128 MiB",
            turn("(loop (br_if 0 (i32.ge_s (memory.grow (i32.const 16)) (i32.const 0)))) (unreachable)"),
        ),
        fails(
            "memory-at-start-up",
            "out-of-memory",
            "in start-up",
            sdg_player("(table 9000000 funcref)", ""),
        )
        .set("memory=16"),
        fails(
            "table-growth",
            "out-of-memory",
            "128 MiB",
            sdg_player(
                "(table $t 1 funcref)",
                "(loop (br_if 0 (i32.ge_s (table.grow $t (ref.null func) (i32.const 100000)) (i32.const 0)))) (unreachable)",
            ),
        ),
        passes(
            "refused-growth",
            turn("(drop (memory.grow (i32.const 60000))) (drop (memory.grow (i32.const -1)))"),
        ),
        passes("all-its-memory", turn(hog)).set("fuel=200000000"),
        fails(
            "recursion",
            "stack-overflow",
            "1,048,576 stack slots",
            turn("(drop (call $take_turn (local.get 0)))"),
        ),
        fails("wide-recursion", "stack-overflow", "stack", sdg_player(&wide, "(call $wide (local.get 0))")),
        passes("depth-under", recursion(1)),
        passes("depth-at", recursion(2)),
        fails("depth-over", "stack-overflow", "stack", recursion(3)),
        passes("fuel-under", turn(BUSY)).set(format_args!("fuel={}", BUSY_FUEL + 1)),
        passes("fuel-at", turn(BUSY)).set(format_args!("fuel={BUSY_FUEL}")),
        fails("fuel-over", "out-of-fuel", "used all", turn(BUSY)).set(format_args!("fuel={}", BUSY_FUEL - 1)),
        fails(
            "division",
            "trap",
            "divide by zero",
            turn("(drop (i32.div_u (i32.const 1) (i32.load (i32.const 0))))"),
        ),
        fails("wild-access", "trap", "out of bounds", turn("(drop (i32.load (i32.const -8)))")),
        fails("exit", "exit", "exited", turn("(call $exit (i32.const 0))")),
        fails("reply-outside-memory", "bad-reply", "not a value", reply(524_000, 1000)),
        fails(
            "reply-malformed",
            "bad-reply",
            "not a value",
            turn(
                "(i32.store (i32.const 0) (i32.const 64)) (i32.store (i32.const 4) (i32.const 1)) (i32.store8 (i32.const 64) (i32.const 9))",
            ),
        ),
        fails(
            "reply-huge",
            "bad-reply",
            "longer than",
            turn(
                "(drop (memory.grow (i32.const 1900))) (i32.store (i32.const 0) (i32.const 1048576)) (i32.store (i32.const 4) (i32.const 5000000))",
            ),
        ),
        fails(
            "reply-long",
            "bad-reply",
            "longer than",
            turn(
                "(drop (memory.grow (i32.const 100))) (i32.store (i32.const 0) (i32.const 1048576)) (i32.store (i32.const 4) (i32.const 50000))",
            ),
        ),
        fails(
            "handle-flood",
            "out-of-memory",
            "10,000 handles",
            sdg_player(subscribe, "(loop (drop (call $timer (i64.const 1))) (br 0))"),
        ),
        fails(
            "host-call-flood",
            "out-of-fuel",
            "used all",
            sdg_player(fuel_left, "(loop (drop (call $left)) (br 0))"),
        ),
        fails(
            "endless-printing",
            "out-of-fuel",
            "used all",
            turn("(loop (call $write (i32.const 1) (i32.const 4096) (i32.const 4096)) (br 0))"),
        ),
        passes("nans", turn(NANS)),
        fails("rust-panic", "trap", "no idea what to do", actor()).set("maxWeight=1").set("maxTurns=2"),
        fails("rust-recursion", "stack-overflow", "stack", actor()).set("maxWeight=2"),
        fails("rust-allocation", "out-of-memory", "128 MiB", actor()).set("maxWeight=3"),
        passes("rust-clocks-and-hash-maps", actor()).set("maxWeight=4"),
        passes("rust-looks-around", actor()).set("maxWeight=5"),
        fails("rust-exit", "exit", "with an error", actor()).set("maxWeight=6"),
        passes("command", answering("\r\n [ ]\r\n")),
        fails("command-unflushed", "bad-reply", "flush", answering("[]")),
        fails("preview-2-unflushed", "bad-reply", "flush", preview2(&answering("[]"))),
        fails("command-chatter", "bad-reply", "stderr", answering("hello\n")),
        fails("command-illegal", "rule-violation", "in-store", answering("[{\"buy\": \"\\u001b[2J\"}]\n")),
        fails("command-exit", "exit", "before it had replied", command("", "")),
        fails("command-loop", "out-of-fuel", "used all", command("", "(drop (call $read)) (loop (br 0))")),
        fails(
            "command-recursion",
            "stack-overflow",
            "stack",
            command("", "(drop (call $read)) (call $deep)) (func $deep (call $deep)"),
        ),
        fails(
            "command-flood",
            "bad-reply",
            "longer than",
            command(
                "",
                "(drop (call $read)) (loop (call $write (i32.const 1) (i32.const 4096) (i32.const 4096)) (br 0))",
            ),
        ),
    ]
}

fn play(name: &str) -> (Scratch, Value) {
    let subject = subjects().into_iter().find(|subject| subject.name == name).unwrap();
    let scratch = Scratch::new();
    scratch.write(&format!("{name}.wasm"), &subject.wasm);
    let result = scratch.json(&format!("{} --out run", subject.arguments(SMALL_FUEL)));
    (scratch, result)
}

#[test]
fn each_ends_with_its_cause_and_the_others_play_on() {
    let scratch = Scratch::new();
    let mut wrong = Vec::new();
    for subject in subjects() {
        let name = subject.name;
        scratch.write(&format!("{name}.wasm"), &subject.wasm);
        let mut play = scratch.command(&format!("{} --out {name} --json", subject.arguments(SMALL_FUEL)));
        let output = Output::of(play.envs(subject.variables.iter().copied()));
        let Ok(result) = serde_json::from_str::<Value>(&output.stdout) else {
            wrong.push(format!("{name}: {}", output.stderr));
            continue;
        };
        let [it, others @ ..] = players(&result) else { panic!("no players") };
        let is_right = subject.removed.map_or(it["removed"].is_null(), |(cause, words)| {
            it["removed"]["cause"] == cause
                && it["removed"]["detail"].as_str().unwrap().contains(words)
                && it["rank"] == 3
        });
        if !is_right || others.iter().any(|other| !other["removed"].is_null() || other["fuel"] == 0) {
            wrong.push(format!("{name}: {it}"));
        }
        scratch.run(&format!("verify {name} --audit")).expect(0, "identical");
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn the_fuel_of_a_call_at_its_limit_is_exact() {
    assert_eq!(play("fuel-at").1["players"][0]["fuel"], BUSY_FUEL);
}

#[test]
fn a_panic_shows_its_round_message_and_functions_but_no_escape_code() {
    let (scratch, _) = play("rust-panic");
    let log = scratch.ok("logs run 1 --player rust-panic");
    for part in [
        "--- round 1 ---",
        "thinking in round 2 \\u001b[2J",
        "(trap): round 2:",
        "no idea what to do",
        "choose_badly",
    ] {
        assert!(log.contains(part), "{part} is not in {log}");
    }
    assert!(!scratch.tree("run/logs").iter().any(|(_, bytes)| bytes.contains(&0x1b)));
}

#[test]
fn a_flooded_log_is_cut_with_a_mark() {
    let log = play("endless-printing").0.ok("logs run");
    assert!(log.contains("bytes cut ...]") && log.len() < 500_000);
}

#[test]
fn sleep_passes_in_virtual_time() {
    assert!(play("rust-clocks-and-hash-maps").0.ok("logs run").contains("slept 3600 s, on day 10957"));
}

#[test]
fn nothing_of_the_host_is_in_sight() {
    let (scratch, _) = play("rust-looks-around");
    let expected = "variables: 0\narguments: [\"player\"]\nfolders: 0\nwrote: false\nstdin: Some(\"\")\n";
    assert!(scratch.ok("logs run").contains(expected));
    assert!(!scratch.path("escaped.txt").exists());
}

#[test]
fn a_command_lives_for_the_match_and_reads_the_wit_types_as_json() {
    let scratch = Scratch::new();
    scratch.write("idle.wasm", answering("[]\n"));
    let result = scratch.json("play sdg idle.wasm idle.wasm --set maxTurns=3 --out run");
    assert!(players(&result).iter().all(|player| player["removed"].is_null() && player["rank"] == 1));
    let log = scratch.ok("logs run --player idle-2");
    let turns: Vec<Value> = log.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
    assert_eq!(turns.len(), 3);
    assert_eq!(
        (&turns[2]["round"], &turns[2]["me"], &turns[2]["settings"]["max-vars"]),
        (&3.into(), &1.into(), &10.into())
    );
}

#[test]
fn every_metering_gives_a_player_the_same_random_numbers() {
    let scratch = Scratch::new();
    let draws = "(call $random_bytes (i64.const 13) (i32.const 16)) (i64.store (i32.const 64) (i64.load offset=5 (i32.load (i32.const 16))))
        (call $insecure_seed (i32.const 72)) (call $insecure_bytes (i64.const 8) (i32.const 16))
        (i64.store (i32.const 88) (i64.load (i32.load (i32.const 16))))
        (i64.store (i32.const 96) (call $random_u64)) (i64.store (i32.const 104) (call $random))
        (call $write (call $stderr) (i32.const 64) (i32.const 48) (i32.const 16))";
    scratch.write("dice.wasm", crate::support::direct::player("", draws));
    let logs = crate::golden::METERINGS.map(|metering| {
        scratch.ok(&format!(
            "play sdg dice.wasm random --seed 1 --set maxTurns=1 --set metering={metering} --out {metering}"
        ));
        scratch.read(&format!("{metering}/logs/000001.0.log"))
    });
    assert!(logs[0].len() > 48 && logs.iter().all(|log| *log == logs[0]), "{logs:?}");
}
