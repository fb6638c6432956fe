//! Players as users name them: `[NAME=]SOURCE`.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use wasmatch_arena::files::{self, BUILT_PLAYER, HostFailure};
use wasmatch_arena::{BuiltIn, Entry, SharedGame};
use wasmatch_sandbox::{MAX_PLAYER_BYTES, PlayerFile};

use crate::source::{self, Source};
use crate::tree::Folder;
use crate::{Manifest, Runtimes, stale};

pub struct Players(pub Runtimes);

impl Players {
    pub fn game(&self) -> &SharedGame {
        &self.0.game
    }

    pub fn all_named(&self, arguments: &[String]) -> Result<Vec<Entry>> {
        arguments.iter().map(|argument| self.named(argument, Path::new(""))).collect()
    }

    /// With paths relative to `base`.
    pub fn named(&self, argument: &str, base: &Path) -> Result<Entry> {
        let (name, source) = match argument.split_once('=') {
            Some((name, source)) if !base.join(argument).exists() => (Some(name), source),
            _ => (None, argument),
        };
        let mut entry = self.built_in_or_at(source, &base.join(source))?;
        if let Some(name) = name {
            entry.rename(name)?;
            entry.has_given_name = true;
        }
        Ok(entry)
    }

    /// A built-in wins over a file of the same name, which `./` in front selects. A rival of `check` does not.
    fn built_in_or_at(&self, source: &str, path: &Path) -> Result<Entry> {
        let game = self.game().about();
        let is_fallback = |player: &&BuiltIn| player.name.eq_ignore_ascii_case(source) && !path.exists();
        if let Some(player) = game.built_in(source).or_else(|| game.built_ins_and_rivals().find(is_fallback))
        {
            return Ok(Entry::built_in(player));
        }
        if !files::is_taken(path) {
            let names: Vec<&str> = game.built_ins.iter().map(|built_in| built_in.name.as_str()).collect();
            bail!(
                "`{source}` is neither a file nor a built-in player of {}; the built-ins are: {}",
                game.name,
                names.join(", ")
            );
        }
        self.at(path)
    }

    /// A file or a project folder.
    pub fn at(&self, path: &Path) -> Result<Entry> {
        let game = self.game().name();
        let is_a_game = path.is_file() && path.extension().is_some_and(|ending| ending == files::GAME_ENDING);
        ensure!(!is_a_game, "{} is a game, not a player", path.display());
        let source =
            if path.is_dir() && has_a_build_of_its_own(path)? { None } else { Source::at(path, game)? };
        let Some(source) = source else { return self.built(path) };
        match self.on_a_runtime(source, path) {
            Err(error) if error.is::<HostFailure>() && path.join(BUILT_PLAYER).exists() => {
                (self.0.tell)(&format!(
                    "warning: {} plays as it was built, not from source: {error:#}",
                    path.display()
                ));
                self.built(path)
            }
            entry => entry,
        }
    }

    /// The source in a folder that is one author's, whatever build is beside it. `main` is the
    /// player's file, where no manifest or usual name says so.
    pub fn source_in(&self, folder: Folder, main: Option<&str>) -> Result<PlayerFile> {
        let source = match main {
            Some(main) => Source::of_main(folder, main),
            None => Source::of_folder(folder, self.game().name())?,
        };
        let source = source.context("it is neither Python nor JavaScript")?;
        self.0.loaded_player(source.language, &source.pack(|_| {})?)
    }

    fn built(&self, path: &Path) -> Result<Entry> {
        let entry = built_player(path)?;
        stale::warn(Path::new(&entry.origin), self.0.tell);
        Ok(entry)
    }

    fn on_a_runtime(&self, source: Source, path: &Path) -> Result<Entry> {
        let pack = source.pack(self.0.tell).with_context(|| format!("cannot pack {}", path.display()))?;
        let file = self.0.loaded_player(source.language, &pack)?;
        let loaded_runtime = self.0.held(&file);
        let runtime = file.code().clone();
        let game = self.game().clone();
        let place = path.to_owned();
        let pack_again = move || {
            let source = Source::at(&place, game.name())?
                .with_context(|| format!("{} has changed", place.display()))?;
            Ok(PlayerFile::joined(&runtime, &source.pack(|_| {})?))
        };
        let entry = Entry::from_made(&name_of(path)?, path.display().to_string(), file, pack_again);
        Ok(Entry { loaded_runtime, ..entry })
    }
}

/// A file as it is, or a project folder's build.
pub fn built_player(path: &Path) -> Result<Entry> {
    if !path.is_dir() {
        return Entry::from_file(&name_of(path)?, path);
    }
    let built = path.join(BUILT_PLAYER);
    if !files::is_taken(&built) {
        let is_project = Manifest::is_in(path) || source::has_a_main_file(path);
        ensure!(!is_project, "{} has no {BUILT_PLAYER}; run `wasmatch build` on it first", path.display());
        bail!("{} has no {BUILT_PLAYER}, player.py or player.js at its top", path.display());
    }
    files::ensure_plain(&built)?;
    Entry::from_file(&name_of(path)?, &built)
}

fn name_of(path: &Path) -> Result<String> {
    if !path.is_dir() {
        return Ok(path.file_stem().unwrap_or_default().to_string_lossy().into());
    }
    let named = if path.file_name().is_some() { path.into() } else { path.canonicalize()? };
    Ok(named.file_name().unwrap_or_default().to_string_lossy().into())
}

/// A build that is not on a runtime holds what its source may lack, such as another engine or packages.
fn has_a_build_of_its_own(folder: &Path) -> Result<bool> {
    let built = folder.join(BUILT_PLAYER);
    if !files::is_taken(&built) {
        return Ok(false);
    }
    files::ensure_plain(&built)?;
    Ok(!files::read(&built, MAX_PLAYER_BYTES)
        .is_ok_and(|bytes| wasmatch_sandbox::runtime_label(&bytes).is_some()))
}

/// Whether a folder is one player's, and not a folder of entries of which one is called `player`.
pub fn is_one_player(folder: &Path) -> bool {
    if Manifest::is_in(folder) {
        return true;
    }
    let inside: Vec<_> =
        folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    let builds = inside.iter().filter(|path| path.extension().is_some_and(|ending| ending == "wasm")).count();
    if files::is_taken(&folder.join(BUILT_PLAYER)) {
        return builds == 1;
    }
    let is_an_entry = |path: &&std::path::PathBuf| {
        is_a_players_source(path)
            || Manifest::is_in(path)
            || path.join(BUILT_PLAYER).exists()
            || source::has_a_main_file(path)
    };
    source::has_a_main_file(folder) && builds == 0 && inside.iter().filter(is_an_entry).count() <= 1
}

fn is_a_players_source(path: &Path) -> bool {
    source::language_of(&path.to_string_lossy()).is_some()
        && files::ensure_plain(path).is_ok()
        && files::read(path, files::MAX_TEXT_BYTES).is_ok_and(|bytes| source::defines_a_player(&bytes))
}
