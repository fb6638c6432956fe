//! The Gamer of 1990: asks for a tenth of its token as profit, whatever the market does.

use wasmatch_sdk::auction::{Trader, View};

#[derive(Default)]
struct Gamer;

impl Trader for Gamer {
    fn bid(&mut self, view: &View) -> Option<i32> {
        let margin = (view.real(view.value) + 5) / 10;
        let price = (view.value - margin).min(view.highest);
        (price >= view.lowest).then_some(price)
    }
}

wasmatch_sdk::export_auction_player!(Gamer);

#[cfg(test)]
mod tests {
    use wasmatch_sdk::auction::{Desk, Role, Step};

    use super::*;

    #[test]
    fn it_bids_nine_tenths_and_asks_eleven() {
        let opening = Step { time: 1, bid: None, offer: None, trades: 0, status: 0 };
        for (role, price) in [(Role::Buyer, 450), (Role::Seller, 550)] {
            assert_eq!(Desk::<Gamer>::example(role, &[500]).make_quote(opening), Some(price));
        }
    }
}
