//! Verifies a whole run, or one match of it.

use std::path::Path;

use anyhow::{Context, Result};
use wasmatch_arena::{Finding, Mode, RunFolder, Verdict, verify_match};

use crate::standings::stages;
use crate::{Jobs, Progress, Stage, parallel};

pub fn verify_run(
    path: &Path,
    only: Option<&str>,
    mode: Mode<'_>,
    jobs: Jobs,
    progress: &dyn Progress,
) -> Result<Vec<Finding>> {
    let folder = match RunFolder::open(path) {
        Ok(folder) => folder,
        Err(error) => return Ok(vec![Finding::of_damage(None, error)?]),
    };
    let altered = |id: Option<&str>, detail: String| Finding::new(id, Verdict::Altered, detail);
    let whole = folder.contest().and_then(|contest| {
        contest.sources().try_for_each(|(sha256, source)| source.read(sha256).map(drop))?;
        Ok((contest, Stage::first(&folder.run)?))
    });
    let (contest, first) = match whole {
        Ok(whole) => whole,
        Err(error) => return Ok(vec![altered(None, format!("{error:#}"))]),
    };
    let threads = jobs.count(first.seats(), folder.run.limits);
    // With a damaged record there is no telling which play-offs are due. That record is found below.
    let (stages, knows_all) = stages(&folder).map_or((vec![first], false), |stages| (stages, true));
    let fixture_of = |id: &str| stages.iter().find_map(|stage| Some(stage.fixture(stage.index_of(id)?)));
    if let Some(typed) = only {
        let fixture = fixture_of(&wasmatch_arena::Fixture::id_as_typed(typed))
            .with_context(|| format!("{} has no match `{typed}`", path.display()))?;
        return Ok(vec![verify_match(&folder, &contest, &fixture, mode)?]);
    }
    let mut findings = Vec::new();
    for stage in &stages {
        progress.expect(stage.count());
        findings.extend(parallel::map(threads, stage.count() as usize, |index| {
            let finding = verify_match(&folder, &contest, &stage.fixture(index as u64), mode)?;
            progress.advance().map(|()| finding)
        })?);
    }
    let is_complete = knows_all && findings.iter().all(|finding| finding.verdict != Verdict::Missing);
    for id in folder.match_ids()?.iter().filter(|id| is_complete && fixture_of(id).is_none()) {
        findings.push(altered(
            Some(id),
            format!("{} is not a match of this run", folder.match_path(id).display()),
        ));
    }
    if let Mode::Rerun(sandbox) = mode {
        for entrant in (0..folder.run.entrants.len()).filter(|entrant| {
            !stages[0].entrants.contains(entrant) && contest.load(sandbox, *entrant).is_ok()
        }) {
            findings.push(Finding::new(
                None,
                Verdict::Diverged,
                format!("run.json lists {} as invalid, but it loads", folder.run.entrants[entrant].name),
            ));
        }
    }
    Ok(findings)
}
