//! Grades one submission. Nothing here sees another student's.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::json;
use wasmatch_arena::{Contest, Entry, Fixture, RunFolder, Schedule, files};
use wasmatch_core::random::sha256_hex;
use wasmatch_sandbox::Sandbox;

use super::feedback::{self, ItemReport};
use super::rubric::Item;
use super::{Mark, Points, Rubric, Status, Submission};

pub struct Graded {
    pub mark: Mark,
    /// The matches that had to be played, and were not there from before.
    pub played: usize,
    /// In the rubric's order. Empty unless the submission was played.
    pub(super) reports: Vec<ItemReport>,
}

/// A name that is safe as a folder's on every system, and is no other student's.
pub(super) fn slug(student: &str) -> String {
    let plain: String =
        student.chars().take(50).map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect();
    let is_device = ["con", "prn", "aux", "nul"].contains(&plain.to_lowercase().as_str());
    if plain == student && !plain.starts_with('-') && !is_device {
        plain
    } else {
        format!("{}-{}", plain.replace('-', "_"), &sha256_hex(student.as_bytes())[..8])
    }
}

/// The host's failure with this submission is a status, and no mark. Only failing to write is an error.
pub fn grade_one(rubric: &Rubric, submission: &Submission, out: &Path, sandbox: &Sandbox) -> Result<Graded> {
    let mark =
        Mark { student: submission.student.clone(), rubric: rubric.fingerprint.clone(), ..Mark::default() };
    let mut graded = Graded { mark, played: 0, reports: Vec::new() };
    let folders = ["students", "hidden"].map(|kind| out.join(kind).join(slug(&submission.student)));
    (graded.mark.status, graded.mark.note) = match &submission.candidates[..] {
        [] => (Status::Missing, feedback::no_player(&submission.others)),
        [(file, Err(problem))] => (Status::InvalidPlayer, format!("{file}: {problem}")),
        [(file, Ok(entry))] => {
            graded.mark.sha256 = entry.entrant.sha256.clone();
            match play(rubric, entry, &folders, out, sandbox, &mut graded) {
                Ok(None) => (Status::Graded, String::new()),
                Ok(Some(problem)) => (Status::InvalidPlayer, format!("{file}: {problem}")),
                Err(error) => (Status::HostError, format!("{error:#}")),
            }
        }
        several => {
            let names: Vec<&str> = several.iter().take(5).map(|(file, _)| file.as_str()).collect();
            (
                Status::Ambiguous,
                format!("{} files could be the player ({}); keep one", several.len(), names.join(", ")),
            )
        }
    };
    if graded.mark.status != Status::Graded {
        graded.reports.clear();
        if graded.mark.status != Status::HostError {
            folders.iter().try_for_each(|folder| set_aside(folder, out).map(drop))?;
        }
    }
    if graded.mark.status.has_mark() {
        let earned = |index: usize| graded.reports.get(index).map_or(Points(0), |report| report.earned);
        graded.mark.items =
            rubric.items.iter().enumerate().map(|(index, item)| (item.name.clone(), earned(index))).collect();
    }
    for (folder, shows_hidden) in folders
        .iter()
        .zip([false, true])
        .filter(|(_, hidden)| !hidden || rubric.items.iter().any(|item| item.hidden))
    {
        fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
        files::replace(&folder.join("feedback.txt"), feedback::text(rubric, &graded, shows_hidden))?;
    }
    Ok(graded)
}

