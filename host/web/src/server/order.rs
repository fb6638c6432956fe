//! A page's order for a run becomes a command, in which nothing can name a file outside the folder.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::Value;
use ts_rs::TS;
use wasmatch_arena::{Configured, Games, Scenarios, SharedGame, configure, read_changes};
use wasmatch_core::settings::Change;
use wasmatch_core::text::excerpt;

use super::folder::{Folder, Part};

/// It may also list scenarios, each as `files/NAME`, under the game's word for them.
#[derive(Default, Deserialize, TS)]
#[serde(default)]
pub struct Order {
    game: String,
    /// Built-ins' names, and `files/NAME`.
    players: Vec<String>,
    tournament: bool,
    seed: String,
    /// Each as `--set` takes it.
    settings: Vec<String>,
    /// How many scenarios a tournament generates.
    generated: u16,
    repeats: u16,
    #[serde(flatten)]
    #[ts(skip)]
    others: BTreeMap<String, Value>,
}

/// serde cannot list them for a type that also takes other keys.
const FIELDS: [&str; 7] = ["game", "players", "tournament", "seed", "settings", "generated", "repeats"];

pub fn parse_seed(typed: &str) -> Result<u64> {
    typed.trim().parse().context("a seed is a whole number from 0")
}

/// A setting that names a file could name any on this machine.
pub fn configure_without_files(game: &SharedGame, settings: &[String]) -> Result<Configured> {
    for setting in settings {
        let mut change = Change::from_argument(setting)?;
        let names_a_file = change.resolve_key(&game.about().file_keys()).is_ok();
        ensure!(!names_a_file, "choose a {} from the files, not as a setting", change.key);
    }
    configure(game, &read_changes(&**game, None, settings)?)
}

impl Order {
    /// Its game, and the arguments that carry it out. An error is the order's fault.
    pub fn command(&self, games: &Games, folder: &Folder) -> Result<(SharedGame, Vec<String>)> {
        let game = games.find(&self.game)?;
        let scenarios = self.scenarios(&game, games)?;
        self.ensure_inside(&game, &scenarios, folder)?;
        let configured = configure_without_files(&game, &self.settings)?;

        let mut words = vec![
            if self.tournament { "tournament" } else { "play" }.into(),
            Folder::argument_for(game.about()),
        ];
        words.extend(self.players.iter().cloned());
        if self.tournament {
            words.extend(self.tournament_options(&game, &scenarios)?);
        } else {
            words.extend(self.match_options(&configured, &scenarios)?);
        }
        for setting in &self.settings {
            words.extend(option("set", setting.trim().trim_start_matches('-')));
        }
        if !self.seed.trim().is_empty() {
            words.extend(option("seed", parse_seed(&self.seed)?));
        }
        Ok((game, words))
    }

    /// Another game's word may come with an empty list.
    fn scenarios(&self, game: &SharedGame, games: &Games) -> Result<Vec<String>> {
        let mut own = Vec::new();
        let words: Vec<&str> = games.scenarios().iter().map(|kind| kind.plural.as_str()).collect();
        for (key, value) in &self.others {
            ensure!(
                words.contains(&key.as_str()),
                "unknown field {}, expected one of `{}`",
                excerpt(key),
                [&FIELDS[..], &words].concat().join("`, `")
            );
            let files = Vec::deserialize(value).context(key.clone())?;
            match &game.about().scenarios {
                Some(scenarios) if scenarios.plural == *key => own = files,
                _ => ensure!(files.is_empty(), "{} has no {key}", game.name()),
            }
        }
        Ok(own)
    }

    fn ensure_inside(&self, game: &SharedGame, scenarios: &[String], folder: &Folder) -> Result<()> {
        let is_file = |path: &String| {
            let name = path.strip_prefix("files/").unwrap_or_default();
            folder.inside(Part::Files, name).is_ok_and(|file| file.is_file())
        };
        let uploaded = self.players.iter().filter(|player| game.about().built_in(player).is_none());
        if let Some(missing) = uploaded.chain(scenarios).find(|path| !is_file(path)) {
            bail!("{} is not among the files", excerpt(missing));
        }
        Ok(())
    }

    fn tournament_options(&self, game: &SharedGame, files: &[String]) -> Result<Vec<String>> {
        ensure!(self.players.len() >= 2, "a tournament needs at least 2 players");
        let mut words = Vec::new();
        if let Some(scenarios) = &game.about().scenarios {
            words.extend(files.iter().flat_map(|file| option(&scenarios.key, file)));
            let most = Scenarios::MAX_GENERATED;
            ensure!(self.generated <= most, "at most {most} {} can be generated", scenarios.plural);
            if self.generated > 0 {
                words.extend(option(&scenarios.plural, self.generated));
            }
        } else {
            ensure!(
                self.generated == 0,
                "{} has nothing to generate; use `repeats` for more matches",
                game.name()
            );
        }
        if self.repeats > 0 {
            words.extend(option("repeats", self.repeats));
        }
        Ok(words)
    }

    fn match_options(&self, configured: &Configured, files: &[String]) -> Result<Vec<String>> {
        configured.game.seating(&configured.settings, self.players.len())?;
        let Some(scenarios) = &configured.game.about().scenarios else { return Ok(Vec::new()) };
        let key = &scenarios.key;
        ensure!(files.len() <= 1, "a match takes one {key}; untick the others, or start a tournament");
        Ok(files.iter().flat_map(|file| option("set", format!("{key}={file}"))).collect())
    }
}

fn option(name: &str, value: impl ToString) -> [String; 2] {
    [format!("--{name}"), value.to_string()]
}
