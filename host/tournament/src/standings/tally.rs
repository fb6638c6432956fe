//! Adds up one stage's results, deal by deal.

use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use sha2::{Digest, Sha256};
use wasmatch_arena::{Format, RunFolder, SeatResult};

use super::duels::{Match, Pairing, never_played, pairings};
use super::rivals::{self, Share};
use super::{ReadResult, Results, Standing};
use crate::Stage;
use crate::distinct::DealHashes;
use crate::mean::{self, Design, Estimate, Sample};
use crate::rating::{Deal, Deals, Rating};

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
    has_finished_a_match: bool,
    by_opponent: BTreeMap<usize, Results>,
    /// The seats of its first deal.
    first_seats: Vec<Sample>,
}

pub(super) struct Tally {
    /// All three by entrant.
    pub players: Vec<Standing>,
    pub sums: Vec<Sums>,
    samples: Vec<Vec<Sample>>,
    pub played: u64,
    pub unplayed: u64,
    pub deal_hashes: DealHashes,
    /// Its players are places in `field.entrants`.
    deals: Deals,
    /// Each deal's entrants, if the groups are a sample.
    groups: Vec<Vec<Share>>,
    pub field: Field,
    pub format: Format,
}

/// Who takes part in a stage, and how many of their groups play.
pub(super) struct Field {
    pub entrants: Vec<usize>,
    pub coverage: f64,
    pub is_a_sample: bool,
}

/// What ranks an entrant, and its rating.
#[derive(Clone, Copy)]
pub(super) struct Figures {
    pub mean: Estimate,
    pub rating: Rating,
}

impl Tally {
    pub fn new(names: impl Iterator<Item = String>, field: Field, format: Format) -> Self {
        let players: Vec<Standing> = names.map(|name| Standing { name, ..Standing::default() }).collect();
        Tally {
            sums: vec![Sums::default(); players.len()],
            samples: vec![Vec::new(); players.len()],
            players,
            played: 0,
            unplayed: 0,
            deal_hashes: DealHashes::default(),
            deals: Deals::default(),
            groups: Vec::new(),
            field,
            format,
        }
    }

    /// It passes over the deals that have one of `without`.
    pub fn of(
        folder: &RunFolder,
        stage: &Stage,
        without: &BTreeSet<usize>,
        digest: &mut Sha256,
        read: &mut ReadResult<'_>,
    ) -> Result<Self> {
        let names = folder.run.entrants.iter().map(|entrant| entrant.name.clone());
        let field = Field {
            entrants: stage.entrants.clone(),
            coverage: stage.coverage(),
            is_a_sample: stage.is_a_sample(),
        };
        let mut tally = Tally::new(names, field, folder.game.about().format.clone());
        for deal in 0..stage.deals() {
            let mut matches = Vec::new();
            for fixture in stage.fixtures_of(deal, without) {
                if !folder.has(&fixture.id)? {
                    tally.unplayed += 1;
                    for entrant in BTreeSet::from_iter(fixture.seats) {
                        tally.players[entrant].unplayed += 1;
                    }
                    continue;
                }
                let result = read(&fixture).map_err(|error| folder.with_remedy(&fixture.id, error))?;
                digest.update(format!("{} {}\n", fixture.id, result.digest));
                matches.push(Match {
                    seats: fixture.seats,
                    results: result.players,
                    play_hash: result.play_hash,
                });
            }
            if !matches.is_empty() {
                // Which rotation comes first depends on the seed.
                let plays: BTreeSet<_> = matches.iter().map(|it| (&it.seats, it.play_hash)).collect();
                tally.deal_hashes.add((stage.variant(deal), plays));
                tally.add_deal(stage.cell(deal), &matches);
            }
        }
        Ok(tally)
    }

    /// By the opponent's name.
    pub fn head_to_head(&self, entrant: usize) -> BTreeMap<String, Results> {
        let by_opponent = self.sums[entrant].by_opponent.iter();
        by_opponent.map(|(&opponent, &results)| (self.players[opponent].name.clone(), results)).collect()
    }

    /// `cell` is as in `Sample`.
    pub fn add_deal(&mut self, cell: u32, matches: &[Match]) {
        let never_played = never_played(matches);
        self.played += matches.len() as u64;
        self.add_pairings(pairings(matches, &never_played));

        let offered = self.offered(matches);
        let empty = Sample { cell, ..Sample::default() };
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
        if self.field.is_a_sample {
            let share = |&entrant: &usize| Share { entrant, sample: self.samples[entrant].len() };
            self.groups.push(samples.keys().map(share).collect());
        }
        for (entrant, sample) in samples {
            self.samples[entrant].push(sample);
        }
    }

