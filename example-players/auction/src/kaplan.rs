//! Todd Kaplan's winner of 1990: it lets the others bargain, and jumps in when the deal is near.

use wasmatch_sdk::auction::{Trader, View};

#[derive(Default)]
struct Kaplan;

impl Trader for Kaplan {
    fn bid(&mut self, view: &View) -> Option<i32> {
        let Some(bid) = view.bid else { return Some(view.lowest + 1).filter(|&price| price < view.value) };
        let (low, high) = view.previous_prices.unwrap_or((i32::MIN, i32::MAX));
        let is_tempting = |offer: i32| {
            let is_near =
                10 * (offer - bid) < view.real(offer) && 50 * (view.value - offer) > view.real(view.value);
            (is_near && offer <= high) || offer <= low
        };
        let left = view.times - view.time;
        let is_hurried = view.idle >= left / 2 || (view.idle >= 5 && view.own_idle >= 2 * left / 3);
        // With no offer standing, the sources are unclear. Bidding its limit would give all away.
        view.offer.filter(|&offer| is_tempting(offer) || is_hurried).map(|_| view.cap())
    }
}

wasmatch_sdk::export_auction_player!(Kaplan);
