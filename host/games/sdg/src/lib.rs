//! The host's side of the Specker Derivative Game. `rules/` has the game itself.

mod binding;
mod commands;
mod scene;

pub use wasmatch_sdg_rules as rules;
use wasmatch_terminal::Listing;

pub fn listing() -> Listing {
    Listing::of::<binding::SdgBinding>().with_commands::<commands::Command>()
}
