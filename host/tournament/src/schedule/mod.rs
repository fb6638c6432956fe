//! Which matches a run has. They follow from its description alone, and are made on demand.

mod amended;
mod groups;
pub(crate) mod sample;
mod sample_v1;

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use wasmatch_arena::{AnyGame, Fixture, Plan, Run, RunFolder, Schedule};
use wasmatch_core::random::{Stream, derive_seed};

use self::amended::{Amended, Deal, Start};
use self::groups::combinations;

const MAX_MATCHES: u64 = 100_000_000;

/// The main schedule, or one play-off.
pub struct Stage<'a> {
    run: &'a Run,
    game: &'a dyn AnyGame,
    /// 0 for the main schedule.
    pub number: u32,
    pub entrants: Vec<usize>,
    /// The entrants of all groups, a table's worth at a time.
    groups: Vec<u32>,
    /// How many of them the stage began with.
    first_groups: u64,
    /// How many of them have only its entrants.
    present_groups: u64,
    deals: Deals,
    /// Where the ids of a stage after it begin.
    end: Start,
    /// Which of a group's players has each seat, in its first rotation.
    seating: Vec<usize>,
}

enum Deals {
    /// Each group in each pass, with ids in that order from here.
    All(Start),
    Listed {
        deals: Vec<Deal>,
        /// Their indices, in the order of their ids.
        by_start: Vec<u32>,
    },
}

impl<'a> Stage<'a> {
    /// The main schedule of a stored run.
    pub fn of(folder: &'a RunFolder) -> Result<Self> {
        Stage::first(&folder.run, &*folder.game)
    }

    pub fn first(run: &'a Run, game: &'a dyn AnyGame) -> Result<Self> {
        let start = Start { amendment: 0, offset: 0 };
        if run.previous.is_none() && run.plan().is_none_or(|plan| plan.gauntlet.is_none()) {
            return Stage::new(run, game, 0, start, run.present());
        }
        let Amended { groups, first_groups, present_groups, deals, end, .. } = Amended::of(run)?;
        let mut by_start: Vec<u32> = (0..deals.len() as u32).collect();
        by_start.sort_by_key(|&deal| deals[deal as usize].start);
        Ok(Stage {
            entrants: run.present(),
            groups,
            first_groups: first_groups as u64,
            present_groups: present_groups as u64,
            deals: Deals::Listed { deals, by_start },
            end,
            ..Stage::new(run, game, 0, start, Vec::new())?
        })
    }

    pub(crate) fn play_off(&self, entrants: Vec<usize>) -> Result<Self> {
        Stage::new(self.run, self.game, self.number + 1, self.end, entrants)
    }

    fn new(
        run: &'a Run,
        game: &'a dyn AnyGame,
        number: u32,
        start: Start,
        entrants: Vec<usize>,
    ) -> Result<Self> {
        let (groups, seating) = match run.plan() {
            Some(plan) => {
                (groups::drawn(run, plan, number, &entrants)?, game.seating(&run.settings, plan.table)?)
            }
            None => Default::default(),
        };
        let count = run.plan().map_or(0, |plan| groups.len() / plan.table) as u64;
        let mut stage = Stage {
            run,
            game,
            number,
            entrants,
            groups,
            first_groups: count,
            present_groups: count,
            deals: Deals::All(start),
            end: start,
            seating,
        };
        ensure!(
            stage.count() <= MAX_MATCHES,
            "that is more than {MAX_MATCHES} matches; ask for fewer repeats or groups"
        );
        stage.end.offset += stage.count();
        Ok(stage)
    }

    pub fn count(&self) -> u64 {
        match (&self.run.schedule, &self.deals) {
            (Schedule::Single, _) => 1,
            (Schedule::Listed(fixtures), _) => fixtures.len() as u64,
            (Schedule::Tournament(plan), Deals::All(_)) => {
                (self.groups.len() as u64).saturating_mul(plan.passes())
            }
            (Schedule::Tournament(plan), Deals::Listed { deals, .. }) => (deals.len() * plan.table) as u64,
        }
    }

    /// The most seats in a match.
    pub fn seats(&self) -> usize {
        if self.run.plan().is_some() {
            self.seating.len()
        } else {
            (0..self.count()).map(|index| self.fixture(index).seats.len()).max().unwrap_or(0)
        }
    }

    /// How many matches in a row are the rotations of one deal.
    pub fn rotations(&self) -> u64 {
        self.run.plan().map_or(1, |plan| plan.table as u64)
    }

    pub(crate) fn deals(&self) -> u64 {
        self.count() / self.rotations()
    }

    /// A deal's matches, but for those that have one of `without`.
    pub(crate) fn fixtures_of(&self, deal: u64, without: &BTreeSet<usize>) -> impl Iterator<Item = Fixture> {
        let fixtures =
            (deal * self.rotations()..(deal + 1) * self.rotations()).map(|index| self.fixture(index));
        fixtures.filter(|fixture| !fixture.seats.iter().any(|entrant| without.contains(entrant)))
    }

