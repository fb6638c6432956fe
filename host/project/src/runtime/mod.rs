//! One program for each language and game, which runs whatever source is packed with it.

mod js;
mod python;
mod resumed;
mod store;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, ensure};
use wasm_encoder::{CustomSection, Encode};
use wasmatch_arena::files::HostFailure;
use wasmatch_arena::{RunFolder, SharedGame, SharedPrograms, files};
use wasmatch_core::random::Stream;
use wasmatch_core::{Failure, Removal};
use wasmatch_sandbox::{
    Code, ComponentPlayer, Confinement, MAX_PLAYER_BYTES, Metering, PlayerFile, Program, RUNTIME_SECTION,
    Sandbox, Watch, with_player_stack,
};

use self::resumed::Resumed;
pub use self::store::machines_runtime;
use crate::{GameWit, Tell};

const RUNTIME_WIT: &str = include_str!("../../../../guest-sdk/runtimes/runtime.wit");

/// A language that plays from source.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Interpreted {
    #[value(alias = "py")]
    Python,
    #[value(alias = "javascript")]
    Js,
}

impl Interpreted {
    pub const ALL: [Interpreted; 2] = [Interpreted::Python, Interpreted::Js];

    /// Of a runtime for the game, or for another version of its interface.
    fn of_label(label: &str, game: &str) -> Option<Self> {
        let is_it = |language: &Interpreted| label.split(' ').take(2).eq([language.name(), game]);
        Interpreted::ALL.into_iter().find(is_it)
    }

    /// Whether this is its runtime for the game's interface as that is now.
    pub fn runs_on(self, runtime: &Code, game: GameWit<'_>) -> bool {
        runtime.runtime_label() == Some(&self.label(game))
    }

    fn name(self) -> &'static str {
        match self {
            Interpreted::Python => "python",
            Interpreted::Js => "js",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Interpreted::Python => "Python",
            Interpreted::Js => "JavaScript",
        }
    }

    fn label(self, game: GameWit<'_>) -> String {
        format!("{} {}", self.name(), game.label())
    }
}

/// The runtimes of one game: those that a user names, or else those in the game's file, or else this machine's own.
pub struct Runtimes {
    pub(crate) game: SharedGame,
    pub tell: Tell,
    sandbox: Arc<Sandbox>,
    chosen: Mutex<BTreeMap<Interpreted, Arc<Code>>>,
    /// The languages for which a user has named one.
    given: Vec<Interpreted>,
    resumed: Resumed,
    /// Of the matches that they are loaded for.
    metering: Metering,
    programs: SharedPrograms,
    /// By their SHA-256. Held, so that no player on one loads it again.
    loaded: Mutex<BTreeMap<String, Program>>,
}

impl Runtimes {
    pub fn new(game: SharedGame, given: &[PathBuf], sandbox: Arc<Sandbox>, tell: Tell) -> Result<Self> {
        // A built-in game whose players are all commands has none.
        let wit = || GameWit::of(game.about());
        let mut chosen = BTreeMap::new();
        for path in given {
            let (language, code) = read(path, game.name())?;
            ensure!(
                language.runs_on(&code, wit()?),
                "{} is a runtime for another version of the game's interface; `wasmatch runtime` writes a new one",
                path.display()
            );
            let other = chosen.insert(language, code);
            ensure!(
                other.is_none(),
                "{} is a second runtime for {}; give one",
                path.display(),
                language.title()
            );
        }
        let given = chosen.keys().copied().collect();
        for code in game.about().brought.iter().flat_map(|brought| &brought.runtimes) {
            let wit = wit()?;
            if let Some(language) = Interpreted::ALL.into_iter().find(|language| language.runs_on(code, wit))
            {
                chosen.entry(language).or_insert(code.clone());
            }
        }
        Ok(Runtimes {
            game,
            tell,
            sandbox,
            given,
            chosen: chosen.into(),
            programs: SharedPrograms::default(),
            resumed: Resumed::default(),
            metering: Metering::NEWEST,
            loaded: Mutex::default(),
        })
    }

    /// Takes these for the languages that have none yet. Each is named by its SHA-256.
    pub fn or_else(mut self, paths: &[PathBuf]) -> Result<Self> {
        let chosen = self.chosen.get_mut().unwrap_or_else(PoisonError::into_inner);
        for path in paths {
            let (language, code) = read(path, self.game.name())?;
            ensure!(
                path.ends_with(format!("{}.wasm", code.sha256())),
                "{} has changed, and is no longer that runtime; put it back, or remove it to play on this machine's",
                path.display()
            );
            if language.runs_on(&code, GameWit::of(self.game.about())?) {
                chosen.entry(language).or_insert(code);
            }
        }
        Ok(self)
    }

    /// Those that were named, or have been asked for.
    pub fn chosen(&self) -> Vec<Arc<Code>> {
        self.chosen.lock().unwrap_or_else(PoisonError::into_inner).values().cloned().collect()
    }

