//! A hash of what was played: the digest's events and outcome, without its seed. Matches that repeat one game on
//! different seeds have the same one.

use serde_json::json;
use xxhash_rust::xxh3::Xxh3Default;

use super::SeatResult;

#[derive(Default)]
pub(crate) struct PlayHasher(Xxh3Default);

impl PlayHasher {
    /// For a result that was kept without its hash. Other moves nearly always take other fuel, so that stands in.
    pub fn estimate(players: &[SeatResult]) -> u64 {
        let mut hasher = PlayHasher::default();
        for player in players {
            hasher.add(&player.fuel_total.to_le_bytes());
        }
        hasher.finish(players)
    }

    pub fn add(&mut self, digested: &[u8]) {
        self.0.update(digested);
    }

    /// Takes an event's line as a record has it, without its checksum.
    pub fn add_line(&mut self, line: &str) {
        let after_seat = line.strip_prefix("{\"seat\":").map(|rest| rest.trim_start_matches(is_digit));
        let digested = match after_seat {
            None => without_a_state_hash(line.as_bytes()).map(|digested| &line[..digested.len()]),
            Some(rest) if rest.starts_with(",\"failed\"") || rest.starts_with(",\"removed\"") => {
                line.split_once(",\"detail\":").map(|(digested, _)| digested)
            }
            Some(_) => line.trim_end_matches(is_digit).strip_suffix(",\"fuel\":"),
        };
        self.add(digested.unwrap_or(line).as_bytes());
    }

    pub fn finish(&mut self, players: &[SeatResult]) -> u64 {
        self.add(outcome(players).as_bytes());
        self.hash()
    }

    /// Of all that has been added.
    pub fn hash(&self) -> u64 {
        self.0.digest()
    }
}

/// None unless a note ends with a `hash` of the game's state. That covers the state of its random numbers, and so
/// differs with each seed even if nothing draws on them.
pub(super) fn without_a_state_hash(note: &[u8]) -> Option<&[u8]> {
    const HEX_DIGITS: usize = 64;
    let start = note.strip_suffix(b"\"}")?;
    start[..start.len().checked_sub(HEX_DIGITS)?].strip_suffix(b",\"hash\":\"")
}

/// The last part of the digest.
pub(super) fn outcome(players: &[SeatResult]) -> String {
    let seats: Vec<_> = players.iter().map(|player| (player.score, player.rank, &player.stats)).collect();
    json!(seats).to_string()
}

fn is_digit(character: char) -> bool {
    character.is_ascii_digit()
}
