//! The main schedule of a run that has been amended, or is a gauntlet.
//!
//! Groups are only ever added, and a deal's seed follows from its group and its pass alone. So no
//! amendment moves anybody's luck. A deal keeps its ids for as long as its players' files stay the
//! same, and gets them back when they return.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};
use wasmatch_arena::{Plan, Run};
use wasmatch_core::random::Stream;

use super::groups::{self, MAX_GROUPS, combinations, every_group};
use super::sample::Sample;
use super::sample_v1;

/// Each takes memory here, which the deals of a plain run do not.
const MAX_DEALS: usize = 10_000_000;

/// Where the ids of a deal's matches begin.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Start {
    pub amendment: u32,
    /// The matches of that amendment before it.
    pub offset: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Deal {
    pub group: u32,
    /// Counts through the variants, and then the repeats.
    pub pass: u32,
    pub start: Start,
}

pub(super) struct Amended {
    /// All that there have ever been, a table's worth at a time.
    pub groups: Vec<u32>,
    /// How many of them the run began with.
    pub first_groups: usize,
    /// How many of them have only present entrants.
    pub present_groups: usize,
    pub deals: Vec<Deal>,
    /// Where the ids of the play-offs begin. A main schedule that has been there before keeps its own.
    pub end: Start,
    /// By the digest of a main schedule's ids, and the size of a sample, which is the play-offs' too.
    ends: BTreeMap<([u8; 32], Option<u64>), Start>,
    table: usize,
    first_passes: u64,
    /// For each entrant, the files that it has had, and which of them it has now.
    editions: Vec<Vec<wasmatch_arena::Entrant>>,
    current: Vec<usize>,
    /// By lineup and pass.
    starts: BTreeMap<(Lineup, u32), Start>,
}

/// A group, with the files that its players have.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Lineup {
    group: u32,
    editions: Vec<usize>,
}

impl Amended {
    pub fn of(run: &Run) -> Result<Amended> {
        let versions = run.versions();
        let plan_of = |run: &Run| run.plan().cloned().context("only a tournament can be amended");
        let first = versions[0];
        let first_plan = plan_of(first)?;
        let groups = groups::drawn(first, &first_plan, 0, &first.present())?;
        let mut amended = Amended {
            first_groups: groups.len() / first_plan.table,
            groups,
            present_groups: 0,
            deals: Vec::new(),
            end: Start { amendment: 0, offset: 0 },
            ends: BTreeMap::new(),
            table: first_plan.table,
            first_passes: first_plan.passes(),
            editions: Vec::new(),
            current: Vec::new(),
            starts: BTreeMap::new(),
        };
        for (number, version) in (0..).zip(&versions) {
            let plan = plan_of(version)?;
            amended.note_editions(version);
            let has_shrunk = plan.table != amended.table;
            if has_shrunk {
                amended.begin_again(plan.table);
            }
            if has_shrunk
                || has_more_groups(version)
                || version.previous.as_ref().is_some_and(|before| before.present() != version.present())
            {
                amended.add_groups(version, &plan, number)?;
            }
            amended.deal(version, &plan, number)?;
        }
        Ok(amended)
    }

    /// Too few are left for any of the groups so far.
    fn begin_again(&mut self, table: usize) {
        self.table = table;
        self.groups.clear();
        self.first_groups = 0;
        self.starts.clear();
    }

    fn note_editions(&mut self, run: &Run) {
        self.editions.resize(run.entrants.len(), Vec::new());
        self.current.clear();
        for (entrant, editions) in run.entrants.iter().zip(&mut self.editions) {
            let known = editions.iter().position(|edition| edition == entrant);
            self.current.push(known.unwrap_or(editions.len()));
            if known.is_none() {
                editions.push(entrant.clone());
            }
        }
    }

    /// With their numbers.
    fn groups_of(&self, present: &[usize]) -> impl Iterator<Item = (u32, &[u32])> {
        let is_whole = |(_, group): &(u32, &[u32])| {
            group.iter().all(|&it| present.binary_search(&(it as usize)).is_ok())
        };
        (0..).zip(self.groups.chunks(self.table)).filter(is_whole)
    }

    fn add_groups(&mut self, run: &Run, plan: &Plan, amendment: u32) -> Result<()> {
        let present = run.present();
        let all = combinations(present.len(), self.table);
        let wanted = all.min(plan.groups.unwrap_or(u64::MAX));
        ensure!(wanted <= MAX_GROUPS, "that is more than {MAX_GROUPS} groups, which is the limit");
        if wanted == all {
            self.add_missing_groups(&present);
        }
        if present.len() <= self.table {
            return Ok(());
        }
        // The sample grows to its size once. A withdrawal's gaps are filled only as far as balance asks.
        let so_far = if has_more_groups(run) {
            self.groups_of(&present).count()
        } else {
            self.groups.len() / self.table
        };
        let at_least = wanted.saturating_sub(so_far as u64);
        let random = &mut Stream::new(run.seed, "amended groups", amendment.into());
        let added = if plan.avoids_rematches {
            let places = self.sample_of(&present).extend(at_least, random);
            places.into_iter().map(|place| present[place as usize] as u32).collect()
        } else {
            sample_v1::balance(self.counts(&present), &present, self.table, at_least, random)
        };
        self.groups.extend(added);
        Ok(())
    }

