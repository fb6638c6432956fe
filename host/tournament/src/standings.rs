//! What a run's records add up to.

use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use serde::Serialize;
use sha2::{Digest, Sha256};
use wasmatch_arena::{RunFolder, SeatResult, games};
use wasmatch_core::{Cause, ranks};

use crate::Stage;
use crate::rating::{Deal, Deals};

#[derive(Serialize)]
pub struct Standings {
    pub game: String,
    pub seed: u64,
    /// Played, play-offs included, and still to play.
    pub matches: u64,
    pub unplayed: u64,
    pub digest: String,
    /// Best first.
    pub players: Vec<Standing>,
}

#[derive(Clone, Default, Serialize)]
pub struct Standing {
    pub name: String,
    pub rank: usize,
    pub points: i64,
    /// None for a player without a match.
    pub rating: Option<f64>,
    pub rating_low: Option<f64>,
    pub rating_high: Option<f64>,
    /// The seats that it had in the main schedule.
    #[serde(flatten)]
    pub results: Results,
    pub mean_score: Option<f64>,
    pub removals: BTreeMap<Cause, u64>,
    pub by_seat: Vec<Results>,
    /// Against each opponent that it met, by name.
    pub head_to_head: BTreeMap<String, Results>,
    /// Its points in each play-off that it reached.
    pub play_offs: Vec<i64>,
    /// Why it could not be loaded.
    pub invalid: Option<String>,
    /// The matches that it is in and that are still to play.
    pub unplayed: u64,
    /// In all its matches, and that as a fraction of everybody's.
    pub fuel_total: u64,
    pub fuel_share: f64,
    #[serde(skip)]
    total_score: i128,
}

/// In a match, a win is first place alone, and a draw is a shared one.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Results {
    pub played: u32,
    pub wins: u32,
    pub draws: u32,
    pub losses: u32,
}

impl Results {
    fn add(&mut self, result: Ordering) {
        self.played += 1;
        *match result {
            Ordering::Greater => &mut self.wins,
            Ordering::Equal => &mut self.draws,
            Ordering::Less => &mut self.losses,
        } += 1;
    }
}

/// Points for each seat played, so that a sample's uneven counts favour nobody.
#[derive(Clone, Copy)]
struct Mean(i64, u32);

impl Ord for Mean {
    fn cmp(&self, other: &Self) -> Ordering {
        let scaled = |a: &Mean, b: &Mean| (a.1 > 0, i128::from(a.0) * i128::from(b.1));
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

/// One stage's sums, by entrant.
struct Tally {
    players: Vec<Standing>,
    deals: Deals,
    unplayed: u64,
}

impl Tally {
    fn of(folder: &RunFolder, stage: &Stage, digest: &mut Sha256) -> Result<Self> {
        let by_score = games::find(&folder.run.game)?.format().ranks_by_score;
        let players = folder
            .run
            .entrants
            .iter()
            .map(|entrant| Standing { name: entrant.name.clone(), ..Standing::default() })
            .collect();
        let mut tally = Tally { players, deals: Deals::default(), unplayed: 0 };
        let mut deal = Deal::new();
        for index in 0..stage.count() {
            let fixture = stage.fixture(index);
            if folder.match_path(&fixture.id).exists() {
                let result = folder.record_of(&fixture)?.result;
                digest.update(format!("{} {}\n", fixture.id, result.digest));
                // Players are rated by their place in the stage, which leaves the invalid ones out.
                let place = |entrant: usize| stage.entrants.partition_point(|&other| other < entrant);
                tally.add(&fixture.seats, &result.players, by_score, |a, b, share| {
                    let (wins, games) = deal.entry((place(a), place(b))).or_default();
                    (*wins, *games) = (*wins + share, *games + 1.0);
                });
            } else {
                tally.unplayed += 1;
                for entrant in BTreeSet::from_iter(fixture.seats) {
                    tally.players[entrant].unplayed += 1;
                }
            }
            if (index + 1) % stage.rotations() == 0 {
                tally.deals.push(std::mem::take(&mut deal));
            }
        }
        Ok(tally)
    }

    /// A seat earns 2 points for each opponent that it beats and 1 for each that it ties with, unless it was removed.
    fn add(
        &mut self,
        seats: &[usize],
        results: &[SeatResult],
        by_score: bool,
        mut compared: impl FnMut(usize, usize, f64),
    ) {
        let firsts = results.iter().filter(|result| result.is_first()).count();
        for (seat, (&entrant, result)) in seats.iter().zip(results).enumerate() {
            let mut points = 0;
            for (&opponent, theirs) in seats.iter().zip(results).filter(|(opponent, _)| **opponent != entrant)
            {
                let (outcome, name) = (theirs.rank.cmp(&result.rank), self.players[opponent].name.clone());
                points += if result.removed.is_none() { outcome as i64 + 1 } else { 0 };
                self.players[entrant].head_to_head.entry(name).or_default().add(outcome);
                if entrant < opponent {
                    compared(entrant, opponent, f64::from(outcome as i8 + 1) / 2.0);
                }
            }
            let player = &mut self.players[entrant];
            let outcome = if result.is_first() { 2.cmp(&firsts.min(2)) } else { Ordering::Less };
            player.points = player.points.saturating_add(if by_score { result.score } else { points });
            player.total_score += i128::from(result.score);
            player.fuel_total = player.fuel_total.saturating_add(result.fuel_total);
            player.results.add(outcome);
            player.by_seat.resize(player.by_seat.len().max(seats.len()), Results::default());
            player.by_seat[seat].add(outcome);
            result.removed.iter().for_each(|removal| *player.removals.entry(removal.cause).or_default() += 1);
        }
    }

    fn mean(&self, entrant: usize) -> Mean {
        Mean(self.players[entrant].points, self.players[entrant].results.played)
    }

    /// If first place is tied: the top half, with all who are level with its last.
    fn play_off(&self, stage: &Stage, table: usize) -> Option<Vec<usize>> {
        let mut means: Vec<Mean> = stage.entrants.iter().map(|&entrant| self.mean(entrant)).collect();
        means.sort_by_key(|&mean| Reverse(mean));
        let cut = *means
            .get(means.len().div_ceil(2).max(table) - 1)
            .filter(|_| self.unplayed == 0 && means.get(1) == means.first())?;
        Some(stage.entrants.iter().copied().filter(|&entrant| self.mean(entrant) >= cut).collect())
    }
}

fn tallies<'a>(folder: &'a RunFolder, digest: &mut Sha256) -> Result<Vec<(Stage<'a>, Tally)>> {
    let (mut all, mut next) = (Vec::new(), Some(Stage::first(&folder.run)?));
    while let Some(stage) = next {
        let tally = Tally::of(folder, &stage, digest)?;
        let plan = folder.run.plan().filter(|plan| plan.play_offs > stage.number);
        next = plan
            .and_then(|plan| tally.play_off(&stage, plan.table))
            .map(|entrants| stage.play_off(entrants))
            .transpose()?;
        all.push((stage, tally));
    }
    Ok(all)
}

/// The main schedule, and the play-offs that the results so far call for.
pub(crate) fn stages(folder: &RunFolder) -> Result<Vec<Stage<'_>>> {
    if folder.run.plan().is_none_or(|plan| plan.play_offs == 0) {
        return Ok(vec![Stage::first(&folder.run)?]);
    }
    Ok(tallies(folder, &mut Sha256::new())?.into_iter().map(|(stage, _)| stage).collect())
}

