//! Options that several commands share.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, ensure};
use wasmatch_arena::{AnyGame, Configured, Entrant, Entry, RunFolder, SharedGame, configure, read_changes};
use wasmatch_core::random::SEED_MASK;
use wasmatch_core::settings::Change;
use wasmatch_project::{Players, Runtimes};
use wasmatch_sandbox::{Options, Sandbox};

use crate::output::print_aside;
use crate::tell;

#[derive(clap::Args, Default)]
pub struct Settings {
    /// A file of `key = value` lines, such as a config.dat
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// A game's setting, or a limit such as fuel or memory. `wasmatch settings GAME` lists them
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

impl Settings {
    /// These options again, each after a blank, for a command that a user may paste.
    pub fn as_typed(&self) -> String {
        let config = self.config.iter().map(|path| format!(" --config {}", crate::output::quoted(path)));
        config
            .chain(self.set.iter().map(|setting| format!(" --set {}", crate::output::quoted(setting))))
            .collect()
    }

    pub fn configure(&self, game: &SharedGame) -> Result<Configured> {
        let configured = configure(game, &self.changes(&**game)?)?;
        for warning in &configured.warnings {
            tell!("warning: {warning}");
        }
        Ok(configured)
    }

    pub fn changes(&self, game: &dyn AnyGame) -> Result<Vec<Change>> {
        let changes = read_changes(game, self.config.as_deref(), &self.set)?;
        if let Some(config) = self.config.as_ref().filter(|_| changes.len() == self.set.len()) {
            tell!("warning: {} sets nothing, so the defaults hold", config.display());
        }
        Ok(changes)
    }
}

#[derive(clap::Args, Clone, Copy)]
pub struct Seed {
    /// Decides all chance. Without it, one is drawn and printed
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

impl Seed {
    /// The given seed, or else that of the `stored` run, so that the same command resumes it.
    pub fn or_drawn(self, stored: Option<&RunFolder>) -> Result<u64> {
        match self.seed.or(stored.map(|folder| folder.run.seed)) {
            Some(seed) => Ok(seed),
            None => Ok(getrandom::u64().context("cannot draw a seed; give one with --seed")? & SEED_MASK),
        }
    }
}

/// One for the whole process, so that a program is loaded once.
pub fn sandbox() -> Result<Arc<Sandbox>> {
    static SANDBOX: OnceLock<Arc<Sandbox>> = OnceLock::new();
    if let Some(sandbox) = SANDBOX.get() {
        return Ok(sandbox.clone());
    }
    let sandbox = Sandbox::new(Options::from_env()?)?;
    Ok(SANDBOX.get_or_init(|| sandbox.into()).clone())
}

#[derive(clap::Args, Default)]
pub struct RuntimeFiles {
    /// Run Python or JavaScript source on this runtime, which `wasmatch runtime` wrote, and not on this machine's own
    #[arg(long = "runtime", value_name = "FILE")]
    pub paths: Vec<PathBuf>,
}

impl RuntimeFiles {
    pub fn open(&self, game: &SharedGame) -> Result<Runtimes> {
        Runtimes::new(game.clone(), &self.paths, sandbox()?, print_aside)
    }

    /// The players that `typed` names.
    pub fn entries(&self, game: &SharedGame, typed: &[String]) -> Result<Vec<Entry>> {
        Players(self.open(game)?).all_named(typed)
    }

    pub fn as_typed(&self) -> String {
        self.paths.iter().map(|path| format!(" --runtime {}", crate::output::quoted(path))).collect()
    }
}

#[derive(clap::Args, Default)]
pub struct Multipliers {
    /// Give one entrant this many times the fuel, such as for a slow language. The record shows it
    #[arg(long = "fuel-multiplier", value_name = "NAME=FACTOR")]
    pub given: Vec<String>,
}

impl Multipliers {
    /// For entries whose names have not been made unique yet.
    pub fn ensure_unambiguous(&self, entries: &[Entry]) -> Result<()> {
        let mut factors = BTreeMap::new();
        for (name, factor) in self.pairs() {
            let namesakes = entries.iter().filter(|entry| entry.entrant.name == name).count();
            ensure!(
                namesakes < 2,
                "--fuel-multiplier names `{name}`, but {namesakes} entries are called that; give each its own name with NAME=PLAYER"
            );
            let first = *factors.entry(name).or_insert(factor);
            ensure!(first == factor, "--fuel-multiplier gives `{name}` both {first} and {factor}; keep one");
        }
        Ok(())
    }

    fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.given.iter().map(|typed| typed.rsplit_once('=').unwrap_or((typed, "")))
    }

    pub fn apply(&self, entries: &mut [Entry]) -> Result<()> {
        for (typed, (name, factor)) in self.given.iter().zip(self.pairs()) {
            let factor = factor.trim().parse().ok().and_then(Entrant::multiplier);
            let factor = factor.with_context(|| {
                format!("--fuel-multiplier is `{typed}`, but must be NAME=FACTOR, with a factor from 0.001 to 1000")
            })?;
            ensure!(
                entries.iter().any(|entry| entry.entrant.name == name),
                "--fuel-multiplier names `{name}`, which is no entrant's name"
            );
            for entry in entries.iter_mut().filter(|entry| entry.entrant.name == name) {
                entry.entrant.fuel_multiplier = Some(factor);
            }
        }
        Ok(())
    }
}
