//! The part of a rubric that turns records into marks. A grading's folder keeps it, so that it can be checked alone.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use wasmatch_arena::{Fixture, Limits, Run};
use wasmatch_core::random::sha256_hex;
use wasmatch_sandbox::Metering;

use super::condition::{Attainment, Condition};
use crate::Points;
use crate::time::Time;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Scheme {
    /// Changes with anything that can change an earned mark.
    pub fingerprint: String,
    pub items: Vec<Scoring>,
    pub due: Option<Time>,
    /// The built-ins and the opponents, by their likeness. Nobody may hand one in unnoticed.
    pub known_players: BTreeMap<String, String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Scoring {
    pub name: String,
    #[serde(rename = "hundredths")]
    pub points: Points,
    pub partial: bool,
    pub condition: Condition,
    /// The digest of each one's `Terms`.
    pub matches: Vec<String>,
}

/// All that decides a match, but for the submission.
pub(crate) struct Terms<'a> {
    pub game_sha256: Option<&'a str>,
    pub seed: u64,
    pub settings: &'a Value,
    pub limits: Limits,
    pub metering: Option<Metering>,
    /// The SHA-256 of the player in each seat, but for the submission's.
    pub opponents: Vec<Option<&'a str>>,
}

impl Scheme {
    pub fn total(&self) -> Points {
        self.items.iter().map(|item| item.points).sum()
    }
}

impl Scoring {
    /// `sum` is that of the matches' values.
    pub fn attainment(&self, sum: f64) -> Attainment {
        self.condition.attainment(sum, self.matches.len())
    }

    pub fn earned(&self, Attainment { got, needed, .. }: &Attainment) -> Points {
        if got >= needed {
            self.points
        } else if self.partial {
            Points((self.points.0 as f64 * got.max(0.0) / needed) as u64)
        } else {
            Points(0)
        }
    }
}

impl<'a> Terms<'a> {
    /// The submission is a run's first entrant.
    pub fn of(run: &'a Run, fixture: &'a Fixture) -> Self {
        let opponent = |&entrant: &usize| run.entrants[entrant].sha256.as_deref().filter(|_| entrant != 0);
        Terms {
            game_sha256: run.game_sha256.as_deref(),
            seed: fixture.seed,
            settings: fixture.settings.as_ref().unwrap_or(&run.settings),
            limits: run.limits,
            metering: Some(run.metering),
            opponents: fixture.seats.iter().map(opponent).collect(),
        }
    }

    pub fn digest(&self) -> String {
        let terms = json!([self.seed, self.settings, self.limits, self.metering, self.opponents]);
        sha256_hex(format!("{terms}{}", self.game_sha256.unwrap_or_default()).as_bytes())[..24].into()
    }
}
