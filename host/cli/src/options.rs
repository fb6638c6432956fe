//! Options that several commands share.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use wasmatch_arena::{AnyGame, Configured, RunFolder, configure, read_changes};
use wasmatch_core::random::SEED_MASK;
use wasmatch_sandbox::{Options, Sandbox};

#[derive(clap::Args, Default)]
pub struct Settings {
    /// A file of `key = value` lines, such as a config.dat
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// A game's setting, or a limit: fuel (per call) or memory (MiB per player)
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

impl Settings {
    pub fn configure(&self, game: &'static dyn AnyGame) -> Result<Configured> {
        configure(game, &read_changes(game, self.config.as_deref(), &self.set)?)
    }
}

#[derive(clap::Args, Clone, Copy)]
pub struct Seed {
    /// Decides all chance. Without it, one is drawn and printed
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

impl Seed {
    /// The given seed, or else that of the run in `out`, so that the same command resumes it.
    pub fn or_drawn(self, out: Option<&Path>) -> Result<u64> {
        match (self.seed, out.filter(|out| RunFolder::holds_a_run(out))) {
            (Some(seed), _) => Ok(seed),
            (None, Some(out)) => Ok(RunFolder::open(out)?.run.seed),
            (None, None) => {
                Ok(getrandom::u64().context("cannot draw a seed; give one with --seed")? & SEED_MASK)
            }
        }
    }
}

pub fn sandbox() -> Result<Sandbox> {
    Sandbox::new(Options::from_env()?)
}
