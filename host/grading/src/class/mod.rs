//! A grading's folder: the marks so far, and all that the gradebook is made from.

mod appeal;
mod copy;
mod grade;
mod identity;
mod moved;
mod paths;
mod plan;
mod publish;
mod roster;

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
pub use grade::{Outcome, Request, Work};
pub use moved::{Moved, Movement};
pub(crate) use paths::{GRADEBOOK, MARKS, OVERRIDES, Paths, STATE, Share};
pub use roster::FilledSheet;
use serde::{Deserialize, Serialize};
use wasmatch_arena::{Games, RunFolder, files};
use wasmatch_core::text::{CodePage, decode};
use wasmatch_project::Tell;

use self::roster::Roster;
use crate::gradebook::{Gradebook, overrides};
use crate::rubric::{Defaults, Scheme};
use crate::{Mark, Points};

const FORMAT: u32 = 1;
const MAX_STATE_BYTES: u64 = 256 << 20;

pub struct Class {
    pub(crate) paths: Paths,
    pub(crate) marks: Vec<Mark>,
    /// None in a new folder, and in one of release 0.1.0.
    pub(crate) state: Option<State>,
    _lock: Option<File>,
}

/// class.json
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct State {
    format: u32,
    pub scheme: Scheme,
    pub roster: Option<Roster>,
    /// The SHA-256 of each runtime that source has been graded on.
    runtimes: Vec<String>,
    /// The SHA-256 of the gradebook and of the sheet as they were written, by their names.
    pub written: BTreeMap<String, String>,
    /// The totals that an override has decided, by the gradebook's `student`.
    #[serde(default)]
    overridden: BTreeMap<String, Option<Points>>,
    /// Version 0.2.0 did not, and misread some other sheets too.
    #[serde(default)]
    pub reads_groups: bool,
}

impl Class {
    pub fn is_in(folder: &Path) -> bool {
        folder.join(MARKS).is_dir() || folder.join(STATE).is_file()
    }

    /// To grade into. Nothing is written yet.
    pub fn open(out: &Path) -> Result<Class> {
        let is_foreign =
            !out.join(MARKS).exists() && paths::WRITTEN.iter().any(|name| out.join(name).exists());
        ensure!(
            !is_foreign,
            "{} has files that grading would replace, and did not write; choose a new or empty folder",
            out.display()
        );
        let lock = out.join(MARKS).exists().then(|| lock(out)).transpose()?;
        Ok(Class { _lock: lock, ..Class::read(out)? })
    }

    pub(crate) fn read(out: &Path) -> Result<Class> {
        let paths = Paths(out.into());
        let files = paths::listed(&paths.file(MARKS))?;
        let marks = files.iter().filter(|path| path.extension().is_some_and(|ending| ending == "json"));
        Ok(Class {
            marks: marks.map(|path| read_mark(path)).collect::<Result<_>>()?,
            state: paths.file(STATE).exists().then(|| read_state(&paths.file(STATE))).transpose()?,
            paths,
            _lock: None,
        })
    }

    /// Makes the folder, if it is new.
    fn begin_writing(&mut self) -> Result<()> {
        let out = &self.paths.0;
        if self._lock.is_none() {
            fs::create_dir_all(out.join(MARKS)).with_context(|| format!("cannot make {}", out.display()))?;
            self._lock = Some(lock(out)?);
            ensure!(
                Class::read(out)?.marks.is_empty(),
                "another wasmatch has just graded into {}; grade again",
                out.display()
            );
        }
        Ok(())
    }

    /// A class keeps its metering and its runtimes, so that a late submission is counted as the others were.
    pub fn defaults(&self, games: &Games) -> Result<Defaults> {
        let mut metering = None;
        for path in self.paths.runs()? {
            match RunFolder::open(&path, games) {
                Ok(folder) => metering = metering.max(Some(folder.run.metering)),
                Err(error) if files::is_host_failure(&error) => return Err(error),
                // A damaged run is set aside when its student is graded again.
                Err(_) => {}
            }
        }
        let stored = |sha256: &String| self.paths.runtimes().join(format!("{sha256}.wasm"));
        let runtimes =
            self.state.iter().flat_map(|state| &state.runtimes).map(stored).filter(|path| path.exists());
        Ok(Defaults { metering, runtimes: runtimes.collect() })
    }

