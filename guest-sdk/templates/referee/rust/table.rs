//! All that a referee can do. `wasmatch build` writes this file anew.
#![allow(dead_code, unused_imports, clippy::all)]

use std::cell::Cell;

mod bindings {
    wit_bindgen::generate!({ path: "wit", generate_all, generate_unused_types: true, additional_derives: [PartialEq] });
}

use bindings::exports::wasmatch::referee::referee as exported;
/// The types of player.wit.
pub use bindings::wasmatch::GAME::types;
pub use bindings::wasmatch::referee::table::{boolean, integer, is_removed, note, remove, text};
/// Each function of player.wit, with a seat in front. A reply is `Err(())` if that player has been removed.
pub use bindings::wasmatch::referee_seats::players;

thread_local!(static IS_WATCHED: Cell<bool> = const { Cell::new(false) });

/// How a match ends for one seat. The highest score wins, and equal scores draw.
pub struct Outcome(exported::Outcome);

impl Outcome {
    pub fn new(score: i64) -> Self {
        Outcome(exported::Outcome { score, stats: Vec::new() })
    }

    pub fn with(mut self, stat: &str, value: i64) -> Self {
        self.0.stats.push((stat.into(), value));
        self
    }
}

/// Adds a step to the replay. `draw` gives an `<svg>` element or plain text, and runs only when the match is viewed.
pub fn picture(caption: &str, draw: impl FnOnce() -> String) {
    if IS_WATCHED.get() {
        bindings::wasmatch::referee::table::picture(&draw(), caption);
    }
}

/// The next 64 bits of the match's seeded stream.
pub fn random() -> u64 {
    bindings::wasmatch::common::host::random()
}

/// Uniform on `0..bound`.
pub fn below(bound: u64) -> u64 {
    let biased = bound.wrapping_neg() % bound;
    loop {
        let draw = random();
        if draw >= biased {
            return draw % bound;
        }
    }
}

pub fn shuffle<T>(items: &mut [T]) {
    for last in (1..items.len()).rev() {
        items.swap(last, below(last as u64 + 1) as usize);
    }
}

struct Exports;

impl exported::Guest for Exports {
    fn play(seats: u32, is_watched: bool) -> Vec<exported::Outcome> {
        IS_WATCHED.set(is_watched);
        crate::play(seats).into_iter().map(|outcome| outcome.0).collect()
    }
}

#[cfg(target_arch = "wasm32")]
bindings::export!(Exports with_types_in bindings);
