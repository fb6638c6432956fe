//! A broken rule, as the player's author reads it.

use std::fmt;

use serde::Serialize;
use wasmatch_core::text::excerpt;

use crate::Transaction;

/// The names are stable, and the game's page in the docs lists them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    LegalName,
    UniqueName,
    LegalType,
    PriceRange,
    MinDifference,
    InStore,
    BoughtOnce,
    NotOwn,
    CreatorDelivers,
    DeliverOnce,
    ClauseCount,
    ClauseWeight,
    LegalLiteral,
    DistinctLiterals,
    VariableCount,
    MatchingType,
    BuyerFinishes,
    WholeAssignment,
    MustDeliver,
    MustFinish,
    BuyOrUndercut,
    MustCreate,
    TrueDescription,
    TurnOrder,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    pub rule: Rule,
    /// The transaction's index in its turn, and what it was. None for something left undone.
    pub transaction: Option<(usize, String)>,
    /// What is wrong, and what would have been legal.
    pub message: String,
}

impl Rule {
    pub(crate) fn broken<T>(self, message: impl Into<String>) -> Result<T, Violation> {
        Err(Violation { rule: self, transaction: None, message: message.into() })
    }
}

impl Violation {
    pub(crate) fn by(self, index: usize, transaction: &Transaction) -> Self {
        let what = format!("{} {}", transaction.verb(), excerpt(transaction.name()));
        Violation { transaction: Some((index, what)), ..self }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.transaction {
            Some((index, what)) => write!(f, "transaction {} ({what})", index + 1)?,
            None => f.write_str("the turn")?,
        }
        write!(f, " breaks the rule {}: {}", self.rule, self.message)
    }
}
