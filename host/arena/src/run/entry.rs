//! Players as users name them: `[NAME=]SOURCE`.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use wasmatch_core::random::sha256_hex;
use wasmatch_core::text::{excerpt, one_line};
use wasmatch_sandbox::MAX_PLAYER_BYTES;

use super::shared_program::read_player;
use super::{Entrant, line_ends};
use crate::{AnyGame, files};

const MAX_NAME_CHARS: usize = 100;

/// Larger files are read again when needed: a class's Python players would fill the memory.
const MAX_KEPT_BYTES: usize = 256 << 10;

/// Where a player's bytes are.
#[derive(Clone, Debug)]
pub enum Source {
    Bytes(Arc<[u8]>),
    File(PathBuf),
}

/// A player as it is entered.
#[derive(Clone, Debug)]
pub struct Entry {
    pub entrant: Entrant,
    /// The file or built-in as the user named it, for messages.
    pub origin: String,
    /// None for a remote player.
    pub source: Option<Source>,
}

impl Entry {
    pub fn from_argument(game: &dyn AnyGame, argument: &str) -> Result<Entry> {
        Entry::from_argument_in(game, argument, Path::new(""))
    }

    /// With paths relative to `base`.
    pub fn from_argument_in(game: &dyn AnyGame, argument: &str, base: &Path) -> Result<Entry> {
        let (name, source) = match argument.split_once('=') {
            Some((name, source)) if !base.join(argument).exists() => (Some(name), source),
            _ => (None, argument),
        };
        let mut entry = Entry::from_source(game, source, &base.join(source))?;
        if let Some(name) = name {
            ensure!(
                is_name(name),
                "{} cannot name a player: a name has 1 to {MAX_NAME_CHARS} characters, no control characters and no blank at either end",
                excerpt(name)
            );
            entry.entrant.name = name.into();
        }
        Ok(entry)
    }

    /// A built-in wins over a file of the same name, which `./` in front selects.
    fn from_source(game: &dyn AnyGame, source: &str, path: &Path) -> Result<Entry> {
        let is_meant = |name: &str| name == source || (name.eq_ignore_ascii_case(source) && !path.exists());
        if let Some(built_in) = game.built_ins().iter().find(|built_in| is_meant(built_in.name)) {
            return Ok(Entry::from_bytes(built_in.name, built_in.wasm));
        }
        if !path.exists() {
            let names: Vec<&str> = game.built_ins().iter().map(|built_in| built_in.name).collect();
            bail!(
                "`{source}` is neither a file nor a built-in player of {}; the built-ins are: {}",
                game.name(),
                names.join(", ")
            );
        }
        Entry::from_path(path)
    }

    /// A file, or a project folder's build.
    pub fn from_path(path: &Path) -> Result<Entry> {
        if !path.is_dir() {
            return Entry::from_file(&path.file_stem().unwrap_or_default().to_string_lossy(), path);
        }
        let built = path.join(files::BUILT_PLAYER);
        ensure!(
            built.exists(),
            "{} has no {}; if it is a project, run `wasmatch build` on it first",
            path.display(),
            files::BUILT_PLAYER
        );
        let named = if path.file_name().is_some() { path.into() } else { path.canonicalize()? };
        Entry::from_file(&named.file_name().unwrap_or_default().to_string_lossy(), &built)
    }

    pub fn from_file(name: &str, path: &Path) -> Result<Entry> {
        let bytes = read_player(path).map_err(|error| match path.metadata() {
            Ok(file) if file.len() > MAX_PLAYER_BYTES => {
                anyhow::anyhow!("{error}; build it in release mode, without debug information")
            }
            _ => error,
        })?;
        let source = if bytes.len() > MAX_KEPT_BYTES && path.is_file() {
            Source::File(path.into())
        } else {
            Source::Bytes(bytes[..].into())
        };
        Ok(Entry::new(name, path.display().to_string(), Some((sha256_hex(&bytes), source))))
    }

    pub fn from_bytes(name: &str, bytes: &[u8]) -> Entry {
        Entry::new(name, name.into(), Some((sha256_hex(bytes), Source::Bytes(bytes.into()))))
    }

    /// Makes `name` fit to be one. Without a file, the player is remote.
    pub fn new(name: &str, origin: String, file: Option<(String, Source)>) -> Entry {
        let name = one_line(&name.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}"), MAX_NAME_CHARS);
        let name = if name.trim().is_empty() { "player" } else { name.trim() };
        let (sha256, source) = file.unzip();
        Entry { entrant: Entrant { name: name.into(), sha256, fuel_multiplier: None }, origin, source }
    }
}

fn is_name(name: &str) -> bool {
    Entry::new(name, String::new(), None).entrant.name == name
}

impl Source {
    pub fn read(&self, sha256: &str) -> Result<Cow<'_, [u8]>> {
        match self {
            Source::Bytes(bytes) => Ok(Cow::Borrowed(bytes)),
            Source::File(path) => {
                let bytes = line_ends::restore(read_player(path)?, sha256);
                let changed = || format!("{} has changed: its SHA-256 should be {sha256}", path.display());
                Ok(bytes.with_context(changed)?.into())
            }
        }
    }
}

/// The second `mine` becomes `mine-2`. Letter case does not tell names apart, since they may become
/// file names.
pub fn make_names_unique(entries: &mut [Entry]) {
    let mut taken: BTreeSet<String> = entries.iter().map(|entry| entry.entrant.name.to_lowercase()).collect();
    let mut last_suffix: BTreeMap<String, u32> = BTreeMap::new();
    for name in entries.iter_mut().map(|entry| &mut entry.entrant.name) {
        let suffix = last_suffix.entry(name.to_lowercase()).or_insert(0);
        *suffix += 1;
        if *suffix > 1 {
            while !taken.insert(format!("{name}-{suffix}").to_lowercase()) {
                *suffix += 1;
            }
            *name = format!("{name}-{suffix}");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suffix_never_takes_another_players_name() {
        let mut entries = ["a", "A", "a-2", "a"].map(|name| Entry::from_bytes(name, b""));
        make_names_unique(&mut entries);
        assert_eq!(entries.map(|entry| entry.entrant.name), ["a", "A-3", "a-2", "a-4"]);
    }
}
