//! What a run's records add up to.

mod duels;
mod rivals;
mod seats;
mod tally;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use serde::Serialize;
use sha2::{Digest, Sha256};
use ts_rs::TS;
use wasmatch_arena::{Fixture, Format, MatchResult, Run, RunFolder, files};
use wasmatch_core::{Cause, ranks};

pub use self::seats::{PlayedSeat, for_each_seat};
use self::tally::{Figures, Mean, Sums, Tally};
use crate::{Stage, Variety};

/// `mean_points` is counted in these parts of a point, and entrants are ranked by it as it is shown.
const PRECISION: f64 = 10_000.0;

/// An entrant is pointed out if it loses this share of what its seats were predicted to earn.
const GIVEN_AWAY: f64 = 0.1;

/// Gets a stored match's result.
type ReadResult<'a> = dyn FnMut(&Fixture) -> Result<MatchResult> + 'a;

#[derive(Serialize, TS)]
pub struct Standings {
    pub game: String,
    /// None on a public page.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    /// Played, play-offs included, and still to play.
    pub matches: u64,
    pub unplayed: u64,
    /// Of the main schedule, as far as it is played.
    pub deals: u64,
    #[serde(flatten)]
    pub variety: Variety,
    /// Whether the groups are a sample, so that `mean_points` is corrected for the rivals that each entrant met.
    pub corrected_for_rivals: bool,
    pub digest: String,
    /// The entrants whose deals are left out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub without: Vec<String>,
    /// The entrants that an amendment has taken out.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub withdrawn: BTreeSet<String>,
    /// Best first.
    pub players: Vec<Standing>,
}

#[derive(Clone, Default, Serialize, TS)]
pub struct Standing {
    pub name: String,
    pub rank: usize,
    /// The places that it could have, given who is beyond its interval.
    pub rank_best: usize,
    pub rank_worst: usize,
    pub points: i64,
    /// For a seat. The ranking goes by this.
    pub mean_points: Option<f64>,
    pub mean_points_low: Option<f64>,
    pub mean_points_high: Option<f64>,
    /// Its score in percent of what the game's theory predicts, if the game has one.
    pub efficiency: Option<f64>,
    /// What it has lost to the others, if that is enough to move them.
    pub gave_away: Option<i64>,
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
}

/// In a match, a win is first place alone, and a draw is a shared one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, TS)]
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

    fn add_all(&mut self, more: Results) {
        self.played += more.played;
        self.wins += more.wins;
        self.draws += more.draws;
        self.losses += more.losses;
    }
}

struct Tallied<'a> {
    stage: Stage<'a>,
    tally: Tally,
}

/// The main schedule comes first. Who plays off follows from all deals, so there are no play-offs without some.
fn tallies<'a>(
    folder: &'a RunFolder,
    without: &BTreeSet<usize>,
    digest: &mut Sha256,
    read: &mut ReadResult<'_>,
) -> Result<Vec<Tallied<'a>>> {
    let mut all = Vec::new();
    let mut next = Some(Stage::of(folder)?);
    while let Some(stage) = next {
        let tally = Tally::of(folder, &stage, without, digest, read)?;
        next = if without.is_empty() { play_off(folder, &stage, &tally)? } else { None };
        all.push(Tallied { stage, tally });
    }
    Ok(all)
}

/// The table's size, if a play-off may follow the stage.
fn play_off_table(folder: &RunFolder, stage: &Stage) -> Option<usize> {
    folder
        .run
        .plan()
        .filter(|plan| plan.play_offs > stage.number && plan.gauntlet.is_none())
        .map(|plan| plan.table)
}

fn play_off<'a>(folder: &RunFolder, stage: &Stage<'a>, tally: &Tally) -> Result<Option<Stage<'a>>> {
    let entrants = play_off_table(folder, stage).and_then(|table| tally.play_off(stage, table));
    entrants.map(|entrants| stage.play_off(entrants)).transpose()
}

/// The main schedule, and the play-offs that the results so far call for.
pub(crate) struct Stages<'a> {
    pub known: Vec<Stage<'a>>,
    /// Whether more may follow, since a match of the last is missing or damaged.
    pub is_open: bool,
    pub damage: Option<anyhow::Error>,
}

