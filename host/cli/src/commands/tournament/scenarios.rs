//! The flags and TOML keys that choose a tournament's scenarios. Games have their own words for those.

use std::path::Path;

use anyhow::{Result, ensure};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use wasmatch_arena::toml_file::TomlFile;
use wasmatch_arena::{AnyGame, Games, Scenarios, resolve_change};
use wasmatch_core::settings::Change;
use wasmatch_tournament::ChosenScenarios;

pub fn with_flags_of(games: &Games, mut command: Command) -> Command {
    for Scenarios { key, plural, .. } in games.scenarios() {
        let file = Arg::new(key).long(key).value_name("FILE").action(ArgAction::Append);
        let count = Arg::new(plural)
            .long(plural)
            .value_name("N")
            .value_parser(value_parser!(u32).range(..=i64::from(Scenarios::MAX_GENERATED)));
        command = command
            .arg(file.help(format!("A {key} on which every pair plays")))
            .arg(count.help(format!("How many {plural} to generate [default: 1 if none is given]")));
    }
    command
}

pub struct ScenarioOptions<'a> {
    pub matches: &'a ArgMatches,
    pub games: &'a Games,
}

impl ScenarioOptions<'_> {
    pub fn keys(&self) -> Vec<&str> {
        self.games.scenarios().into_iter().flat_map(|kind| [kind.key.as_str(), &kind.plural]).collect()
    }

    pub fn are_given(&self) -> bool {
        self.keys().iter().any(|key| self.matches.contains_id(key))
    }

    /// The files in `toml` come first, and an option's count wins over its.
    pub fn chosen(&self, game: &dyn AnyGame, toml: Option<&TomlFile>) -> Result<ChosenScenarios> {
        let mut chosen = ChosenScenarios::default();
        for Scenarios { key, plural, .. } in self.games.scenarios() {
            let mut files = Vec::new();
            let mut generated = self.matches.get_one::<u32>(plural).copied();
            if let Some(toml) = toml {
                let in_file: Vec<String> = toml.parse_key(key)?.unwrap_or_default();
                files.extend(
                    in_file.into_iter().map(|path| {
                        (Change::new(key, &path, toml.path.display().to_string()), toml.folder())
                    }),
                );
                generated = generated.or(toml.parse_key::<u16>(plural)?.map(u32::from));
            }
            let typed = self.matches.get_many::<String>(key).into_iter().flatten();
            files.extend(typed.map(|path| (Change::new(key, path, format!("--{key}")), Path::new(""))));
            if files.is_empty() && generated.is_none() {
                continue;
            }
            ensure!(
                game.about().scenarios.as_ref().is_some_and(|own| own.key == *key),
                "{} has no {plural}; use --repeats for more matches",
                game.name()
            );
            chosen.generated = generated;
            for (change, base) in files {
                chosen.files.push(resolve_change(game, change, &|typed| base.join(typed))?);
            }
        }
        Ok(chosen)
    }
}
