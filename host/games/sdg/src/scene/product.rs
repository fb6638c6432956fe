//! What a buyer made of a raw material, beside the best that could have been made.

use std::collections::BTreeSet;

use sdg_theory::solver::Formula;
use serde::Serialize;
use ts_rs::TS;
use wasmatch_arena::Packed;
use wasmatch_sdg_rules::{Clause, Literal, MILLION, Money};

const MAX_CLAUSES: usize = 2000;
const MAX_VARIABLES: usize = 2000;
/// The solver's work counts against a page's size at this rate, which bounds the time to make one.
const WORK_PER_BYTE: u64 = 5000;

/// Qualities are in millionths, rounded down as payments are.
#[derive(Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub(super) struct Product {
    /// Null unless it was finished.
    quality: Option<Money>,
    best: Money,
    /// With too many variables to try every assignment, a better one may exist.
    is_best_proven: bool,
    material: Packed<Material>,
    #[serde(skip)]
    work: u64,
}

#[derive(Serialize, TS)]
struct Material {
    /// Those on which the two assignments differ come first, and then the heaviest.
    clauses: Vec<Judged>,
    variables: Vec<Values>,
}

/// The weight and the literals, and whether it holds for the buyer and under the best assignment.
#[derive(Serialize, TS)]
struct Judged(i64, Vec<Literal>, bool, bool);

/// A variable, the buyer's value for it and the best assignment's.
#[derive(Serialize, TS)]
struct Values(Literal, bool, bool);

struct Assignment(BTreeSet<Literal>);

impl Assignment {
    fn satisfies(&self, clause: &Clause) -> bool {
        clause.literals.iter().any(|literal| self.0.contains(literal))
    }

    fn weight(&self, clauses: &[Clause]) -> i128 {
        clauses.iter().filter(|clause| self.satisfies(clause)).map(|clause| i128::from(clause.weight)).sum()
    }
}

impl Product {
    /// The rules have accepted both.
    pub fn of(clauses: &[Clause], assignment: Option<&[Literal]>) -> Self {
        let formula = Formula::new(clauses.iter().map(|clause| (clause.weight as u32, &clause.literals[..])));
        let buyers = Assignment(assignment.unwrap_or_default().iter().copied().collect());
        let found = formula.solve(u64::MAX);
        let variables = found.iter().map(|literal| literal.abs()).collect();
        let found = Assignment(found.into_iter().collect());
        let best = if buyers.weight(clauses) >= found.weight(clauses) { &buyers } else { &found };
        let total: i128 = clauses.iter().map(|clause| i128::from(clause.weight)).sum();
        let quality = |of: &Assignment| (of.weight(clauses) * i128::from(MILLION) / total) as Money;
        Product {
            quality: assignment.map(|_| quality(&buyers)),
            best: quality(best),
            is_best_proven: formula.exact_fuel().is_some() || quality(best) == MILLION,
            material: Packed::json(&Material::of(clauses, variables, &buyers, best)),
            work: formula.exact_fuel().unwrap_or(0),
        }
    }

    pub fn weight_in_a_page(&self) -> usize {
        self.material.size() + (self.work / WORK_PER_BYTE) as usize
    }
}

impl Material {
    fn of(clauses: &[Clause], variables: BTreeSet<Literal>, buyers: &Assignment, best: &Assignment) -> Self {
        let mut sorted: Vec<&Clause> = clauses.iter().collect();
        sorted.sort_by_cached_key(|clause| {
            let [for_buyer, at_best] = [buyers, best].map(|assignment| assignment.satisfies(clause));
            (for_buyer == at_best, for_buyer, -clause.weight)
        });
        let judged = |clause: &Clause| {
            Judged(clause.weight, clause.literals.clone(), buyers.satisfies(clause), best.satisfies(clause))
        };
        let values = |variable| Values(variable, buyers.0.contains(&variable), best.0.contains(&variable));
        Material {
            clauses: sorted.into_iter().take(MAX_CLAUSES).map(judged).collect(),
            variables: variables.into_iter().take(MAX_VARIABLES).map(values).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_is_the_most_weight_that_any_assignment_satisfies() {
        let clauses = [(5, vec![1]), (3, vec![-1]), (1, vec![-1, 2]), (1, vec![-2])]
            .map(|(weight, literals)| Clause { weight, literals });
        let product = Product::of(&clauses, Some(&[-1, 2]));
        assert_eq!((product.quality, product.best, product.is_best_proven), (Some(400_000), 600_000, true));
        assert_eq!(Product::of(&clauses, None).quality, None);
    }

    #[test]
    fn among_many_variables_the_best_is_only_the_best_found() {
        let both_ways = |variable: Literal| {
            [variable, -variable].map(|literal| Clause { weight: 1, literals: vec![literal] })
        };
        let product = Product::of(&(1..=30).flat_map(both_ways).collect::<Vec<_>>(), None);
        assert_eq!((product.best, product.is_best_proven), (500_000, false));
    }
}
