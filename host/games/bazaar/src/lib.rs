//! The host's side of Bazaar. `rules/` has the game itself.

mod binding;
mod commands;
mod scene;
mod words;

pub use wasmatch_bazaar_rules as rules;
use wasmatch_terminal::Listing;

pub fn listing() -> Listing {
    Listing::of::<binding::BazaarBinding>().with_commands::<commands::Command>()
}
