//! Checks that a grading's marks follow from its records, and its tables from its marks.

mod tables;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, ensure};
use wasmatch_arena::{Finding, Fixture, Games, RunFolder, Schedule, Verdict, files};

use crate::class::{STATE, Share};
use crate::rubric::{Scheme, Terms};
use crate::{Class, Mark, Status, feedback, sheet};

pub struct MarksChecked {
    pub findings: Vec<Finding>,
    /// None in a folder of release 0.1.0, which holds no rubric.
    pub recomputed: Option<usize>,
}

pub fn verify_marks(out: &Path, games: &Games) -> Result<MarksChecked> {
    let mut findings = Vec::new();
    let class = match Class::read(out) {
        Ok(class) => class,
        Err(error) => return Ok(MarksChecked { findings: vec![finding(None, error)?], recomputed: Some(0) }),
    };
    let mut recomputed = 0;
    for mark in &class.marks {
        let checked = match &class.state {
            Some(state) if mark.rubric != state.scheme.fingerprint => continue,
            Some(state) => {
                runs_of(&class, mark, games).and_then(|runs| recompute(&runs, mark, &state.scheme))
            }
            None => check_by_feedback(&class, mark, games),
        };
        recomputed += usize::from(mark.status.has_mark());
        let label = &mark.student.label;
        if let Err(error) = checked {
            findings.push(finding(Some(label), error.context(format!("the mark of {label}")))?);
        }
    }
    for run in class.runs_without_a_mark(&class.marks)? {
        findings.push(Finding::new(
            None,
            Verdict::Missing,
            format!("{} has no mark in marks/", run.display()),
        ));
    }
    let tables = match &class.state {
        Some(state) => tables::check(&class, state),
        None => tables::check_released(&class),
    };
    findings.extend(tables.err().map(|error| finding(None, error)).transpose()?);
    Ok(MarksChecked { findings, recomputed: class.state.map(|_| recomputed) })
}

/// Something that should be there, and is not.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Gone(String);

fn finding(student: Option<&String>, error: anyhow::Error) -> Result<Finding> {
    if files::is_host_failure(&error) {
        return Err(error);
    }
    let verdict = if error.is::<Gone>() { Verdict::Missing } else { Verdict::Altered };
    Ok(Finding { player: student.cloned(), ..Finding::new(None, verdict, format!("{error:#}")) })
}

/// The student's runs, which must be of the player that the mark names.
fn runs_of(class: &Class, mark: &Mark, games: &Games) -> Result<Vec<RunFolder>> {
    let paths = Share::BOTH.map(|share| class.paths.share(share, &mark.folder));
    let runs =
        paths.iter().filter(|path| RunFolder::holds_a_run(path)).map(|path| RunFolder::open(path, games));
    let runs = runs.collect::<Result<Vec<_>>>()?;
    for folder in runs.iter().filter(|_| mark.status != Status::HostError) {
        let place = folder.path().display();
        ensure!(mark.status == Status::Graded, "it is `{}`, but {place} has its matches", mark.status);
        ensure!(
            folder.run.entrants.first().is_some_and(|own| own.sha256 == mark.sha256),
            "{place} is of another player"
        );
    }
    if mark.status != Status::Graded {
        ensure!(
            mark.items.iter().all(|(_, points)| points.0 == 0),
            "it has points, but is `{}`",
            mark.status
        );
    }
    Ok(runs)
}

fn recompute(runs: &[RunFolder], mark: &Mark, scheme: &Scheme) -> Result<()> {
    if mark.status != Status::Graded {
        return Ok(());
    }
    let mut matches: BTreeMap<String, (&RunFolder, &Fixture)> = BTreeMap::new();
    for folder in runs {
        if let Schedule::Listed(fixtures) = &folder.run.schedule {
            matches.extend(
                fixtures.iter().map(|fixture| (Terms::of(&folder.run, fixture).digest(), (folder, fixture))),
            );
        }
    }
    ensure!(
        mark.items.len() == scheme.items.len(),
        "it has {} items, but the rubric has {}",
        mark.items.len(),
        scheme.items.len()
    );
    for (scoring, (_, given)) in scheme.items.iter().zip(&mark.items) {
        let gone = || {
            Gone(format!(
                "a match of `{}` is in neither students/{1} nor hidden/{1}",
                scoring.name, mark.folder
            ))
        };
        let mut sum = 0.0;
        for digest in &scoring.matches {
            let stored =
                matches.get(digest).filter(|(folder, fixture)| folder.match_path(&fixture.id).exists());
            let (folder, fixture) = stored.ok_or_else(gone)?;
            let seat = fixture.seats.iter().position(|entrant| *entrant == 0).ok_or_else(gone)?;
            sum += scoring.condition.judge(&folder.record_of(fixture)?, seat).value;
        }
        let earned = scoring.earned(&scoring.attainment(sum));
        ensure!(earned == *given, "it has {given} for `{}`, but the records give {earned}", scoring.name);
    }
    Ok(())
}

/// Without the rubric, the feedback is the only other witness.
fn check_by_feedback(class: &Class, mark: &Mark, games: &Games) -> Result<()> {
    ensure!(mark.student.is_only_a_label(), Gone(format!("it needs {STATE}, which is missing")));
    runs_of(class, mark, games)?;
    if mark.status != Status::Graded {
        return Ok(());
    }
    let path = class.paths.share(Share::Visible, &mark.folder).join(feedback::FILE);
    ensure!(path.exists(), Gone(format!("{} is missing", path.display())));
    let text = sheet::decode(&files::read(&path, 16 * files::MAX_TEXT_BYTES)?, &[])?.text;
    let lines: Vec<&str> = text.lines().filter(|line| line.starts_with('[')).collect();
    for (name, points) in &mark.items {
        let is_its =
            |line: &&str| line.starts_with(&format!("[{points} of ")) && line.contains(&format!("] {name}"));
        ensure!(lines.iter().any(is_its), "it has {points} for `{name}`, but {} has not", path.display());
    }
    let has_hidden = lines.iter().any(|line| line.ends_with(feedback::HIDDEN));
    for (share, is_due) in
        [(Share::Visible, text.contains(feedback::INSTRUCTIONS)), (Share::Hidden, has_hidden)]
    {
        let run = class.paths.share(share, &mark.folder);
        ensure!(
            !is_due || RunFolder::holds_a_run(&run),
            Gone(format!("the run {} is missing", run.display()))
        );
    }
    Ok(())
}
