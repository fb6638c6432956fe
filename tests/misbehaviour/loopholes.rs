//! Players that try to turn a loss into a match without a result, and honest ones that look like them.

use super::{BUSY, BUSY_FUEL, Subject, fails, passes, turn};
use crate::support::wasm::sdg_player;

/// Cranelift keeps every product alive across the call, so the frame is far larger than its slots.
pub fn large_frames() -> String {
    let products: String = (0..500)
        .map(|k| format!("local.get 0 i64.const {} i64.mul i64.{} ", 2 * k + 3, ["xor", "add"][k % 2]))
        .collect();
    format!("(func $deep (param i64) (result i64) local.get 0 {products} call $deep {products})")
}

/// Follows pointers through 112 MiB for ever, at one unit of fuel for each load.
pub fn chase() -> String {
    format!(
        "(local $at i32) (local $next i32) (drop (memory.grow (i32.const 1808)))
         (loop $link
           (local.set $next (i32.and (i32.add (i32.mul (local.get $at) (i32.const 1664525)) (i32.const 1013904223)) (i32.const 1048575)))
           (i32.store offset=1048576 (i32.mul (local.get $at) (i32.const 112)) (i32.mul (local.get $next) (i32.const 112)))
           (br_if $link (local.tee $at (local.get $next))))
         (loop $follow local.get $at {} local.set $at (br $follow))",
        "i32.load offset=1048576 ".repeat(256)
    )
}

/// The first global is taken for a stack pointer. Here it is money, and goes below zero.
pub const MONEY: &str = "(global $money (mut i32) (i32.const 10000))";
pub const SPEND: &str = "(loop (global.set $money (i32.sub (global.get $money) (i32.const 800)))
                           (br_if 0 (i32.gt_s (global.get $money) (i32.const 0))))";

pub fn subjects() -> Vec<Subject> {
    let busy = |name| passes(name, turn(BUSY));
    let in_debt = |then: &str| sdg_player(MONEY, &format!("{SPEND} {then}"));
    vec![
        fails(
            "large-frames",
            "stack-overflow",
            "depends on the machine",
            sdg_player(&large_frames(), "(drop (call $deep (i64.load (i32.const 0))))"),
        )
        .set("fuel=10000000000"),
        // With a hundredth of the time, no machine's memory is fast enough.
        Subject {
            variables: &[("WASMATCH_CPU_PERCENT", "1")],
            ..fails("cache-misses", "too-slow", "depends on the machine", turn(&chase()))
                .set("fuel=10000000000")
        },
        passes("debt", in_debt("")),
        fails("debt-and-a-panic", "trap", "unreachable", in_debt("(unreachable)")),
        busy("match-fuel-at").set(format_args!("match_fuel={BUSY_FUEL}")),
        Subject {
            removed: Some(("out-of-fuel", "for the whole match")),
            ..busy("match-fuel-over").set(format_args!("match_fuel={}", BUSY_FUEL - 1))
        },
    ]
}
