//! One item: points for a condition over a fixed set of matches.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use serde::Deserialize;
use wasmatch_arena::toml_file::Settings;
use wasmatch_arena::{Configured, Entry, SharedGame, configure};
use wasmatch_core::settings::Change;
use wasmatch_core::text::one_line;

use super::condition::{Bounds, Condition};
use super::scheme::{Scoring, Terms};
use crate::Points;

const MAX_MATCHES: usize = 10_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ItemTable {
    pub name: String,
    points: f64,
    #[serde(default)]
    pub opponents: Vec<String>,
    seeds: Vec<u64>,
    seats: Option<Vec<usize>>,
    condition: String,
    at_least: Option<f64>,
    at_most: Option<f64>,
    #[serde(default)]
    partial: bool,
    #[serde(default)]
    hidden: bool,
    #[serde(default)]
    leaderboard: bool,
    #[serde(default)]
    pub settings: Settings,
}

pub(crate) struct Item {
    pub scoring: Scoring,
    pub hidden: bool,
    pub is_on_leaderboard: bool,
    pub opponents: Vec<Opponent>,
    pub changes: Vec<Change>,
    pub configured: Configured,
    pub seats: usize,
    pub matches: Vec<Match>,
}

#[derive(Clone)]
pub(crate) struct Opponent {
    pub entry: Entry,
    /// Its path as the rubric has it. None for a built-in.
    pub file: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Match {
    pub seed: u64,
    /// The submission's.
    pub seat: usize,
}

impl Item {
    pub(super) fn read(
        game: &SharedGame,
        table: &ItemTable,
        changes: Vec<Change>,
        opponents: Vec<Opponent>,
    ) -> Result<Self> {
        let configured = configure(game, &changes)?;
        ensure!(
            !opponents.is_empty()
                || game.seating(&configured.settings, 1).is_ok_and(|seats| seats.len() == 1),
            "it needs at least one opponent"
        );
        let seats = configured.seats_for(1 + opponents.len())?;
        let matches = table.matches(seats)?;
        ensure!((0.0..=1e6).contains(&table.points), "its points must be from 0 to 1,000,000");
        ensure!(!table.name.trim().is_empty(), "it needs a name");
        ensure!(!(table.hidden && table.leaderboard), "a leaderboard would show what a hidden item hides");
        ensure!(
            !table.partial || table.at_least.is_none_or(|least| least > 0.0),
            "partial points are a share of at_least, so that must be above 0"
        );
        let bounds = Bounds { at_least: table.at_least, at_most: table.at_most };
        let scoring = Scoring {
            name: one_line(table.name.trim(), 100),
            points: Points::nearest(table.points),
            partial: table.partial,
            condition: Condition::read(game.about(), &table.condition, bounds, matches.len())?,
            matches: Vec::new(),
        };
        let mut item = Item {
            scoring,
            hidden: table.hidden,
            is_on_leaderboard: table.leaderboard,
            opponents,
            changes,
            configured,
            seats,
            matches,
        };
        item.scoring.matches = item.matches.iter().map(|it| item.terms(*it).digest()).collect();
        Ok(item)
    }

    /// Each seat's index among the opponents, or None for the submission.
    pub fn seating(&self, own_seat: usize) -> Vec<Option<usize>> {
        let mut seats: Vec<_> = (0..self.opponents.len()).cycle().take(self.seats - 1).map(Some).collect();
        seats.insert(own_seat, None);
        seats
    }

    fn terms(&self, Match { seed, seat }: Match) -> Terms<'_> {
        let file = |opponent: Option<usize>| self.opponents[opponent?].entry.entrant.sha256.as_deref();
        Terms {
            game_sha256: self.configured.game.about().sha256(),
            seed,
            settings: &self.configured.settings,
            limits: self.configured.limits,
            metering: self.configured.metering,
            opponents: self.seating(seat).into_iter().map(file).collect(),
        }
    }
}

impl ItemTable {
    fn matches(&self, seats: usize) -> Result<Vec<Match>> {
        let own_seats = self.seats.as_deref().unwrap_or(&[0]);
        ensure!(own_seats.iter().all(|&seat| seat < seats), "its seats must be from 0 to {}", seats - 1);
        let count = self.seeds.len().saturating_mul(own_seats.len());
        ensure!(
            (1..=MAX_MATCHES).contains(&count),
            "its seeds and seats must make 1 to {MAX_MATCHES} matches"
        );
        let matches: Vec<Match> = self
            .seeds
            .iter()
            .flat_map(|&seed| own_seats.iter().map(move |&seat| Match { seed, seat }))
            .collect();
        ensure!(matches.iter().collect::<BTreeSet<_>>().len() == count, "it lists a seed or a seat twice");
        Ok(matches)
    }
}
