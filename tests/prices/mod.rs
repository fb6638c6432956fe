//! Pins the price of every class of instruction and of host call, under each metering. A Wasmtime
//! that passes this and the golden matches leaves old records `identical`.
//!
//! The players time each case on their own clock, which counts fuel, and log what it cost.

pub mod cases;

use wasmatch_sandbox::Pack;

use crate::golden::{METERINGS, differences_from_golden};
use crate::support::{Output, Scratch, direct, wasm};

/// A name, and code that leaves nothing on the stack.
type Case = (&'static str, &'static str);

/// Logs a number as a line, through `$print`.
const REPORT: &str = "(func $report (param $number i64) (local $at i32)
    (local.set $at (i32.const 540))
    (i32.store8 (local.get $at) (i32.const 10))
    (loop $digit
      (local.set $at (i32.sub (local.get $at) (i32.const 1)))
      (i64.store8 (local.get $at) (i64.add (i64.const 48) (i64.rem_u (local.get $number) (i64.const 10))))
      (br_if $digit (i64.ne (i64.const 0) (local.tee $number (i64.div_u (local.get $number) (i64.const 10))))))
    (call $print (local.get $at) (i32.sub (i32.const 541) (local.get $at))))";

/// Reports the clock, then the price of timing nothing, and then that of each case.
fn timing(cases: &[Case]) -> String {
    let timed = |code: &str| {
        format!("(local.set $t (call $now)) {code} (call $report (i64.sub (call $now) (local.get $t)))")
    };
    let all: String = cases.iter().map(|(_, code)| timed(code)).collect();
    format!(
        "(local $t i64) (local $n i32) (local $h i32) (call $report (call $now)) (local.set $n (i32.load (i32.const 600))) {} {all}",
        timed("")
    )
}

/// So that a length is not known until run time.
const THOUSAND: &str = r#"(data (i32.const 600) "\e8\03")"#;

fn component(items: &str, cases: &[Case]) -> Vec<u8> {
    let print = "(func $print (param i32 i32) (call $log (local.get 0) (local.get 1)))";
    direct::player(&format!("{items} {THOUSAND} {print} {REPORT}"), &timing(cases))
}

fn preview1_items() -> String {
    format!(
        "{THOUSAND} {REPORT} (func $print (param i32 i32) (call $write (i32.const 2) (local.get 0) (local.get 1)))
         (func $now (result i64) (drop (call $clock_time_get (i32.const 1) (i64.const 0) (i32.const 40))) (i64.load (i32.const 40)))"
    )
}

fn reactor(cases: &[Case]) -> Vec<u8> {
    wasm::sdg_player_importing(cases::PREVIEW_1_IMPORTS, &preview1_items(), &timing(cases))
}

fn command(cases: &[Case]) -> Vec<u8> {
    let main = format!("{} (call $write (i32.const 1) (i32.const 1024) (i32.const 3))", timing(cases));
    wasm::command_importing(cases::PREVIEW_1_IMPORTS, &preview1_items(), "[]\n", &main)
}

fn prices(title: &str, player: &[u8], cases: &[Case], metering: u32, backend: &str) -> String {
    let scratch = Scratch::new();
    scratch.write("timer.wasm", player);
    let play =
        format!("play sdg timer.wasm random --seed 1 --set maxTurns=1 --set metering={metering} --out run");
    Output::of(scratch.command(&play).env("WASMATCH_BACKEND", backend)).expect(0, "");
    let log = scratch.ok("logs run --player timer");
    let numbers: Vec<u64> =
        log.lines().filter_map(|line| line.trim_start_matches("\\u0000").parse().ok()).collect();
    let [start_up, nothing, measured @ ..] = &numbers[..] else { panic!("{title}: {log}") };
    assert!(measured.len() >= cases.len(), "{title}: {log}");
    let rows: String = cases
        .iter()
        .zip(measured)
        .map(|((name, _), fuel)| format!("  {name}: {}\n", fuel - nothing))
        .collect();
    format!("{title}\n  start-up: {start_up}\n  reading the clock: {nothing}\n{rows}")
}

fn pin(backend: &str) {
    let mut differences = String::new();
    for metering in METERINGS {
        let measure = |title, player: Vec<u8>, cases| prices(title, &player, cases, metering, backend);
        let mut tables = vec![
            measure("instructions", component(cases::MODULE, cases::INSTRUCTIONS), cases::INSTRUCTIONS),
            measure("failing instructions", component(cases::MODULE, cases::FAILING), cases::FAILING),
            measure("WASI 0.2 and our own interface", component("", cases::HOST_CALLS), cases::HOST_CALLS),
            measure("preview 1 in a component", reactor(cases::PREVIEW_1), cases::PREVIEW_1),
            measure("preview 1 in a command", command(cases::PREVIEW_1), cases::PREVIEW_1),
        ];
        if metering >= 2 {
            let files = [("data".into(), Some(vec![b'x'; 5000]))].into();
            let pack = Pack { arguments: vec!["--fast".into()], entries: files };
            let packed = |program: Vec<u8>| pack.add_to(&program).unwrap();
            tables.extend([
                measure(
                    "objects and exceptions",
                    component(cases::OBJECTS, cases::ON_OBJECTS),
                    cases::ON_OBJECTS,
                ),
                measure("files in a component", packed(reactor(cases::FILES)), cases::FILES),
                measure("files in a command", packed(command(cases::FILES)), cases::FILES),
            ]);
        }
        differences += &differences_from_golden("prices", metering, backend, &tables);
    }
    assert!(differences.is_empty(), "on {backend}:\n{differences}");
}

#[test]
fn on_cranelift() {
    pin("cranelift");
}

#[test]
fn on_pulley() {
    pin("pulley");
}
