//! How the entrants of one deal did against each other, over all of its rotations.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use wasmatch_arena::SeatResult;

use super::Results;

pub(super) struct Match {
    /// The entrant in each seat.
    pub seats: Vec<usize>,
    pub results: Vec<SeatResult>,
}

/// A seat against a seat of another entrant.
pub(super) struct Duel {
    pub other_seat: usize,
    pub outcome: Ordering,
}

impl Match {
    /// A win is first place alone, and a draw is a shared one.
    pub fn outcome_of(&self, seat: usize, never_played: &BTreeSet<usize>) -> Ordering {
        if !self.results[seat].is_first() || never_played.contains(&self.seats[seat]) {
            Ordering::Less
        } else if self.results.iter().filter(|result| result.is_first()).count() > 1 {
            Ordering::Equal
        } else {
            Ordering::Greater
        }
    }

    pub fn duels_of(&self, seat: usize, never_played: &BTreeSet<usize>) -> impl Iterator<Item = Duel> {
        let own = self.seats[seat];
        let is_out = never_played.contains(&own);
        let rank = self.results[seat].rank;
        (0..self.seats.len()).filter(move |&other_seat| self.seats[other_seat] != own).map(
            move |other_seat| {
                let are_both_out = is_out && never_played.contains(&self.seats[other_seat]);
                let outcome =
                    if are_both_out { Ordering::Equal } else { self.results[other_seat].rank.cmp(&rank) };
                Duel { other_seat, outcome }
            },
        )
    }
}

/// The entrants that failed on their first call wherever they got one. In the deal's other matches
/// they only outlasted somebody who failed before they were asked.
pub(super) fn never_played(matches: &[Match]) -> BTreeSet<usize> {
    let seats = || matches.iter().flat_map(|it| it.seats.iter().copied().zip(&it.results));
    let failed_at_once = |result: &SeatResult| result.removed.is_some() && result.fuel == result.fuel_total;
    let mut entrants: BTreeSet<usize> =
        seats().filter(|(_, result)| failed_at_once(result)).map(|(entrant, _)| entrant).collect();
    for (entrant, result) in seats() {
        let was_never_asked = result.removed.is_none() && result.fuel_total == 0;
        if !failed_at_once(result) && !was_never_asked {
            entrants.remove(&entrant);
        }
    }
    entrants
}

pub(super) struct Pairing {
    pub entrant: usize,
    pub opponent: usize,
    pub results: Results,
}

/// Each pair that has met, from both sides.
pub(super) fn pairings(matches: &[Match], never_played: &BTreeSet<usize>) -> Vec<Pairing> {
    let mut entrants: Vec<usize> = matches.iter().flat_map(|it| it.seats.iter().copied()).collect();
    entrants.sort_unstable();
    entrants.dedup();

    let mut grid = Vec::with_capacity(entrants.len() * entrants.len());
    for &entrant in &entrants {
        grid.extend(entrants.iter().map(|&opponent| Pairing {
            entrant,
            opponent,
            results: Results::default(),
        }));
    }
    for it in matches {
        let rows: Vec<usize> =
            it.seats.iter().map(|entrant| entrants.partition_point(|other| other < entrant)).collect();
        for (seat, row) in rows.iter().enumerate() {
            for Duel { other_seat, outcome } in it.duels_of(seat, never_played) {
                grid[row * entrants.len() + rows[other_seat]].results.add(outcome);
            }
        }
    }
    grid.retain(|pairing| pairing.results.played > 0);
    grid
}
