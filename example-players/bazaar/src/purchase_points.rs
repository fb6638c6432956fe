//! Makes the trades and purchases that bring the most points this turn.

use wasmatch_sdk::bazaar::{PurchasePoints, Searcher};

wasmatch_sdk::export_bazaar_player!(Searcher<PurchasePoints>);
