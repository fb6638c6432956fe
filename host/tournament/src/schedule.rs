//! Which matches a run has. They follow from its description alone, and are made on demand.

use anyhow::{Result, ensure};
use wasmatch_arena::{Fixture, Plan, Run, Schedule, games};
use wasmatch_core::random::{Stream, derive_seed};

const MAX_GROUPS: u64 = 2_000_000;
const MAX_MATCHES: u64 = 100_000_000;

/// The main schedule, or one play-off.
pub struct Stage<'a> {
    run: &'a Run,
    /// 0 for the main schedule.
    pub number: u32,
    pub entrants: Vec<usize>,
    /// The matches of the stages before.
    offset: u64,
    /// The entrants of all groups, a table's worth at a time.
    groups: Vec<u32>,
    /// Which of a group's players has each seat, in its first rotation.
    seating: Vec<usize>,
    shares_deals: bool,
}

impl<'a> Stage<'a> {
    pub fn first(run: &'a Run) -> Result<Self> {
        let is_valid = |&entrant: &usize| {
            run.plan().is_none_or(|plan| !plan.invalid.contains_key(&run.entrants[entrant].name))
        };
        Stage::new(run, 0, 0, (0..run.entrants.len()).filter(is_valid).collect())
    }

    pub(crate) fn play_off(&self, entrants: Vec<usize>) -> Result<Self> {
        Stage::new(self.run, self.number + 1, self.offset + self.count(), entrants)
    }

    fn new(run: &'a Run, number: u32, offset: u64, entrants: Vec<usize>) -> Result<Self> {
        let game = games::find(&run.game)?;
        let mut stage = Stage {
            run,
            number,
            entrants,
            offset,
            groups: Vec::new(),
            seating: Vec::new(),
            shares_deals: game.format().shares_deals,
        };
        if let Some(plan) = run.plan() {
            let all = combinations(stage.entrants.len(), plan.table);
            let wanted = all.min(plan.groups.unwrap_or(u64::MAX));
            ensure!(
                wanted <= MAX_GROUPS,
                "that is more than {MAX_GROUPS} groups; ask for a sample with --groups"
            );
            let random = &mut Stream::new(run.seed, "groups", number.into());
            let groups = if wanted == all {
                every_group(stage.entrants.len(), plan.table)
            } else {
                balanced_sample(stage.entrants.len(), plan.table, wanted, random)
            };
            stage.groups = groups.into_iter().map(|at| stage.entrants[at as usize] as u32).collect();
            stage.seating = game.seating(&run.settings, plan.table)?;
            ensure!(
                stage.count() <= MAX_MATCHES,
                "that is more than {MAX_MATCHES} matches; ask for fewer repeats or groups"
            );
        }
        Ok(stage)
    }

