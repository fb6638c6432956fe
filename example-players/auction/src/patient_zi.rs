//! Quotes as `zi` does, but haggles to the end: it asks for a trade only once the quotes have met.

use wasmatch_sdk::Random;
use wasmatch_sdk::auction::{Trader, View};

#[derive(Default)]
struct PatientZeroIntelligence(Random);

impl Trader for PatientZeroIntelligence {
    fn bid(&mut self, view: &View) -> Option<i32> {
        (view.value >= view.lowest).then(|| self.0.between(view.lowest as u32, view.value as u32) as i32)
    }

    fn buy(&mut self, view: &View, offer: i32) -> bool {
        offer < view.value && view.bid.is_some_and(|bid| bid >= offer)
    }
}

wasmatch_sdk::export_auction_player!(PatientZeroIntelligence);
