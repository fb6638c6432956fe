//! The entries that an organiser's arguments and folders hold.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use wasmatch_arena::{Entry, files};
use wasmatch_project::{Manifest, Players, is_one_player, language_of};

/// An entry, and why it cannot even be read, if it cannot.
pub struct Listed {
    pub entry: Entry,
    pub problem: Option<String>,
}

/// What file managers, archivers and course sites leave lying about.
pub fn is_stray(name: &str) -> bool {
    let name = name.to_lowercase();
    name.starts_with(['.'])
        || name.starts_with("~$")
        || name.ends_with('~')
        || name.split('.').next() == Some("readme")
        || [
            "__macosx",
            "thumbs.db",
            "desktop.ini",
            "icon\r",
            "index.html",
            "submission_metadata.yml",
            "__pycache__",
        ]
        .contains(&name.as_str())
}

/// A player as `play` takes it, or a folder of entries in the order of their names.
pub fn list_entries(players: &Players, argument: &str, base: &Path) -> Result<Vec<Listed>> {
    let folder = base.join(argument);
    let listed = |path: &Path| match players
        .at(path)
        .or_else(|error| sole_player(players, path).unwrap_or(Err(error)))
    {
        Ok(entry) => Ok(Listed { entry, problem: None }),
        Err(error) if files::is_host_failure(&error) => Err(error),
        Err(error) => {
            let name = if path.is_dir() { path.file_name() } else { path.file_stem() }
                .unwrap_or_default()
                .to_string_lossy();
            // The problem goes into run.json, which holds no paths.
            let problem = format!("{error:#}").replace(&path.display().to_string(), "it");
            Ok(Listed {
                entry: Entry::without_file(&name, path.display().to_string()),
                problem: Some(problem),
            })
        }
    };
    let is_built_in = players.game().about().built_in(argument).is_some();
    if is_built_in || !folder.exists() {
        return Ok(vec![Listed { entry: players.named(argument, base)?, problem: None }]);
    }
    if !folder.is_dir() || is_one_player(&folder) {
        return Ok(vec![listed(&folder)?]);
    }
    let mut names: Vec<_> = std::fs::read_dir(&folder)
        .and_then(|files| files.map(|file| Ok(file?.file_name())).collect())
        .with_context(|| format!("cannot list {}", folder.display()))?;
    names.retain(|name| !is_stray(&name.to_string_lossy()));
    names.sort_by_key(|name| name.to_string_lossy().into_owned());
    ensure!(!names.is_empty(), "{} has no entries in it", folder.display());
    names.iter().map(|name| listed(&folder.join(name))).collect()
}

/// A folder with one player file in it is that player.
fn sole_player(players: &Players, folder: &Path) -> Option<Result<Entry>> {
    if Manifest::is_in(folder) {
        return None;
    }
    let is_a_player = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_built =
            name.to_lowercase().ends_with(".wasm") || players.game().about().is_text_players_name(&name);
        path.is_file() && !is_stray(&name) && (is_built || language_of(&name).is_some())
    };
    let files: Vec<PathBuf> =
        folder.read_dir().ok()?.flatten().map(|file| file.path()).filter(is_a_player).collect();
    let [file] = &files[..] else { return None };
    let name = Entry::fit_name(&folder.file_name()?.to_string_lossy());
    Some(players.at(file).and_then(|mut entry| entry.rename(&name).map(|()| entry)))
}
