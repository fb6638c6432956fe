//! A run's description, which is all that run.json holds, and how one comes about.

mod configure;
mod entry;
mod folder;

pub use configure::{Configured, configure, read_changes};
pub use entry::{Entry, Source, make_names_unique};
pub use folder::RunFolder;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Header, Metering};

/// Of run.json and of match files.
pub const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Run {
    pub format: u32,
    pub game: String,
    pub rules: u32,
    pub settings: Value,
    pub limits: Limits,
    pub seed: u64,
    pub entrants: Vec<Entrant>,
    /// The SHA-256 of each file that the settings name.
    pub inputs: Vec<String>,
    pub schedule: Schedule,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limits {
    /// For each call.
    pub fuel: u64,
    /// For each player, in MiB.
    pub memory: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entrant {
    pub name: String,
    /// Of the player's file. None for a remote player.
    pub sha256: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fuel_multiplier: Option<f64>,
}

/// Which matches a run has.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Schedule {
    /// One match on the run's seed, with the entrants seated in order.
    Single,
}

/// One match of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fixture {
    pub id: String,
    pub seed: u64,
    /// Each seat's index among the entrants.
    pub seats: Vec<usize>,
}

impl Fixture {
    /// Matches are numbered from 1, and padded so that their files sort in order.
    pub fn id(number: u64) -> String {
        format!("{number:06}")
    }
}

impl Entrant {
    /// A factor in range, to the nearest thousandth.
    pub fn multiplier(factor: f64) -> Option<f64> {
        (0.001..=1000.0).contains(&factor).then(|| (factor * 1000.0).round() / 1000.0)
    }

    pub fn fuel_limit(&self, limits: Limits) -> u64 {
        let thousandths =
            (self.fuel_multiplier.and_then(Entrant::multiplier).unwrap_or(1.0) * 1000.0).round() as u128;
        (u128::from(limits.fuel) * thousandths).div_ceil(1000) as u64
    }
}

impl Run {
    /// The match of `Schedule::Single`.
    pub fn single(&self) -> Fixture {
        Fixture { id: Fixture::id(1), seed: self.seed, seats: (0..self.entrants.len()).collect() }
    }

    pub fn header(&self, fixture: &Fixture, metering: Metering) -> Header {
        Header {
            format: self.format,
            game: self.game.clone(),
            rules: self.rules,
            id: fixture.id.clone(),
            seed: fixture.seed,
            settings: self.settings.clone(),
            limits: self.limits,
            players: fixture.seats.iter().map(|&entrant| self.entrants[entrant].clone()).collect(),
            metering,
        }
    }
}

/// The first top-level key in which two objects differ.
pub(crate) fn first_difference(a: &impl Serialize, b: &impl Serialize) -> Option<String> {
    let (a, b) = (serde_json::to_value(a).ok()?, serde_json::to_value(b).ok()?);
    a.as_object()?.keys().chain(b.as_object()?.keys()).find(|key| a.get(key) != b.get(key)).cloned()
}
