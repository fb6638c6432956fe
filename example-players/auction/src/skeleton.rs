//! The sample strategy that every entrant of 1990 was given.

use auction_players::skeleton_bid;
use wasmatch_sdk::Random;
use wasmatch_sdk::auction::{Trader, View};

#[derive(Default)]
struct Skeleton(Random);

impl Trader for Skeleton {
    fn bid(&mut self, view: &View) -> Option<i32> {
        let alpha = 0.25 + 0.1 * self.0.fraction();
        skeleton_bid(view, alpha, alpha)
    }

    /// The longer nobody trades, the nearer its target comes to its token.
    fn buy(&mut self, view: &View, offer: i32) -> bool {
        let patience = 1.0 / f64::from(view.idle.max(1));
        let target = 1.3 * f64::from(view.last) - 0.3 * f64::from(view.first);
        let limit = (patience * target + (1.0 - patience) * f64::from(view.value)).floor() as i32;
        offer < view.value && (view.bid.is_some_and(|bid| bid >= offer) || offer < limit)
    }
}

wasmatch_sdk::export_auction_player!(Skeleton);
