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
    /// By the digest of a main schedule's ids.
    ends: BTreeMap<[u8; 32], Start>,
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
        if present.len() > self.table {
            // The sample grows to its size once. A withdrawal's gaps are filled only as far as balance asks.
            let at_least = wanted.saturating_sub((self.groups.len() / self.table) as u64);
            self.balance(&present, at_least, &mut Stream::new(run.seed, "amended groups", amendment.into()));
        }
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

    /// Seats those who have the fewest groups, until each has one and none has two more than another.
    fn balance(&mut self, present: &[usize], at_least: u64, random: &mut Stream) {
        let mut counts = vec![0u64; self.editions.len()];
        for &entrant in self.groups_of(present).flat_map(|(_, group)| group) {
            counts[entrant as usize] += 1;
        }
        let mut queue = present.to_vec();
        for added in 0.. {
            random.shuffle(&mut queue);
            queue.sort_by_key(|&entrant| counts[entrant]);
            let fewest = counts[queue[0]];
            let most = counts[queue[queue.len() - 1]];
            if added >= at_least && fewest > 0 && most - fewest <= 1 {
                break;
            }
            for &entrant in &queue[..self.table] {
                counts[entrant] += 1;
                self.groups.push(entrant as u32);
            }
        }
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
        self.end = *self.ends.entry(digest_of_ids(&self.deals)).or_insert(unused);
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

fn digest_of_ids(deals: &[Deal]) -> [u8; 32] {
    let mut ids = Sha256::new();
    for Deal { start, .. } in deals {
        ids.update(start.amendment.to_le_bytes());
        ids.update(start.offset.to_le_bytes());
    }
    ids.finalize().into()
}
