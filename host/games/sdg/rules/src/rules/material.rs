//! Raw materials, assignments, and what a finished product pays.

use std::collections::{BTreeMap, BTreeSet};

use wasmatch_core::text::{excerpt, grouped};

use super::{Market, Rule, Violation};
use crate::{Clause, DerivativeType, Literal, MILLION, Money, Payment, Settings};

pub(crate) fn check_raw_material(
    market: &Market,
    clauses: &[Clause],
    wanted: &DerivativeType,
) -> Result<(), Violation> {
    let settings = &market.settings;
    if !(1..=settings.max_clauses as usize).contains(&clauses.len()) {
        let count = grouped(clauses.len() as u64);
        let most = grouped(settings.max_clauses);
        return Rule::ClauseCount
            .broken(format!("the raw material has {count} clauses; it may have 1 to {most} (maxClauses)"));
    }
    let mut variables = BTreeSet::new();
    let mut is_used = vec![false; wanted.clause_types().len()];
    for (number, clause) in (1u64..).zip(clauses) {
        check_numbers(settings, number, clause)?;
        let found = clause.clause_type();
        let Ok(position) = wanted.clause_types().binary_search(&found) else {
            return Rule::MatchingType.broken(format!(
                "clause {number} has the type {found}; only the clause types of {wanted} may be delivered"
            ));
        };
        is_used[position] = true;
        check_literals_differ(market, number, clause)?;
        variables.extend(clause.literals.iter().map(|literal| literal.abs()));
    }
    if variables.len() > settings.max_vars as usize {
        return Rule::VariableCount.broken(format!(
            "the raw material has {} variables; it may have {} (maxVars)",
            variables.len(),
            settings.max_vars
        ));
    }
    match is_used.iter().position(|&used| !used) {
        Some(unused) => Rule::MatchingType.broken(format!(
            "no clause has the type {}; each clause type of {wanted} must occur",
            wanted.clause_types()[unused]
        )),
        None => Ok(()),
    }
}

fn check_numbers(settings: &Settings, number: u64, clause: &Clause) -> Result<(), Violation> {
    if !(1..=settings.max_weight.into()).contains(&clause.weight) {
        let weight = grouped(clause.weight);
        let most = grouped(settings.max_weight);
        return Rule::ClauseWeight
            .broken(format!("clause {number} has the weight {weight}; it may have 1 to {most} (maxWeight)"));
    }
    // The lowest i32 has no negation, so no assignment could make its variable true.
    if let Some(literal) = clause.literals.iter().find(|&&literal| literal == 0 || literal == Literal::MIN) {
        return Rule::LegalLiteral.broken(format!(
            "clause {number} has the literal {literal}; variables are numbered from 1 to {}",
            Literal::MAX
        ));
    }
    Ok(())
}

fn check_literals_differ(market: &Market, number: u64, clause: &Clause) -> Result<(), Violation> {
    for (at, &literal) in clause.literals.iter().enumerate() {
        if clause.literals[..at].contains(&literal) {
            let variable = excerpt(&market.variables.name(literal));
            return Rule::DistinctLiterals.broken(format!(
                "clause {number} has the same literal of {variable} twice; a clause's literals must differ"
            ));
        }
    }
    Ok(())
}

/// What the creator owes for an assignment. The referee computes it; nobody's claim counts.
pub(super) fn payment(
    market: &Market,
    clauses: &[Clause],
    assignment: &[Literal],
    price: Money,
) -> Result<Money, Violation> {
    let values = values(market, clauses, assignment)?;
    let is_true = |literal: &Literal| values[&literal.unsigned_abs()] == Some(*literal > 0);
    let weight = |clause: &Clause| i128::from(clause.weight);
    let total: i128 = clauses.iter().map(weight).sum();
    let satisfied: i128 =
        clauses.iter().filter(|clause| clause.literals.iter().any(is_true)).map(weight).sum();
    Ok(match market.settings.payment {
        Payment::Quality => (satisfied * i128::from(MILLION) / total) as Money,
        Payment::AllOrNothing if satisfied * i128::from(MILLION) > i128::from(price) * total => MILLION,
        Payment::AllOrNothing => 0,
    })
}

/// An assignment gives each of the raw material's variables one value. Others are ignored.
fn values(
    market: &Market,
    clauses: &[Clause],
    assignment: &[Literal],
) -> Result<BTreeMap<u32, Option<bool>>, Violation> {
    let mut values = BTreeMap::new();
    for literal in clauses.iter().flat_map(|clause| &clause.literals) {
        values.entry(literal.unsigned_abs()).or_insert(None);
    }
    let wrong = |literal: Literal, how: &str| {
        let variable = excerpt(&market.variables.name(literal));
        Rule::WholeAssignment.broken(format!(
            "the variable {variable} {how}; give each variable of the raw material one value"
        ))
    };
    for &literal in assignment {
        let Some(value) = values.get_mut(&literal.unsigned_abs()) else { continue };
        if *value == Some(literal < 0) {
            return wrong(literal, "is both true and false");
        }
        *value = Some(literal > 0);
    }
    match values.iter().find(|(_, value)| value.is_none()) {
        Some((&variable, _)) => wrong(variable as Literal, "has no value"),
        None => Ok(values),
    }
}
