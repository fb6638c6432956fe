//! Adds up one stage's results, deal by deal.

use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use sha2::{Digest, Sha256};
use wasmatch_arena::{Format, RunFolder, SeatResult};

use super::duels::{Match, Pairing, never_played, pairings};
use super::{ReadResult, Results, Standing};
use crate::Stage;
use crate::mean::{self, Design, Estimate, Sample};
use crate::rating::{Deal, Deals, Meetings, Rating};

/// Points for each seat played, so that a sample's uneven counts favour nobody.
#[derive(Clone, Copy, Default)]
pub(super) struct Mean {
    points: i64,
    seats: u32,
}

impl Ord for Mean {
    fn cmp(&self, other: &Self) -> Ordering {
        let scaled = |a: &Mean, b: &Mean| (a.seats > 0, i128::from(a.points) * i128::from(b.seats));
        scaled(self, other).cmp(&scaled(other, self))
    }
}

impl PartialOrd for Mean {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Mean {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Mean {}

/// What is summed for an entrant, beyond its standing.
#[derive(Clone, Default)]
pub(super) struct Sums {
    /// As each match has them. Play-offs go by these, so that a stored run's stay the same.
    pub as_played: Mean,
    pub score: i128,
    /// What the game's theory gave its seats.
    pub predicted: f64,
    /// Its scores below zero.
    pub lost: i64,
    by_opponent: BTreeMap<usize, Results>,
    deals: Vec<Sample>,
    /// The seats of its first deal.
    first_seats: Vec<Sample>,
}

pub(super) struct Tally {
    /// Both by entrant.
    pub players: Vec<Standing>,
    pub sums: Vec<Sums>,
    pub deals: Deals,
    pub played: u64,
    pub unplayed: u64,
    format: Format,
}

impl Tally {
    /// It passes over the deals that have one of `without`.
    pub fn of(
        folder: &RunFolder,
        stage: &Stage,
        without: &BTreeSet<usize>,
        digest: &mut Sha256,
        read: &mut ReadResult<'_>,
    ) -> Result<Self> {
        let entrants = &folder.run.entrants;
        let mut tally = Tally {
            players: entrants
                .iter()
                .map(|it| Standing { name: it.name.clone(), ..Standing::default() })
                .collect(),
            sums: vec![Sums::default(); entrants.len()],
            deals: Deals::default(),
            played: 0,
            unplayed: 0,
            format: folder.game.about().format.clone(),
        };
        let rotations = stage.rotations();
        for deal in 0..stage.count() / rotations {
            let mut matches = Vec::new();
            for fixture in (deal * rotations..(deal + 1) * rotations).map(|index| stage.fixture(index)) {
                if fixture.seats.iter().any(|entrant| without.contains(entrant)) {
                    continue;
                }
                if !folder.has(&fixture.id)? {
                    tally.unplayed += 1;
                    for entrant in BTreeSet::from_iter(fixture.seats) {
                        tally.players[entrant].unplayed += 1;
                    }
                    continue;
                }
                let result = read(&fixture).map_err(|error| folder.with_remedy(&fixture.id, error))?;
                digest.update(format!("{} {}\n", fixture.id, result.digest));
                matches.push(Match { seats: fixture.seats, results: result.players });
            }
            tally.add_deal(stage, deal, &matches);
        }
        for (player, sums) in tally.players.iter_mut().zip(&tally.sums) {
            let named =
                |(opponent, results): (&usize, &Results)| (entrants[*opponent].name.clone(), *results);
            player.head_to_head = sums.by_opponent.iter().map(named).collect();
        }
        Ok(tally)
    }

    fn add_deal(&mut self, stage: &Stage, number: u64, matches: &[Match]) {
        let never_played = never_played(matches);
        self.played += matches.len() as u64;
        self.add_pairings(stage, pairings(matches, &never_played));

        let offered = self.offered(matches);
        let empty = Sample { cell: stage.cell(number), ..Sample::default() };
        let mut samples: BTreeMap<usize, Sample> = BTreeMap::new();
        for it in matches {
            for (seat, &entrant) in it.seats.iter().enumerate() {
                let points = self.add_seat(it, seat, &never_played) as f64;
                let sample = samples.entry(entrant).or_insert(empty);
                sample.seats += 1.0;
                sample.points += points;
                sample.offered += offered;
                if self.format.ranks_by_score {
                    self.note_if_first_deal(entrant, points, &it.results[seat]);
                } else {
                    *sample.most.get_or_insert(0.0) += 2.0 * it.duels_of(seat, &never_played).count() as f32;
                }
            }
        }
        for (entrant, sample) in samples {
            self.sums[entrant].deals.push(sample);
        }
    }