    /// The run folders of all its students.
    pub fn runs_in(out: &Path) -> Result<Vec<PathBuf>> {
        Paths(out.into()).runs()
    }

    pub(crate) fn runs_without_a_mark(&self, marks: &[Mark]) -> Result<Vec<PathBuf>> {
        let marked: BTreeSet<&str> = marks.iter().map(|mark| mark.folder.as_str()).collect();
        let mut runs = self.paths.runs()?;
        runs.retain(|run| !marked.contains(&*run.file_name().unwrap_or_default().to_string_lossy()));
        Ok(runs)
    }

    /// The text of overrides.csv, if there is one.
    pub(crate) fn stored_overrides(&self, tell: Tell) -> Result<Option<Overrides>> {
        let path = self.paths.file(OVERRIDES);
        path.exists().then(|| Overrides::read(&path, &names_in(&self.marks), tell)).transpose()
    }
}

pub(crate) struct Overrides {
    origin: PathBuf,
    text: String,
}

impl Overrides {
    fn read(path: &Path, names: &[&str], tell: Tell) -> Result<Overrides> {
        Ok(Overrides { origin: path.into(), text: roster::read_table(path, names, tell)? })
    }
}

impl State {
    pub fn gradebook(&self, marks: &[Mark], overrides: Option<&Overrides>) -> Result<Gradebook> {
        let sheet = self.roster.as_ref().map(Roster::open).transpose()?.map(|(sheet, _)| sheet);
        let mut gradebook = Gradebook::new(marks.iter().cloned(), &self.scheme, sheet.as_ref());
        if let Some(Overrides { origin, text }) = overrides {
            let applied = overrides::read(text).and_then(|overrides| gradebook.apply(&overrides));
            applied.with_context(|| origin.display().to_string())?;
        }
        Ok(gradebook)
    }

    /// The gradebook and the filled sheet, by their names.
    pub fn tables(&self, gradebook: &Gradebook) -> Result<BTreeMap<String, Vec<u8>>> {
        let mut tables = BTreeMap::from([(GRADEBOOK.into(), gradebook.csv(&self.scheme))]);
        if let Some(roster) = &self.roster {
            tables.extend(roster.filled(gradebook)?);
        }
        Ok(tables)
    }
}

fn names_in(marks: &[Mark]) -> Vec<&str> {
    marks.iter().flat_map(|mark| [&mark.student.name, &mark.student.label]).map(String::as_str).collect()
}

fn lock(out: &Path) -> Result<File> {
    let path = out.join(MARKS).join(".lock");
    let lock = File::create(&path).with_context(|| format!("cannot write {}", path.display()))?;
    ensure!(
        !matches!(lock.try_lock(), Err(TryLockError::WouldBlock)),
        "another wasmatch is grading into {}; wait for it",
        out.display()
    );
    Ok(lock)
}

fn read_json(path: &Path, max_bytes: u64) -> Result<serde_json::Value> {
    Ok(serde_json::from_str(&decode(&files::read(path, max_bytes)?, CodePage::Unknown)?)?)
}

fn read_mark(path: &Path) -> Result<Mark> {
    let mark = read_json(path, files::MAX_TEXT_BYTES).and_then(|json| Ok(Mark::deserialize(json)?));
    let mark = mark
        .with_context(|| format!("{} is damaged; remove it and grade that student again", path.display()))?;
    Ok(Mark { folder: path.file_stem().unwrap_or_default().to_string_lossy().into(), ..mark })
}

fn read_state(path: &Path) -> Result<State> {
    let damaged =
        || format!("{} is damaged; remove it and grade again, with --roster if there is one", path.display());
    let json = read_json(path, MAX_STATE_BYTES).with_context(damaged)?;
    ensure!(
        json["format"].as_u64().is_none_or(|format| format <= FORMAT.into()),
        "{} was written by a newer version of wasmatch; upgrade to read it",
        path.display()
    );
    State::deserialize(json).with_context(damaged)
}
