//! A run that keeps results has a line for each match, since the match can be played again.
//!
//! Lines are written in batches, so that a million matches are not a million files. A batch appears
//! whole or not at all, and is named by its content.

mod index;
pub(super) mod line;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use wasmatch_core::random::sha256_hex;

use self::index::Index;
use crate::{Damage, Header, MatchResult, files};

pub(super) const FOLDER: &str = "results";
const MAX_BATCH_LINES: usize = 1000;

pub(super) struct Results {
    folder: PathBuf,
    state: Mutex<State>,
}

struct State {
    /// None until something asks.
    index: Option<Index>,
    unwritten: Vec<String>,
}

impl Results {
    pub fn new(run: &Path) -> Self {
        let state = State { index: None, unwritten: Vec::new() };
        Results { folder: run.join(FOLDER), state: state.into() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn with_index<T>(&self, ask: impl FnOnce(&mut Index) -> T) -> Result<T> {
        Ok(match &mut self.state().index {
            Some(index) => ask(index),
            unmade => ask(unmade.insert(Index::of(&self.folder)?)),
        })
    }

    pub fn has(&self, id: &str) -> Result<bool> {
        self.with_index(|index| index.place_of(id).is_some())
    }

    pub fn ids(&self) -> Result<Vec<String>> {
        self.with_index(|index| index.ids().map(String::from).collect())
    }

    /// The batch that has a match, or else the folder.
    pub fn path_of(&self, id: &str) -> PathBuf {
        let batch = self.with_index(|index| Some(index.path_at(index.place_of(id)?).to_owned()));
        batch.ok().flatten().unwrap_or_else(|| self.folder.clone())
    }

    /// A damaged line gives an error that holds a [`Damage`].
    pub fn read(&self, header: &Header) -> Result<MatchResult> {
        let id = &header.id;
        let path = || self.path_of(id).display().to_string();
        let place = self
            .with_index(|index| index.place_of(id))?
            .with_context(|| format!("there is no result of match {id}"))?;
        let bytes = self
            .with_index(|index| index.line_at(place))?
            .with_context(|| format!("cannot read {}", path()))?;
        let damage =
            || Damage::at(place.line as usize, "its checksum is wrong: it was changed, or is another run's");
        line::read(header, &bytes).ok_or_else(damage).with_context(path)
    }

    pub fn add(&self, header: &Header, result: &MatchResult) -> Result<()> {
        let line = line::write(header, result)?;
        let mut state = self.state();
        state.unwritten.push(line);
        let is_due = state.unwritten.len() >= MAX_BATCH_LINES;
        drop(state);
        if is_due { self.flush() } else { Ok(()) }
    }

    pub fn flush(&self) -> Result<()> {
        let mut lines = std::mem::take(&mut self.state().unwritten);
        lines.sort();
        let Some(first) = lines.first().and_then(|first| line::id_in(first.as_bytes())) else {
            return Ok(());
        };
        let batch = lines.concat();
        let path = self.folder.join(format!("{first}-{}.jsonl", &sha256_hex(batch.as_bytes())[..12]));
        fs::create_dir_all(&self.folder)
            .and_then(|()| files::Staged::new(&self.folder, batch.as_bytes())?.move_over(&path))
            .with_context(|| format!("cannot write {}", path.display()))?;
        if let Some(index) = &mut self.state().index {
            index.add(path, batch.as_bytes());
        }
        Ok(())
    }
}
