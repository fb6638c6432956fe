//! Plays the matches that a run folder still lacks.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use wasmatch_arena::{Contest, Fixture, Played, RunFolder};
use wasmatch_sandbox::{LoadError, Sandbox};

use crate::standings::stages;
use crate::{Jobs, Stage, for_each};

/// One of `count` equal parts of the main schedule, from 0.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

pub trait Progress: Sync {
    /// This many more matches are about to be played.
    fn expect(&self, _matches: u64) {}
    /// One is done. An error stops the run, which can be resumed.
    fn advance(&self) -> Result<()> {
        Ok(())
    }
}

impl Progress for () {}

/// The matches that the host failed in, by id, with the reason.
pub type Unplayed = BTreeMap<String, String>;

/// Without a shard, also plays any play-offs. Failing to save stops the run; any other failure of
/// the host only leaves its match unplayed.
pub fn play_run(
    folder: &RunFolder,
    contest: &Contest,
    sandbox: &Sandbox,
    jobs: Jobs,
    shard: Option<Shard>,
    progress: &dyn Progress,
) -> Result<Unplayed> {
    let runner =
        Runner { folder, contest, sandbox, unplayed: Mutex::default(), unloadable: Mutex::default() };
    let (mut stage, Shard { index: part, count: parts }) =
        (Stage::first(&folder.run)?, shard.unwrap_or(Shard { index: 0, count: 1 }));
    if let Some(index) = folder.match_ids()?.iter().find_map(|id| stage.index_of(id)) {
        let fixture = stage.fixture(index);
        folder.ensure_metered_alike(
            &folder.record_of(&fixture).map_err(|error| folder.with_remedy(&fixture.id, error))?,
        )?;
    }
    loop {
        let own = stage.count().saturating_sub(part).div_ceil(parts);
        let missing = |index: u64| {
            Some(stage.fixture(part + index * parts))
                .filter(|fixture| !folder.match_path(&fixture.id).exists())
        };
        progress.expect((0..own).filter_map(missing).count() as u64);
        for_each(jobs.count(stage.seats(), folder.run.limits), own, |index| {
            missing(index).map_or(Ok(()), |fixture| runner.play(&fixture).and_then(|()| progress.advance()))
        })?;
        let may_go_on =
            shard.is_none() && folder.run.plan().is_some_and(|plan| plan.play_offs > stage.number);
        let Some(next) =
            (if may_go_on { stages(folder)?.into_iter().nth(stage.number as usize + 1) } else { None })
        else {
            break;
        };
        stage = next;
    }
    let unplayed = runner.unplayed.into_inner().unwrap_or_else(PoisonError::into_inner);
    if shard.is_none() && unplayed.is_empty() {
        folder.tidy();
    }
    Ok(unplayed)
}

struct Runner<'a> {
    folder: &'a RunFolder,
    contest: &'a Contest,
    sandbox: &'a Sandbox,
    unplayed: Mutex<Unplayed>,
    /// By entrant, so that a compile limit is waited for only once.
    unloadable: Mutex<BTreeMap<usize, String>>,
}

impl Runner<'_> {
    fn play(&self, fixture: &Fixture) -> Result<()> {
        match self.attempt(fixture) {
            Ok(played) => self.folder.save(&played)?,
            Err(reason) => {
                _ = self
                    .unplayed
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .insert(fixture.id.clone(), reason)
            }
        }
        Ok(())
    }

    fn attempt(&self, fixture: &Fixture) -> Result<Played, String> {
        let unloadable = || self.unloadable.lock().unwrap_or_else(PoisonError::into_inner);
        for &entrant in &fixture.seats {
            unloadable().get(&entrant).cloned().map_or(Ok(()), Err)?;
            self.contest
                .load(self.sandbox, entrant)
                .map_err(|error| unloadable().entry(entrant).or_insert(why_unloadable(&error)).clone())?;
        }
        self.contest.play(self.sandbox, fixture).map_err(|error| format!("{error:#}"))
    }
}

fn why_unloadable(error: &anyhow::Error) -> String {
    match error.downcast_ref().and_then(LoadError::invalidity) {
        Some(_) => {
            format!("{error:#}. It was admitted when this run began; a run in a new folder leaves it out")
        }
        None => format!("{error:#}"),
    }
}
