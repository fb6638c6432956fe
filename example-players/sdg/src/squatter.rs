//! Offers derivatives under the names that the others are likely to use next. It also sells one
//! whose name needs escaping, and delivers the highest legal variables.

use std::collections::BTreeSet;

use sdg_players::random_material;
use wasmatch_sdk::Random;
use wasmatch_sdk::sdg::{self, Clause, Derivative, Literal, Plan, Player, Turn};

const ODD_NAME: &str = "a \"b\" \\ ],} <&>\u{2028}é🐜";
const ODD_PRICE: u32 = 500_000;
/// Too dear to buy, so that the others have to undercut, and so to name something.
const LOWEST_SQUATTING_PRICE: u32 = 800_000;
const MAX_TYPES: usize = 45;
const NAMES_STUDIED: usize = 4;

#[derive(Default)]
struct Squatter {
    random: Random,
    /// The others' names, oldest first.
    seen: Vec<String>,
    known: BTreeSet<String>,
}

impl Squatter {
    /// The templates' next names, and then what follows from those that the others have used.
    fn likely_names(&mut self, turn: &Turn) -> Vec<String> {
        for theirs in turn.store.iter().filter(|derivative| derivative.creator != turn.me) {
            if self.known.insert(theirs.name.clone()) {
                self.seen.push(theirs.name.clone());
            }
        }
        let mut names = Vec::new();
        for seat in (0..turn.accounts.len() as u32).filter(|&seat| seat != turn.me) {
            names.extend([turn.round, turn.round + 1].map(|round| format!("p{seat}-r{round}-1")));
        }
        for name in self.seen.iter().rev().take(NAMES_STUDIED) {
            names.push(name.clone());
            names.extend(successors(name));
        }
        names
    }
}

/// `name` with one of its last three numbers counted up.
fn successors(name: &str) -> Vec<String> {
    let runs: Vec<&[u8]> =
        name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).collect();
    let runs: Vec<String> = runs.into_iter().map(|run| String::from_utf8_lossy(run).into()).collect();
    let counted_up = |at: usize| {
        let next = runs[at].parse::<u64>().ok()?.checked_add(1)?;
        let width = runs[at].len();
        Some(format!("{}{next:0width$}{}", runs[..at].concat(), runs[at + 1..].concat()))
    };
    (0..runs.len()).rev().filter_map(counted_up).take(3).collect()
}

impl Player for Squatter {
    fn trade(&mut self, plan: &mut Plan) {
        let turn = plan.turn();
        // Buying frees a name, which its creator may then use again.
        if let Some(cheapest) = plan.for_sale().first().filter(|_| turn.round.is_multiple_of(3)) {
            plan.buy(cheapest);
        }
        let mut types = turn.settings.derivative_types().take(MAX_TYPES);
        if let Some(of_type) = types.next() {
            plan.offer_as(ODD_NAME, &of_type, ODD_PRICE);
        }
        let types: Vec<_> = types.collect();
        for name in self.likely_names(turn) {
            let with_room = types.iter().filter_map(|of_type| Some((plan.max_price(of_type)?, of_type)));
            if let Some((price, of_type)) =
                with_room.max().filter(|(price, _)| *price >= LOWEST_SQUATTING_PRICE)
            {
                plan.offer_as(&name, of_type, price);
            }
        }
    }

    fn deliver(&mut self, turn: &Turn, sold: &Derivative) -> Vec<Clause> {
        let mut material = random_material(&mut self.random, &sold.clause_types, &turn.settings);
        for literal in material.iter_mut().flat_map(|clause| &mut clause.literals) {
            *literal = literal.signum() * (Literal::MAX - (literal.abs() - 1));
        }
        material
    }

    fn finish(&mut self, _: &Turn, material: &[Clause]) -> Vec<Literal> {
        sdg::variables(material)
    }
}

wasmatch_sdk::export_sdg_player!(Squatter);

#[cfg(test)]
mod tests {
    #[test]
    fn each_number_in_a_name_is_counted_up() {
        assert_eq!(super::successors("é9-x007"), ["é9-x008", "é10-x007"]);
    }
}
