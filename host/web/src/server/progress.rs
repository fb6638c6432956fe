//! How far each run has got. Pages ask several times a second, so a run is opened only once it has changed.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::Result;
use serde::Serialize;
use ts_rs::TS;
use wasmatch_arena::files::is_host_failure;
use wasmatch_arena::{Games, RunFolder, Stamp};
use wasmatch_tournament::{Count, Matches};

const MAX_NAMED: usize = 8;

#[derive(Clone, Default, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Progress {
    /// The first few.
    players: Vec<String>,
    done: u64,
    total: u64,
    /// Whether its page can show it while it is being played.
    is_live: bool,
}

impl Progress {
    fn of(folder: &RunFolder) -> Result<Self> {
        let run = &folder.run;
        let Count { played, due } = Matches::of(folder).count()?;
        Ok(Progress {
            players: run.entrants.iter().take(MAX_NAMED).map(|entrant| entrant.name.clone()).collect(),
            done: played,
            total: due,
            is_live: run.plan().is_none() && folder.game.opening(&run.settings).is_some(),
        })
    }
}

#[derive(Default)]
pub struct KnownRuns(Mutex<BTreeMap<PathBuf, Known>>);

struct Known {
    stamps: Vec<Stamp>,
    progress: Progress,
}

impl KnownRuns {
    /// One for each path, and empty where there is no sound run. Other runs are forgotten.
    pub fn progress(&self, paths: &[Option<PathBuf>], games: &Games) -> Vec<Progress> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut before = std::mem::take(&mut *known);
        let mut all = Vec::new();
        for path in paths {
            let Some(path) = path else {
                all.push(Progress::default());
                continue;
            };
            let stamps = RunFolder::stamps(path);
            let is_settled = stamps.iter().all(|stamp| is_settled(stamp.changed));
            let unchanged = before.remove(path).filter(|known| known.stamps == stamps);
            let progress = unchanged.map(|known| known.progress).or_else(|| read(path, games));
            if is_settled && let Some(progress) = progress.clone() {
                known.insert(path.clone(), Known { stamps, progress });
            }
            all.push(progress.unwrap_or_default());
        }
        all
    }
}

/// None if the machine has failed, which it may not do next time.
fn read(path: &Path, games: &Games) -> Option<Progress> {
    match RunFolder::open(path, games).and_then(|folder| Progress::of(&folder)) {
        Err(error) if is_host_failure(&error) => None,
        progress => Some(progress.unwrap_or_default()),
    }
}

/// A file system's clock ticks, and a second change within one tick would look like none.
fn is_settled(changed: SystemTime) -> bool {
    let has_fractions = changed.duration_since(UNIX_EPOCH).is_ok_and(|time| time.subsec_nanos() != 0);
    let tick = if has_fractions { Duration::from_millis(50) } else { Duration::from_secs(2) };
    changed.elapsed().unwrap_or_else(|ahead| ahead.duration()) > tick
}
