//! Starts, builds and opens users' games.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};
use lru::LruCache;
use wasmatch_arena::{Games, Importer, RunFolder, SharedGame, SharedPrograms, View, files};
use wasmatch_project::{RefereeLanguage, Tell, game_template, write_files};
use wasmatch_sandbox::{PlayerFile, Sandbox, is_wasm};

use crate::definition::check_name;
use crate::definition::{MANIFEST, WIT};
use crate::{BroughtGame, GameFolder, scene};

const MAX_KNOWN: NonZeroUsize = NonZeroUsize::new(4).unwrap();

/// Gives the sandbox, which is started only once a referee has to run.
pub(crate) type GetSandbox = fn() -> Result<Arc<Sandbox>>;

pub struct Bringer {
    /// No game may take the name of one of these.
    built_in: Games,
    sandbox: GetSandbox,
    tell: Tell,
    /// By their SHA-256, so that all the runs of a class load their game once.
    known: Mutex<LruCache<String, Arc<BroughtGame>>>,
}

impl Bringer {
    pub fn new(built_in: Games, sandbox: GetSandbox, tell: Tell) -> Self {
        Bringer { built_in, sandbox, tell, known: Mutex::new(LruCache::new(MAX_KNOWN)) }
    }

    /// Whether a path is meant as a game, and not as a text file of another kind.
    pub fn is_a_game(path: &Path) -> bool {
        let is_packed =
            || SharedPrograms::default().read(path).is_ok_and(|file| is_wasm(file.code().bytes()));
        let has_its_ending = path.extension().is_some_and(|ending| ending == files::GAME_ENDING);
        path.is_dir()
            || has_its_ending
            || (path.ends_with(MANIFEST) && path.with_file_name(WIT).exists())
            || (path.is_file() && is_packed())
    }

    /// Writes a small game into an empty folder.
    pub fn start(&self, path: &Path, name: &str, language: RefereeLanguage) -> Result<()> {
        check_name(name).and_then(|()| self.ensure_free(name)).context("choose another name with --name")?;
        write_files(path, game_template(name, language)?)?;
        GameFolder::open(path, self.tell)?.write_bindings()
    }

    /// Returns the file that it wrote. A game that cannot finish a match is not written.
    pub fn build(&self, path: &Path) -> Result<PathBuf> {
        let folder = self.folder(path)?;
        let built = folder.built_path();
        let unchanged = || format!("{} was not changed", built.display());
        let file = folder.build().with_context(unchanged)?;
        self.game(file.clone(), path)?.try_once().with_context(unchanged)?;
        files::replace(&built, file.to_bytes())?;
        Ok(built)
    }

    /// Refuses a game's folder whose source has changed since it was compiled.
    pub fn ensure_built(&self, path: &Path) -> Result<()> {
        let folder = folder_of(path);
        if GameFolder::is_at(&folder) { self.folder(&folder)?.ensure_built() } else { Ok(()) }
    }

    /// A game's folder or file, or a run folder that holds one.
    pub fn open(&self, path: &Path) -> Result<Arc<BroughtGame>> {
        let folder = folder_of(path);
        let file = if GameFolder::is_at(&folder) {
            self.folder(&folder)?.file()?
        } else if path.is_dir() {
            RunFolder::game_file_in(path)?.with_context(|| {
                format!(
                    "{} is not a game: it has no {MANIFEST}; `wasmatch new-game` starts one",
                    path.display()
                )
            })?
        } else {
            SharedPrograms::default().read(path)?
        };
        self.game(file, path)
    }

    fn folder(&self, path: &Path) -> Result<GameFolder> {
        let folder = GameFolder::open(path, self.tell)?;
        self.ensure_free(folder.name()).with_context(|| path.join(MANIFEST).display().to_string())?;
        Ok(folder)
    }

    fn ensure_free(&self, name: &str) -> Result<()> {
        ensure!(
            self.built_in.find(name).is_err(),
            "`{name}` cannot name a game, since a built-in one is called that"
        );
        Ok(())
    }

    fn game(&self, file: PlayerFile, path: &Path) -> Result<Arc<BroughtGame>> {
        let game = Arc::new(BroughtGame::new(file, path, self.sandbox, self.tell)?);
        self.lock().put(game.brought().sha256.clone(), game.clone());
        Ok(game)
    }

    fn lock(&self) -> MutexGuard<'_, LruCache<String, Arc<BroughtGame>>> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A game's manifest stands for its folder.
fn folder_of(path: &Path) -> PathBuf {
    match path.parent() {
        Some(folder) if path.ends_with(MANIFEST) => Path::new(".").join(folder),
        _ => path.into(),
    }
}

impl Importer for Bringer {
    fn at(&self, path: &Path) -> Result<SharedGame> {
        Ok(self.open(path)?)
    }

    fn known(&self, sha256: &str) -> Option<SharedGame> {
        Some(self.lock().get(sha256)?.clone())
    }

    fn of_file(&self, file: PlayerFile, path: &Path) -> Result<SharedGame> {
        Ok(self.game(file, path)?)
    }

    fn view(&self) -> View {
        scene::view()
    }
}
