//! Random loops, with every way out of them, give the result and use the fuel that they do when not unrolled.

use wasmatch_core::random::Stream;
use wasmatch_sandbox::{Metering, prepare};
use wasmtime::Config;

use super::Programs;

const FUNCTIONS: usize = 150;

/// Local 0 is the turns that are left, and local 1 sums up the way that was taken.
const TURN: &str =
    "(if (i64.eqz (local.get 0)) (then (br $out))) (local.set 0 (i64.sub (local.get 0) (i64.const 1)))";

struct Writer(Stream);

impl Writer {
    fn condition(&mut self) -> String {
        let test = ["(i64.eqz", "(i64.ne (i64.const 0)"][self.0.index(2)];
        format!("{test} (i64.rem_u (local.get 1) (i64.const {})))", 2 + self.0.index(20))
    }

    /// `labels` is the number of blocks around it.
    fn statement(&mut self, labels: usize) -> String {
        let mix = format!(
            "(local.set 1 (i64.add (i64.mul (local.get 1) (i64.const 31)) (i64.const {})))",
            self.0.index(99)
        );
        let choices = if labels > 4 { 5 } else { 11 };
        let statement = match self.0.index(choices) {
            0 | 1 => format!("(br_if {} {})", self.0.index(labels), self.condition()),
            2 => format!("(if {} (then (br {})))", self.condition(), self.0.index(labels + 1)),
            3 if self.0.index(4) == 0 => {
                format!("(br_table 0 {} {})", self.0.index(labels), self.condition())
            }
            3 | 4 => format!("(drop (br_if {labels} (local.get 1) (i64.eq (local.get 0) (i64.const 3))))"),
            5 => format!("(block {})", self.statements(labels + 1)),
            6 => format!(
                "(if {} (then {}) (else {}))",
                self.condition(),
                self.statement(labels + 1),
                self.statement(labels + 1)
            ),
            _ => self.a_loop(labels),
        };
        mix + &statement
    }

    fn statements(&mut self, labels: usize) -> String {
        (0..=self.0.index(2)).map(|_| self.statement(labels)).collect()
    }

    fn a_loop(&mut self, labels: usize) -> String {
        let ending = match self.0.index(5) {
            0 => "(br 0)".into(),
            1 => "(i32.const 7) (br 0)".into(),
            2 => format!("(br_if {} {})", self.0.index(2), self.condition()),
            _ => format!("(br_if 0 {})", self.condition()),
        };
        format!("(loop {TURN} {} {ending})", self.statements(labels + 1))
    }

    fn function(&mut self) -> String {
        format!(
            "(block $out {} {}) (i64.xor (local.get 0) (local.get 1))",
            self.a_loop(1),
            self.statements(1)
        )
    }
}

#[test]
fn an_unrolled_loop_does_and_costs_the_same() {
    let mut writer = Writer(Stream::new(0, "loops", 0));
    let programs = Programs::new(FUNCTIONS, || writer.function(), &[0, 1, 2, 7, 8, 9, 17, 100, 1001]);
    let size = |metering| prepare(&programs.component, metering).unwrap().component.len();
    assert!(2 * size(Metering::Two) > 3 * size(Metering::One), "few of these loops are unrolled");
    programs.expect_of_each_metering(&programs.on_plain_wasmtime(&mut Config::new()));
}

#[test]
fn a_function_of_many_loops_grows_by_little() {
    let programs =
        Programs::new(1, || "(loop (br_if 0 (i32.const 0)))".repeat(20_000) + "(local.get 0)", &[]);
    assert!(
        prepare(&programs.component, Metering::Two).unwrap().component.len()
            < programs.component.len() + 20_000
    );
}
