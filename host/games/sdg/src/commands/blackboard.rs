//! The blackboard folder.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use wasmatch_arena::{Configured, SharedGame, files};
use wasmatch_core::text::excerpt;
use wasmatch_core::{InputError, Removal};
use wasmatch_sdg_rules::files::{History, MAX_XML_BYTES, Players, store_xml};
use wasmatch_sdg_rules::{Market, Settings};
use wasmatch_terminal::options;

pub struct Blackboard(pub PathBuf);

impl Blackboard {
    pub fn open(path: &Path) -> Result<Self> {
        let board = Blackboard(path.into());
        for name in ["config.dat", "players.xml"] {
            ensure!(
                board.file(name).exists(),
                "{} is not a blackboard: it has no {name}; `wasmatch sdg init` lays one out",
                path.display()
            );
        }
        Ok(board)
    }

    /// A file at the top, in whatever letter case it was saved.
    pub fn file(&self, name: &str) -> PathBuf {
        find(&self.0, name)
    }

    pub fn player_file(&self, name: &str) -> Result<PathBuf> {
        let is_odd = name.ends_with('.') || name.contains(['/', '\\', ':']);
        ensure!(
            !is_odd,
            "the player {} cannot have a folder of its name; use no / \\ : and no dot at the end",
            excerpt(name)
        );
        Ok(find(&find(&self.file("players"), name), &format!("{name}.wasm")))
    }

    pub fn configure(&self, game: &SharedGame) -> Result<Configured> {
        options::Settings { config: Some(self.file("config.dat")), set: Vec::new() }.configure(game)
    }

    /// The three files that hold a game's state, for `files::replace_all`.
    pub fn state_files(
        &self,
        market: &Market,
        removals: &[Option<Removal>],
        history: &History,
    ) -> Vec<(PathBuf, String)> {
        vec![
            (self.file("history.xml"), history.xml()),
            (self.file("store.xml"), store_xml(market)),
            (self.file("players.xml"), Players::xml(market, removals)),
        ]
    }
}

fn find(folder: &Path, name: &str) -> PathBuf {
    let exact = folder.join(name);
    if exact.exists() {
        return exact;
    }
    let files = fs::read_dir(folder).into_iter().flatten().flatten();
    let alike = files.filter(|file| file.file_name().to_string_lossy().to_lowercase() == name.to_lowercase());
    alike.map(|file| file.path()).min().unwrap_or(exact)
}

pub fn read_xml<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T, InputError>) -> Result<T> {
    parse(&files::read(path, MAX_XML_BYTES)?).with_context(|| path.display().to_string())
}

pub fn settings_of(configured: &Configured) -> Result<Settings> {
    Ok(serde_json::from_value(configured.settings.clone())?)
}
