//! Settings as typed become a game's settings and the limits, once.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use anyhow::{Context, Result};
use serde_json::Value;
use wasmatch_core::Inputs;
use wasmatch_core::settings::{Change, Schema, Setting, read_config};
use wasmatch_sandbox::Metering;

use super::{Limits, RunFolder};
use crate::{AnyGame, OwnSettings, SharedGame, files};

/// The settings that every game has, as a user asks for them.
#[derive(Clone)]
struct Common {
    fuel: Option<u64>,
    match_fuel: Option<u64>,
    memory: u32,
    metering: Option<u32>,
}

static COMMON: LazyLock<Schema<Common>> = LazyLock::new(|| {
    const MAX_FUEL: u64 = 1_000_000_000_000_000;
    Schema::new(Common { fuel: None, match_fuel: None, memory: 128, metering: None })
        .optional_integer(
            "fuel",
            1..=MAX_FUEL,
            |it| &mut it.fuel,
            "fuel for each call; the default may follow the game's settings",
        )
        .optional_integer(
            "match_fuel",
            1..=MAX_FUEL,
            |it| &mut it.match_fuel,
            "fuel for all of a player's calls",
        )
        .integer("memory", 1..=4096, |it| &mut it.memory, "MiB for each player")
        .optional_integer(
            "metering",
            1..=Metering::NEWEST.version(),
            |it| &mut it.metering,
            "the version of the fuel prices; a run that is resumed keeps its own",
        )
});

#[derive(Clone)]
pub struct Configured {
    pub game: SharedGame,
    /// Shared, since each of a million matches has them.
    pub settings: Arc<Value>,
    pub limits: Limits,
    /// None unless one is asked for.
    pub metering: Option<Metering>,
    pub inputs: Inputs,
    /// What is legal in the settings, but may not be meant.
    pub warnings: Vec<String>,
}

impl Configured {
    /// How many seats so many players fill, with more players if the settings are written for more.
    pub fn seats_for(&self, players: usize) -> Result<usize> {
        const MAX_PLAYERS: usize = 100;
        let seating = |players| self.game.seating(&self.settings, players);
        let of_more = |error| (players..=MAX_PLAYERS).find_map(|more| seating(more).ok()).ok_or(error);
        Ok(seating(players).or_else(of_more)?.len())
    }

    /// Takes the metering of the `stored` run, so that the same command resumes it.
    pub fn resuming(self, stored: Option<&RunFolder>) -> Self {
        Configured { metering: self.metering.or(stored.map(|folder| folder.run.metering)), ..self }
    }
}

/// The game's own, and then those that every game has, with the defaults that they have in this one.
pub fn all_settings(game: &dyn AnyGame) -> Result<Vec<Setting>> {
    let fuel = game.configure(&[], &mut Inputs::default())?.default_fuel;
    let common = COMMON.settings().iter().cloned().map(|setting| match setting.name.as_str() {
        "fuel" => setting.by_default(fuel),
        "metering" => setting.by_default(Metering::NEWEST.version()),
        _ => setting,
    });
    Ok(game.about().settings.iter().cloned().chain(common).collect())
}

/// The changes in a `--config` file and then those of `--set`, with the files that they name.
pub fn read_changes(game: &dyn AnyGame, config: Option<&Path>, set: &[String]) -> Result<Vec<Change>> {
    let mut changes = Vec::new();
    if let Some(path) = config {
        let folder = path.parent().unwrap_or(path);
        let bytes = files::read(path, files::MAX_SETTINGS_BYTES)?;
        for change in read_config(&path.display().to_string(), &bytes, &keys(game))? {
            changes.push(resolve_change(game, change, &|typed| folder.join(typed))?);
        }
    }
    for argument in set {
        changes.push(resolve_change(game, Change::from_argument(argument)?, &|typed| typed.into())?);
    }
    Ok(changes)
}

/// Whether every game has a setting that this would be read as.
pub fn is_a_common_key(key: &str) -> bool {
    Change::new(key, "", "").resolve_key(&Setting::keys(COMMON.settings())).is_ok()
}

fn keys(game: &dyn AnyGame) -> Vec<&str> {
    [Setting::keys(&game.about().settings), Setting::keys(COMMON.settings())].concat()
}

/// Checks the key, and reads the file that the value names, if it is a path.
pub fn resolve_change(
    game: &dyn AnyGame,
    mut change: Change,
    locate: &dyn Fn(&str) -> PathBuf,
) -> Result<Change> {
    change.resolve_key(&keys(game))?;
    if game.about().file_keys().contains(&change.key.as_str()) {
        let file = files::read(&locate(&change.value), files::MAX_TEXT_BYTES);
        change.file = Some(file.with_context(|| format!("{}: {}", change.origin, change.key))?);
    }
    Ok(change)
}

/// Later changes win.
pub fn configure(game: &SharedGame, changes: &[Change]) -> Result<Configured> {
    let is_common = |change: &Change| COMMON.settings().iter().any(|setting| setting.is_called(&change.key));
    let (common, own): (Vec<Change>, Vec<Change>) = changes.iter().cloned().partition(is_common);
    let Common { fuel, match_fuel, memory, metering } = COMMON.configure(&common)?;
    if game.about().brought.is_some() && metering == Some(Metering::One.version()) {
        anyhow::bail!("metering is 1, but a game of your own needs 2 or later");
    }
    let mut inputs = Inputs::default();
    let OwnSettings { settings, default_fuel, warnings } = game.configure(&own, &mut inputs)?;
    Ok(Configured {
        game: game.clone(),
        settings: settings.into(),
        limits: Limits { fuel: fuel.unwrap_or(default_fuel), memory, match_fuel },
        metering: metering.and_then(|version| Metering::try_from(version).ok()),
        inputs,
        warnings,
    })
}

impl Limits {
    pub(super) fn check(self) -> Result<()> {
        let Limits { fuel, memory, match_fuel } = self;
        Ok(COMMON.check(&Common { fuel: Some(fuel), match_fuel, memory, metering: None })?)
    }
}
