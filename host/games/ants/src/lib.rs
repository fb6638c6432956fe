//! The host's side of the ants game. `rules/` has the game itself.

mod binding;
mod commands;
mod scene;

pub use wasmatch_ants_rules as rules;
use wasmatch_terminal::Listing;

pub fn listing() -> Listing {
    // The requirements name the log.
    Listing::of::<binding::AntsBinding>().with_commands::<commands::Command>().with_crash_log("ant-game")
}
