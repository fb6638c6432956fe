//! The recipes and solvers against plain enumeration.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sdg_theory::solver::Formula;
use sdg_theory::{Clause, Limits, Recipe, Shape, break_even};

fn satisfied(clauses: &[Clause], is_true: impl Fn(i32) -> bool) -> u64 {
    let holds = |clause: &&Clause| clause.1.iter().any(|&literal| is_true(literal));
    clauses.iter().filter(holds).map(|clause| u64::from(clause.0)).sum()
}

fn best_by_enumeration(clauses: &[Clause], variables: u32) -> u64 {
    let each = (0..1u32 << variables)
        .map(|bits| satisfied(clauses, |literal| (bits >> (literal.abs() - 1) & 1 == 1) == (literal > 0)));
    each.max().unwrap()
}

fn solved(clauses: &[Clause], fuel: u64) -> u64 {
    let assignment =
        Formula::new(clauses.iter().map(|(weight, literals)| (*weight, literals.as_slice()))).solve(fuel);
    satisfied(clauses, |literal| assignment.contains(&literal))
}

#[test]
fn every_default_type_has_a_material_that_holds_the_buyer_to_break_even() {
    let shapes: Vec<Shape> =
        (1..=3).flat_map(|length| (0..=length).map(move |positive| (length, positive))).collect();
    for (i, &first) in shapes.iter().enumerate() {
        for &second in &shapes[i + 1..] {
            let recipe =
                Recipe::worst(&[first, second], Limits { variables: 10, clauses: 1110, weight: 100_000 });
            let (best, total) = recipe.best_quality;
            assert_eq!(best_by_enumeration(&recipe.clauses(), 10), best, "{first:?} {second:?}");
            assert_eq!(satisfied(&recipe.clauses(), |_| true), total);
            assert!((best as f64 / total as f64 - break_even(&[first, second], 10).unwrap()).abs() < 1e-12);
        }
    }
}

fn material(variables: i32) -> impl Strategy<Value = Vec<Clause>> {
    let literal =
        (1..=variables, any::<bool>()).prop_map(|(variable, sign)| if sign { variable } else { -variable });
    let literals = prop::collection::btree_set(literal, 1..=3).prop_map(Vec::from_iter);
    prop::collection::vec((1..1000u32, literals), 1..60)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_exact_solver_is_exact(clauses in material(8)) {
        prop_assert_eq!(solved(&clauses, u64::MAX), best_by_enumeration(&clauses, 8));
    }

    #[test]
    fn the_approximation_reaches_break_even(clauses in material(30), first in 0..9usize, second in 0..9usize) {
        let all = [(1, 0), (1, 1), (2, 0), (2, 1), (2, 2), (3, 0), (3, 1), (3, 2), (3, 3)];
        let shapes = [all[first], all[second]];
        let shape = |literals: &[i32]| (literals.len() as u32, literals.iter().filter(|&&l| l > 0).count() as u32);
        let mut clauses: Vec<Clause> = clauses.into_iter().filter(|clause| shapes.contains(&shape(&clause.1))).collect();
        clauses.extend(Recipe::worst(&shapes, Limits { variables: 7, clauses: 1000, weight: 50 }).clauses());
        let quality = solved(&clauses, 0) as f64 / satisfied(&clauses, |_| true) as f64;
        prop_assert!(quality >= break_even(&shapes, 30).unwrap() - 1e-12);
    }

    #[test]
    fn a_recipe_keeps_its_limits_and_its_promise(
        shapes in prop::collection::btree_set((1..=4u32).prop_flat_map(|length| (Just(length), 0..=length)), 1..=4),
        variables in 4..=8u32, clauses in 4..200u32, weight in 1..30u32,
    ) {
        let recipe = Recipe::worst(&Vec::from_iter(shapes), Limits { variables, clauses, weight });
        let material = recipe.clauses();
        prop_assert!(material.len() <= clauses as usize && material.iter().all(|clause| (1..=weight).contains(&clause.0)));
        prop_assert!(best_by_enumeration(&material, variables) <= recipe.best_quality.0);
    }
}
