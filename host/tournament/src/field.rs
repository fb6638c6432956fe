//! From what an organiser asks for to a run: who takes part, and in which format.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use wasmatch_arena::{AnyGame, Contest, Entry, Plan, RunFolder, Schedule, configure, files};
use wasmatch_core::settings::Change;
use wasmatch_project::{Manifest, Players, is_one_player, language_of};
use wasmatch_sandbox::Sandbox;

use crate::{Jobs, Stage, parallel};

/// Tables of three or more have too many groups to play them all.
const DEFAULT_GROUPS: u64 = 500;

/// An entry, and why it cannot even be read, if it cannot.
pub struct Listed {
    pub entry: Entry,
    pub problem: Option<String>,
}

pub struct Description {
    pub game: &'static dyn AnyGame,
    pub changes: Vec<Change>,
    /// Each is one more change, with which every group plays.
    pub worlds: Vec<Change>,
    pub generated_worlds: Option<u32>,
    pub entries: Vec<Listed>,
    pub seed: u64,
    pub table: Option<usize>,
    pub groups: Option<u64>,
    pub repeats: u32,
    pub play_offs: Option<u32>,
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
    let is_built_in = players.game().built_ins().iter().any(|player| player.name == argument);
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
        let is_built = name.to_lowercase().ends_with(".wasm") || players.game().recognises(&name, &[]);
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
    /// The run that is to be in `out`.
    pub fn into_contest(self, out: &Path, sandbox: &Sandbox, jobs: Jobs) -> Result<Contest> {
        let (game, format) = (self.game, self.game.format());
        let has_worlds = !self.worlds.is_empty() || self.generated_worlds.is_some();
        ensure!(
            !has_worlds || !game.file_keys().is_empty(),
            "{} has no worlds; use --repeats for more matches",
            game.name()
        );
        ensure!(self.entries.len() >= 2, "a tournament needs at least 2 entries");
        let mut configured = configure(game, &self.changes)?.resuming(Some(out))?;
        let mut variants = Vec::new();
        for world in self.worlds {
            let variant = configure(game, &[&self.changes[..], &[world]].concat())?;
            variant.inputs.iter().for_each(|(_, text)| _ = configured.inputs.keep(text.into()));
            variants.push(variant.settings);
        }
        let generated = self.generated_worlds.unwrap_or(variants.is_empty().into());
        variants.extend((0..generated).map(|_| configured.settings.clone()));

        let (entries, problems): (Vec<Entry>, Vec<Option<String>>) =
            self.entries.into_iter().map(|listed| (listed.entry, listed.problem)).unzip();
        let mut contest = Contest::new(configured, entries, self.seed, Schedule::Single);
        let invalid = match decided_before(out, &contest)? {
            Some(invalid) => invalid,
            None => find_invalid(&contest, &problems, sandbox, jobs)?,
        };

        let (valid, settings) = (contest.run.entrants.len() - invalid.len(), &contest.run.settings);
        let usual = (2..=format.table.min(valid)).rfind(|&table| game.seating(settings, table).is_ok());
        let table = self.table.or(usual).unwrap_or(2);
        game.seating(settings, table).context("--table")?;
        ensure!(
            table <= contest.run.entrants.len(),
            "a table of {table} needs as many entries, but there are {}",
            contest.run.entrants.len()
        );
        contest.run.schedule = Schedule::Tournament(Plan {
            table: table.min(valid.max(2)),
            groups: self.groups.or((table > 2).then_some(DEFAULT_GROUPS)),
            repeats: self.repeats,
            play_offs: self.play_offs.unwrap_or(format.play_offs),
            variants,
            invalid,
        });
        contest.run.check()?;
        Stage::first(&contest.run)?;
        Ok(contest)
    }
}

/// Who is invalid is decided once, when a run starts, since the compile limits depend on the machine.
fn decided_before(out: &Path, contest: &Contest) -> Result<Option<BTreeMap<String, String>>> {
    if !RunFolder::holds_a_run(out) {
        return Ok(None);
    }
    let run = RunFolder::open(out)?.run;
    Ok(run.plan().filter(|_| run.entrants == contest.run.entrants).map(|plan| plan.invalid.clone()))
}

/// Loads every entry. If the host fails in that, there is no telling what the schedule is.
fn find_invalid(
    contest: &Contest,
    unreadable: &[Option<String>],
    sandbox: &Sandbox,
    jobs: Jobs,
) -> Result<BTreeMap<String, String>> {
    // The compiler uses every core by itself.
    let threads = jobs.count(4, contest.run.limits).min(2);
    let reasons = parallel::map(threads, unreadable.len(), |entrant| match &unreadable[entrant] {
        Some(problem) => Ok(Some(problem.clone())),
        None => contest.invalidity(sandbox, entrant),
    })?;
    let names = contest.run.entrants.iter().map(|entrant| entrant.name.clone());
    Ok(names.zip(reasons).filter_map(|(name, reason)| Some((name, reason?))).collect())
}