    /// For the entries of a run that may be `stored` already. Each must then be settled.
    pub fn resuming(self, stored: Option<&RunFolder>) -> Self {
        Runtimes { resumed: stored.map(Resumed::of).unwrap_or_default(), ..self }
    }

    /// For matches that may not have the newest metering, so that no runtime is compiled in vain.
    pub fn under(self, metering: Option<Metering>) -> Self {
        // The first has no runtimes, and says so of each player on one.
        let metering = metering.filter(|&metering| metering != Metering::One);
        Runtimes { metering: metering.unwrap_or(Metering::NEWEST), ..self }
    }

    /// The one that new players get. An error is the host's failure.
    pub fn of(&self, language: Interpreted) -> Result<Arc<Code>> {
        let mut chosen = self.chosen.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(code) = chosen.get(&language) {
            return Ok(code.clone());
        }
        let code = machines_runtime(language, GameWit::of(self.game.about())?, self.tell)
            .map_err(|error| HostFailure(format!("{error:#}")))?;
        Ok(chosen.entry(language).or_insert(code).clone())
    }

    /// The player that packed source makes.
    pub(crate) fn player(&self, language: Interpreted, pack: &[u8]) -> Result<PlayerFile> {
        Ok(PlayerFile::joined(&self.of(language)?, pack))
    }

    /// As `player`, with its runtime compiled. In a resumed run it may have to wait for `settle`.
    pub(crate) fn loaded_player(&self, language: Interpreted, pack: &[u8]) -> Result<PlayerFile> {
        if !self.given.contains(&language)
            && let Some(waiting) = self.resumed.keep_waiting(language, pack)
        {
            return Ok(waiting);
        }
        let player = self.player(language, pack)?;
        self.load(language, player.code())?;
        Ok(player)
    }

    /// The source in a build, on the runtime that source gets here. None for any other player.
    pub fn source_of(&self, built: &PlayerFile) -> Result<Option<PlayerFile>> {
        let language =
            built.code().runtime_label().and_then(|label| Interpreted::of_label(label, self.game.name()));
        let language = language.filter(|_| !built.pack().is_empty());
        language.map(|language| self.loaded_player(language, built.pack())).transpose()
    }

    /// Runs the top level of its source, under limits that are above any game's own.
    pub(crate) fn failure_to_start(
        &self,
        language: Interpreted,
        player: &PlayerFile,
    ) -> Result<Option<Removal>> {
        self.load(language, player.code())?;
        let program = self.sandbox.under(self.metering).load(player)?;
        let random = Stream::new(0, "build", 0);
        let confinement = Confinement {
            memory_mib: 1024,
            fuel: 50_000_000_000,
            match_fuel: None,
            random,
            watch: Watch::Nothing,
        };
        match with_player_stack(|| ComponentPlayer::new(&program, confinement).start())? {
            Ok(()) => Ok(None),
            Err(Failure::Player(removal)) => Ok(Some(*removal)),
            Err(Failure::Host(halt)) => Err(halt.into()),
        }
    }

    /// The loaded runtime that a player is on.
    pub fn held(&self, player: &PlayerFile) -> Option<Program> {
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner).get(&player.runtime()?).cloned()
    }

    pub fn load_chosen(&self) -> Result<()> {
        let chosen = self.chosen.lock().unwrap_or_else(PoisonError::into_inner).clone();
        chosen.iter().try_for_each(|(language, code)| self.load(*language, code).map(drop))
    }

    /// Compiles it now, so that a failure in that is the host's and not that of each player on it.
    /// It stays loaded while these runtimes or the program are held.
    pub fn load(&self, language: Interpreted, code: &Code) -> Result<Program> {
        let title = format!("the {} runtime for {}", language.title(), self.game.name());
        let announce = || (self.tell)(&format!("Compiling {title}. This machine does that once."));
        let program = self.sandbox.under(self.metering).load_code(code, announce);
        let program = program.map_err(|error| HostFailure(format!("cannot load {title}: {error}")))?;
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner).insert(code.sha256(), program.clone());
        Ok(program)
    }
}

/// A runtime, or that of a built player.
fn read(path: &Path, game: &str) -> Result<(Interpreted, Arc<Code>)> {
    let code = PlayerFile::new(files::read(path, MAX_PLAYER_BYTES)?).code().clone();
    let label = code
        .runtime_label()
        .with_context(|| format!("{} is not a runtime; `wasmatch runtime` writes one", path.display()))?;
    let language = Interpreted::of_label(label, game).with_context(|| {
        format!(
            "{} is the runtime {}, but the game is {game}",
            path.display(),
            wasmatch_core::text::excerpt(label)
        )
    })?;
    Ok((language, code))
}

fn labelled(mut component: Vec<u8>, label: &str) -> Vec<u8> {
    component.push(0);
    CustomSection { name: RUNTIME_SECTION.into(), data: label.as_bytes().into() }.encode(&mut component);
    component
}