    fn add_missing_groups(&mut self, present: &[usize]) {
        let known: BTreeSet<BTreeSet<u32>> =
            self.groups_of(present).map(|(_, group)| group.iter().copied().collect()).collect();
        for places in every_group(present.len(), self.table).chunks(self.table) {
            let group: BTreeSet<u32> = places.iter().map(|&place| present[place as usize] as u32).collect();
            if !known.contains(&group) {
                self.groups.extend(group);
            }
        }
    }

    /// Its players are places in `present`.
    fn sample_of(&self, present: &[usize]) -> Sample {
        let place = |&entrant: &u32| present.partition_point(|&other| other < entrant as usize) as u32;
        let mut sample = Sample::new(present.len(), self.table);
        for (_, group) in self.groups_of(present) {
            sample.keep(group.iter().map(place).collect());
        }
        sample
    }

    /// How many groups each entrant is in.
    fn counts(&self, present: &[usize]) -> Vec<u64> {
        let mut counts = vec![0; self.editions.len()];
        for &entrant in self.groups_of(present).flat_map(|(_, group)| group) {
            counts[entrant as usize] += 1;
        }
        counts
    }

    /// The groups that play in one version.
    fn lineups(&self, run: &Run, plan: &Plan) -> Vec<Lineup> {
        let present = run.present();
        let challenger =
            run.entrants.iter().position(|entrant| Some(&entrant.name) == plan.gauntlet.as_ref());
        self.groups_of(&present)
            .filter(|(_, group)| challenger.is_none_or(|challenger| group.contains(&(challenger as u32))))
            .map(|(group, entrants)| Lineup {
                group,
                editions: entrants.iter().map(|&entrant| self.current[entrant as usize]).collect(),
            })
            .collect()
    }

    /// Lists the deals of one version, and gives ids to those that have none.
    fn deal(&mut self, run: &Run, plan: &Plan, amendment: u32) -> Result<()> {
        self.present_groups = self.groups_of(&run.present()).count();
        let groups = self.lineups(run, plan);
        ensure!(
            (groups.len() as u64).saturating_mul(plan.passes()) <= MAX_DEALS as u64,
            "that is more than {MAX_DEALS} deals, which is the limit for a gauntlet or an amended run"
        );
        let original_matches = ((self.first_groups * self.table) as u64).saturating_mul(self.first_passes);
        let mut unused = Start { amendment, offset: if amendment == 0 { original_matches } else { 0 } };
        self.deals.clear();
        // Without a group, the limit above has not bounded the passes.
        let passes = if groups.is_empty() { 0 } else { plan.passes() as u32 };
        for pass in 0..passes {
            for lineup in &groups {
                let start = self.start_of(lineup, pass, &mut unused);
                self.deals.push(Deal { group: lineup.group, pass, start });
            }
        }
        self.end = *self.ends.entry((digest_of_ids(&self.deals), plan.groups)).or_insert(unused);
        Ok(())
    }

    /// A deal that has had ids keeps them. Any other takes the next that are `unused`.
    fn start_of(&mut self, lineup: &Lineup, pass: u32, unused: &mut Start) -> Start {
        let group = u64::from(lineup.group);
        let first_groups = self.first_groups as u64;
        let has_first_files = lineup.editions.iter().all(|edition| *edition == 0);
        if has_first_files && group < first_groups && u64::from(pass) < self.first_passes {
            return Start {
                amendment: 0,
                offset: (u64::from(pass) * first_groups + group) * self.table as u64,
            };
        }
        *self.starts.entry((lineup.clone(), pass)).or_insert_with(|| {
            let start = *unused;
            unused.offset += self.table as u64;
            start
        })
    }
}

fn has_more_groups(run: &Run) -> bool {
    let groups = |run: &Run| run.plan().and_then(|plan| plan.groups);
    run.previous.as_ref().is_some_and(|before| groups(before) < groups(run))
}

fn digest_of_ids(deals: &[Deal]) -> [u8; 32] {
    let mut ids = Sha256::new();
    for Deal { start, .. } in deals {
        ids.update(start.amendment.to_le_bytes());
        ids.update(start.offset.to_le_bytes());
    }
    ids.finalize().into()
}
