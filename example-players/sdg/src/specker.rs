//! Knows what every type is worth under the settings in force. It buys below that, sells above it,
//! delivers the worst symmetric material and finishes as well as anyone can.

use std::collections::BTreeMap;

use sdg_theory::solver::Formula;
use sdg_theory::{Limits, Recipe, Shape, break_even};
use wasmatch_sdk::host;
use wasmatch_sdk::sdg::{
    Clause, ClauseType, Derivative, Literal, MILLION, Payment, Plan, Player, Settings, Turn,
};

/// These two keep a turn within its fuel, memory and reply limits under any settings.
const MAX_CLAUSES: u32 = 5000;
const MAX_PURCHASES: usize = 32;

#[derive(Default)]
struct Specker {
    worth: BTreeMap<Vec<ClauseType>, Worth>,
}

/// The two sides of a type's break-even price. They meet unless the limits on clauses or weights
/// rule the worst material out.
struct Worth {
    /// The quality that this player reaches on any material, in dollars and with their fraction.
    as_buyer: f64,
    as_seller: Recipe,
}

impl Specker {
    /// None for a type that cannot be delivered.
    fn worth(&mut self, clause_types: &[ClauseType], settings: &Settings) -> Option<&Worth> {
        if !self.worth.contains_key(clause_types) && settings.can_deliver(clause_types) {
            let shapes: Vec<Shape> =
                clause_types.iter().map(|shape| (shape.length, shape.positive)).collect();
            let limits = Limits {
                variables: settings.max_vars,
                clauses: settings.max_clauses.min(MAX_CLAUSES),
                weight: settings.max_weight,
            };
            let as_buyer = break_even(&shapes, settings.max_vars)? * f64::from(MILLION);
            self.worth
                .insert(clause_types.to_vec(), Worth { as_buyer, as_seller: Recipe::worst(&shapes, limits) });
        }
        self.worth.get(clause_types)
    }

    /// The least that buying earns.
    fn buying_gain(&mut self, offer: &Derivative, settings: &Settings) -> i64 {
        const ROUNDING: f64 = 1e-5;
        // The creator of an impossible type will be removed, and the price refunded.
        let Some(worth) = self.worth(&offer.clause_types, settings) else { return 0 };
        let income = match settings.payment {
            Payment::Quality => (worth.as_buyer + ROUNDING) as i64,
            Payment::AllOrNothing if worth.as_buyer - ROUNDING > f64::from(offer.price) => MILLION.into(),
            Payment::AllOrNothing => 0,
        };
        income - i64::from(offer.price)
    }

    /// The least that a sale at `price` earns.
    fn selling_gain(&mut self, clause_types: &[ClauseType], price: u32, settings: &Settings) -> i64 {
        let payout = self
            .worth(clause_types, settings)
            .map_or(MILLION, |worth| settings.pays(worth.as_seller.best_quality, price));
        i64::from(price) - i64::from(payout)
    }

