//! What the players share. Each is a file beside this one.

pub mod rival;

use wasmatch_sdk::Random;
use wasmatch_sdk::sdg::{Clause, ClauseType, Literal, Settings};

pub fn random_type(random: &mut Random, settings: &Settings) -> Vec<ClauseType> {
    let shapes = settings.clause_types();
    let size = random.between(1, settings.max_type_length.min(settings.max_clauses));
    (0..size).filter_map(|_| random.pick(&shapes).copied()).collect()
}

/// Up to 40 clauses more than the one of each clause type that the rules demand.
pub fn random_material(random: &mut Random, clause_types: &[ClauseType], settings: &Settings) -> Vec<Clause> {
    let needed = clause_types.len() as u32;
    let count = random.between(needed, settings.max_clauses.clamp(needed, needed + 40));
    clause_types
        .iter()
        .cycle()
        .take(count as usize)
        .map(|shape| random_clause(random, shape, settings))
        .collect()
}

pub fn random_clause(random: &mut Random, shape: &ClauseType, settings: &Settings) -> Clause {
    let mut literals = Vec::new();
    while literals.len() < shape.length as usize {
        let sign = if literals.len() < shape.positive as usize { 1 } else { -1 };
        let literal = sign * random.between(1, settings.max_vars) as Literal;
        if !literals.contains(&literal) {
            literals.push(literal);
        }
    }
    Clause { weight: random.between(1, settings.max_weight), literals }
}
