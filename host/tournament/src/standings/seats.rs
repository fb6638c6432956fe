//! Each seat of each match, as the standings count it.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use anyhow::Result;
use wasmatch_arena::{Fixture, RunFolder, SeatResult};

use super::duels::{Match, never_played};
use super::stages;

pub struct PlayedSeat<'a> {
    pub fixture: &'a Fixture,
    pub digest: &'a str,
    /// 0 in the main schedule.
    pub play_off: u32,
    /// From 1 in each stage.
    pub deal: u64,
    pub seat: usize,
    pub player: &'a str,
    pub result: &'a SeatResult,
    /// `Greater` for a win, and `Equal` for a draw.
    pub outcome: Ordering,
    pub points: i64,
}

/// In the schedule's order. As in the standings, `without` leaves out those entrants' deals and the play-offs.
pub fn for_each_seat(
    folder: &RunFolder,
    without: &BTreeSet<usize>,
    mut visit: impl FnMut(PlayedSeat<'_>),
) -> Result<()> {
    for stage in stages(folder)?.iter().filter(|stage| stage.number == 0 || without.is_empty()) {
        for deal in 0..stage.deals() {
            let mut matches = Vec::new();
            let mut fixtures_and_digests = Vec::new();
            for fixture in stage.fixtures_of(deal, without) {
                if folder.has(&fixture.id)? {
                    let result =
                        folder.result_of(&fixture).map_err(|error| folder.with_remedy(&fixture.id, error))?;
                    matches.push(Match {
                        seats: fixture.seats.clone(),
                        results: result.players,
                        play_hash: result.play_hash,
                    });
                    fixtures_and_digests.push((fixture, result.digest));
                }
            }
            let never_played = never_played(&matches);
            for (played, (fixture, digest)) in matches.iter().zip(&fixtures_and_digests) {
                for (seat, result) in played.results.iter().enumerate() {
                    visit(PlayedSeat {
                        fixture,
                        digest,
                        play_off: stage.number,
                        deal: deal + 1,
                        seat,
                        player: &folder.run.entrants[played.seats[seat]].name,
                        result,
                        outcome: played.outcome_of(seat, &never_played),
                        points: played.points(seat, &never_played, &folder.game.about().format),
                    });
                }
            }
        }
    }
    Ok(())
}