    /// Deals have the same one if they have the same group and settings.
    pub(crate) fn cell(&self, deal: u64) -> u32 {
        let Some(plan) = self.run.plan() else { return deal as u32 };
        let Deal { group, pass, .. } = self.deal(deal);
        let variants = plan.variants.len() as u64;
        (u64::from(group) * variants + u64::from(pass) % variants) as u32
    }

    /// Which of the plan's settings a deal has.
    pub(crate) fn variant(&self, deal: u64) -> usize {
        self.run.plan().map_or(0, |plan| self.deal(deal).pass as usize % plan.variants.len())
    }

    /// The share of all possible groups that play.
    pub(crate) fn coverage(&self) -> f64 {
        let Some(plan) = self.run.plan() else { return 1.0 };
        self.present_groups as f64 / combinations(self.entrants.len(), plan.table).max(1) as f64
    }

    /// Whether chance has decided whom an entrant meets. In a gauntlet, all meet the same one.
    pub(crate) fn is_a_sample(&self) -> bool {
        self.coverage() < 1.0 && self.run.plan().is_some_and(|plan| plan.gauntlet.is_none())
    }

    pub fn fixture(&self, index: u64) -> Fixture {
        match &self.run.schedule {
            Schedule::Single => self.run.single(),
            Schedule::Listed(fixtures) => fixtures[index as usize].clone(),
            Schedule::Tournament(plan) => self.planned(plan, index),
        }
    }

    /// Of a tournament's match.
    pub(crate) fn id(&self, index: u64) -> String {
        let Start { amendment, offset } = self.deal(index / self.rotations()).start;
        Fixture::amended_id(amendment, offset + index % self.rotations() + 1)
    }

    /// The index of the match with this id, if it is this stage's.
    pub fn index_of(&self, id: &str) -> Option<u64> {
        if let Schedule::Listed(fixtures) = &self.run.schedule {
            return fixtures.iter().position(|fixture| fixture.id == id).map(|index| index as u64);
        }
        let (amendment, number) = Fixture::parts_of(id)
            .filter(|&(amendment, number)| Fixture::amended_id(amendment, number) == id)?;
        let offset = number.checked_sub(1)?;
        match &self.deals {
            Deals::All(start) => offset
                .checked_sub(start.offset)
                .filter(|&index| amendment == start.amendment && index < self.count()),
            Deals::Listed { deals, by_start } => {
                let rotation = offset % self.rotations();
                let start = Start { amendment, offset: offset - rotation };
                let at = by_start.binary_search_by_key(&start, |&deal| deals[deal as usize].start).ok()?;
                Some(u64::from(by_start[at]) * self.rotations() + rotation)
            }
        }
    }

    /// Whether a play-off after this stage could have this id.
    pub(crate) fn may_lead_to(&self, id: &str) -> bool {
        Fixture::parts_of(id)
            .is_some_and(|(amendment, number)| amendment == self.end.amendment && number > self.end.offset)
    }

    fn deal(&self, index: u64) -> Deal {
        match &self.deals {
            Deals::All(start) => Deal {
                group: (index % self.first_groups) as u32,
                pass: (index / self.first_groups) as u32,
                start: Start { offset: start.offset + index * self.rotations(), ..*start },
            },
            Deals::Listed { deals, .. } => deals[index as usize],
        }
    }

    /// Over a deal's rotations, each of its players has each seat once.
    fn planned(&self, plan: &Plan, index: u64) -> Fixture {
        let Deal { group, pass, .. } = self.deal(index / plan.table as u64);
        let group = u64::from(group);
        let pass = u64::from(pass);
        let rotation = (index % plan.table as u64) as usize;
        let stage = format!("stage {}", self.number);
        // A group that an amendment has added counts its deals apart, so that it moves no others.
        let (counter, deal) = if group < self.first_groups {
            (stage.clone(), pass * self.first_groups + group)
        } else {
            (format!("group {group}"), pass)
        };
        let seed = if self.game.about().format.shares_deals {
            derive_seed(self.run.seed, &stage, pass)
        } else {
            derive_seed(self.run.seed, &counter, deal)
        };
        let mut players = self.groups[group as usize * plan.table..][..plan.table].to_vec();
        if plan.table > 2 {
            // Rotating keeps neighbours together, so they change from deal to deal.
            Stream::new(seed, "order", deal).shuffle(&mut players);
        }
        Fixture {
            id: self.id(index),
            seed,
            seats: self
                .seating
                .iter()
                .map(|player| players[(player + rotation) % plan.table] as usize)
                .collect(),
            settings: Some(plan.variants[(pass % plan.variants.len() as u64) as usize].clone()),
        }
    }
}
