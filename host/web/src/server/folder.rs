//! The server's folder. Nothing outside it is read or written.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};
use axum::http::StatusCode;
use wasmatch_arena::{About, files};
use wasmatch_core::text::is_reserved;
use wasmatch_sandbox::MAX_PLAYER_BYTES;

use super::failure::Failure;

const GAMES: &str = "games";
const MAX_FILES: usize = 2000;
const MAX_TOTAL_BYTES: u64 = 4 << 30;

pub struct Folder {
    path: PathBuf,
    /// Held while a file is added, so that no two get the same name.
    adding: Mutex<()>,
}

#[derive(Clone, Copy)]
pub enum Part {
    Files,
    Runs,
}

impl Part {
    fn name(self) -> &'static str {
        match self {
            Part::Files => "files",
            Part::Runs => "runs",
        }
    }
}

impl Folder {
    pub fn create(path: &Path) -> Result<Self> {
        for part in [Part::Files, Part::Runs] {
            fs::create_dir_all(path.join(part.name()))
                .with_context(|| format!("cannot make {}", path.display()))?;
        }
        Ok(Folder { path: path.canonicalize()?, adding: Mutex::default() })
    }

    /// Copies a game that a user has brought, so that every run has it as it was when the server started.
    pub fn keep_game(&self, game: &About) -> Result<()> {
        let Some(brought) = &game.brought else { return Ok(()) };
        let path = self.path.join(Folder::argument_for(game));
        fs::create_dir_all(self.path.join(GAMES))
            .with_context(|| format!("cannot write {}", path.display()))?;
        files::replace(&path, brought.file.to_bytes())
    }

    /// What stands for a game in a command that runs in the folder.
    pub fn argument_for(game: &About) -> String {
        let kept = |sha256: &str| format!("{GAMES}/{}-{}.{}", game.name, &sha256[..12], files::GAME_ENDING);
        game.sha256().map_or(game.name.clone(), kept)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// An existing file or run, by a plain name. A link may not lead out of the folder.
    pub fn inside(&self, part: Part, name: &str) -> Result<PathBuf, Failure> {
        if name.is_empty() || name.starts_with('.') || name.contains(['/', '\\']) {
            return Err(Failure::bad_request("that is not a plain name"));
        }
        let path = self.path.join(part.name()).join(name).canonicalize();
        path.ok()
            .filter(|path| path.starts_with(&self.path))
            .ok_or_else(|| Failure::not_found(format!("there is no `{name}` in {}", part.name())))
    }

    pub fn names(&self, part: Part) -> Vec<String> {
        let entries = fs::read_dir(self.path.join(part.name())).into_iter().flatten().flatten();
        let mut names: Vec<String> = entries
            .filter_map(|entry| entry.file_name().into_string().ok())
            .filter(|name| self.inside(part, name).is_ok())
            .collect();
        names.sort();
        names
    }

    /// Returns the name under which it is kept: a plain form of `stem`, numbered if another file has that.
    pub fn keep(&self, stem: &str, ending: &str, bytes: &[u8]) -> Result<String, Failure> {
        let _turn = self.adding.lock().unwrap_or_else(PoisonError::into_inner);
        let folder = self.path.join(Part::Files.name());
        let names = self.names(Part::Files);
        let total: u64 =
            names.iter().filter_map(|name| folder.join(name).metadata().ok()).map(|file| file.len()).sum();
        if names.len() >= MAX_FILES || total + bytes.len() as u64 > MAX_TOTAL_BYTES {
            let message = format!("the folder is full; remove some files from {}", folder.display());
            return Err(Failure::new(StatusCode::INSUFFICIENT_STORAGE, message));
        }
        let is_free = |path: &Path| {
            !path.exists() || files::read(path, MAX_PLAYER_BYTES).is_ok_and(|kept| kept == bytes)
        };
        let stem = plain(stem);
        let mut name = format!("{stem}.{ending}");
        let mut number = 1;
        while !is_free(&folder.join(&name)) {
            number += 1;
            name = format!("{stem}-{number}.{ending}");
        }
        files::replace(&folder.join(&name), bytes)?;
        Ok(name)
    }
}

fn plain(stem: &str) -> String {
    if stem.is_empty() {
        return "file".into();
    }
    let plain: String =
        stem.chars().take(50).map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect();
    if is_reserved(&plain) { plain + "_" } else { plain }
}
