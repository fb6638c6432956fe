//! How a match ends for each player.

use std::fmt;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// Why a player left a match. The names are stable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Cause {
    RuleViolation,
    Bankrupt,
    OutOfFuel,
    TooSlow,
    OutOfMemory,
    StackOverflow,
    Trap,
    Exit,
    BadReply,
    Refused,
    Disconnected,
    InvalidPlayer,
}

impl Cause {
    pub fn from_name(name: &str) -> Option<Cause> {
        serde_json::from_value(name.into()).ok()
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// A player's removal, as its author reads it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Removal {
    pub cause: Cause,
    pub detail: String,
    /// Function names, innermost first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub backtrace: Vec<String>,
    /// Whether another machine might not have removed the player here.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub machine_dependent: bool,
}

impl Removal {
    pub fn new(cause: Cause, detail: impl Into<String>) -> Self {
        Removal { cause, detail: detail.into(), backtrace: Vec::new(), machine_dependent: false }
    }
}

/// Why a call gave no reply.
#[derive(Debug)]
pub enum Failure {
    /// A result: the player is out and the others play on.
    Player(Box<Removal>),
    /// An error: the match has no result.
    Host(crate::Halt),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Player(removal) => f.write_str(&removal.detail),
            Failure::Host(halt) => halt.fmt(f),
        }
    }
}

impl Failure {
    pub fn player(cause: Cause, detail: impl Into<String>) -> Self {
        Failure::Player(Box::new(Removal::new(cause, detail)))
    }

    pub fn host(detail: impl Into<String>) -> Self {
        Failure::Host(crate::Halt::host(detail.into()))
    }
}

/// What the referee says of one seat at the end.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Score {
    pub score: i64,
    /// Ranks it one place lower, in a game that has left first place empty.
    pub misses_first: bool,
    pub stats: serde_json::Map<String, serde_json::Value>,
    /// Shown among the stats, but outside the record and its digest.
    pub unrecorded: serde_json::Map<String, serde_json::Value>,
}

impl Score {
    pub fn new(score: i64) -> Self {
        Score { score, ..Score::default() }
    }

    pub fn with(mut self, stat: &str, value: impl Into<serde_json::Value>) -> Self {
        self.stats.insert(stat.to_owned(), value.into());
        self
    }

    pub fn with_unrecorded(mut self, stat: &str, value: impl Into<serde_json::Value>) -> Self {
        self.unrecorded.insert(stat.to_owned(), value.into());
        self
    }
}

/// Ranks from 1, the greatest key first. Equal keys share a rank and the next ones are skipped.
pub fn ranks<K: Ord>(keys: &[K]) -> Vec<usize> {
    let mut sorted: Vec<&K> = keys.iter().collect();
    sorted.sort_by(|a, b| b.cmp(a));
    keys.iter().map(|key| 1 + sorted.partition_point(|other| *other > key)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_keys_share_a_rank() {
        assert_eq!(ranks(&[5, 9, 5, 1]), [2, 1, 2, 4]);
    }

    #[test]
    fn causes_have_their_stable_names() {
        assert_eq!(Cause::OutOfFuel.to_string(), "out-of-fuel");
        assert_eq!(Cause::from_name("rule-violation"), Some(Cause::RuleViolation));
        assert_eq!(Cause::from_name("boredom"), None);
    }
}