impl<'a> Stages<'a> {
    pub fn of(folder: &'a RunFolder) -> Result<Self> {
        let mut stages = Stages { known: Vec::new(), is_open: false, damage: None };
        let mut next = Some(Stage::of(folder)?);
        while let Some(stage) = next.take() {
            if play_off_table(folder, &stage).is_some() {
                let read = &mut |fixture: &Fixture| folder.result_of(fixture);
                match Tally::of(folder, &stage, &BTreeSet::new(), &mut Sha256::new(), read) {
                    Ok(tally) => {
                        stages.is_open = tally.unplayed > 0;
                        next = play_off(folder, &stage, &tally)?;
                    }
                    Err(error) if files::is_host_failure(&error) => return Err(error),
                    Err(error) => {
                        stages.is_open = true;
                        stages.damage = Some(error);
                    }
                }
            }
            stages.known.push(stage);
        }
        Ok(stages)
    }
}

/// As `Stages`, where damage is an error.
pub(crate) fn stages(folder: &RunFolder) -> Result<Vec<Stage<'_>>> {
    let Stages { known, damage, .. } = Stages::of(folder)?;
    damage.map_or(Ok(known), Err)
}

impl Standings {
    pub fn of(folder: &RunFolder) -> Result<Self> {
        Standings::without(folder, &BTreeSet::new())
    }

    /// As if these entrants' deals had not been played.
    pub fn without(folder: &RunFolder, without: &BTreeSet<usize>) -> Result<Self> {
        Standings::add_up(folder, without, &mut |fixture| folder.result_of(fixture))
    }

    /// For a caller that wants more of each match than its result. `read` is given each that counts, once.
    pub fn reading(
        folder: &RunFolder,
        mut read: impl FnMut(&Fixture) -> Result<MatchResult>,
    ) -> Result<Self> {
        Standings::add_up(folder, &BTreeSet::new(), &mut read)
    }

    fn add_up(folder: &RunFolder, without: &BTreeSet<usize>, read: &mut ReadResult<'_>) -> Result<Self> {
        let run = &folder.run;
        let mut digest = Sha256::new();
        let all = tallies(folder, without, &mut digest, read)?;
        let main = &all[0].tally;
        let mut by_entrant = main_standings(main);
        add_play_offs(&mut by_entrant, &all[1..]);

        let withdrawn = run.plan().map(|plan| plan.withdrawn.clone()).unwrap_or_default();
        let mut players = Vec::new();
        let mut merits = Vec::new();
        for (entrant, player) in by_entrant.into_iter().enumerate() {
            if !without.contains(&entrant) && !withdrawn.contains(&player.name) {
                merits.push(Merit::of(entrant, &player, &all));
                players.push(player);
            }
        }
        for (player, rank) in players.iter_mut().zip(ranks(&merits)) {
            player.rank = rank;
        }
        add_shares_and_invalidity(&mut players, run);
        mark_uncertain_places(&mut players);
        players.sort_by_key(|player| player.rank);
        Ok(Standings {
            game: run.game.clone(),
            seed: Some(run.seed),
            matches: all.iter().map(|it| it.tally.played).sum(),
            unplayed: all.iter().map(|it| it.tally.unplayed).sum(),
            deals: main.deal_hashes.count(),
            variety: main.deal_hashes.variety(),
            corrected_for_rivals: main.field.is_a_sample,
            digest: format!("{:x}", digest.finalize()),
            without: without.iter().map(|&entrant| run.entrants[entrant].name.clone()).collect(),
            withdrawn,
            players,
        })
    }
}

/// What entrants are ranked by. The first field weighs most.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    /// The last one first, and None for one that it did not reach.
    play_offs: Vec<Option<Mean>>,
    in_main_schedule: Option<[i64; 2]>,
    is_valid: bool,
}

