//! Brings a stored tournament in line with a new list of entries, or a new number of repeats.

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::{Context, Result};
use wasmatch_arena::{Contest, Plan, Run, RunFolder, Schedule};

use crate::Stage;

/// What an amendment does.
#[derive(Default)]
pub struct Changes {
    pub entered: Vec<String>,
    pub replaced: Vec<String>,
    pub withdrawn: Vec<String>,
    /// From and to.
    pub repeats: Option<[u32; 2]>,
    pub gauntlet: Option<[Option<String>; 2]>,
    /// Of the main schedule's matches.
    pub kept: u64,
    pub new: u64,
    pub dropped: u64,
}

/// For each described entrant, its place in the stored run. An entry is known by its name, or by
/// its file if that is left over on both sides, since a name may follow from who else is entered.
pub(crate) fn places(stored: &Run, described: &Run) -> Vec<Option<usize>> {
    let by_name = |name: &String| stored.entrants.iter().position(|entrant| entrant.name == *name);
    let mut places: Vec<Option<usize>> =
        described.entrants.iter().map(|entrant| by_name(&entrant.name)).collect();
    let withdrawn = stored.plan().map(|plan| &plan.withdrawn);
    let mut left: BTreeSet<usize> = (0..stored.entrants.len())
        .filter(|place| !places.contains(&Some(*place)))
        .filter(|&place| withdrawn.is_none_or(|withdrawn| !withdrawn.contains(&stored.entrants[place].name)))
        .collect();
    let unnamed: Vec<usize> = (0..places.len()).filter(|&at| places[at].is_none()).collect();
    for &at in &unnamed {
        let file = &described.entrants[at].sha256;
        let is_alone =
            unnamed.iter().filter(|&&other| described.entrants[other].sha256 == *file).count() == 1;
        let same: Vec<usize> =
            left.iter().copied().filter(|&place| stored.entrants[place].sha256 == *file).collect();
        if let ([place], true) = (&same[..], is_alone && file.is_some()) {
            places[at] = left.take(place);
        }
    }
    places
}

/// The stored run as `described` would have it, and what that changes, if anything. Entrants keep their places.
pub(crate) fn amended(folder: &RunFolder, described: &Contest) -> Result<(Contest, Option<Changes>)> {
    let (stored, stored_contest) = (&folder.run, folder.contest()?);
    let (old, new) = stored.plan().zip(described.run.plan()).context("only a tournament can be amended")?;
    let mut entries = stored_contest.entries().to_vec();
    let mut plan = Plan { invalid: Default::default(), withdrawn: BTreeSet::new(), ..new.clone() };
    let mut changes = Changes::default();
    let places = places(stored, &described.run);
    for (entry, place) in described.entries().iter().zip(&places) {
        let mut entry = entry.clone();
        let described_name = entry.entrant.name.clone();
        if let Some(place) = *place {
            entry.entrant.name.clone_from(&stored.entrants[place].name);
        }
        let name = entry.entrant.name.clone();
        plan.invalid.extend(new.invalid.get(&described_name).map(|reason| (name.clone(), reason.clone())));
        if new.gauntlet == Some(described_name) {
            plan.gauntlet = Some(name.clone());
        }
        match *place {
            Some(_) if old.withdrawn.contains(&name) => changes.entered.push(name),
            Some(place) if entry.entrant != stored.entrants[place] => changes.replaced.push(name),
            Some(_) => {}
            None => changes.entered.push(name),
        }
        match *place {
            Some(place) => entries[place] = entry,
            None => entries.push(entry),
        }
    }
    for (_, entrant) in
        stored.entrants.iter().enumerate().filter(|(place, _)| !places.contains(&Some(*place)))
    {
        plan.withdrawn.insert(entrant.name.clone());
        changes.withdrawn.extend((!old.withdrawn.contains(&entrant.name)).then(|| entrant.name.clone()));
    }
    changes.repeats = (old.repeats != plan.repeats).then_some([old.repeats, plan.repeats]);
    changes.gauntlet = (old.gauntlet != plan.gauntlet).then(|| [old.gauntlet.clone(), plan.gauntlet.clone()]);

    let mut run = Run {
        entrants: entries.iter().map(|entry| entry.entrant.clone()).collect(),
        schedule: Schedule::Tournament(plan),
        previous: stored.previous.clone(),
        ..described.run.clone()
    };
    if run == *stored {
        return Ok((described.with_run(run, entries), None));
    }
    run.previous = Some(Arc::new(stored.clone()));
    run.check_amends(stored).with_context(|| {
        format!(
            "{} holds another run; a run is never overwritten, so choose another folder",
            folder.path().display()
        )
    })?;
    run.check()?;
    changes.count(stored, &run)?;
    Ok((described.with_run(run, entries), Some(changes)))
}

impl Changes {
    fn count(&mut self, before: &Run, after: &Run) -> Result<()> {
        let (before, after) = (Stage::first(before)?, Stage::first(after)?);
        self.kept =
            (0..after.count()).filter(|&index| before.index_of(&after.id(index)).is_some()).count() as u64;
        self.new = after.count() - self.kept;
        self.dropped = before.count() - self.kept;
        Ok(())
    }
}