    fn add_pairings(&mut self, pairings: Vec<Pairing>) {
        let place_of = |entrant: usize| self.field.entrants.partition_point(|&other| other < entrant);
        let mut deal = Deal::new();
        for Pairing { entrant, opponent, results, forfeits } in pairings {
            self.sums[entrant].by_opponent.entry(opponent).or_default().add_all(results);
            if forfeits > 0 {
                self.deals.add_forfeits(place_of(entrant), forfeits);
            }
            // A duel that both have lost is no game between them.
            let wins = f64::from(results.wins) + f64::from(results.draws) / 2.0;
            let pair = (place_of(entrant.min(opponent)), place_of(entrant.max(opponent)));
            let meetings = deal.entry(pair).or_default();
            meetings.games += wins;
            if entrant < opponent {
                meetings.wins = wins;
            }
        }
        self.deals.push(deal);
    }

    fn note_if_first_deal(&mut self, entrant: usize, points: f64, result: &SeatResult) {
        if self.samples[entrant].is_empty() {
            let offered = self.predicted(result).unwrap_or(1.0);
            self.sums[entrant].first_seats.push(Sample { seats: 1.0, points, offered, ..Sample::default() });
        }
    }

    /// Returns the seat's points.
    fn add_seat(&mut self, it: &Match, seat: usize, never_played: &BTreeSet<usize>) -> i64 {
        let entrant = it.seats[seat];
        let result = &it.results[seat];
        let points = it.points(seat, never_played, &self.format);
        let as_played = if self.format.ranks_by_score { points } else { it.points_as_played(seat) };
        let predicted = self.predicted(result).unwrap_or(0.0);
        let sums = &mut self.sums[entrant];
        sums.as_played.points = sums.as_played.points.saturating_add(as_played);
        sums.as_played.seats += 1;
        sums.score += i128::from(result.score);
        sums.predicted += predicted;
        sums.has_finished_a_match |= !it.is_out(seat, never_played);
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

    /// By entrant. None for one that has not played.
    pub fn figures(&self) -> Vec<Option<Figures>> {
        let Field { entrants, coverage, is_a_sample } = &self.field;
        let by_place = self.deals.rate(entrants.len());
        let mut ratings = vec![None; self.players.len()];
        for (&entrant, &rating) in entrants.iter().zip(&by_place) {
            ratings[entrant] = Some(rating).filter(|_| !self.samples[entrant].is_empty());
        }
        let mut samples = self.samples.clone();
        if !self.format.ranks_by_score {
            let mut next = vec![0; entrants.len()];
            for (place, wins) in self.deals.expected_wins(&by_place).flatten() {
                samples[entrants[place]][next[place]].rated = Some(2.0 * wins as f32);
                next[place] += 1;
            }
        }
        if *is_a_sample {
            self.correct_for_rivals(&ratings, &mut samples);
        }
        let seats: f64 = samples.iter().flatten().map(|sample| f64::from(sample.seats)).sum();
        let offered = samples.iter().flatten().map(|sample| sample.offered).sum::<f64>() / seats;
        let design = Design {
            coverage: *coverage,
            is_corrected: *is_a_sample,
            deviation: mean::deviation(&samples),
            offered,
        };
        let figures = |entrant: usize| {
            let mean = mean::estimate(&samples[entrant], &self.sums[entrant].first_seats, design)?;
            Some(Figures { mean, rating: ratings[entrant]? })
        };
        (0..self.players.len()).map(figures).collect()
    }

    fn correct_for_rivals(&self, ratings: &[Option<Rating>], samples: &mut [Vec<Sample>]) {
        if self.format.ranks_by_score {
            rivals::correct_scores(&self.groups, samples);
        } else {
            rivals::correct_wins(&self.groups, ratings, samples);
        }
        // An entrant that has not finished a match and has no points would have had none from other rivals.
        for (entrant, player) in self.players.iter().enumerate() {
            if player.points == 0 && !self.sums[entrant].has_finished_a_match {
                samples[entrant].clone_from(&self.samples[entrant]);
            }
        }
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
