//! From what an organiser asks for to a run: who takes part, and in which format.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use wasmatch_arena::{
    Configured, Contest, Entry, Plan, Run, RunFolder, Schedule, SharedGame, configure, files,
};
use wasmatch_core::settings::Change;
use wasmatch_project::{Manifest, Players, is_one_player, language_of};
use wasmatch_sandbox::Sandbox;

use crate::{Changes, Jobs, Stage, amend, parallel};

/// Tables of three or more have too many groups to play them all.
const DEFAULT_GROUPS: u64 = 500;

/// An entry, and why it cannot even be read, if it cannot.
pub struct Listed {
    pub entry: Entry,
    pub problem: Option<String>,
}

/// What every group plays on.
#[derive(Default)]
pub struct ChosenScenarios {
    /// Each is one more change to the settings.
    pub files: Vec<Change>,
    pub generated: Option<u32>,
}

pub struct Description {
    pub game: SharedGame,
    /// What the folder holds already.
    pub stored: Option<RunFolder>,
    pub changes: Vec<Change>,
    pub scenarios: ChosenScenarios,
    pub entries: Vec<Listed>,
    pub seed: u64,
    pub table: Option<usize>,
    pub groups: Option<u64>,
    pub repeats: Option<u32>,
    pub play_offs: Option<u32>,
    pub gauntlet: Option<String>,
    /// None leaves it as the folder has it.
    pub keeps_results: Option<bool>,
}

/// What file managers, archivers and course sites leave lying about.
pub fn is_stray(name: &str) -> bool {
    let name = name.to_lowercase();
    name.starts_with(['.'])
        || name.starts_with("~$")
        || name.ends_with('~')
        || name.split('.').next() == Some("readme")
        || [
            "__macosx",
            "thumbs.db",
            "desktop.ini",
            "icon\r",
            "index.html",
            "submission_metadata.yml",
            "__pycache__",
        ]
        .contains(&name.as_str())
}

/// A player as `play` takes it, or a folder of entries in the order of their names.
pub fn list_entries(players: &Players, argument: &str, base: &Path) -> Result<Vec<Listed>> {
    let folder = base.join(argument);
    let listed = |path: &Path| match players
        .at(path)
        .or_else(|error| sole_player(players, path).unwrap_or(Err(error)))
    {
        Ok(entry) => Ok(Listed { entry, problem: None }),
        Err(error) if files::is_host_failure(&error) => Err(error),
        Err(error) => {
            let name = if path.is_dir() { path.file_name() } else { path.file_stem() }
                .unwrap_or_default()
                .to_string_lossy();
            // The problem goes into run.json, which holds no paths.
            let problem = format!("{error:#}").replace(&path.display().to_string(), "it");
            Ok(Listed {
                entry: Entry::without_file(&name, path.display().to_string()),
                problem: Some(problem),
            })
        }
    };
    let is_built_in = players.game().about().built_in(argument).is_some();
    if is_built_in || !folder.exists() {
        return Ok(vec![Listed { entry: players.named(argument, base)?, problem: None }]);
    }
    if !folder.is_dir() || is_one_player(&folder) {
        return Ok(vec![listed(&folder)?]);
    }
    let mut names: Vec<_> = std::fs::read_dir(&folder)
        .and_then(|files| files.map(|file| Ok(file?.file_name())).collect())
        .with_context(|| format!("cannot list {}", folder.display()))?;
    names.retain(|name| !is_stray(&name.to_string_lossy()));
    names.sort_by_key(|name| name.to_string_lossy().into_owned());
    ensure!(!names.is_empty(), "{} has no entries in it", folder.display());
    names.iter().map(|name| listed(&folder.join(name))).collect()
}

/// A folder with one player file in it is that player.
fn sole_player(players: &Players, folder: &Path) -> Option<Result<Entry>> {
    if Manifest::is_in(folder) {
        return None;
    }
    let is_a_player = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_built =
            name.to_lowercase().ends_with(".wasm") || players.game().about().is_text_players_name(&name);
        path.is_file() && !is_stray(&name) && (is_built || language_of(&name).is_some())
    };
    let files: Vec<PathBuf> =
        folder.read_dir().ok()?.flatten().map(|file| file.path()).filter(is_a_player).collect();
    let [file] = &files[..] else { return None };
    let name = Entry::fit_name(&folder.file_name()?.to_string_lossy());
    Some(players.at(file).and_then(|mut entry| entry.rename(&name).map(|()| entry)))
}

