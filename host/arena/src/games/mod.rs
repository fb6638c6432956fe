//! The registry, and each game's binding.

mod ants;
pub mod auction;
mod bazaar;
mod sdg;

use anyhow::{Context, Result};
use wasmatch_core::text::excerpt;

use crate::AnyGame;

/// The lead game is first.
pub const GAMES: &[&dyn AnyGame] =
    &[&wasmatch_sdg::Sdg, &wasmatch_auction::Auction, &wasmatch_ants::Ants, &wasmatch_bazaar::Bazaar];

pub fn find(name: &str) -> Result<&'static dyn AnyGame> {
    GAMES.iter().copied().find(|game| game.name().eq_ignore_ascii_case(name.trim())).with_context(|| {
        let names: Vec<&str> = GAMES.iter().map(|game| game.name()).collect();
        let wrong = if name.trim().is_empty() {
            "no game is named".into()
        } else {
            format!("there is no game {}", excerpt(name))
        };
        format!("{wrong}; the games are: {}", names.join(", "))
    })
}