/// Returns why the submission is no fit player, if it is none.
fn play(
    rubric: &Rubric,
    entry: &Entry,
    folders: &[PathBuf; 2],
    out: &Path,
    sandbox: &Sandbox,
    graded: &mut Graded,
) -> Result<Option<String>> {
    let mut reports: Vec<(usize, ItemReport)> = Vec::new();
    for (path, hidden) in folders.iter().zip([false, true]) {
        let items: Vec<(usize, &Item)> =
            rubric.items.iter().enumerate().filter(|(_, item)| item.hidden == hidden).collect();
        if items.is_empty() {
            set_aside(path, out)?;
            continue;
        }
        let (contest, fixtures) = contest(entry, &items);
        let is_same = match RunFolder::open(path) {
            Err(error) if files::is_host_failure(&error) => return Err(error),
            opened => opened.is_ok_and(|folder| folder.run == contest.run),
        };
        if !is_same && let Some(problem) = contest.invalidity(sandbox, 0)? {
            return Ok(Some(problem));
        }
        let earlier = if is_same {
            None
        } else {
            set_aside(path, out)?.and_then(|earlier| RunFolder::open(&earlier).ok())
        };
        let folder = RunFolder::create(path, &contest)?;
        for ((index, item), fixtures) in items.into_iter().zip(fixtures) {
            for fixture in fixtures.iter().filter(|fixture| !folder.match_path(&fixture.id).exists()) {
                let kept = earlier.as_ref().and_then(|earlier| earlier.played_as(&contest.run, fixture).ok());
                graded.played += usize::from(kept.is_none());
                folder.save(&kept.map_or_else(|| contest.play(sandbox, fixture), Ok)?)?;
            }
            reports.push((index, ItemReport::of(item, &folder, &fixtures)?));
        }
        folder.tidy();
    }
    reports.sort_by_key(|(index, _)| *index);
    graded.reports = reports.into_iter().map(|(_, report)| report).collect();
    Ok(None)
}

/// The run of these items and of nothing else, and each item's matches. The submission is entrant 0.
fn contest(entry: &Entry, items: &[(usize, &Item)]) -> (Contest, Vec<Vec<Fixture>>) {
    let (mut entries, mut configured) = (vec![entry.clone()], items[0].1.configured.clone());
    let mut by_item = Vec::new();
    for (_, item) in items {
        item.configured.inputs.iter().for_each(|(_, text)| _ = configured.inputs.keep(text.into()));
        let mut entrant = |opponent: &Entry| {
            let known = entries.iter().skip(1).position(|known| known.entrant == opponent.entrant);
            known.map_or_else(|| (entries.len(), entries.push(opponent.clone())).0, |at| at + 1)
        };
        let opponents: Vec<usize> = item.opponents.iter().map(&mut entrant).collect();
        let fixture = |&(seed, seat): &(u64, usize)| {
            let mut seats: Vec<usize> = opponents.iter().copied().cycle().take(item.seats - 1).collect();
            seats.insert(seat, 0);
            // Named by its content, so that it is found again when the rubric around it changes.
            let others: Vec<_> = item.opponents.iter().map(|opponent| &opponent.entrant).collect();
            let hash =
                sha256_hex(json!([seed, seat, others, item.configured.settings]).to_string().as_bytes());
            Fixture {
                id: format!("m{}", &hash[..12]),
                seed,
                seats,
                settings: Some(item.configured.settings.clone()),
            }
        };
        by_item.push(item.matches.iter().map(fixture).collect::<Vec<_>>());
    }
    let distinct: std::collections::BTreeMap<&String, &Fixture> =
        by_item.iter().flatten().map(|fixture| (&fixture.id, fixture)).collect();
    let schedule = Schedule::Listed(distinct.into_values().cloned().collect());
    (Contest::new(configured, entries, 0, schedule), by_item)
}

/// Moves a run that no longer counts to `earlier/`, where an appeal can still find it.
fn set_aside(path: &Path, out: &Path) -> Result<Option<PathBuf>> {
    if !RunFolder::holds_a_run(path) {
        return Ok(None);
    }
    let shelf = out.join("earlier").join(path.strip_prefix(out)?);
    let target = (1..)
        .map(|number: u64| shelf.join(number.to_string()))
        .find(|target| !target.exists())
        .unwrap_or_default();
    fs::create_dir_all(&shelf)
        .and_then(|()| fs::rename(path, &target))
        .with_context(|| format!("cannot move {} aside", path.display()))?;
    Ok(Some(target))
}
