//! Verifies a whole run, or one match of it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};
use wasmatch_arena::{
    Contest, Finding, Fixture, Games, Mode, RunFolder, SharedPrograms, Verdict, files, verify_match,
};
use wasmatch_core::text::counted;
use wasmatch_sandbox::LoadError;

use crate::matches::{Others, Superseded, fixture_in};
use crate::standings::Stages;
use crate::{Jobs, Progress, Stage, parallel};

const MAX_RUNTIMES_HELD: usize = 4;

/// Verifies one run after another. A runtime that they share is read and loaded once.
pub struct Verifier<'a> {
    games: &'a Games,
    mode: Mode<'a>,
    jobs: Jobs,
    programs: SharedPrograms,
    /// By the SHA-256 of a runtime, the last contest that had it, which keeps it loaded.
    holders: BTreeMap<String, Arc<Contest>>,
}

impl<'a> Verifier<'a> {
    pub fn new(games: &'a Games, mode: Mode<'a>, jobs: Jobs) -> Self {
        Verifier { games, mode, jobs, programs: SharedPrograms::default(), holders: BTreeMap::new() }
    }

    pub fn run(&mut self, path: &Path, only: Option<&str>, progress: &dyn Progress) -> Result<Vec<Finding>> {
        let folder = match RunFolder::open(path, self.games) {
            Ok(folder) => folder,
            Err(error) => return Ok(vec![Finding::of_damage(None, error)?]),
        };
        let whole = folder.contest_sharing(&self.programs).and_then(|contest| {
            folder.check_game_file(&self.programs)?;
            contest.files().try_for_each(|(_, entry)| entry.read().map(drop))?;
            Stage::of(&folder).map(|_| Arc::new(contest))
        });
        let contest = match whole {
            Ok(whole) => whole,
            Err(error) if files::is_host_failure(&error) => return Err(error),
            Err(error) => return Ok(vec![Finding::new(None, Verdict::Altered, format!("{error:#}"))]),
        };
        let findings = self.matches(&folder, &contest, only, progress)?;
        if self.holders.len() >= MAX_RUNTIMES_HELD {
            self.holders.clear();
        }
        for runtime in folder.run.entrants.iter().filter_map(|entrant| entrant.runtime.clone()) {
            self.holders.insert(runtime, contest.clone());
        }
        Ok(findings)
    }

    fn matches(
        &self,
        folder: &RunFolder,
        contest: &Contest,
        only: Option<&str>,
        progress: &dyn Progress,
    ) -> Result<Vec<Finding>> {
        let mode = self.mode;
        let path = folder.path();
        // With a damaged record there is no telling which play-offs are due. That record is found below.
        let Stages { known: stages, is_open, .. } = Stages::of(folder)?;
        let threads = self.jobs.count(stages[0].seats(), folder.run.limits);
        if let Some(typed) = only {
            let id = Fixture::id_as_typed(typed);
            if let Some(fixture) = fixture_in(&stages, &id) {
                return Ok(vec![verify_match(folder, contest, &fixture, mode)?]);
            }
            let findings = self.superseded(&Others::among(folder, vec![id])?, threads)?;
            ensure!(!findings.is_empty(), "{} has no match `{typed}`", path.display());
            return Ok(findings);
        }
        let mut findings = Vec::new();
        for stage in &stages {
            progress.expect(stage.count());
            findings.extend(parallel::map(threads, stage.count() as usize, |index| {
                let finding = verify_match(folder, contest, &stage.fixture(index as u64), mode)?;
                progress.advance().map(|()| finding)
            })?);
        }
        let is_complete = !is_open && findings.iter().all(|finding| finding.verdict != Verdict::Missing);
        let others = Others::of(folder, &stages)?;
        findings.extend(self.superseded(&others, threads)?);
        findings.extend(unplaced(&others));
        if is_complete {
            findings.extend(others.foreign.iter().map(|id| foreign(folder, id)));
        }
        for (place, entrant) in folder.run.entrants.iter().enumerate() {
            if folder.run.plan().is_some_and(|plan| plan.invalid.contains_key(&entrant.name)) {
                findings.extend(verify_invalid(contest, place, mode)?);
            }
        }
        Ok(findings)
    }

    /// They count no more, but were results once, and would be again if their entrants returned.
    fn superseded(&self, others: &Others, threads: usize) -> Result<Vec<Finding>> {
        let mut findings = Vec::new();
        for Superseded { folder, fixtures } in &others.superseded {
            let contest = folder.contest_sharing(&self.programs)?;
            findings.extend(parallel::map(threads, fixtures.len(), |at| {
                verify_match(folder, &contest, &fixtures[at], self.mode)
            })?);
        }
        Ok(findings)
    }
}

fn unplaced(others: &Others) -> Option<Finding> {
    let first = others.unplaced.first()?;
    let detail = format!(
        "{} of a superseded play-off, from {first} on, cannot be checked, since a match before them is missing or damaged",
        counted(others.unplaced.len(), "match", "matches")
    );
    Some(Finding { confirmed: true, ..Finding::new(None, Verdict::Missing, detail) })
}

fn foreign(folder: &RunFolder, id: &str) -> Finding {
    let detail = format!("{}: {id} is not a match of this run", folder.match_path(id).display());
    Finding::new(Some(id), Verdict::Altered, detail)
}

/// What there is to say about an entrant that run.json leaves out of the schedule.
fn verify_invalid(contest: &Contest, index: usize, mode: Mode<'_>) -> Result<Option<Finding>> {
    let entrant = &contest.run.entrants[index];
    let loads = match mode {
        Mode::Rerun(sandbox) if entrant.sha256.is_some() => contest.invalidity(sandbox, index)?.is_none(),
        _ => false,
    };
    let name = &entrant.name;
    let reason = contest.run.plan().and_then(|plan| plan.invalid.get(name));
    let Some(cause) = reason.and_then(|reason| LoadError::machine_dependent_cause(reason)) else {
        let detail = format!("run.json lists {name} as invalid, but it loads");
        return Ok(loads.then(|| Finding::new(None, Verdict::Diverged, detail)));
    };
    let detail = format!("{name} was left out for {cause}, which depends on the machine");
    let finding = if loads {
        Finding::new(None, Verdict::MachineDependent, format!("{detail}; here it loads"))
    } else {
        Finding::new(None, Verdict::Identical, detail)
    };
    Ok(Some(Finding { confirmed: true, machine_dependent: true, player: Some(name.clone()), ..finding }))
}
