//! Gode and Sunder's budget-constrained zero-intelligence trader (1993).

use wasmatch_sdk::Random;
use wasmatch_sdk::auction::{Trader, View};

#[derive(Default)]
struct ZeroIntelligence(Random);

impl Trader for ZeroIntelligence {
    fn bid(&mut self, view: &View) -> Option<i32> {
        (view.value >= view.lowest).then(|| self.0.between(view.lowest as u32, view.value as u32) as i32)
    }
}

wasmatch_sdk::export_auction_player!(ZeroIntelligence);
