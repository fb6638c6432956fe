//! All that the front page and the list of runs show.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use heck::ToUpperCamelCase;
use serde::Serialize;
use ts_rs::TS;
use wasmatch_arena::{AnyGame, BuiltIn, Games, Scenarios, all_settings};
use wasmatch_core::settings::Setting;

use super::Site;
use super::folder::Part;
use super::help::html_of;
use super::jobs::Job;
use super::progress::Progress;

#[derive(Serialize, TS)]
pub struct State {
    folder: String,
    games: Vec<Game>,
    files: Vec<String>,
    /// The latest first.
    runs: Vec<RunState>,
}

#[derive(Serialize, TS)]
#[serde(rename_all = "camelCase")]
struct Game {
    name: String,
    title: String,
    /// Each with its description.
    built_ins: Vec<[String; 2]>,
    /// All that its own settings are called.
    keys: Vec<String>,
    settings: Vec<Setting>,
    scenarios: Option<ScenarioWords>,
    /// Of a game that a user has brought. The others' are in the manual.
    rules_html: Option<String>,
    /// Such as `hasMaps`, for each game's word. Programs written before `scenarios` read these.
    #[serde(flatten)]
    #[ts(skip)]
    has_scenarios: BTreeMap<String, bool>,
}

/// What a game calls a scenario, which is also the ending of such a file, and several.
#[derive(Serialize, TS)]
struct ScenarioWords {
    key: String,
    plural: String,
}

#[derive(Serialize, TS)]
struct RunState {
    name: String,
    #[serde(flatten)]
    progress: Progress,
    /// Null unless this server has started it.
    job: Option<Job>,
}

impl Site {
    pub fn state(&self) -> Result<State> {
        Ok(State {
            folder: self.folder.path().to_string_lossy().into(),
            games: self
                .games
                .all()
                .iter()
                .map(|game| Game::of(&**game, &self.games))
                .collect::<Result<_>>()?,
            files: self.folder.names(Part::Files),
            runs: self.run_states(),
        })
    }

    fn run_states(&self) -> Vec<RunState> {
        // The jobs come first, so that one which has finished has all its matches.
        let jobs = self.jobs.list();
        let names: BTreeSet<String> =
            self.folder.names(Part::Runs).into_iter().chain(jobs.keys().cloned()).collect();
        let paths: Vec<_> = names.iter().map(|name| self.folder.inside(Part::Runs, name).ok()).collect();
        let runs = names.into_iter().zip(self.runs.progress(&paths, &self.games));
        runs.rev()
            .map(|(name, progress)| RunState { job: jobs.get(&name).cloned(), name, progress })
            .collect()
    }
}

impl Game {
    fn of(game: &dyn AnyGame, games: &Games) -> Result<Self> {
        let about = game.about();
        let built_in = |player: &BuiltIn| [player.name.clone(), player.description.clone()];
        let has = |kind: &Scenarios| {
            let is_own = about.scenarios.as_ref().is_some_and(|own| own.key == kind.key);
            (format!("has{}", kind.plural.to_upper_camel_case()), is_own)
        };
        let words = |own: &Scenarios| ScenarioWords { key: own.key.clone(), plural: own.plural.clone() };
        Ok(Game {
            name: about.name.clone(),
            title: about.title.clone(),
            built_ins: about.built_ins.iter().map(built_in).collect(),
            keys: Setting::keys(&about.settings).into_iter().map(String::from).collect(),
            settings: all_settings(game)?,
            scenarios: about.scenarios.as_ref().map(words),
            rules_html: about.brought.as_ref().map(|brought| html_of(&brought.rules)),
            has_scenarios: games.scenarios().into_iter().map(has).collect(),
        })
    }
}