/// Entries with one file name are told apart by the first folder above in which they all differ, or
/// else by their endings. A name that a user has given stays.
pub fn name_by_folders(entries: &mut [Entry]) {
    let mut namesakes: BTreeMap<String, Vec<&mut Entry>> = BTreeMap::new();
    for entry in entries {
        let origin = Path::new(&entry.origin);
        let own_names = [origin.file_stem(), origin.file_name(), origin.parent().and_then(Path::file_name)];
        if origin.exists() && own_names.iter().flatten().any(|name| **name == *entry.entrant.name) {
            namesakes.entry(entry.entrant.name.to_lowercase()).or_default().push(entry);
        }
    }
    for entries in namesakes.into_values().filter(|entries| entries.len() > 1) {
        let paths: Vec<PathBuf> = entries.iter().map(|entry| entry.origin.clone().into()).collect();
        let names_at = |height: usize| {
            let name = |path: &PathBuf| {
                Some(Entry::fit_name(&path.ancestors().nth(height)?.file_name()?.to_string_lossy()))
            };
            let names: Vec<String> = paths.iter().map(name).collect::<Option<_>>()?;
            (names.iter().map(|name| name.to_lowercase()).collect::<BTreeSet<_>>().len() == names.len())
                .then_some(names)
        };
        let deepest = paths.iter().map(|path| path.components().count()).max().unwrap_or(0);
        for (entry, name) in
            entries.into_iter().zip((1..deepest).chain([0]).find_map(names_at).unwrap_or_default())
        {
            entry.entrant.name = name;
        }
    }
}

impl Description {
    /// What is legal in its settings and scenarios, but may not be meant.
    pub fn warnings(&self) -> Result<Vec<String>> {
        let mut warnings = configure(&self.game, &self.changes)?.warnings;
        let Some(scenarios) = &self.game.about().scenarios else { return Ok(warnings) };
        for file in &self.scenarios.files {
            warnings.extend(self.configure_with(file)?.warnings);
        }
        let in_settings = self.changes.iter().rfind(|change| change.key == scenarios.key);
        for file in in_settings.into_iter().chain(&self.scenarios.files) {
            let broken = (scenarios.check_for_tournament)(file.file.as_deref().unwrap_or_default());
            warnings.extend(broken.first().map(|first| {
                let others = if broken.len() > 1 {
                    format!(" (and {} more)", broken.len() - 1)
                } else {
                    String::new()
                };
                format!(
                    "{} breaks the rules for a tournament's {}: line {}, column {}: {}{others}",
                    file.value, scenarios.plural, first.line, first.column, first.message
                )
            }));
        }
        Ok(warnings)
    }

    fn configure_with(&self, scenario: &Change) -> Result<Configured> {
        configure(&self.game, &[&self.changes[..], std::slice::from_ref(scenario)].concat())
    }

    /// The run that the folder is to have, and how that would amend the one that is there.
    pub fn into_contest(mut self, sandbox: &Sandbox, jobs: Jobs) -> Result<(Contest, Option<Changes>)> {
        ensure!(self.entries.len() >= 2, "a tournament needs at least 2 entries");
        let mut configured = configure(&self.game, &self.changes)?.resuming(self.stored.as_ref());
        let variants = self.variants(&mut configured)?;
        let (entries, problems): (Vec<Entry>, Vec<Option<String>>) =
            self.entries.drain(..).map(|listed| (listed.entry, listed.problem)).unzip();
        let mut contest = Contest::new(configured, entries, self.seed, Schedule::Single);

        let stored = self.stored.as_ref().filter(|folder| folder.run.plan().is_some());
        let invalid = find_invalid(&contest, &problems, stored.map(|folder| &folder.run), sandbox, jobs)?;
        contest.run.schedule = Schedule::Tournament(self.plan(&contest.run, variants, invalid)?);
        if let Some(stored) = stored {
            return amend::amended(stored, &contest);
        }
        contest.run.check(&*self.game)?;
        Stage::first(&contest.run, &*self.game)?;
        Ok((contest, None))
    }

