//! Gives every type away, so that a player which buys all bargains has the most to finish at once.

use sdg_players::rival::{Rival, Seller};
use wasmatch_sdk::sdg::{ClauseType, Plan};

#[derive(Default)]
struct Dumper;

impl Seller for Dumper {
    fn offer(plan: &mut Plan, types: &[Vec<ClauseType>]) {
        for of_type in types {
            plan.offer(of_type, 0);
        }
    }
}

wasmatch_sdk::export_sdg_player!(Rival<Dumper>);
