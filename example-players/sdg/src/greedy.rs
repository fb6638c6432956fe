//! Buys the cheapest offer when it looks cheap, sells dear, and finishes one variable at a time.
//! It does not know that some types are worth less than others.

use std::collections::BTreeMap;

use sdg_players::{random_material, random_type};
use wasmatch_sdk::Random;
use wasmatch_sdk::sdg::{self, Clause, Derivative, Literal, Plan, Player, Turn};

const LOOKS_CHEAP: u32 = 920_000;
const ASKING_PRICE: u32 = 980_000;

#[derive(Default)]
struct Greedy(Random);

impl Player for Greedy {
    fn trade(&mut self, plan: &mut Plan) {
        let reserve = plan.turn().liabilities().count() as i64 * i64::from(sdg::MILLION);
        if let Some(cheapest) = plan.for_sale().first()
            && cheapest.price < LOOKS_CHEAP
            && plan.cash() > reserve + i64::from(cheapest.price)
        {
            plan.buy(cheapest);
        }
        plan.offer(&random_type(&mut self.0, &plan.turn().settings), ASKING_PRICE);
    }

    fn deliver(&mut self, turn: &Turn, sold: &Derivative) -> Vec<Clause> {
        random_material(&mut self.0, &sold.clause_types, &turn.settings)
    }

    /// Gives each variable the value that satisfies more of the weight that is still open.
    fn finish(&mut self, _: &Turn, material: &[Clause]) -> Vec<Literal> {
        let mut clauses_with: BTreeMap<Literal, Vec<usize>> = BTreeMap::new();
        for (index, clause) in material.iter().enumerate() {
            clause.literals.iter().for_each(|&literal| clauses_with.entry(literal).or_default().push(index));
        }
        let clauses = |literal: Literal| clauses_with.get(&literal).into_iter().flatten().copied();
        let mut open: Vec<u64> = material.iter().map(|clause| clause.weight.into()).collect();
        let choose = |variable: Literal| {
            let gain = |literal| clauses(literal).map(|index| open[index]).sum::<u64>();
            let literal = if gain(variable) >= gain(-variable) { variable } else { -variable };
            clauses(literal).for_each(|index| open[index] = 0);
            literal
        };
        sdg::variables(material).into_iter().map(choose).collect()
    }
}

wasmatch_sdk::export_sdg_player!(Greedy);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_heavier_side_wins() {
        let material = [Clause { weight: 1, literals: vec![4] }, Clause { weight: 5, literals: vec![-4] }];
        assert_eq!(Greedy::default().finish(&Turn::example(Vec::new()), &material), [-4]);
    }
}
