//! A match file: a header, one event a line, and the result. `docs/records.md` has the format.

mod play_hash;
mod read;
mod write;

use std::sync::Arc;

pub(crate) use play_hash::PlayHasher;
pub use read::Damage;
pub(crate) use read::check_version;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;
use serde_json::{Map, Value};
use ts_rs::TS;
use wasmatch_core::random::Stream;
use wasmatch_core::{Cause, Removal};
use wasmatch_sandbox::{Confinement, Metering};
pub(crate) use write::Recorder;

use crate::{Entrant, Limits, Watching};

/// Each line ends with this, eight hex digits and `"}`.
const CHECK_KEY: &str = ",\"check\":\"";

#[derive(Clone, Debug)]
pub struct Record {
    pub header: Header,
    pub result: MatchResult,
    text: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Header {
    pub format: u32,
    pub game: String,
    /// Of the game's file, if a user has brought it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub game_sha256: Option<String>,
    pub rules: u32,
    #[serde(rename = "match")]
    pub id: String,
    pub seed: u64,
    pub settings: Arc<Value>,
    pub limits: Limits,
    /// By seat.
    pub players: Vec<Entrant>,
    pub metering: Fingerprint,
}

/// How a record names its metering. Every host writes the same for one version.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint {
    pub version: u32,
    /// The release on which the prices were first measured. It decides nothing.
    pub wasmtime: String,
    pub probe_fuel: u64,
}

impl Fingerprint {
    pub fn of(metering: Metering) -> Self {
        Fingerprint {
            version: metering.version(),
            wasmtime: metering.reference_wasmtime().into(),
            probe_fuel: metering.probe_fuel(),
        }
    }

    pub fn is_of(&self, metering: Metering) -> bool {
        self.version == metering.version() && self.probe_fuel == metering.probe_fuel()
    }
}

impl std::fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "metering {} with a probe of {}", self.version, self.probe_fuel)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MatchResult {
    #[serde(rename = "result")]
    pub players: Vec<SeatResult>,
    pub digest: String,
    /// The same for matches that differ only in their seeds. A record does not store it, since its events give it.
    #[serde(skip)]
    pub play_hash: u64,
}

/// The digest covers all that the hash of the play does, and an older result has only an estimate of that.
impl PartialEq for MatchResult {
    fn eq(&self, other: &Self) -> bool {
        self.players == other.players && self.digest == other.digest
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, TS)]
pub struct SeatResult {
    pub score: i64,
    pub rank: usize,
    /// The most that one call used.
    pub fuel: u64,
    pub fuel_total: u64,
    /// In bytes, at its peak.
    pub memory: u64,
    #[ts(type = "Record<string, any>")]
    pub stats: Map<String, Value>,
    pub removed: Option<Removal>,
}

/// A line between header and result. It has one of `reply`, `late`, `failed`, `removed` and `note`.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Event<'a> {
    pub seat: Option<usize>,
    #[serde(borrow, deserialize_with = "even_null")]
    pub reply: Option<&'a RawValue>,
    pub late: bool,
    /// The player gave no reply.
    pub failed: Option<Cause>,
    /// The rules removed the player.
    pub removed: Option<Cause>,
    #[serde(borrow)]
    pub note: Option<&'a RawValue>,
    pub detail: String,
    pub backtrace: Vec<String>,
    pub machine_dependent: bool,
    pub fuel: Option<u64>,
}

fn even_null<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<&'de RawValue>, D::Error> {
    Deserialize::deserialize(deserializer).map(Some)
}

impl Event<'_> {
    /// Whether a player was asked. A removal by the rules names a seat too, but is no call.
    pub fn is_a_call(&self) -> bool {
        self.seat.is_some() && self.removed.is_none()
    }
}

impl SeatResult {
    pub fn depends_on_the_machine(&self) -> bool {
        self.removed.as_ref().is_some_and(|removal| removal.machine_dependent)
    }

    /// Alone or not. Where all were removed, nobody is.
    pub fn is_first(&self) -> bool {
        self.rank == 1 && self.removed.is_none()
    }
}

impl Header {
    /// The one behind all of a seat's random sources.
    pub fn stream(&self, seat: usize) -> Stream {
        Stream::new(self.seed, "seat", seat as u64)
    }

    pub fn confinement(&self, seat: usize, watching: Watching) -> Confinement {
        Confinement {
            memory_mib: self.limits.memory,
            fuel: self.fuel_limit(seat),
            match_fuel: self.match_fuel_limit(seat),
            random: self.stream(seat),
            watch: watching.of(seat),
        }
    }

    pub fn fuel_limit(&self, seat: usize) -> u64 {
        self.players[seat].scaled(self.limits.fuel)
    }

    pub fn match_fuel_limit(&self, seat: usize) -> Option<u64> {
        self.limits.match_fuel.map(|fuel| self.players[seat].scaled(fuel))
    }
}

impl Record {
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn into_text(self) -> String {
        self.text
    }
}
