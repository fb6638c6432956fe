//! Fills the store with every type at every price, from the highest down.

use sdg_players::rival::{Rival, Seller};
use wasmatch_sdk::sdg::{ClauseType, Plan};

const MAX_IN_STORE: usize = 3000;

#[derive(Default)]
struct Flooder;

impl Seller for Flooder {
    fn offer(plan: &mut Plan, types: &[Vec<ClauseType>]) {
        let room = MAX_IN_STORE.saturating_sub(plan.turn().store.len());
        for of_type in types.iter().cycle().take(room) {
            if let Some(price) = plan.max_price(of_type) {
                plan.offer(of_type, price);
            }
        }
    }
}

wasmatch_sdk::export_sdg_player!(Rival<Flooder>);
