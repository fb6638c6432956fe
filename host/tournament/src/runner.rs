//! Plays the matches that a run folder still lacks.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use wasmatch_arena::{Contest, Fixture, RunFolder};
use wasmatch_core::Halt;
use wasmatch_sandbox::{LoadError, Sandbox};

use crate::standings::stages;
use crate::{Jobs, Stage, for_each};

const TRIAL_MATCHES: usize = 16;

/// When a run that keeps results is killed, the matches that ended in so long a time are lost.
const STORING_INTERVAL: Duration = Duration::from_secs(1);

/// One of `count` equal parts of the main schedule, from 0.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

/// What the matches that are left will take, going by a few of them.
pub struct Forecast {
    pub matches: u64,
    pub time: Duration,
    pub bytes: u64,
    pub keeps_results: bool,
}

/// Of one match, without loading its players.
#[derive(Default)]
struct Cost {
    time: Duration,
    bytes: usize,
}

pub trait Progress: Sync {
    /// This many more matches are about to be played.
    fn expect(&self, _matches: u64) {}
    fn forecast(&self, _forecast: Forecast) {}
    /// One is done. An error stops the run, which can be resumed.
    fn advance(&self) -> Result<()> {
        Ok(())
    }
}

impl Progress for () {}

/// The matches in which the host or a user's game has failed, by id.
pub type Unplayed = BTreeMap<String, Halt>;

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
    let runner = Runner {
        folder,
        contest,
        sandbox,
        unplayed: Mutex::default(),
        unloadable: Mutex::default(),
        cannot_store: AtomicBool::new(false),
    };
    let mut stage = Stage::of(folder)?;
    ensure_metered_alike(folder, &stage)?;
    loop {
        runner.storing_results(|| {
            runner.play_stage(&stage, shard.unwrap_or(Shard { index: 0, count: 1 }), jobs, progress)
        })?;
        if shard.is_some() || folder.run.plan().is_none_or(|plan| plan.play_offs <= stage.number) {
            break;
        }
        let Some(play_off) = stages(folder)?.into_iter().nth(stage.number as usize + 1) else { break };
        stage = play_off;
    }
    let unplayed = runner.unplayed.into_inner().unwrap_or_else(PoisonError::into_inner);
    if shard.is_none() && unplayed.is_empty() {
        folder.tidy();
    }
    Ok(unplayed)
}

/// One stored record speaks for all.
fn ensure_metered_alike(folder: &RunFolder, stage: &Stage) -> Result<()> {
    if folder.run.keeps_results() {
        return Ok(());
    }
    let Some(index) = folder.match_ids()?.iter().find_map(|id| stage.index_of(id)) else { return Ok(()) };
    let fixture = stage.fixture(index);
    let record = folder.record_of(&fixture).map_err(|error| folder.with_remedy(&fixture.id, error))?;
    folder.ensure_metered_alike(&record)
}

struct Runner<'a> {
    folder: &'a RunFolder,
    contest: &'a Contest,
    sandbox: &'a Sandbox,
    unplayed: Mutex<Unplayed>,
    /// By entrant, so that a compile limit is waited for only once.
    unloadable: Mutex<BTreeMap<usize, String>>,
    cannot_store: AtomicBool,
}

impl Runner<'_> {
    /// Kept results are written in batches. A thread of its own sees to that, since every other may be in a slow match.
    fn storing_results(&self, play: impl FnOnce() -> Result<()>) -> Result<()> {
        if !self.folder.run.keeps_results() {
            return play();
        }
        let (is_playing, ending) = mpsc::channel::<()>();
        let store = move || {
            loop {
                let has_ended = ending.recv_timeout(STORING_INTERVAL) != Err(RecvTimeoutError::Timeout);
                self.folder.flush().inspect_err(|_| self.cannot_store.store(true, Relaxed))?;
                if has_ended {
                    return anyhow::Ok(());
                }
            }
        };
        thread::scope(|scope| {
            let storing =
                thread::Builder::new().spawn_scoped(scope, store).context("cannot start a thread")?;
            let played = play();
            drop(is_playing);
            storing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(played)
        })
    }

    /// A few matches from all over the stage go first, to see what the rest will take.
    fn play_stage(&self, stage: &Stage, shard: Shard, jobs: Jobs, progress: &dyn Progress) -> Result<()> {
        let mut missing = Vec::new();
        for index in (shard.index..stage.count()).step_by(shard.count as usize) {
            if !self.folder.has(&stage.fixture(index).id)? {
                // There are at most 100,000,000.
                missing.push(index as u32);
            }
        }
        let threads = jobs.count(stage.seats(), self.folder.run.limits);
        let trials = if missing.len() >= 4 * TRIAL_MATCHES { TRIAL_MATCHES } else { 0 };
        for trial in 0..trials {
            let spread = trial * (missing.len() / trials) + trial % 3;
            missing.swap(trial, spread);
        }
        progress.expect(missing.len() as u64);
        let costs = Mutex::new(Vec::new());
        for_each(threads, missing.len() as u64, |at| {
            ensure!(!self.cannot_store.load(Relaxed), "results cannot be stored");
            let cost = self.play(&stage.fixture(missing[at as usize].into()))?;
            if at < trials as u64 {
                let mut costs = costs.lock().unwrap_or_else(PoisonError::into_inner);
                costs.push(cost);
                if costs.len() == trials {
                    progress.forecast(self.forecast(&costs, missing.len(), threads));
                }
            }
            progress.advance()
        })
    }

    fn forecast(&self, trials: &[Cost], matches: usize, threads: usize) -> Forecast {
        let scale = matches as f64 / trials.len() as f64;
        Forecast {
            matches: matches as u64,
            time: trials.iter().map(|cost| cost.time).sum::<Duration>().mul_f64(scale / threads as f64),
            bytes: (trials.iter().map(|cost| cost.bytes).sum::<usize>() as f64 * scale) as u64,
            keeps_results: self.folder.run.keeps_results(),
        }
    }

    fn play(&self, fixture: &Fixture) -> Result<Cost> {
        let loaded = self.load(fixture);
        let start = Instant::now();
        let play = if self.folder.run.keeps_results() { Contest::play_for_the_result } else { Contest::play };
        let explain = |error: anyhow::Error| {
            self.folder.game_fault(fixture, &error).unwrap_or_else(|| Halt::host(format!("{error:#}")))
        };
        match loaded
            .map_err(Halt::host)
            .and_then(|()| play(self.contest, self.sandbox, fixture).map_err(explain))
        {
            Ok(played) => {
                self.folder.save(&played)?;
                Ok(Cost { time: start.elapsed(), bytes: self.folder.bytes_for(&played)? })
            }
            Err(reason) => {
                self.unplayed
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .insert(fixture.id.clone(), reason);
                Ok(Cost::default())
            }
        }
    }

    fn load(&self, fixture: &Fixture) -> Result<(), String> {
        let unloadable = || self.unloadable.lock().unwrap_or_else(PoisonError::into_inner);
        for &entrant in &fixture.seats {
            unloadable().get(&entrant).cloned().map_or(Ok(()), Err)?;
            self.contest
                .load(self.sandbox, entrant)
                .map_err(|error| unloadable().entry(entrant).or_insert(why_unloadable(&error)).clone())?;
        }
        Ok(())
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
