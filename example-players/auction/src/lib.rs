//! What `skeleton` and `ringuette` share. Each trader is a file beside this one, written as a buyer.

use wasmatch_sdk::auction::View;

/// Opens `discount` of the tokens' spread below the last token, and later moves `weight` of the way
/// from the standing bid to the highest sensible one.
pub fn skeleton_bid(view: &View, discount: f64, weight: f64) -> Option<i32> {
    let price = match view.bid {
        None => (view.last - 1).min(view.cap()) - (discount * f64::from(view.first - view.last)) as i32,
        Some(bid) => ((1.0 - weight) * f64::from(bid + 1) + weight * f64::from(view.cap())).floor() as i32,
    };
    (view.cap() > view.bid.unwrap_or(view.lowest - 1)).then_some(price)
}
