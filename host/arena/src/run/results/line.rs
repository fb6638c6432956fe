//! One match's result as a line of JSON.

use anyhow::Result;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use wasmatch_core::{Cause, Removal};

use crate::record::PlayHasher;
use crate::{Header, MatchResult, SeatResult};

const START: &str = "{\"match\":\"";
const CHECK_KEY: &str = ",\"check\":";

#[derive(Serialize, Deserialize)]
struct Line {
    #[serde(rename = "match")]
    id: String,
    digest: String,
    seats: Vec<Seat>,
    /// The hash of what was played. Version 0.2.0 wrote none.
    play: Option<u64>,
    /// Of the match's header and all the above, so that neither damage nor another run's result passes.
    check: u32,
}

/// Score, rank, fuel, fuel in all, memory, the cause of removal, whether that depends on the machine, and the stats.
/// They have no names, which would double a line.
#[derive(Serialize, Deserialize)]
struct Seat(i64, usize, u64, u64, u64, Option<Cause>, bool, Map<String, Value>);

/// What a run that keeps results has of this one. Playing the match again gives the rest.
pub fn as_kept(result: &MatchResult) -> MatchResult {
    let players = result.players.iter().map(|seat| Seat::of(seat).into_result()).collect();
    MatchResult { players, digest: result.digest.clone(), play_hash: result.play_hash }
}

pub fn write(header: &Header, result: &MatchResult) -> Result<String> {
    let seats = result.players.iter().map(Seat::of).collect();
    let text = serde_json::to_string(&Line {
        id: header.id.clone(),
        digest: result.digest.clone(),
        seats,
        play: Some(result.play_hash),
        check: 0,
    })?;
    let content = before_check(&text);
    Ok(format!("{content}{CHECK_KEY}{}}}\n", check(header, content)?))
}

/// None if it is damaged, or is not that match's.
pub fn read(header: &Header, bytes: &[u8]) -> Option<MatchResult> {
    let text = str::from_utf8(bytes).ok()?;
    let line: Line = serde_json::from_str(text).ok()?;
    if line.check != check(header, before_check(text)).ok()? || line.seats.len() != header.players.len() {
        return None;
    }
    let players: Vec<SeatResult> = line.seats.into_iter().map(Seat::into_result).collect();
    let play_hash = line.play.unwrap_or_else(|| PlayHasher::estimate(&players));
    Some(MatchResult { players, digest: line.digest, play_hash })
}

/// The match that it is of, with nothing checked.
pub fn id_in(line: &[u8]) -> Option<&str> {
    let rest = line.strip_prefix(START.as_bytes())?;
    str::from_utf8(&rest[..rest.iter().position(|&byte| byte == b'"')?]).ok()
}

fn before_check(line: &str) -> &str {
    line.rsplit_once(CHECK_KEY).map_or(line, |(content, _)| content)
}

fn check(header: &Header, content: &str) -> Result<u32> {
    let mut check = crc32fast::Hasher::new();
    check.update(&serde_json::to_vec(header)?);
    check.update(content.as_bytes());
    Ok(check.finalize())
}

impl Seat {
    fn of(result: &SeatResult) -> Seat {
        let SeatResult { score, rank, fuel, fuel_total, memory, stats, removed } = result;
        let cause = removed.as_ref().map(|removal| removal.cause);
        Seat(
            *score,
            *rank,
            *fuel,
            *fuel_total,
            *memory,
            cause,
            result.depends_on_the_machine(),
            stats.clone(),
        )
    }

    fn into_result(self) -> SeatResult {
        let Seat(score, rank, fuel, fuel_total, memory, cause, machine_dependent, stats) = self;
        let removed = cause.map(|cause| Removal { machine_dependent, ..Removal::new(cause, "") });
        SeatResult { score, rank, fuel, fuel_total, memory, stats, removed }
    }
}
