//! The constants of config.dat, our additions, and the variants.

mod schema;

pub(crate) use schema::SCHEMA;
use serde::{Deserialize, Serialize};
use wasmatch_core::InputError;
use wasmatch_core::text::{counted, grouped};

use crate::ClauseType;
use crate::money::{MILLION, Money, dollars_warning};

/// Of an asynchronous game. Players are told the number as a `u32`.
const MAX_MOVES: u64 = 1_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Payment {
    Quality,
    AllOrNothing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Order {
    #[default]
    Synchronous,
    Asynchronous,
}

impl Order {
    /// Such as "round 3". An asynchronous game counts moves.
    pub fn moment(self, round: u32) -> String {
        match self {
            Order::Synchronous => format!("round {round}"),
            Order::Asynchronous => format!("move {round}"),
        }
    }
}

/// A variant that is off is not serialised, so the rest is the WIT's `settings`.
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
    /// By seat. Empty if all have `initial_money`.
    #[serde(default, skip_serializing_if = "is_off")]
    pub starting_accounts: Vec<Money>,
    #[serde(default, skip_serializing_if = "is_off")]
    pub credit_limit: Money,
    #[serde(default, skip_serializing_if = "is_off")]
    pub order: Order,
    /// By seat, its first move. Empty if all are there from the start.
    #[serde(default, skip_serializing_if = "is_off")]
    pub joins: Vec<u32>,
    #[serde(default, skip_serializing_if = "is_off")]
    pub private_material: bool,
    #[serde(default, skip_serializing_if = "is_off")]
    pub max_offers: Option<u32>,
}

fn is_off<T: Default + PartialEq>(variant: &T) -> bool {
    *variant == T::default()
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
            starting_accounts: Vec::new(),
            credit_limit: 0,
            order: Order::Synchronous,
            joins: Vec::new(),
            private_material: false,
            max_offers: None,
        }
    }
}

impl Settings {
    pub(crate) fn check(&self) -> Result<(), InputError> {
        schema::check_ranges(self)?;
        if !self.joins.is_empty() && !self.is_asynchronous() {
            return Err(InputError::new("joins needs order=asynchronous; in rounds, nobody can join late"));
        }
        Ok(())
    }

    /// Refuses a number of players that these settings were not written for.
    pub fn check_seats(&self, seats: usize) -> Result<(), InputError> {
        for (key, listed) in [("joins", self.joins.len()), ("startingAccounts", self.starting_accounts.len())]
        {
            if listed != 0 && listed != seats {
                return Err(InputError::new(format!(
                    "{key} lists {}, but the game has {}; give one value for each",
                    counted(listed, "seat", "seats"),
                    counted(seats, "player", "players")
                )));
            }
        }
        let moves = u64::from(self.max_turns) * seats as u64;
        if self.is_asynchronous() && moves > MAX_MOVES {
            return Err(InputError::new(format!("the game would have over {} moves", grouped(MAX_MOVES))));
        }
        match self.joins.iter().find(|&&first| u64::from(first) > moves) {
            Some(first) => Err(InputError::new(format!(
                "joins has the move {first}, but the game has only {moves}: maxTurns for each player"
            ))),
            None => Ok(()),
        }
    }

    /// What is legal, but may not be meant.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::from_iter(dollars_warning("initialMoney", self.initial_money));
        warnings.extend(dollars_warning("creditLimit", self.credit_limit));
        let richest = self.starting_accounts.iter().max();
        warnings.extend(richest.and_then(|&money| dollars_warning("one of startingAccounts", money)));
        if self.must_create && self.is_asynchronous() {
            warnings
                .push("mustCreate does nothing here: in an asynchronous game nobody has to create".into());
        }
        if !self.can_deliver_every_type() {
            warnings.push(
                "some legal types cannot be delivered within maxVars and maxClauses, so a rival can trap a \
                 player that undercuts one; lower maxClauseLength or maxTypeLength"
                    .into(),
            );
        }
        warnings
    }

    pub fn is_asynchronous(&self) -> bool {
        self.order == Order::Asynchronous
    }

    pub fn starting_account(&self, seat: usize) -> Money {
        self.starting_accounts.get(seat).copied().unwrap_or(self.initial_money)
    }

    /// These settings with those starting accounts, which stay out of a record if they are the usual ones.
    pub fn with_accounts(&self, mut accounts: Vec<Money>) -> Settings {
        if accounts.iter().all(|&account| account == self.initial_money) {
            accounts.clear();
        }
        Settings { starting_accounts: accounts, ..self.clone() }
    }

    /// Below this, a player is bankrupt.
    pub(crate) fn lowest_account(&self) -> Money {
        if self.credit_limit == 0 { 1 } else { -self.credit_limit }
    }

    pub fn first_move(&self, seat: usize) -> u32 {
        self.joins.get(seat).copied().unwrap_or(1)
    }

    /// The last round, or move, in which players may create and buy.
    pub fn last_round(&self, seats: usize) -> u32 {
        match self.order {
            Order::Synchronous => self.max_turns,
            Order::Asynchronous => self.max_turns.saturating_mul(seats as u32),
        }
    }

    /// What the WIT has, and in its sense, so that a player which knows of no variant is not misled.
    pub(crate) fn shown_to(&self, seat: usize, seats: usize) -> Settings {
        Settings {
            time_limit: self.time_limit,
            max_vars: self.max_vars,
            max_clauses: self.max_clauses,
            max_weight: self.max_weight,
            max_turns: self.last_round(seats),
            max_clause_length: self.max_clause_length,
            max_type_length: self.max_type_length,
            initial_money: self.starting_account(seat),
            min_difference: self.min_difference,
            payment: self.payment,
            must_create: self.must_create && !self.is_asynchronous(),
            ..Settings::default()
        }
    }

    fn can_deliver_every_type(&self) -> bool {
        let clause_types: u32 = (1..=self.max_clause_length).map(|length| length + 1).sum();
        self.max_clause_length <= self.max_vars && self.max_type_length.min(clause_types) <= self.max_clauses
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

#[cfg(test)]
mod tests {
    #[test]
    fn the_default_game_has_45_types() {
        assert_eq!(super::Settings::default().type_count(), 45);
    }
}
