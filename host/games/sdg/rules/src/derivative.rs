//! The things that are traded. They serialise as their WIT types do.
//!
//! Numbers that a player chooses are wider here than any legal value, so that an illegal one
//! reaches the rules and is named there.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Money;

/// `3` is the variable 3, and `-3` its negation.
pub type Literal = i32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ClauseType {
    pub length: i64,
    pub positive: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Clause {
    pub weight: i64,
    pub literals: Vec<Literal>,
}

pub type RawMaterial = Arc<Vec<Clause>>;

/// Clause types in ascending order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct DerivativeType(Arc<[ClauseType]>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct Derivative {
    pub name: String,
    pub creator: usize,
    pub price: Money,
    pub clause_types: DerivativeType,
    pub buyer: Option<usize>,
    pub raw_material: Option<RawMaterial>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", rename_all_fields = "kebab-case", deny_unknown_fields)]
pub enum Transaction {
    Create { name: String, price: Money, clause_types: Vec<ClauseType> },
    Buy(String),
    Deliver { name: String, raw_material: RawMaterial },
    Finish { name: String, assignment: Vec<Literal> },
}

impl Transaction {
    /// The derivative's name.
    pub fn name(&self) -> &str {
        match self {
            Self::Create { name, .. }
            | Self::Buy(name)
            | Self::Deliver { name, .. }
            | Self::Finish { name, .. } => name,
        }
    }

    /// As files have it, with the clause types of an offer in ascending order.
    pub(crate) fn sorted(&self) -> Transaction {
        let mut sorted = self.clone();
        if let Self::Create { clause_types, .. } = &mut sorted {
            clause_types.sort_unstable();
        }
        sorted
    }

    pub fn verb(&self) -> &'static str {
        match self {
            Self::Create { .. } => "create",
            Self::Buy(_) => "buy",
            Self::Deliver { .. } => "deliver",
            Self::Finish { .. } => "finish",
        }
    }
}

impl Clause {
    pub fn clause_type(&self) -> ClauseType {
        let positive = self.literals.iter().filter(|&&literal| literal > 0).count();
        ClauseType { length: self.literals.len() as i64, positive: positive as i64 }
    }
}

impl DerivativeType {
    pub fn new(clause_types: &[ClauseType]) -> Self {
        let mut sorted = clause_types.to_vec();
        sorted.sort_unstable();
        DerivativeType(sorted.into())
    }

    pub fn clause_types(&self) -> &[ClauseType] {
        &self.0
    }
}

impl fmt::Display for ClauseType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({},{})", self.length, self.positive)
    }
}

impl fmt::Display for DerivativeType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<String> = self.0.iter().map(ClauseType::to_string).collect();
        write!(f, "({})", parts.join(" "))
    }
}

/// Files give variables names, and the rules know only numbers. This is the dictionary. We write the
/// variable 7 as `v7`, and read that back as 7, so that a program sees again what it delivered.
#[derive(Clone, Debug, Default)]
pub struct Variables {
    numbers: BTreeMap<String, Literal>,
    names: BTreeMap<Literal, String>,
    /// Every number up to this one has a name.
    taken: Literal,
}

impl Variables {
    pub(crate) fn number(&mut self, name: &str) -> Literal {
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        let own = name.strip_prefix('v').and_then(|digits| digits.parse::<Literal>().ok());
        let own = own.filter(|own| *own > 0 && format!("v{own}") == name && !self.names.contains_key(own));
        let number = own.unwrap_or_else(|| self.lowest_free());
        self.numbers.insert(name.into(), number);
        self.names.insert(number, name.into());
        number
    }

    fn lowest_free(&mut self) -> Literal {
        // No file within the size limit has room for 2^31 names.
        while self.names.contains_key(&(self.taken + 1)) {
            self.taken += 1;
        }
        self.taken + 1
    }

    pub(crate) fn name(&self, literal: Literal) -> String {
        let known = literal.checked_abs().and_then(|number| self.names.get(&number));
        known.cloned().unwrap_or_else(|| format!("v{}", literal.unsigned_abs()))
    }
}
