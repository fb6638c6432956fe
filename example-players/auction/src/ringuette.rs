//! Marc Ringuette's runner-up of 1990: it waits for a narrow spread, and then bids over the offer.

use auction_players::skeleton_bid;
use wasmatch_sdk::Random;
use wasmatch_sdk::auction::{Trader, View};

#[derive(Default)]
struct Ringuette(Random);

impl Trader for Ringuette {
    fn bid(&mut self, view: &View) -> Option<i32> {
        let (span, left) = (f64::from(view.first - view.last + 10), f64::from(view.times - view.time));
        if f64::from(view.idle) > (0.6 * left).min(12.0) {
            let weight = 0.3 + 0.4 * f64::from(view.time) / f64::from(view.times) + 0.1 * self.0.fraction();
            return skeleton_bid(view, 0.3, weight);
        }
        let bid = view.bid.unwrap_or(view.lowest - 1);
        if bid < view.times / 4 {
            return Some(bid + 1).filter(|&price| price < view.value);
        }
        let offer = view.offer.filter(|&offer| {
            f64::from(offer - bid) < span / 5.0 && f64::from(view.value - offer) > span / 5.0
        })?;
        Some(offer + 1 + (0.05 * self.0.fraction() * span) as i32)
    }
}

wasmatch_sdk::export_auction_player!(Ringuette);
