//! The constants of config.dat, and our three additions.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use wasmatch_core::InputError;
use wasmatch_core::settings::{Change, Schema, Setting, check_range};

use crate::ClauseType;
use crate::money::{MAX_MONEY, MILLION, Millions, Money};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Payment {
    Quality,
    AllOrNothing,
}

/// Serialises as the WIT's `settings`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct Settings {
    pub time_limit: u32,
    pub max_vars: u32,
    pub max_clauses: u32,
    pub max_weight: u32,
    pub max_turns: u32,
    pub max_clause_length: u32,
    pub max_type_length: u32,
    pub initial_money: Money,
    pub min_difference: Money,
    pub payment: Payment,
    pub must_create: bool,
}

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
            initial_money: 5 * MILLION,
            min_difference: MILLION / 100,
            payment: Payment::Quality,
            must_create: false,
        }
    }
}

const INITIAL_MONEY: RangeInclusive<Money> = 1..=MAX_MONEY / 1000;
const MIN_DIFFERENCE: RangeInclusive<Money> = 1..=MILLION;

const PAYMENTS: &[(&str, Payment)] =
    &[("quality", Payment::Quality), ("all-or-nothing", Payment::AllOrNothing)];

pub(crate) static SCHEMA: LazyLock<Schema<Settings>> = LazyLock::new(|| {
    const LARGEST: u32 = i32::MAX as u32;
    let usual = Settings::default();
    let amount = |name, range, default, help| {
        Setting::text(name, between(range), help).by_default(Millions(default).to_string())
    };
    Schema::new(usual.clone())
        .integer("timeLimit", 1..=100_000, |it| &mut it.time_limit, "seconds a turn, each 1,000,000,000 fuel")
        .integer("maxVars", 1..=100_000, |it| &mut it.max_vars, "variables in a raw material")
        .integer("maxClauses", 1..=LARGEST, |it| &mut it.max_clauses, "clauses in a raw material")
        .integer("maxWeight", 1..=LARGEST, |it| &mut it.max_weight, "weight of a clause")
        .integer(
            "maxTurns",
            1..=1_000_000,
            |it| &mut it.max_turns,
            "rounds in which players may create and buy",
        )
        // It belongs to a machine, and not to a match.
        .other(Setting::text("blackBoardPath", "any text", "read and ignored"), |_, _| Ok(()))
        .integer("maxClauseLength", 1..=100, |it| &mut it.max_clause_length, "literals in a clause")
        .integer("maxTypeLength", 1..=100, |it| &mut it.max_type_length, "clause types in a derivative")
        .other(
            amount("initialMoney", &INITIAL_MONEY, usual.initial_money, "each account at the start"),
            |it, change| money(change, INITIAL_MONEY).map(|dollars| it.initial_money = dollars),
        )
        .other(
            amount("minDifference", &MIN_DIFFERENCE, usual.min_difference, "the least step down in price"),
            |it, change| money(change, MIN_DIFFERENCE).map(|dollars| it.min_difference = dollars),
        )
        .choice(
            "payment",
            PAYMENTS,
            |it| &mut it.payment,
            "a product earns its quality, or else a million if its quality exceeds the price",
        )
        .boolean(
            "mustCreate",
            |it| &mut it.must_create,
            "each turn creates a derivative, unless no deliverable type has a legal price left",
        )
});

impl Settings {
    pub(crate) fn check(&self) -> Result<(), InputError> {
        SCHEMA.check(self)?;
        check_range("initialMoney in dollars", self.initial_money, INITIAL_MONEY)?;
        check_range("minDifference in dollars", self.min_difference, MIN_DIFFERENCE)
    }

    /// Whether any raw material of this type is within the limits.
    pub(crate) fn can_deliver(&self, clause_types: &[ClauseType]) -> bool {
        let fits = |t: &ClauseType| t.positive.max(t.length - t.positive) <= self.max_vars.into();
        clause_types.len() <= self.max_clauses as usize && clause_types.iter().all(fits)
    }

    /// How many derivative types can be delivered, as far as a `u64` can count.
    pub(crate) fn type_count(&self) -> u64 {
        let of_length = |length| {
            (0..=length).filter(move |&positive| self.can_deliver(&[ClauseType { length, positive }]))
        };
        let clause_types = (1..=self.max_clause_length.into()).flat_map(of_length).count() as u64;
        let mut total = 0u64;
        let mut of_size = 1u64;
        for size in 1..=clause_types.min(self.max_type_length.min(self.max_clauses).into()) {
            let Some(product) = of_size.checked_mul(clause_types + 1 - size) else { return u64::MAX };
            of_size = product / size;
            total = total.saturating_add(of_size);
        }
        total
    }
}

fn money(change: &Change, range: RangeInclusive<Money>) -> Result<Money, InputError> {
    let Millions(dollars) = change.value.parse().map_err(|expected| change.wrong(expected))?;
    if !range.contains(&dollars) {
        return Err(change.wrong(between(&range)));
    }
    Ok(dollars)
}

fn between(range: &RangeInclusive<Money>) -> String {
    format!("from {} to {} (million)", Millions(*range.start()), Millions(*range.end()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_default_game_has_45_types() {
        assert_eq!(super::Settings::default().type_count(), 45);
    }
}
