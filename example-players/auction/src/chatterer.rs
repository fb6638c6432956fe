//! Quotes in every step and never takes a quote, so that the others have the most to observe and decide.

use wasmatch_sdk::auction::{Trader, View};

#[derive(Default)]
struct Chatterer;

impl Trader for Chatterer {
    fn bid(&mut self, view: &View) -> Option<i32> {
        Some(view.bid.map_or(view.lowest, |bid| bid + 1)).filter(|&price| price <= view.highest)
    }

    fn buy(&mut self, _: &View, _: i32) -> bool {
        false
    }
}

wasmatch_sdk::export_auction_player!(Chatterer);
