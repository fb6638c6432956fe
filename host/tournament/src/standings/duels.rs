//! How the entrants of one deal did against each other, over all of its rotations.
//!
//! Points, totals, head to head and ratings follow one rule: a seat that is out loses, even if its opponent is out too.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use wasmatch_arena::{Format, SeatResult};

use super::Results;

pub(super) struct Match {
    /// The entrant in each seat.
    pub seats: Vec<usize>,
    pub results: Vec<SeatResult>,
    pub play_hash: u64,
}

/// A seat against a seat of another entrant.
pub(super) struct Duel {
    pub other_seat: usize,
    pub outcome: Ordering,
}

impl Match {
    pub fn is_out(&self, seat: usize, never_played: &BTreeSet<usize>) -> bool {
        self.results[seat].removed.is_some() || never_played.contains(&self.seats[seat])
    }

    fn outcome_against(&self, seat: usize, other_seat: usize, never_played: &BTreeSet<usize>) -> Ordering {
        if self.is_out(seat, never_played) {
            Ordering::Less
        } else if self.is_out(other_seat, never_played) {
            Ordering::Greater
        } else {
            self.results[other_seat].rank.cmp(&self.results[seat].rank)
        }
    }

    /// A win is first place alone, and a draw is a shared one. A game may leave first place empty.
    pub fn outcome_of(&self, seat: usize, never_played: &BTreeSet<usize>) -> Ordering {
        if self.is_out(seat, never_played) || !self.results.iter().any(SeatResult::is_first) {
            return Ordering::Less;
        }
        let others = (0..self.seats.len()).filter(|&other_seat| other_seat != seat);
        let outcomes = others.map(|other_seat| self.outcome_against(seat, other_seat, never_played));
        outcomes.min().unwrap_or(Ordering::Greater)
    }

    pub fn duels_of(&self, seat: usize, never_played: &BTreeSet<usize>) -> impl Iterator<Item = Duel> {
        self.rivals_of(seat).map(move |other_seat| Duel {
            other_seat,
            outcome: self.outcome_against(seat, other_seat, never_played),
        })
    }

    /// Its score, or else 2 for each opponent that it beats and 1 for each that it ties with.
    pub fn points(&self, seat: usize, never_played: &BTreeSet<usize>, format: &Format) -> i64 {
        if format.ranks_by_score {
            self.results[seat].score
        } else {
            self.duels_of(seat, never_played).map(|duel| duel.outcome as i64 + 1).sum()
        }
    }

    /// A seat's points by the ranks of this match alone.
    pub fn points_as_played(&self, seat: usize) -> i64 {
        let result = &self.results[seat];
        let points = |other_seat: usize| self.results[other_seat].rank.cmp(&result.rank) as i64 + 1;
        if result.removed.is_some() { 0 } else { self.rivals_of(seat).map(points).sum() }
    }

    /// The seats of other entrants.
    fn rivals_of(&self, seat: usize) -> impl Iterator<Item = usize> {
        (0..self.seats.len()).filter(move |&other_seat| self.seats[other_seat] != self.seats[seat])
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
    /// The duels that it would have lost to anybody: it never played, or it lost even though its opponent did.
    pub forfeits: u32,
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
            forfeits: 0,
        }));
    }
    for it in matches {
        let rows: Vec<usize> =
            it.seats.iter().map(|entrant| entrants.partition_point(|other| other < entrant)).collect();
        for (seat, row) in rows.iter().enumerate() {
            for Duel { other_seat, outcome } in it.duels_of(seat, never_played) {
                let pairing = &mut grid[row * entrants.len() + rows[other_seat]];
                pairing.results.add(outcome);
                let are_both_out = it.is_out(seat, never_played) && it.is_out(other_seat, never_played);
                pairing.forfeits += u32::from(are_both_out || never_played.contains(&pairing.entrant));
            }
        }
    }
    grid.retain(|pairing| pairing.results.played > 0);
    grid
}
