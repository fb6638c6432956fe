//! The constants of config.dat, and our three additions.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use wasmatch_core::InputError;
use wasmatch_core::settings::{Change, check_range};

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

impl Settings {
    pub(crate) const KEYS: &[&str] = &[
        "timeLimit",
        "maxVars",
        "maxClauses",
        "maxWeight",
        "maxTurns",
        "blackBoardPath",
        "maxClauseLength",
        "maxTypeLength",
        "initialMoney",
        "minDifference",
        "payment",
        "mustCreate",
    ];

    /// The whole-number settings, each with its key and largest value.
    fn counts(&mut self) -> [(&'static str, &mut u32, u32); 7] {
        [
            ("timeLimit", &mut self.time_limit, 100_000),
            ("maxVars", &mut self.max_vars, 100_000),
            ("maxClauses", &mut self.max_clauses, i32::MAX as u32),
            ("maxWeight", &mut self.max_weight, i32::MAX as u32),
            ("maxTurns", &mut self.max_turns, 1_000_000),
            ("maxClauseLength", &mut self.max_clause_length, 100),
            ("maxTypeLength", &mut self.max_type_length, 100),
        ]
    }

    pub(crate) fn apply(&mut self, change: &Change) -> Result<(), InputError> {
        match change.key.as_str() {
            "initialMoney" => self.initial_money = money(change, INITIAL_MONEY)?,
            "minDifference" => self.min_difference = money(change, MIN_DIFFERENCE)?,
            "payment" => {
                self.payment = change
                    .choice(&[("quality", Payment::Quality), ("all-or-nothing", Payment::AllOrNothing)])?
            }
            "mustCreate" => self.must_create = change.boolean()?,
            // That leaves blackBoardPath, which belongs to a machine and not to a match.
            key => {
                if let Some((_, count, most)) = self.counts().into_iter().find(|count| count.0 == key) {
                    *count = change.integer(1..=most)?;
                }
            }
        }
        Ok(())
    }

    pub(crate) fn check(&self) -> Result<(), InputError> {
        for (key, count, most) in self.clone().counts() {
            check_range(key, *count, 1..=most)?;
        }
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
        let (mut total, mut of_size) = (0u64, 1u64);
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
        return Err(change.wrong(format_args!(
            "from {} to {} (million)",
            Millions(*range.start()),
            Millions(*range.end())
        )));
    }
    Ok(dollars)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_default_game_has_45_types() {
        assert_eq!(super::Settings::default().type_count(), 45);
    }
}
