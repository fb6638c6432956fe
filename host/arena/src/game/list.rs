//! Which game a user means.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use wasmatch_core::text::excerpt;
use wasmatch_sandbox::PlayerFile;

use super::{Scenarios, SharedGame, View};

/// Opens the games that users bring.
pub trait Importer: Send + Sync {
    /// A game's folder or file, or a run folder that holds one.
    fn at(&self, path: &Path) -> Result<SharedGame>;

    /// One that it has opened lately.
    fn known(&self, sha256: &str) -> Option<SharedGame>;

    fn of_file(&self, file: PlayerFile, path: &Path) -> Result<SharedGame>;

    /// What draws any of them.
    fn view(&self) -> View;
}

#[derive(Clone)]
pub struct Games {
    /// Those that a name can mean. The lead game is first.
    listed: Vec<SharedGame>,
    importer: Option<Arc<dyn Importer>>,
}

impl FromIterator<SharedGame> for Games {
    fn from_iter<I: IntoIterator<Item = SharedGame>>(games: I) -> Self {
        Games { listed: games.into_iter().collect(), importer: None }
    }
}

impl Games {
    pub fn with_importer(self, importer: Arc<dyn Importer>) -> Self {
        Games { importer: Some(importer), ..self }
    }

    pub fn with_first(mut self, game: SharedGame) -> Self {
        self.listed.insert(0, game);
        self
    }

    pub fn all(&self) -> &[SharedGame] {
        &self.listed
    }

    pub fn importer(&self) -> Option<&dyn Importer> {
        self.importer.as_deref()
    }

    /// By its name alone.
    pub fn find(&self, name: &str) -> Result<SharedGame> {
        self.listed.iter().find(|game| game.about().is_called(name)).cloned().with_context(|| {
            let names: Vec<&str> = self.listed.iter().map(|game| game.name()).collect();
            let wrong = if name.trim().is_empty() {
                "no game is named".into()
            } else {
                format!("there is no game {}", excerpt(name))
            };
            format!("{wrong}; the games are: {}", names.join(", "))
        })
    }

    /// What GAME stands for in a command.
    pub fn named(&self, typed: &str) -> Result<SharedGame> {
        self.named_or_at(typed, Path::new(typed))
    }

    /// A name wins over the `path` that it would also be, which `./` in front selects.
    pub fn named_or_at(&self, typed: &str, path: &Path) -> Result<SharedGame> {
        match (self.find(typed), &self.importer) {
            (Err(_), Some(importer)) if path.exists() && !typed.trim().is_empty() => importer.at(path),
            (Err(error), Some(_)) => Err(anyhow::anyhow!("{error}, or the folder or file of your own")),
            (found, _) => found,
        }
    }

    /// One for each word that the games have for their scenarios.
    pub fn scenarios(&self) -> Vec<&Scenarios> {
        let mut kinds: Vec<&Scenarios> =
            self.listed.iter().flat_map(|game| &game.about().scenarios).collect();
        kinds.sort_by_key(|kind| &kind.key);
        kinds.dedup_by_key(|kind| &kind.key);
        kinds
    }
}