impl Merit {
    fn of(entrant: usize, player: &Standing, all: &[Tallied]) -> Self {
        let is_in = |it: &Tallied| it.stage.entrants.binary_search(&entrant).is_ok();
        let mean_in = |it: &Tallied| is_in(it).then(|| it.tally.sums[entrant].as_played);
        Merit {
            play_offs: all[1..].iter().rev().map(mean_in).collect(),
            in_main_schedule: player.merit_in(&all[0].tally),
            is_valid: is_in(&all[0]),
        }
    }
}

/// By entrant.
fn main_standings(tally: &Tally) -> Vec<Standing> {
    let mut players = tally.players.clone();
    for (entrant, (player, figures)) in players.iter_mut().zip(tally.figures()).enumerate() {
        player.head_to_head = tally.head_to_head(entrant);
        if let Some(figures) = figures {
            player.set_figures(figures, &tally.sums[entrant], &tally.format);
        }
    }
    players
}

fn add_play_offs(players: &mut [Standing], play_offs: &[Tallied]) {
    for Tallied { stage, tally } in play_offs {
        for &entrant in &stage.entrants {
            let player = &mut players[entrant];
            let in_play_off = &tally.players[entrant];
            player.play_offs.push(in_play_off.points);
            player.unplayed += in_play_off.unplayed;
            player.fuel_total = player.fuel_total.saturating_add(in_play_off.fuel_total);
        }
    }
}

fn add_shares_and_invalidity(players: &mut [Standing], run: &Run) {
    let all_fuel: u128 = players.iter().map(|player| u128::from(player.fuel_total)).sum();
    for player in players {
        player.fuel_share = (1e6 * player.fuel_total as f64 / all_fuel.max(1) as f64).round() / 1e6;
        player.invalid = run.plan().and_then(|plan| plan.invalid.get(&player.name).cloned());
        if player.invalid.is_some() {
            player.removals.insert(Cause::InvalidPlayer, 1);
        }
    }
}

impl Standing {
    /// Its mean points as they are shown. Corrected ones can meet at their limits, and the rating then decides.
    fn merit_in(&self, tally: &Tally) -> Option<[i64; 2]> {
        let has_corrected_wins = tally.field.is_a_sample && !tally.format.ranks_by_score;
        let rating = self.rating.filter(|_| has_corrected_wins).unwrap_or(0.0);
        Some([self.mean_points?, rating].map(|figure| (figure * PRECISION).round() as i64))
    }

    fn set_figures(&mut self, Figures { mean, rating }: Figures, sums: &Sums, format: &Format) {
        // Adding zero turns a negative one positive.
        let rounded = |number: f64, parts: f64| Some((number * parts).round() / parts + 0.0);
        self.mean_points = rounded(mean.value, PRECISION);
        self.mean_points_low = rounded(mean.low, PRECISION);
        self.mean_points_high = rounded(mean.high, PRECISION);
        self.rating = Some(rating.value);
        self.rating_low = Some(rating.low);
        self.rating_high = Some(rating.high);
        self.mean_score = Some((100.0 * sums.score as f64 / f64::from(self.results.played)).round() / 100.0);
        if format.predicted_score.is_some() {
            self.efficiency =
                rounded(100.0 * sums.score as f64 / sums.predicted, 100.0).filter(|it| it.is_finite());
            self.gave_away = Some(sums.lost).filter(|lost| *lost as f64 > GIVEN_AWAY * sums.predicted);
        }
    }

    fn interval(&self) -> Option<(f64, f64)> {
        self.mean_points_low.zip(self.mean_points_high)
    }
}

/// Two entrants can be told apart if their intervals do not meet. One that has not played could be anywhere.
fn mark_uncertain_places(players: &mut [Standing]) {
    let intervals: Vec<(f64, f64)> = players.iter().filter_map(Standing::interval).collect();
    for player in players {
        if let Some((low, high)) = player.interval() {
            let above = intervals.iter().filter(|(their_low, _)| *their_low > high).count();
            let below = intervals.iter().filter(|(_, their_high)| *their_high < low).count();
            player.rank_best = player.rank.min(1 + above);
            player.rank_worst = player.rank.max(intervals.len() - below);
        } else {
            player.rank_best = if player.invalid.is_some() { player.rank } else { 1 };
            player.rank_worst = player.rank;
        }
    }
}
