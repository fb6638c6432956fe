//! A run folder holds the game that a user has brought, so that it needs nothing else.

use std::path::Path;

use anyhow::{Context, Result};
use serde::Deserialize;
use wasmatch_core::text::{CodePage, decode};
use wasmatch_sandbox::PlayerFile;

use super::folder::MAX_RUN_BYTES;
use super::stored_files::player_path;
use super::{Run, RunFolder, SharedPrograms, is_sha256};
use crate::{Damage, Games, SharedGame, files};

/// What run.json says of its game.
#[derive(Deserialize)]
pub(super) struct NamedGame {
    pub game: String,
    pub game_sha256: Option<String>,
}

impl NamedGame {
    /// With nothing checked.
    pub fn in_folder(path: &Path) -> Option<Self> {
        let bytes = files::read(&path.join("run.json"), MAX_RUN_BYTES).ok()?;
        serde_json::from_str(&decode(&bytes, CodePage::Unknown).ok()?).ok()
    }
}

pub(super) fn game_of(run: &Run, folder: &Path, games: &Games) -> Result<SharedGame> {
    let game = match &run.game_sha256 {
        Some(sha256) => stored_game(folder, sha256, games)?,
        None => games.find(&run.game).map_err(|error| Damage::at(1, error))?,
    };
    if !game.about().is_called(&run.game) || game.about().sha256() != run.game_sha256.as_deref() {
        return Err(Damage::at(1, "`game` and `game_sha256` are not of one game").into());
    }
    Ok(game)
}

/// The game with this SHA-256, from the run folder at `path` unless it is open already.
fn stored_game(path: &Path, sha256: &str, games: &Games) -> Result<SharedGame> {
    let listed = games.all().iter().find(|game| game.about().sha256() == Some(sha256)).cloned();
    if let Some(game) = listed.or_else(|| games.importer()?.known(sha256)) {
        return Ok(game);
    }
    let importer = games.importer().context("it is of a game that a user has brought")?;
    let file = read(path, sha256, &SharedPrograms::default())?;
    importer.of_file(file, &player_path(path, sha256))
}

/// An error holds a [`Damage`], unless it is the machine's.
fn read(folder: &Path, sha256: &str, programs: &SharedPrograms) -> Result<PlayerFile> {
    if !is_sha256(sha256) {
        return Err(Damage::at(1, "the game's SHA-256 is malformed").into());
    }
    let path = player_path(folder, sha256);
    let damage = match programs.read(&path) {
        Ok(file) if file.sha256() == sha256 => return Ok(file),
        Ok(_) => format!("the game's file {} has changed", path.display()),
        Err(error) if files::is_host_failure(&error) => return Err(error),
        Err(error) => format!("the game's file is missing or damaged: {error:#}"),
    };
    Err(Damage::at(1, damage).into())
}

impl RunFolder {
    /// Opening a folder does not read its game's file where another has had the same.
    pub fn check_game_file(&self, programs: &SharedPrograms) -> Result<()> {
        self.run.game_sha256.iter().try_for_each(|sha256| read(self.path(), sha256, programs).map(drop))
    }

    /// The game that a user has brought, if the run at `path` is of one.
    pub fn game_file_in(path: &Path) -> Result<Option<PlayerFile>> {
        let sha256 = NamedGame::in_folder(path).and_then(|named| named.game_sha256);
        sha256.map(|sha256| read(path, &sha256, &SharedPrograms::default())).transpose()
    }
}