    /// The settings for each scenario. Their files go among the inputs of `configured`.
    fn variants(&self, configured: &mut Configured) -> Result<Vec<Value>> {
        let mut variants = Vec::new();
        for file in &self.scenarios.files {
            let variant = self.configure_with(file)?;
            for (_, text) in variant.inputs.iter() {
                configured.inputs.keep(text.into());
            }
            variants.push(variant.settings);
        }
        let generated = self.scenarios.generated.unwrap_or(variants.is_empty().into());
        variants.extend((0..generated).map(|_| configured.settings.clone()));
        Ok(variants)
    }

    /// What the description leaves open stays as the stored run has it.
    fn plan(&self, run: &Run, variants: Vec<Value>, invalid: BTreeMap<String, String>) -> Result<Plan> {
        let stored = self.stored.as_ref().and_then(|folder| folder.run.plan());
        let format = &self.game.about().format;
        let valid = run.entrants.len() - invalid.len();
        let is_seated = |table: &usize| self.game.seating(&run.settings, *table).is_ok();
        // Settings may be written for a larger table than the game's usual one.
        let usual = (2..=format.table.min(valid)).rfind(is_seated).or_else(|| (2..=valid).find(is_seated));
        let table = self.table.or(stored.map(|plan| plan.table)).or(usual).unwrap_or(2);
        self.game.seating(&run.settings, table).context(if self.table.is_some() {
            "--table"
        } else {
            "the entries"
        })?;
        ensure!(
            table <= run.entrants.len(),
            "a table of {table} needs as many entries, but there are {}",
            run.entrants.len()
        );
        Ok(Plan {
            table: stored
                .filter(|plan| plan.table <= table && valid <= plan.table)
                .map_or(table.min(valid.max(2)), |plan| plan.table),
            groups: self.groups.or(stored.map_or((table > 2).then_some(DEFAULT_GROUPS), |plan| plan.groups)),
            repeats: self.repeats.or(stored.map(|plan| plan.repeats)).unwrap_or(1),
            play_offs: self.play_offs.or(stored.map(|plan| plan.play_offs)).unwrap_or(format.play_offs),
            variants,
            invalid,
            withdrawn: BTreeSet::new(),
            gauntlet: self.gauntlet.clone(),
            keeps_results: self.keeps_results.or(stored.map(|plan| plan.keeps_results)).unwrap_or(false),
        })
    }
}

/// Loads every entry that the `stored` run does not have: each is judged once, since the compile limits depend
/// on the machine. If the host fails in that, there is no telling what the schedule is.
fn find_invalid(
    contest: &Contest,
    unreadable: &[Option<String>],
    stored: Option<&Run>,
    sandbox: &Sandbox,
    jobs: Jobs,
) -> Result<BTreeMap<String, String>> {
    let places = stored.map(|stored| amend::places(stored, contest));
    let judged = |entrant: usize| {
        let (stored, plan) = stored.zip(stored?.plan())?;
        let known = &stored.entrants[places.as_ref()?[entrant]?];
        let is_same =
            known.sha256 == contest.run.entrants[entrant].sha256 && !plan.withdrawn.contains(&known.name);
        is_same.then(|| plan.invalid.get(&known.name).cloned())
    };
    // The compiler uses every core by itself.
    let threads = jobs.count(4, contest.run.limits).min(2);
    let reasons =
        parallel::map(threads, unreadable.len(), |entrant| match (judged(entrant), &unreadable[entrant]) {
            (Some(reason), _) => Ok(reason),
            (None, Some(problem)) => Ok(Some(problem.clone())),
            (None, None) => contest.invalidity(sandbox, entrant),
        })?;
    let names = contest.run.entrants.iter().map(|entrant| entrant.name.clone());
    Ok(names.zip(reasons).filter_map(|(name, reason)| Some((name, reason?))).collect())
}
