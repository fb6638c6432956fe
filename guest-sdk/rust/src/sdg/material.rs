//! Types, raw materials and their quality.

use std::collections::BTreeSet;

use super::{Clause, ClauseType, Literal, MILLION, Payment, Settings};

/// The material's variables, ascending. As an assignment, that makes them all true.
pub fn variables(material: &[Clause]) -> Vec<Literal> {
    let mut variables = BTreeSet::new();
    variables.extend(material.iter().flat_map(|clause| &clause.literals).map(|literal| literal.abs()));
    variables.into_iter().collect()
}

/// The satisfied weight and the total weight.
pub fn quality(material: &[Clause], assignment: &[Literal]) -> (u64, u64) {
    let mut true_literals = assignment.to_vec();
    true_literals.sort_unstable();
    let is_satisfied =
        |clause: &&Clause| clause.literals.iter().any(|literal| true_literals.binary_search(literal).is_ok());
    let weight = |clause: &Clause| u64::from(clause.weight);
    (material.iter().filter(is_satisfied).map(weight).sum(), material.iter().map(weight).sum())
}

/// One clause of each type: legal wherever any material is, and seldom hard to satisfy.
pub fn simplest_material(clause_types: &[ClauseType], settings: &Settings) -> Vec<Clause> {
    let clause = |shape: &ClauseType| {
        let literal =
            |at: u32| (at % settings.max_vars + 1) as Literal * if at < shape.positive { 1 } else { -1 };
        Clause { weight: 1, literals: (0..shape.length).map(literal).collect() }
    };
    clause_types.iter().map(clause).collect()
}

impl Settings {
    /// What a product of this quality pays, on a derivative of this price.
    pub fn pays(&self, (satisfied, total): (u64, u64), price: u32) -> u32 {
        let (scaled, total) = (u128::from(satisfied) * u128::from(MILLION), u128::from(total));
        match self.payment {
            Payment::Quality => scaled.checked_div(total).unwrap_or(0) as u32,
            Payment::AllOrNothing if scaled > u128::from(price) * total => MILLION,
            Payment::AllOrNothing => 0,
        }
    }

    /// Whether any raw material of this type is within the limits. Under small ones, a type may be
    /// legal to offer and impossible to deliver.
    pub fn can_deliver(&self, clause_types: &[ClauseType]) -> bool {
        let fits = |shape: &ClauseType| shape.positive.max(shape.length - shape.positive) <= self.max_vars;
        clause_types.len() <= self.max_clauses as usize && clause_types.iter().all(fits)
    }

    /// The clause types that can be delivered, ascending.
    pub fn clause_types(&self) -> Vec<ClauseType> {
        let of_length = |length| (0..=length).map(move |positive| ClauseType { length, positive });
        (1..=self.max_clause_length).flat_map(of_length).filter(|&shape| self.can_deliver(&[shape])).collect()
    }

    /// The derivative types that can be delivered, shortest first. There may be very many.
    pub fn derivative_types(&self) -> impl Iterator<Item = Vec<ClauseType>> + use<> {
        let shapes = self.clause_types();
        let (count, longest) = (shapes.len(), self.max_type_length.min(self.max_clauses) as usize);
        let next = move |chosen: &Vec<usize>| {
            let size = chosen.len();
            match (0..size).rfind(|&at| chosen[at] + size - at < count) {
                Some(at) => Some(chosen[..at].iter().copied().chain(chosen[at] + 1..).take(size).collect()),
                None => (size < longest.min(count)).then(|| (0..=size).collect()),
            }
        };
        std::iter::successors(Some(vec![0]), next)
            .map(move |chosen| chosen.iter().map(|&at| shapes[at]).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_settings_have_45_distinct_types() {
        assert_eq!(Settings::default().derivative_types().collect::<BTreeSet<_>>().len(), 45);
        let tiny = Settings { max_vars: 1, max_type_length: 9, ..Settings::default() };
        assert_eq!(tiny.derivative_types().count(), 7);
    }

    #[test]
    fn quality_is_weighted_and_payment_rounds_down() {
        let material = [Clause { weight: 2, literals: vec![1, -2] }, Clause { weight: 1, literals: vec![2] }];
        assert_eq!(quality(&material, &[-2, -1]), (2, 3));
        assert_eq!(Settings::default().pays((2, 3), 0), 666_666);
    }
}
