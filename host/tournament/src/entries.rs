//! The entries that an organiser's arguments and folders hold.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use wasmatch_arena::{Entry, files};
use wasmatch_core::text::one_line;
use wasmatch_project::{Manifest, Players, is_one_player, language_of};

/// A problem may quote an entrant's file, and run.json has a limit on its size.
const MAX_PROBLEM_CHARS: usize = 1000;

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
    let is_built_in = players.game().about().built_in(argument).is_some();
    if !is_built_in
        && let Some((name, source)) = argument.split_once('=').filter(|_| !files::is_taken(&folder))
    {
        let path = base.join(source);
        if players.game().about().built_in(source).is_none() && files::is_taken(&path) {
            let mut listed = Listed::read(&path, || entry_at(players, &path))?;
            listed.entry.rename(name)?;
            listed.entry.has_given_name = true;
            return Ok(vec![listed]);
        }
    }
    if is_built_in || !files::is_taken(&folder) {
        return Ok(vec![Listed { entry: players.named(argument, base)?, problem: None }]);
    }
    if !folder.is_dir() || is_one_player(&folder) {
        warn_of_entries_inside(players, &folder);
        return Ok(vec![Listed::read(&folder, || entry_at(players, &folder))?]);
    }
    let mut names: Vec<_> = std::fs::read_dir(&folder)
        .and_then(|files| files.map(|file| Ok(file?.file_name())).collect())
        .with_context(|| format!("cannot list {}", folder.display()))?;
    names.retain(|name| !is_stray(&name.to_string_lossy()));
    names.sort_by_key(|name| name.to_string_lossy().into_owned());
    ensure!(!names.is_empty(), "{} has no entries in it", folder.display());
    // Entrants may have made these, and the organiser has not named them.
    let found = |path: PathBuf| {
        Listed::read(&path, || files::ensure_plain(&path).and_then(|()| entry_at(players, &path)))
    };
    names.iter().map(|name| found(folder.join(name))).collect()
}

/// One stray `player.wasm` or manifest makes a whole class look like one project.
fn warn_of_entries_inside(players: &Players, folder: &Path) {
    let is_an_entry = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_a_file_of_one = players.game().about().is_text_players_name(&name) || name.ends_with(".zip");
        is_a_file_of_one
            || (name.ends_with(".wasm") && name != files::BUILT_PLAYER)
            || (path.is_dir() && is_one_player(path))
    };
    let inside = folder.read_dir().into_iter().flatten().flatten().map(|file| file.path());
    let count = inside.filter(is_an_entry).count();
    if count > 1 {
        (players.0.tell)(&format!(
            "warning: {} is taken for one player, since it has a {} or a player's file at its top; move that away to enter the \
             {count} other players in it",
            folder.display(),
            files::PROJECT_MANIFEST
        ));
    }
}

impl Listed {
    /// An error is the host's failure.
    fn read(path: &Path, read: impl FnMut() -> Result<Entry>) -> Result<Listed> {
        Ok(match files::read_entrants(read)? {
            Ok(entry) => Listed { entry, problem: None },
            Err(error) => Listed::invalid(path, &error),
        })
    }

    pub fn invalid(path: &Path, error: &anyhow::Error) -> Listed {
        let origin = path.display().to_string();
        let name = if path.is_dir() { path.file_name() } else { path.file_stem() };
        // The problem goes into run.json, which holds no paths.
        let inside = format!(" {}{MAIN_SEPARATOR}", origin.trim_end_matches(MAIN_SEPARATOR));
        let mut problem = format!(" {error:#} ");
        for after in [" ", ":", ","] {
            problem = problem.replace(&format!(" {origin}{after}"), &format!(" it{after}"));
        }
        Listed {
            entry: Entry::without_file(&name.unwrap_or_default().to_string_lossy(), origin),
            problem: Some(one_line(problem.replace(&inside, " ").trim(), MAX_PROBLEM_CHARS)),
        }
    }
}

fn entry_at(players: &Players, path: &Path) -> Result<Entry> {
    // A pipe's reader may wait for ever.
    ensure!(
        path.is_file() || path.is_dir() || !path.exists(),
        "{} is neither a file nor a folder",
        path.display()
    );
    players.at(path).or_else(|error| sole_player(players, path).unwrap_or(Err(error)))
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
        !path.is_dir() && !is_stray(&name) && (is_built || language_of(&name).is_some())
    };
    let files: Vec<PathBuf> =
        folder.read_dir().ok()?.flatten().map(|file| file.path()).filter(is_a_player).collect();
    let [file] = &files[..] else { return None };
    let name = Entry::fit_name(&folder.file_name()?.to_string_lossy());
    let entry = files::ensure_plain(file).and_then(|()| players.at(file));
    Some(entry.and_then(|mut entry| entry.rename(&name).map(|()| entry)))
}
