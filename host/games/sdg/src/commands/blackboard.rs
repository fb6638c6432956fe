//! The blackboard folder.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use wasmatch_arena::{Configured, SharedGame, files};
use wasmatch_core::InputError;
use wasmatch_core::text::{excerpt, unify_line_ends};
use wasmatch_sdg_rules::Settings;
use wasmatch_sdg_rules::files::{Board, MAX_XML_BYTES, Players, StoredHistory, Unusable};
use wasmatch_terminal::{options, tell};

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

    pub fn done_file(&self, player: &str) -> Result<PathBuf> {
        ensure_fit_for_paths(player)?;
        Ok(self.file(&format!("{player}_done.xml")))
    }

    pub fn player_file(&self, name: &str) -> Result<PathBuf> {
        ensure_fit_for_paths(name)?;
        Ok(find(&find(&self.file("players"), name), &format!("{name}.wasm")))
    }

    pub fn configure(&self, game: &SharedGame) -> Result<Configured> {
        options::Settings { config: Some(self.file("config.dat")), set: Vec::new() }.configure(game)
    }

    pub fn players(&self) -> Result<Players> {
        read_xml(&self.file("players.xml"), Players::read)
    }

    pub fn history(&self) -> Result<StoredHistory> {
        StoredHistory::read_or_blank(&self.content("history.xml")?)
            .with_context(|| self.file("history.xml").display().to_string())
    }

    /// Where the histories that `apply --new-history` has replaced are kept, and the next ones will be.
    pub fn earlier_history_files(&self) -> impl Iterator<Item = PathBuf> {
        (1..).map(|number: u64| self.file(&format!("history-{number}.xml")))
    }

    /// Whether a NAME_done.xml is a turn of this history, or of an earlier one that can be read.
    pub fn has_played(&self, board: &Board, done: &[u8]) -> bool {
        let paths = self.earlier_history_files().take_while(|path| path.exists());
        let mut earlier = paths.filter_map(|path| read_xml(&path, StoredHistory::read).ok());
        board.has_played(done) || earlier.any(|history| board.was_played_in(&history, done))
    }

    /// For parsing. Nothing for a file that is missing.
    pub fn content(&self, name: &str) -> Result<Vec<u8>> {
        let path = self.file(name);
        if path.exists() { xml_bytes(&path) } else { Ok(Vec::new()) }
    }

    /// Byte for byte.
    pub fn saved(&self, name: &str) -> Result<Vec<u8>> {
        let path = self.file(name);
        if path.exists() { files::read(&path, MAX_XML_BYTES) } else { Ok(Vec::new()) }
    }

    /// Warns of doubtful accounts in a list that a game is about to begin with.
    pub fn warn_of_accounts(&self, list: &Players, settings: &Settings) {
        for warning in list.warnings(settings) {
            tell!("warning: {}: {warning}", self.file("players.xml").display());
        }
    }

    /// `otherwise` is the command's own way on from files that contradict each other.
    pub fn explain(&self, unusable: Unusable, otherwise: &str) -> anyhow::Error {
        match unusable {
            Unusable::Unreadable { file, error } => {
                anyhow!(error).context(self.file(file).display().to_string())
            }
            Unusable::Contradiction(cause) => anyhow!(
                "the files in {} contradict each other: {cause}. Nothing was changed. Put the right file back, or {otherwise}",
                self.0.display()
            ),
        }
    }

    /// The three files that hold a game's state, for `files::replace_all`.
    pub fn state_files(&self, board: &Board) -> Vec<(PathBuf, String)> {
        vec![
            (self.file("history.xml"), board.history.xml()),
            (self.file("store.xml"), board.store_xml()),
            (self.file("players.xml"), board.list.xml()),
        ]
    }
}

fn ensure_fit_for_paths(name: &str) -> Result<()> {
    let is_odd = name.ends_with('.') || name.contains(['/', '\\', ':']);
    ensure!(
        !is_odd,
        "the player {} cannot have a folder of its name; use no / \\ : and no dot at the end",
        excerpt(name)
    );
    Ok(())
}

fn find(folder: &Path, name: &str) -> PathBuf {
    let exact = folder.join(name);
    if exact.exists() {
        return exact;
    }
    let files = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let alike = files.filter(|file| file.file_name().to_string_lossy().to_lowercase() == name.to_lowercase());
    alike.map(|file| folder.join(file.file_name())).min().unwrap_or(exact)
}

pub fn read_xml<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T, InputError>) -> Result<T> {
    parse(&xml_bytes(path)?).with_context(|| path.display().to_string())
}

/// With line ends that spare the parser a copy.
fn xml_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = files::read(path, MAX_XML_BYTES)?;
    unify_line_ends(&mut bytes);
    Ok(bytes)
}

pub fn settings_of(configured: &Configured) -> Result<Settings> {
    Ok(serde::Deserialize::deserialize(&*configured.settings)?)
}
