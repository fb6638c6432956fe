//! What `check`'s rivals share: they make the player's turns as large as the rules allow.

use wasmatch_sdk::Random;
use wasmatch_sdk::sdg::{self, Clause, ClauseType, Derivative, Literal, Plan, Player, Turn};

use crate::random_clause;

/// So that its own turn stays within the limits, whatever the settings are.
const MAX_TYPES: usize = 100;
const MAX_CLAUSES_A_TURN: usize = 100_000;

pub trait Seller: Default {
    fn offer(plan: &mut Plan, types: &[Vec<ClauseType>]);
}

/// Sells every type, buys all that it can, and delivers the largest material.
#[derive(Default)]
pub struct Rival<S> {
    random: Random,
    _seller: S,
}

impl<S: Seller> Player for Rival<S> {
    fn trade(&mut self, plan: &mut Plan) {
        for offer in plan.for_sale() {
            plan.buy(offer);
        }
        // The longest first, for a player that takes the first of equal offers.
        let mut types: Vec<_> = plan.turn().settings.derivative_types().take(MAX_TYPES).collect();
        types.reverse();
        S::offer(plan, &types);
    }

    fn deliver(&mut self, turn: &Turn, sold: &Derivative) -> Vec<Clause> {
        let share = MAX_CLAUSES_A_TURN / turn.duties.deliver.len();
        let count = (turn.settings.max_clauses as usize).min(share).max(sold.clause_types.len());
        let shapes = sold.clause_types.iter().cycle().take(count);
        shapes.map(|shape| random_clause(&mut self.random, shape, &turn.settings)).collect()
    }

    fn finish(&mut self, _: &Turn, material: &[Clause]) -> Vec<Literal> {
        sdg::variables(material)
    }
}
