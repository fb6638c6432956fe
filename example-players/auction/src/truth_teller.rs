//! Bids exactly what its token is worth.

use wasmatch_sdk::auction::{Trader, View};

#[derive(Default)]
struct TruthTeller;

impl Trader for TruthTeller {
    fn bid(&mut self, view: &View) -> Option<i32> {
        (view.value >= view.lowest).then_some(view.value)
    }
}

wasmatch_sdk::export_auction_player!(TruthTeller);
