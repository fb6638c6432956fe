//! The files that a rubric names: beside it, or where a bundle has put them.

use std::cell::RefCell;
use std::path::PathBuf;

use anyhow::Result;
use wasmatch_arena::AnyGame;
use wasmatch_arena::toml_file::{Settings, TomlFile};
use wasmatch_core::random::sha256_hex;
use wasmatch_core::settings::Change;

/// The folder in which a bundle keeps a file that the rubric names, wherever that was.
pub(crate) fn bundled_folder(typed: &str) -> String {
    format!("bundled/{}", &sha256_hex(typed.as_bytes())[..16])
}

/// Where a bundle keeps the runtimes of the machine that made it.
pub(crate) const BUNDLED_RUNTIMES: &str = "bundled/runtimes";

pub(super) struct Files<'a> {
    pub rubric: &'a TomlFile,
    /// Each that has been noted, as typed and as found.
    pub found: RefCell<Vec<(String, PathBuf)>>,
}

impl Files<'_> {
    pub fn locate(&self, typed: &str) -> PathBuf {
        self.inside(&bundled_folder(typed)).pop().unwrap_or_else(|| self.rubric.folder().join(typed))
    }

    pub fn note(&self, typed: &str) -> PathBuf {
        let path = self.locate(typed);
        self.found.borrow_mut().push((typed.into(), path.clone()));
        path
    }

    pub fn inside(&self, folder: &str) -> Vec<PathBuf> {
        let entries = self.rubric.folder().join(folder).read_dir().into_iter().flatten().flatten();
        entries.map(|entry| entry.path()).collect()
    }

    pub fn changes(&self, game: &dyn AnyGame, settings: &Settings) -> Result<Vec<Change>> {
        self.rubric.changes(game, settings, &|typed| self.note(typed))
    }
}
