#[path = "../tests/bazaar/enumeration.rs"]
mod enumeration;

use wasmatch_sdk::bazaar::{PurchasePoints, best_plan};

use crate::{fastest, report};

pub fn run() {
    let positions: Vec<_> = (0..10).map(|seed| enumeration::position(seed, [6; 5], [14; 5])).collect();
    let search = fastest(5, || {
        positions
            .iter()
            .map(|(equations, turn)| best_plan::<PurchasePoints>(equations, turn, 4))
            .collect::<Vec<_>>()
    });
    let plain = fastest(2, || {
        positions
            .iter()
            .map(|(equations, turn)| enumeration::enumerate::<PurchasePoints>(equations, turn))
            .collect::<Vec<_>>()
    });
    report(
        "bazaar: enumeration over search",
        plain / search,
        "10 or more",
        format_args!("{:.2} ms a search", search * 100.0),
    );
}
