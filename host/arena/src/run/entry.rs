//! Players as they are entered: a name, and where the file is.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use wasmatch_core::text::{excerpt, one_line};
use wasmatch_sandbox::{Code, MAX_PLAYER_BYTES, PlayerFile, Program};

use super::shared_program::SharedPrograms;
use super::{Entrant, line_ends};
use crate::BuiltIn;

const MAX_NAME_CHARS: usize = 100;

/// What is larger is read again when needed: a class's players would fill the memory.
const MAX_KEPT_BYTES: usize = 256 << 10;

/// Where a player's file is.
#[derive(Clone)]
pub enum Source {
    Kept(PlayerFile),
    File(PathBuf, SharedPrograms),
    /// Packed anew from its project.
    Made(Arc<dyn Fn() -> Result<PlayerFile> + Send + Sync>),
}

/// A player as it is entered.
#[derive(Clone)]
pub struct Entry {
    pub entrant: Entrant,
    /// The file or built-in as the user named it, for messages.
    pub origin: String,
    /// Whether the user wrote NAME=PLAYER.
    pub has_given_name: bool,
    /// None for a remote player.
    pub source: Option<Source>,
    /// The runtime that its source was put on. It is held so that no match loads it again.
    pub loaded_runtime: Option<Program>,
}

impl Entry {
    pub fn from_file(name: &str, path: &Path) -> Result<Entry> {
        let file = SharedPrograms::default().read(path).map_err(|error| match path.metadata() {
            Ok(file) if file.len() > MAX_PLAYER_BYTES => {
                anyhow::anyhow!("{error}; build it in release mode, without debug information")
            }
            _ => error,
        })?;
        let source = if file.size() > MAX_KEPT_BYTES && path.is_file() {
            Source::File(path.into(), SharedPrograms::default())
        } else {
            Source::Kept(file.clone())
        };
        Ok(Entry::new(name, path.display().to_string(), &file, source))
    }

    /// Source on a runtime, which `make` gives again.
    pub fn from_made(
        name: &str,
        origin: String,
        file: PlayerFile,
        make: impl Fn() -> Result<PlayerFile> + Send + Sync + 'static,
    ) -> Entry {
        let is_small = file.pack().len() <= MAX_KEPT_BYTES;
        let source = if is_small { Source::Kept(file.clone()) } else { Source::Made(Arc::new(make)) };
        Entry::new(name, origin, &file, source)
    }

    pub fn from_bytes(name: &str, bytes: &[u8]) -> Entry {
        let file = PlayerFile::new(bytes.into());
        Entry::new(name, name.into(), &file, Source::Kept(file.clone()))
    }

    pub fn built_in(player: &BuiltIn) -> Entry {
        let file = player.file();
        Entry::new(&player.name, player.name.clone(), &file, Source::Kept(file.clone()))
    }

    pub fn new(name: &str, origin: String, file: &PlayerFile, source: Source) -> Entry {
        let mut entry = Entry::without_file(name, origin);
        entry.entrant.sha256 = Some(file.sha256());
        entry.entrant.runtime = file.runtime();
        entry.source = Some(source);
        entry
    }

    /// The same entrant, with its packed source on `runtime`.
    pub fn on_another_runtime(&self, runtime: Arc<Code>) -> Result<Entry> {
        let own = self.clone();
        let make = move || Ok(PlayerFile::joined(&runtime, own.read()?.pack()));
        let Entry { entrant: Entrant { sha256, runtime, .. }, source, .. } =
            Entry::from_made("", String::new(), make()?, make);
        Ok(Entry { entrant: Entrant { sha256, runtime, ..self.entrant.clone() }, source, ..self.clone() })
    }

    /// A remote player, or one that cannot be read.
    pub fn without_file(name: &str, origin: String) -> Entry {
        let entrant =
            Entrant { name: Entry::fit_name(name), sha256: None, runtime: None, fuel_multiplier: None };
        Entry { entrant, origin, has_given_name: false, source: None, loaded_runtime: None }
    }

    /// Makes any text fit to be a name.
    pub fn fit_name(text: &str) -> String {
        let name = one_line(&text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}"), MAX_NAME_CHARS);
        if name.trim().is_empty() { "player" } else { name.trim() }.into()
    }

    pub fn rename(&mut self, name: &str) -> Result<()> {
        ensure!(
            Entry::fit_name(name) == name,
            "{} cannot name a player: a name has 1 to {MAX_NAME_CHARS} characters, no control characters and no blank at either end",
            excerpt(name)
        );
        self.entrant.name = name.into();
        Ok(())
    }

    /// Its file, which must still be the one that was entered.
    pub fn read(&self) -> Result<PlayerFile> {
        let Entry { entrant, origin, source, .. } = self;
        let (sha256, source) = entrant
            .sha256
            .as_ref()
            .zip(source.as_ref())
            .with_context(|| format!("{origin} is a remote player"))?;
        let (file, place) = match source {
            Source::Kept(file) => return Ok(file.clone()),
            Source::File(path, programs) => (programs.read(path)?, path.display().to_string()),
            Source::Made(make) => (make()?, origin.clone()),
        };
        let file = line_ends::restore(file, sha256)
            .with_context(|| format!("{place} has changed: its SHA-256 should be {sha256}"))?;
        ensure!(
            entrant.runtime.is_none() || entrant.runtime == file.runtime(),
            "{place} is not on the runtime that the run names"
        );
        Ok(file)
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
