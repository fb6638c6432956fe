//! What a page is given of a whole run.

use anyhow::Result;
use serde::Serialize;
use ts_rs::TS;
use wasmatch_arena::{Fixture, Header, MatchResult, Played, Record, RunFolder, Schedule};
use wasmatch_core::Cause;
use wasmatch_tournament::Standings;

#[derive(Serialize, TS)]
pub(crate) struct Overview {
    title: String,
    /// Null for a single match.
    standings: Option<Standings>,
    pub matches: Vec<Summary>,
}

#[derive(Serialize, TS)]
pub(crate) struct Summary {
    pub id: String,
    seats: Vec<SeatSummary>,
}

/// The name, the score, whether it came first, and why it was removed. A long run has millions, so it is a list.
#[derive(Serialize, TS)]
struct SeatSummary(String, i64, bool, Option<Cause>);

impl Overview {
    /// Reads each match once, and passes on its record if the run keeps those.
    pub fn of_run(folder: &RunFolder, mut pass_on: impl FnMut(Record) -> Result<()>) -> Result<Self> {
        let mut matches = Vec::new();
        let read = |fixture: &Fixture| {
            if folder.run.keeps_results() {
                let result = folder.result_of(fixture)?;
                matches.push(Summary::of(&folder.run.header(fixture), &result));
                return Ok(result);
            }
            let record = folder.record_of(fixture)?;
            let result = record.result.clone();
            matches.push(Summary::of(&record.header, &result));
            pass_on(record)?;
            Ok(result)
        };
        let standings =
            Some(Standings::reading(folder, read)?).filter(|_| folder.run.schedule != Schedule::Single);
        matches.sort_by(|a, b| Fixture::compare_ids(&a.id, &b.id));
        Ok(Overview { title: folder.game.about().title.clone(), standings, matches })
    }

    /// With no match, seed or digest.
    pub fn of_public_standings(folder: &RunFolder) -> Result<Self> {
        let standings = Standings { seed: None, digest: String::new(), ..Standings::of(folder)? };
        Ok(Overview {
            title: folder.game.about().title.clone(),
            standings: Some(standings),
            matches: Vec::new(),
        })
    }

    /// The reason quotes the entry.
    pub fn hide_why_entries_are_invalid(&mut self) {
        let players = self.standings.iter_mut().flat_map(|standings| &mut standings.players);
        for reason in players.filter_map(|player| player.invalid.as_mut()) {
            *reason = "the details are left out".into();
        }
    }

    pub fn of_match(folder: &RunFolder, Played { record, .. }: &Played) -> Self {
        let matches = vec![Summary::of(&record.header, &record.result)];
        Overview { title: folder.game.about().title.clone(), standings: None, matches }
    }
}

impl Summary {
    fn of(header: &Header, result: &MatchResult) -> Self {
        let seats = header.players.iter().zip(&result.players).map(|(player, result)| {
            let cause = result.removed.as_ref().map(|removal| removal.cause);
            SeatSummary(player.name.clone(), result.score, result.is_first(), cause)
        });
        Summary { id: header.id.clone(), seats: seats.collect() }
    }
}
