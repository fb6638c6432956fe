use wasmatch_sdk::auction::{Trader, View};

#[derive(Default)]
struct Mine;

/// Written as a buyer. A seller gets the same view with its prices mirrored.
impl Trader for Mine {
    /// Goes a third of the way from the standing bid to the token's value.
    fn bid(&mut self, view: &View) -> Option<i32> {
        let standing = view.bid.unwrap_or(view.lowest);
        (view.value > standing).then(|| standing + (view.value - standing) / 3)
    }

    fn buy(&mut self, view: &View, offer: i32) -> bool {
        offer < view.value
    }
}

wasmatch_sdk::export_auction_player!(Mine);