    /// Buys every bargain that the cash allows. Returns the best offer of those that are left.
    fn buy_bargains<'a>(&mut self, plan: &mut Plan<'a>) -> Option<(i64, &'a Derivative)> {
        let (turn, settings) = (plan.turn(), &plan.turn().settings);
        let reserve: i64 = turn
            .liabilities()
            .map(|sold| i64::from(sold.price) - self.selling_gain(&sold.clause_types, sold.price, settings))
            .sum();
        let mut offers: Vec<_> =
            plan.for_sale().into_iter().map(|offer| (self.buying_gain(offer, settings), offer)).collect();
        offers.sort_by_key(|(gain, _)| -gain);
        let mut purchases = 0;
        for (gain, offer) in offers {
            if plan.cash() > reserve + i64::from(offer.price) {
                if gain <= 0 || purchases == MAX_PURCHASES {
                    return Some((gain, offer));
                }
                purchases += usize::from(plan.buy(offer));
            }
        }
        None
    }

    /// Offers the types that others most often misjudge, where that cannot lose.
    fn offer_safely(&mut self, plan: &mut Plan) {
        let (turn, settings) = (plan.turn(), &plan.turn().settings);
        let lengths = || 1..=settings.max_clause_length.min(3);
        let pairs = lengths()
            .flat_map(|negative| lengths().map(move |positive| vec![(negative, 0), (positive, positive)]));
        for mut pairs in pairs.chain([vec![(1, 1)]]) {
            pairs.sort_unstable();
            let clause_types: Vec<ClauseType> =
                pairs.iter().map(|&(length, positive)| ClauseType { length, positive }).collect();
            let unsold = turn.store.iter().filter(|d| d.buyer.is_none() && d.clause_types == clause_types);
            if unsold.min_by_key(|d| d.price).is_some_and(|cheapest| cheapest.creator == turn.me) {
                continue;
            }
            let (Some(worth), Some(most)) =
                (self.worth(&clause_types, settings), plan.max_price(&clause_types))
            else {
                continue;
            };
            let price = match settings.payment {
                Payment::Quality => most,
                // At exactly break-even, the next player can neither buy nor undercut safely.
                Payment::AllOrNothing => {
                    let (best, total) = worth.as_seller.best_quality;
                    most.min((u128::from(best) * u128::from(MILLION)).div_ceil(total.into()) as u32)
                }
            };
            if self.selling_gain(&clause_types, price, settings) >= 0 {
                plan.offer(&clause_types, price);
            }
        }
    }
}

impl Player for Specker {
    fn trade(&mut self, plan: &mut Plan) {
        let settings = &plan.turn().settings;
        let best_left = self.buy_bargains(plan);
        if let Some((gain, offer)) = best_left.filter(|_| !plan.has_bought()) {
            let risk = |required: Vec<(&[ClauseType], u32)>| -> i64 {
                required
                    .into_iter()
                    .map(|(of_type, price)| self.selling_gain(of_type, price, settings).min(0))
                    .sum()
            };
            if plan.required_undercuts().map(risk).is_none_or(|risk| risk < gain) {
                plan.buy(offer);
            }
        }
        self.offer_safely(plan);
        if plan.must_create() {
            let with_room =
                settings.derivative_types().filter_map(|of_type| Some((plan.max_price(&of_type)?, of_type)));
            let best = with_room
                .take(100)
                .max_by_key(|(price, of_type)| self.selling_gain(of_type, *price, settings));
            best.map(|(price, of_type)| plan.offer(&of_type, price));
        }
    }

    fn deliver(&mut self, turn: &Turn, sold: &Derivative) -> Vec<Clause> {
        let clauses = self.worth(&sold.clause_types, &turn.settings).map(|worth| worth.as_seller.clauses());
        clauses.into_iter().flatten().map(|(weight, literals)| Clause { weight, literals }).collect()
    }

    fn finish(&mut self, turn: &Turn, material: &[Clause]) -> Vec<Literal> {
        // The limit, not the fuel left, so that a build by another compiler plays the same.
        let share = host::fuel_limit() / (2 * turn.duties.finish.len().max(1) as u64);
        Formula::new(material.iter().map(|clause| (clause.weight, clause.literals.as_slice()))).solve(share)
    }
}

wasmatch_sdk::export_sdg_player!(Specker);

#[cfg(test)]
mod tests {
    use wasmatch_sdk::sdg::{Transaction, take_turn};

    use super::*;

    #[test]
    fn it_buys_when_undercutting_would_lose_more() {
        // The golden type breaks even at 628,571.
        for (price, buys) in [(600_000, true), (633_000, true), (634_000, false), (900_000, false)] {
            let turn = Turn::example(vec![Derivative::for_sale("d", 1, price, &[(1, 1), (2, 0)])]);
            let transactions = take_turn(&mut Specker::default(), &turn);
            assert_eq!(transactions.contains(&Transaction::Buy("d".into())), buys, "{price}");
        }
    }
}
