//! Positions for unit tests.

use std::collections::BTreeMap;

use super::{Account, ClauseType, Derivative, Duties, Payment, Settings, Turn, Undercut};

impl Default for Settings {
    fn default() -> Self {
        Settings {
            time_limit: 20,
            max_vars: 10,
            max_clauses: 1110,
            max_weight: 100_000,
            max_turns: 20,
            max_clause_length: 3,
            max_type_length: 2,
            initial_money: 5_000_000,
            min_difference: 10_000,
            payment: Payment::Quality,
            must_create: false,
        }
    }
}

impl Derivative {
    /// An unsold derivative whose type is given as ascending (length, positive) pairs.
    pub fn for_sale(name: &str, creator: u32, price: u32, pairs: &[(u32, u32)]) -> Self {
        let clause_types = pairs.iter().map(|&(length, positive)| ClauseType { length, positive }).collect();
        Derivative { name: name.into(), creator, price, clause_types, buyer: None, raw_material: None }
    }
}

impl Turn {
    /// Seat 0's turn in a two-player game on default settings, with the duties that `store` implies.
    pub fn example(store: Vec<Derivative>) -> Self {
        let settings = Settings::default();
        let mut duties =
            Duties { deliver: Vec::new(), finish: Vec::new(), undercut: Vec::new(), create: false };
        let mut cheapest: BTreeMap<&Vec<ClauseType>, (u32, u32)> = BTreeMap::new();
        for derivative in &store {
            match (derivative.buyer, &derivative.raw_material) {
                (Some(0), Some(_)) => duties.finish.push(derivative.name.clone()),
                (Some(1), None) => duties.deliver.push(derivative.name.clone()),
                (Some(_), _) => {}
                (None, _) => {
                    let offer = (derivative.price, derivative.creator);
                    cheapest
                        .entry(&derivative.clause_types)
                        .and_modify(|best| *best = offer.min(*best))
                        .or_insert(offer);
                }
            }
        }
        for (clause_types, (price, _)) in cheapest.into_iter().filter(|(_, (_, creator))| *creator != 0) {
            duties.undercut.push(Undercut {
                clause_types: clause_types.clone(),
                max_price: price.checked_sub(settings.min_difference),
            });
        }
        let accounts = vec![Account { money: settings.initial_money, playing: true }; 2];
        Turn { round: 1, closing: false, me: 0, accounts, store, duties, settings }
    }
}
