//! Makes the trades and purchases that bring the most cards this turn.

use wasmatch_sdk::bazaar::{PurchaseSize, Searcher};

wasmatch_sdk::export_bazaar_player!(Searcher<PurchaseSize>);