impl Standings {
    pub fn of(folder: &RunFolder) -> Result<Self> {
        let (run, mut digest) = (&folder.run, Sha256::new());
        let mut all = tallies(folder, &mut digest)?;
        // The last stage that an entrant reached decides, and then those before.
        let key = |entrant: usize| -> Vec<Option<Mean>> {
            all.iter()
                .rev()
                .map(|(stage, tally)| {
                    stage.entrants.binary_search(&entrant).ok().map(|_| tally.mean(entrant))
                })
                .collect()
        };
        let ranks = ranks(&(0..run.entrants.len()).map(key).collect::<Vec<_>>());
        let mut players = std::mem::take(&mut all[0].1.players);
        let (main, tally) = &all[0];
        for (&entrant, rating) in main.entrants.iter().zip(tally.deals.rate(main.entrants.len())) {
            let player = &mut players[entrant];
            if player.results.played > 0 {
                (player.rating, player.rating_low, player.rating_high) =
                    (Some(rating.value), Some(rating.low), Some(rating.high));
                player.mean_score = Some(
                    (100.0 * player.total_score as f64 / f64::from(player.results.played)).round() / 100.0,
                );
            }
        }
        for (stage, tally) in &all[1..] {
            for &entrant in &stage.entrants {
                let (player, in_play_off) = (&mut players[entrant], &tally.players[entrant]);
                player.play_offs.push(in_play_off.points);
                player.unplayed += in_play_off.unplayed;
                player.fuel_total = player.fuel_total.saturating_add(in_play_off.fuel_total);
            }
        }
        let all_fuel: u128 = players.iter().map(|player| u128::from(player.fuel_total)).sum();
        for (player, rank) in players.iter_mut().zip(ranks) {
            player.rank = rank;
            player.fuel_share = (1e6 * player.fuel_total as f64 / all_fuel.max(1) as f64).round() / 1e6;
            player.invalid = run.plan().and_then(|plan| plan.invalid.get(&player.name).cloned());
            player.removals.extend(player.invalid.as_ref().map(|_| (Cause::InvalidPlayer, 1)));
        }
        players.sort_by_key(|player| player.rank);
        let unplayed = all.iter().map(|(_, tally)| tally.unplayed).sum();
        let matches = all.iter().map(|(stage, _)| stage.count()).sum::<u64>() - unplayed;
        Ok(Standings {
            game: run.game.clone(),
            seed: run.seed,
            matches,
            unplayed,
            digest: format!("{:x}", digest.finalize()),
            players,
        })
    }
}
