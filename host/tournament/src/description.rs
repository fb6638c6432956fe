//! From what an organiser asks for to a run: who takes part, and in which format.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use wasmatch_arena::{
    Configured, Contest, Entry, Plan, Run, RunFolder, Scenarios, Schedule, SharedGame, configure,
};
use wasmatch_core::settings::Change;
use wasmatch_project::Tell;
use wasmatch_sandbox::Sandbox;

use crate::{Changes, Jobs, Listed, Stage, amend, names, parallel};

/// Tables of three or more have too many groups to play them all.
const DEFAULT_GROUPS: u64 = 500;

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

impl Description {
    /// The run that the folder is to have, and how that would amend the one that is there. It warns of what
    /// is legal in the settings and scenarios, but may not be meant.
    pub fn into_contest(
        mut self,
        sandbox: &Sandbox,
        jobs: Jobs,
        warn: Tell,
    ) -> Result<(Contest, Option<Changes>)> {
        let mut configured = configure(&self.game, &self.changes)?.resuming(self.stored.as_ref());
        let variants = self.variants(&mut configured)?;
        for warning in configured.warnings.iter().chain(&self.broken_rules()) {
            warn(warning);
        }
        ensure!(self.entries.len() >= 2, "a tournament needs at least 2 entries");
        let (entries, problems): (Vec<Entry>, Vec<Option<String>>) =
            self.entries.drain(..).map(|listed| (listed.entry, listed.problem)).unzip();
        let mut contest = Contest::new(configured, entries, self.seed, Schedule::Single);
        self.game.prepare(contest.run.metering)?;

        let stored = self.stored.as_ref().filter(|folder| folder.run.plan().is_some());
        let invalid = find_invalid(&contest, &problems, stored.map(|folder| &folder.run), sandbox, jobs)?;
        let plan = self.plan(&contest.run, variants, invalid)?;
        if let Some(warning) = (self.game.about().format.table_warning)(&contest.run.settings, plan.table) {
            warn(&warning);
        }
        contest.run.schedule = Schedule::Tournament(plan);
        if let Some(stored) = stored {
            return amend::amended(stored, &contest);
        }
        contest.run.check(&*self.game)?;
        Stage::first(&contest.run, &*self.game)?;
        Ok((contest, None))
    }

    /// The settings for each scenario. Their files and their warnings go among those of `configured`.
    fn variants(&self, configured: &mut Configured) -> Result<Vec<Arc<Value>>> {
        let mut variants = Vec::new();
        for file in &self.scenarios.files {
            let variant = configure(&self.game, &[&self.changes[..], std::slice::from_ref(file)].concat())?;
            for (_, text) in variant.inputs.iter() {
                configured.inputs.keep(text.into());
            }
            configured.warnings.extend(variant.warnings);
            variants.push(variant.settings);
        }
        let generated = self.scenarios.generated.unwrap_or(variants.is_empty().into());
        if self.scenarios.generated > Some(0)
            && let Some(file) = self.scenario_in_settings()
        {
            let Change { key, value, .. } = file;
            configured.warnings.push(format!(
                "the setting {key} puts {value} in place of each generated one; give it as --{key} to play on both"
            ));
        }
        variants.extend((0..generated).map(|_| configured.settings.clone()));
        Ok(variants)
    }

    /// A line for each scenario that is not fit for a tournament.
    fn broken_rules(&self) -> Vec<String> {
        let Some(scenarios) = &self.game.about().scenarios else { return Vec::new() };
        let files = self.scenario_in_settings().into_iter().chain(&self.scenarios.files);
        files.filter_map(|file| first_broken_rule(scenarios, file)).collect()
    }

    fn scenario_in_settings(&self) -> Option<&Change> {
        let key = &self.game.about().scenarios.as_ref()?.key;
        self.changes.iter().rfind(|change| change.key == *key)
    }

    fn stored_plan(&self) -> Option<&Plan> {
        self.stored.as_ref()?.run.plan()
    }

    /// What the description leaves open stays as the stored run has it.
    fn plan(&self, run: &Run, variants: Vec<Arc<Value>>, invalid: BTreeMap<String, String>) -> Result<Plan> {
        let stored = self.stored_plan();
        let valid = run.entrants.len() - invalid.len();
        let wanted = self.wanted_table(run, valid)?;
        // Invalid entries may leave too few for the table that is wanted.
        let table = match stored {
            Some(plan) if (valid..=wanted).contains(&plan.table) => plan.table,
            _ => wanted.min(valid.max(2)),
        };
        let usual_groups = (wanted > 2).then_some(DEFAULT_GROUPS);
        let usual_play_offs = self.game.about().format.play_offs;
        let groups = self.groups.or(stored.map_or(usual_groups, |plan| plan.groups));
        Ok(Plan {
            table,
            groups,
            avoids_rematches: stored.map_or(groups.is_some(), |plan| plan.avoids_rematches),
            repeats: self.repeats.unwrap_or(stored.map_or(1, |plan| plan.repeats)),
            play_offs: self.play_offs.unwrap_or(stored.map_or(usual_play_offs, |plan| plan.play_offs)),
            variants,
            invalid,
            withdrawn: BTreeSet::new(),
            gauntlet: self.gauntlet.clone(),
            keeps_results: self.keeps_results.unwrap_or(stored.is_some_and(|plan| plan.keeps_results)),
        })
    }

    fn wanted_table(&self, run: &Run, valid: usize) -> Result<usize> {
        let seating = |table: usize| self.game.seating(&run.settings, table);
        // The game's usual table, or else a smaller one. Settings may also be written for a larger one.
        let usual = self.game.about().format.table.min(valid);
        let smallest = self.game.about().format.smallest_table();
        let mut by_preference = (smallest..=usual).rev().chain(usual + 1..=valid);
        let entries = run.entrants.len();
        // A withdrawal may have left too few for the table that the run has had.
        let given =
            self.table.or(self.stored_plan().map(|plan| plan.table).filter(|&table| table <= entries));
        let table = given.or_else(|| by_preference.find(|&table| seating(table).is_ok())).unwrap_or(smallest);

        seating(table).with_context(|| match self.table {
            Some(table) => format!("a table of {table}"),
            None => "the entries".into(),
        })?;
        ensure!(table <= entries, "a table of {table} needs as many entries, but there are {entries}");
        Ok(table)
    }
}

fn first_broken_rule(scenarios: &Scenarios, file: &Change) -> Option<String> {
    let broken = (scenarios.check_for_tournament)(file.file.as_deref().unwrap_or_default());
    let (first, others) = broken.split_first()?;
    let others = if others.is_empty() { String::new() } else { format!(" (and {} more)", others.len()) };
    Some(format!(
        "{} breaks the rules for a tournament's {}: line {}, column {}: {}{others}",
        file.value, scenarios.plural, first.line, first.column, first.message
    ))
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
    let places = stored.map(|stored| names::places(stored, contest.entries())).transpose()?;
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