    fn add_pairings(&mut self, stage: &Stage, pairings: Vec<Pairing>) {
        let mut deal = Deal::new();
        for Pairing { entrant, opponent, results } in pairings {
            self.sums[entrant].by_opponent.entry(opponent).or_default().add_all(results);
            if entrant < opponent {
                let wins = f64::from(results.wins) + f64::from(results.draws) / 2.0;
                let pair = (stage.place_of(entrant), stage.place_of(opponent));
                deal.insert(pair, Meetings { wins, games: results.played.into() });
            }
        }
        self.deals.push(deal);
    }

    fn note_if_first_deal(&mut self, entrant: usize, points: f64, result: &SeatResult) {
        if self.sums[entrant].deals.is_empty() {
            let offered = self.predicted(result).unwrap_or(1.0);
            self.sums[entrant].first_seats.push(Sample { seats: 1.0, points, offered, ..Sample::default() });
        }
    }

    /// Returns the seat's points.
    fn add_seat(&mut self, it: &Match, seat: usize, never_played: &BTreeSet<usize>) -> i64 {
        let entrant = it.seats[seat];
        let result = &it.results[seat];
        let points = self.points(it, seat, never_played);
        let as_played = self.points(it, seat, &BTreeSet::new());
        let predicted = self.predicted(result).unwrap_or(0.0);
        let sums = &mut self.sums[entrant];
        sums.as_played.points = sums.as_played.points.saturating_add(as_played);
        sums.as_played.seats += 1;
        sums.score += i128::from(result.score);
        sums.predicted += predicted;
        sums.lost = sums.lost.saturating_sub(result.score.min(0));

        let outcome = it.outcome_of(seat, never_played);
        let player = &mut self.players[entrant];
        player.points = player.points.saturating_add(points);
        player.fuel_total = player.fuel_total.saturating_add(result.fuel_total);
        player.results.add(outcome);
        player.by_seat.resize(player.by_seat.len().max(it.seats.len()), Results::default());
        player.by_seat[seat].add(outcome);
        if let Some(removal) = &result.removed {
            *player.removals.entry(removal.cause).or_default() += 1;
        }
        points
    }

    /// A seat earns 2 points for each opponent that it beats and 1 for each that it ties with, unless it was removed.
    fn points(&self, it: &Match, seat: usize, never_played: &BTreeSet<usize>) -> i64 {
        if self.format.ranks_by_score {
            it.results[seat].score
        } else if it.results[seat].removed.is_some() || never_played.contains(&it.seats[seat]) {
            0
        } else {
            it.duels_of(seat, never_played).map(|duel| duel.outcome as i64 + 1).sum()
        }
    }

    fn predicted(&self, result: &SeatResult) -> Option<f64> {
        result.stats.get(self.format.predicted_score.as_ref()?)?.as_f64()
    }

    /// What a deal offers a seat. It goes by those who stayed in, so that leaving does not lower what is expected.
    fn offered(&self, matches: &[Match]) -> f64 {
        if self.format.predicted_score.is_none() {
            return 1.0;
        }
        let stayed = matches.iter().flat_map(|it| &it.results).filter(|result| result.removed.is_none());
        let predicted: Vec<f64> = stayed.filter_map(|result| self.predicted(result)).collect();
        predicted.iter().sum::<f64>() / predicted.len().max(1) as f64
    }

    /// By entrant. `ratings` are by place in the stage.
    pub fn estimates(&mut self, stage: &Stage, ratings: &[Rating]) -> Vec<Option<Estimate>> {
        if !self.format.ranks_by_score {
            let mut next = vec![0; ratings.len()];
            for (place, wins) in self.deals.expected_wins(ratings).flatten() {
                self.sums[stage.entrants[place]].deals[next[place]].rated = Some(2.0 * wins as f32);
                next[place] += 1;
            }
        }
        let samples = || self.sums.iter().flat_map(|sums| &sums.deals);
        let seats: f64 = samples().map(|sample| f64::from(sample.seats)).sum();
        let design = Design {
            coverage: stage.coverage(),
            offered: samples().map(|sample| sample.offered).sum::<f64>() / seats,
        };
        self.sums.iter().map(|sums| mean::estimate(&sums.deals, &sums.first_seats, design)).collect()
    }

    /// If first place is tied: the top half, with all who are level with its last.
    pub fn play_off(&self, stage: &Stage, table: usize) -> Option<Vec<usize>> {
        let mean = |entrant: usize| self.sums[entrant].as_played;
        let mut means: Vec<Mean> = stage.entrants.iter().map(|&entrant| mean(entrant)).collect();
        means.sort_by_key(|&mean| Reverse(mean));
        let is_tied = self.unplayed == 0 && means.get(1) == means.first();
        let cut = *means.get(means.len().div_ceil(2).max(table) - 1).filter(|_| is_tied)?;
        Some(stage.entrants.iter().copied().filter(|&entrant| mean(entrant) >= cut).collect())
    }
}
