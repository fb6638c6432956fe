//! The host's side of the Santa Fe double auction. `rules/` has the game itself.

mod binding;
mod commands;
mod network;
mod scene;

pub use wasmatch_auction_rules as rules;
use wasmatch_terminal::Listing;

pub fn listing() -> Listing {
    Listing::of::<binding::AuctionBinding>().with_commands::<commands::Command>()
}
