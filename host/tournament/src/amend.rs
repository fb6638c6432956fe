//! Brings a stored tournament in line with a new list of entries, or a new number of repeats or groups.

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use wasmatch_arena::{Contest, Entrant, Entry, Plan, Run, RunFolder, Schedule};

use crate::Stage;
use crate::names::places;

/// What an amendment does.
#[derive(Default)]
pub struct Changes {
    pub entered: Vec<String>,
    pub replaced: Vec<String>,
    pub withdrawn: Vec<String>,
    /// From and to.
    pub repeats: Option<[u32; 2]>,
    pub groups: Option<[u64; 2]>,
    pub table: Option<[usize; 2]>,
    pub gauntlet: Option<[Option<String>; 2]>,
    /// Of the main schedule's matches.
    pub kept: u64,
    /// They were played once, and count again.
    pub restored: u64,
    pub new: u64,
    pub dropped: u64,
}

/// The stored run as `described` would have it, and what that changes, if anything. Entrants keep their places.
pub(crate) fn amended(folder: &RunFolder, described: &Contest) -> Result<(Contest, Option<Changes>)> {
    let stored = &folder.run;
    let (old, new) = stored.plan().zip(described.run.plan()).context("only a tournament can be amended")?;
    let mut revision = Revision {
        stored,
        old,
        new,
        entries: folder.contest()?.entries().to_vec(),
        plan: Plan { invalid: Default::default(), withdrawn: BTreeSet::new(), ..new.clone() },
        changes: Changes::default(),
    };
    let places = places(stored, described.entries())?;
    for (entry, &place) in described.entries().iter().zip(&places) {
        revision.enter(entry, place);
    }
    for place in (0..stored.entrants.len()).filter(|&place| !places.contains(&Some(place))) {
        revision.withdraw(place);
    }
    let Revision { entries, plan, mut changes, .. } = revision;
    changes.repeats = (old.repeats != plan.repeats).then_some([old.repeats, plan.repeats]);
    changes.groups = old.groups.zip(plan.groups).filter(|(from, to)| from != to).map(<[u64; 2]>::from);
    changes.table = (old.table != plan.table).then_some([old.table, plan.table]);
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
    if let Schedule::Tournament(plan) = &mut run.schedule {
        plan.avoids_rematches = plan.groups.is_some();
    }
    if let Err(error) = run.check_amends(stored, folder.game.about()) {
        bail!(
            "{} holds another run: {error}. Give that as the run has it, or choose another folder",
            folder.path().display()
        );
    }
    run.check(&*folder.game)?;
    changes.count(folder, &run)?;
    Ok((described.with_run(run, entries), Some(changes)))
}

/// The stored run's entries and plan, on their way to the described ones.
struct Revision<'a> {
    stored: &'a Run,
    old: &'a Plan,
    new: &'a Plan,
    entries: Vec<Entry>,
    plan: Plan,
    changes: Changes,
}

impl Revision<'_> {
    /// An entrant that has a place in the stored run keeps the name that it has there.
    fn enter(&mut self, described: &Entry, place: Option<usize>) {
        let known = place.map(|place| &self.stored.entrants[place]);
        let name = known.map_or(&described.entrant.name, |known| &known.name).clone();
        let entry = Entry {
            entrant: Entrant { name: name.clone(), ..described.entrant.clone() },
            ..described.clone()
        };
        if let Some(reason) = self.new.invalid.get(&described.entrant.name) {
            self.plan.invalid.insert(name.clone(), reason.clone());
        }
        if self.new.gauntlet.as_ref() == Some(&described.entrant.name) {
            self.plan.gauntlet = Some(name.clone());
        }
        match known.filter(|_| !self.old.withdrawn.contains(&name)) {
            None => self.changes.entered.push(name),
            Some(known) if known.sha256 != entry.entrant.sha256 => self.changes.replaced.push(name),
            Some(known) if *known != entry.entrant => {
                self.changes.replaced.push(format!("{name} (another fuel multiplier)"))
            }
            Some(_) => {}
        }
        match place {
            Some(place) => self.entries[place] = entry,
            None => self.entries.push(entry),
        }
    }

    fn withdraw(&mut self, place: usize) {
        let name = &self.stored.entrants[place].name;
        self.plan.withdrawn.insert(name.clone());
        if !self.old.withdrawn.contains(name) {
            self.changes.withdrawn.push(name.clone());
        }
    }
}

impl Changes {
    fn count(&mut self, folder: &RunFolder, after: &Run) -> Result<()> {
        let before = Stage::of(folder)?;
        let after = Stage::first(after, &*folder.game)?;
        for id in (0..after.count()).map(|index| after.id(index)) {
            if before.index_of(&id).is_some() {
                self.kept += 1;
            } else if folder.has(&id)? {
                self.restored += 1;
            } else {
                self.new += 1;
            }
        }
        self.dropped = before.count() - self.kept;
        Ok(())
    }
}