    pub fn count(&self) -> u64 {
        match &self.run.schedule {
            Schedule::Single => 1,
            Schedule::Listed(fixtures) => fixtures.len() as u64,
            Schedule::Tournament(plan) => (self.groups.len() as u64)
                .saturating_mul(u64::from(plan.repeats) * plan.variants.len() as u64),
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

    /// Deals have the same one if they have the same group and settings.
    pub(crate) fn cell(&self, deal: u64) -> u32 {
        let Some(plan) = self.run.plan() else { return deal as u32 };
        (deal % ((self.groups.len() / plan.table * plan.variants.len()) as u64)) as u32
    }

    /// The share of all possible groups that play.
    pub(crate) fn coverage(&self) -> f64 {
        let Some(plan) = self.run.plan() else { return 1.0 };
        (self.groups.len() / plan.table) as f64 / combinations(self.entrants.len(), plan.table).max(1) as f64
    }

    /// Among the stage's entrants, which leave the invalid ones out.
    pub(crate) fn place_of(&self, entrant: usize) -> usize {
        self.entrants.partition_point(|&other| other < entrant)
    }

    pub fn fixture(&self, index: u64) -> Fixture {
        match &self.run.schedule {
            Schedule::Single => self.run.single(),
            Schedule::Listed(fixtures) => fixtures[index as usize].clone(),
            Schedule::Tournament(plan) => self.planned(plan, index),
        }
    }

    /// The index of the match with this id, if it is this stage's.
    pub fn index_of(&self, id: &str) -> Option<u64> {
        match &self.run.schedule {
            Schedule::Listed(fixtures) => {
                fixtures.iter().position(|fixture| fixture.id == id).map(|index| index as u64)
            }
            _ => id
                .parse::<u64>()
                .ok()
                .filter(|&number| Fixture::id(number) == id)?
                .checked_sub(self.offset + 1)
                .filter(|&index| index < self.count()),
        }
    }

    /// Over a deal's rotations, each of its players has each seat once.
    fn planned(&self, plan: &Plan, index: u64) -> Fixture {
        let (table, groups) = (plan.table as u64, (self.groups.len() / plan.table) as u64);
        let (deal, rotation) = (index / table, (index % table) as usize);
        let pass = deal / groups;
        let seed = derive_seed(
            self.run.seed,
            &format!("stage {}", self.number),
            if self.shares_deals { pass } else { deal },
        );
        let mut group = self.groups[(deal % groups * table) as usize..][..plan.table].to_vec();
        if plan.table > 2 {
            // Rotating keeps neighbours together, so they change from deal to deal.
            Stream::new(seed, "order", deal).shuffle(&mut group);
        }
        Fixture {
            id: Fixture::id(self.offset + index + 1),
            seed,
            seats: self
                .seating
                .iter()
                .map(|player| group[(player + rotation) % plan.table] as usize)
                .collect(),
            settings: Some(plan.variants[(pass % plan.variants.len() as u64) as usize].clone()),
        }
    }
}

fn combinations(n: usize, k: usize) -> u64 {
    let Some(rest) = n.checked_sub(k) else { return 0 };
    (0..k.min(rest) as u64)
        .try_fold(1u64, |ways, i| Some(ways.checked_mul(n as u64 - i)? / (i + 1)))
        .unwrap_or(u64::MAX)
}

fn every_group(entrants: usize, table: usize) -> Vec<u32> {
    let next = |group: &Vec<u32>| {
        let at = (0..table).rfind(|&at| group[at] as usize + table - at < entrants)?;
        Some(group[..at].iter().copied().chain(group[at] + 1..).take(table).collect())
    };
    std::iter::successors((table <= entrants).then(|| (0..table as u32).collect()), next).flatten().collect()
}

/// Deals from one shuffled pack after another, so that no entrant is in two groups more than another.
fn balanced_sample(entrants: usize, table: usize, groups: u64, random: &mut Stream) -> Vec<u32> {
    let (mut dealt, mut pack) = (Vec::new(), Vec::new());
    while (dealt.len() as u64) < groups * table as u64 {
        if pack.is_empty() {
            pack.extend(0..entrants as u32);
            random.shuffle(&mut pack);
        }
        let group: &[u32] = &dealt[dealt.len() / table * table..];
        let free = pack
            .iter()
            .rposition(|entrant| !group.contains(entrant))
            .expect("a pack has more entrants than a table");
        dealt.push(pack.remove(free));
    }
    dealt
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_group_is_listed_once() {
        assert_eq!(every_group(4, 3), [0, 1, 2, 0, 1, 3, 0, 2, 3, 1, 2, 3]);
        assert_eq!(every_group(20, 4).len() as u64, 4 * combinations(20, 4));
    }

    #[test]
    fn a_sample_is_balanced_and_nobody_meets_itself() {
        for (entrants, table, groups) in [(7, 3, 20), (9, 8, 5), (200, 2, 777)] {
            let sample = balanced_sample(entrants, table, groups, &mut Stream::new(1, "test", 0));
            assert!(
                sample.chunks(table).all(|group| group
                    .iter()
                    .collect::<std::collections::BTreeSet<_>>()
                    .len()
                    == table)
            );
            let counts: Vec<usize> = (0..entrants as u32)
                .map(|entrant| sample.iter().filter(|&&e| e == entrant).count())
                .collect();
            assert!(counts.iter().max().unwrap() - counts.iter().min().unwrap() <= 1);
        }
    }
}
