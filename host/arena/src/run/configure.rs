//! Settings as typed become a game's settings and the limits, once.

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;
use wasmatch_core::Inputs;
use wasmatch_core::settings::{Change, check_range, read_config};
use wasmatch_sandbox::Metering;

use super::{Limits, RunFolder};
use crate::{AnyGame, files};

const DEFAULT_MEMORY_MIB: u32 = 128;
const FUEL: RangeInclusive<u64> = 1..=1_000_000_000_000_000;
const MEMORY_MIB: RangeInclusive<u32> = 1..=4096;

#[derive(Clone)]
pub struct Configured {
    pub game: &'static dyn AnyGame,
    pub settings: Value,
    pub limits: Limits,
    /// None unless one is asked for.
    pub metering: Option<Metering>,
    pub inputs: Inputs,
}

impl Configured {
    /// Takes the metering of the run in `out`, if there is one, so that the same command resumes it.
    pub fn resuming(mut self, out: Option<&Path>) -> Result<Self> {
        if let Some(out) = out.filter(|out| self.metering.is_none() && RunFolder::holds_a_run(out)) {
            self.metering = Some(RunFolder::open(out)?.run.metering);
        }
        Ok(self)
    }
}

/// The changes in a `--config` file and then those of `--set`, with the files that they name.
pub fn read_changes(game: &dyn AnyGame, config: Option<&Path>, set: &[String]) -> Result<Vec<Change>> {
    let mut changes = Vec::new();
    if let Some(path) = config {
        let folder = path.parent().unwrap_or(path);
        for change in
            read_config(&path.display().to_string(), &files::read(path, files::MAX_SETTINGS_BYTES)?)?
        {
            changes.push(resolve_change(game, change, &|typed| folder.join(typed))?);
        }
    }
    for argument in set {
        changes.push(resolve_change(game, Change::from_argument(argument)?, &|typed| typed.into())?);
    }
    Ok(changes)
}

/// Checks the key, and reads the file that the value names, if it is a path.
pub fn resolve_change(
    game: &dyn AnyGame,
    mut change: Change,
    locate: &dyn Fn(&str) -> std::path::PathBuf,
) -> Result<Change> {
    change.resolve_key(&[game.keys(), &["fuel", "match_fuel", "memory", "metering"]].concat())?;
    if game.file_keys().contains(&change.key.as_str()) {
        let file = files::read(&locate(&change.value), files::MAX_TEXT_BYTES);
        change.file = Some(file.with_context(|| format!("{}: {}", change.origin, change.key))?);
    }
    Ok(change)
}

/// Later changes win.
pub fn configure(game: &'static dyn AnyGame, changes: &[Change]) -> Result<Configured> {
    let (mut fuel, mut match_fuel, mut metering) = (None, None, None);
    let mut memory = DEFAULT_MEMORY_MIB;
    let mut own = Vec::new();
    for change in changes {
        match change.key.as_str() {
            "fuel" => fuel = Some(change.integer(FUEL)?),
            "match_fuel" => match_fuel = Some(change.integer(FUEL)?),
            "metering" => metering = Metering::try_from(change.integer(1..=Metering::NEWEST.version())?).ok(),
            "memory" => memory = change.integer(MEMORY_MIB)?,
            _ => own.push(change.clone()),
        }
    }
    let mut inputs = Inputs::default();
    let (settings, default_fuel) = game.configure(&own, &mut inputs)?;
    let limits = Limits { fuel: fuel.unwrap_or(default_fuel), memory, match_fuel };
    Ok(Configured { game, settings, limits, metering, inputs })
}

impl Limits {
    pub(super) fn check(self) -> Result<()> {
        check_range("fuel", self.fuel, FUEL)?;
        self.match_fuel.map_or(Ok(()), |fuel| check_range("match_fuel", fuel, FUEL))?;
        Ok(check_range("memory", self.memory, MEMORY_MIB)?)
    }
}
