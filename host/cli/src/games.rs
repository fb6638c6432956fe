//! The one list of games. Nothing else outside `host/games` names one.

use wasmatch_terminal::Listing;

/// The lead game is first.
pub fn list() -> Vec<Listing> {
    vec![
        wasmatch_sdg::listing(),
        wasmatch_auction::listing(),
        wasmatch_ants::listing(),
        wasmatch_bazaar::listing(),
    ]
}
