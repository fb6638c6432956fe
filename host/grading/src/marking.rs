//! Grades one submission. Nothing here sees another student's.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::json;
use wasmatch_arena::{
    Contest, Entry, Fixture, Mode, RunFolder, Schedule, Source, Verdict, files, verify_match,
};
use wasmatch_core::Halt;
use wasmatch_core::random::sha256_hex;

use crate::class::{Paths, Share};
use crate::feedback::{self, ItemReport};
use crate::rubric::{Item, Match};
use crate::submission::{NoPlayer, Player, Submission};
use crate::{Mark, Points, Rubric, Status};

pub struct Graded {
    pub mark: Mark,
    /// The matches that had to be played, and were not there from before.
    pub played: usize,
    /// What was wrong with the stored records that failed their audit.
    pub rejected: Vec<String>,
    /// If there is no mark because a user's game has failed: all that its author needs to know.
    pub game_fault: Option<String>,
    /// In the rubric's order. Empty unless the submission was played.
    pub(crate) reports: Vec<ItemReport>,
}

pub(crate) struct Marker<'a> {
    pub rubric: &'a Rubric,
    pub paths: &'a Paths,
}

impl Marker<'_> {
    /// Fills in `blank`, which says whose the mark is. The host's failure with this submission is a
    /// status, and no mark. Only failing to write is an error.
    pub fn grade(&self, submission: &Submission, blank: Mark) -> Result<Graded> {
        let mark = Mark { rubric: self.rubric.scheme.fingerprint.clone(), ..blank };
        let mut graded =
            Graded { mark, played: 0, rejected: Vec::new(), game_fault: None, reports: Vec::new() };
        let failure = match self.find_and_play(submission, &mut graded) {
            Ok(played) => played.err(),
            Err(error) => {
                graded.game_fault = Halt::of_a_game(error.as_ref()).map(|fault| fault.detail.clone());
                let note = format!("{error:#}").lines().next().unwrap_or_default().into();
                Some(NoPlayer { status: Status::HostError, note })
            }
        };
        if let Some(NoPlayer { status, note }) = failure {
            graded.mark.status = status;
            graded.mark.note = note;
        }
        if !matches!(graded.mark.status, Status::Graded | Status::HostError) {
            for share in Share::BOTH {
                self.set_aside(&self.paths.share(share, &graded.mark.folder))?;
            }
        }
        if graded.mark.status.has_mark() {
            let earned = |index: usize| graded.reports.get(index).map_or(Points(0), |report| report.earned);
            let items = self.rubric.items.iter().enumerate();
            graded.mark.items =
                items.map(|(index, item)| (item.scoring.name.clone(), earned(index))).collect();
        }
        self.write_feedback(&graded)?;
        Ok(graded)
    }

    fn find_and_play(&self, submission: &Submission, graded: &mut Graded) -> Result<Result<(), NoPlayer>> {
        let player = match submission.player(&self.rubric.chooser())? {
            Ok(player) => player,
            Err(no_player) => return Ok(Err(no_player)),
        };
        let entry = Entry::new(
            "submission",
            "the submission".into(),
            &player.file,
            Source::Kept(player.file.clone()),
        );
        graded.mark.sha256.clone_from(&entry.entrant.sha256);
        graded.mark.likeness = Some(player.likeness.clone());
        graded.mark.note = player.remarks.join("; ");
        let mut reports = BTreeMap::new();
        for share in Share::BOTH {
            let items: Vec<_> =
                self.rubric.items.iter().enumerate().filter(|(_, item)| share.has(item)).collect();
            let path = self.paths.share(share, &graded.mark.folder);
            if items.is_empty() {
                self.set_aside(&path)?;
                continue;
            }
            let (contest, fixtures) = contest(&entry, items.iter().map(|(_, item)| *item));
            let folder = match self.complete_run(&path, &contest, graded)? {
                Ok(folder) => folder,
                Err(problem) => return Ok(Err(unfit(&player, &problem))),
            };
            for ((index, item), fixtures) in items.into_iter().zip(fixtures) {
                reports.insert(index, ItemReport::of(item, &folder, &fixtures, &player.argument)?);
            }
        }
        graded.reports = reports.into_values().collect();
        Ok(Ok(()))
    }

    /// Plays what `path` lacks. The inner error is why the submission is no fit player.
    fn complete_run(
        &self,
        path: &Path,
        contest: &Contest,
        graded: &mut Graded,
    ) -> Result<Result<RunFolder, String>> {
        let sandbox = &self.rubric.sandbox;
        let stored = open_if_sound(path, contest)?;
        let sound = match &stored {
            Some(stored) => audit(stored, contest, &mut graded.rejected)?,
            None => Audit::default(),
        };
        let is_same = stored.is_some_and(|stored| stored.run == contest.run);
        if !is_same && let Some(problem) = contest.invalidity(sandbox, 0)? {
            return Ok(Err(problem));
        }
        let mut earlier = None;
        if !is_same || sound.has_rejected {
            earlier =
                self.set_aside(path)?.and_then(|earlier| RunFolder::open_as(&earlier, &contest.game).ok());
        }
        let folder = RunFolder::create_sharing(path, contest, Some(&self.paths.runtimes()))?;
        for fixture in listed(contest).iter().filter(|fixture| !folder.match_path(&fixture.id).exists()) {
            let kept = earlier.as_ref().filter(|_| sound.ids.contains(&fixture.id));
            let kept = kept.and_then(|earlier| earlier.played_as(&contest.run, fixture).ok());
            graded.played += usize::from(kept.is_none());
            let explain = |error| folder.game_fault(fixture, &error).map_or(error, Into::into);
            folder.save(&kept.map_or_else(|| contest.play(sandbox, fixture).map_err(explain), Ok)?)?;
        }
        folder.tidy();
        Ok(Ok(folder))
    }

    fn set_aside(&self, path: &Path) -> Result<Option<std::path::PathBuf>> {
        RunFolder::holds_a_run(path).then(|| self.paths.set_aside(path)).transpose()
    }

    fn write_feedback(&self, graded: &Graded) -> Result<()> {
        for share in Share::BOTH {
            if share == Share::Visible || self.rubric.items.iter().any(|item| item.hidden) {
                let folder = self.paths.share(share, &graded.mark.folder);
                fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
                files::replace(&folder.join(feedback::FILE), feedback::text(self.rubric, graded, share))?;
            }
        }
        Ok(())
    }
}

fn unfit(player: &Player, problem: &str) -> NoPlayer {
    NoPlayer { status: Status::InvalidPlayer, note: format!("{}: {problem}", player.path) }
}

fn open_if_sound(path: &Path, contest: &Contest) -> Result<Option<RunFolder>> {
    match RunFolder::open_as(path, &contest.game) {
        Err(error) if files::is_host_failure(&error) => Err(error),
        opened => Ok(opened.ok()),
    }
}

fn listed(contest: &Contest) -> &[Fixture] {
    if let Schedule::Listed(fixtures) = &contest.run.schedule { fixtures } else { &[] }
}

#[derive(Default)]
struct Audit {
    /// The stored matches that the referee confirms.
    ids: std::collections::BTreeSet<String>,
    has_rejected: bool,
}

/// Referees the stored records that `contest` could use. The student may have had the folder.
fn audit(stored: &RunFolder, contest: &Contest, rejected: &mut Vec<String>) -> Result<Audit> {
    let mut audit = Audit::default();
    let is_same_player = stored.run.entrants.first() == contest.run.entrants.first();
    let Schedule::Listed(fixtures) = &stored.run.schedule else { return Ok(audit) };
    let wanted: BTreeMap<&String, &Fixture> =
        listed(contest).iter().map(|fixture| (&fixture.id, fixture)).collect();
    for fixture in fixtures.iter().filter(|fixture| is_same_player && wanted.contains_key(&fixture.id)) {
        let finding = verify_match(stored, contest, fixture, Mode::Audit)?;
        match finding.verdict {
            Verdict::Identical => _ = audit.ids.insert(fixture.id.clone()),
            Verdict::Missing => {}
            Verdict::NewerVersion => anyhow::bail!(finding.detail),
            _ => {
                rejected.push(finding.detail);
                audit.has_rejected = true;
            }
        }
    }
    Ok(audit)
}

/// The run of these items and of nothing else, and each item's matches. The submission is entrant 0.
fn contest<'a>(entry: &Entry, items: impl Iterator<Item = &'a Item>) -> (Contest, Vec<Vec<Fixture>>) {
    let items: Vec<&Item> = items.collect();
    let mut entries = vec![entry.clone()];
    let mut configured = items[0].configured.clone();
    let mut by_item = Vec::new();
    for item in items {
        for (_, text) in item.configured.inputs.iter() {
            configured.inputs.keep(text.into());
        }
        let mut entrants = Vec::new();
        for opponent in &item.opponents {
            let known = (1..entries.len()).find(|&at| entries[at].entrant == opponent.entry.entrant);
            entrants.push(known.unwrap_or(entries.len()));
            if known.is_none() {
                entries.push(opponent.entry.clone());
            }
        }
        by_item.push(item.matches.iter().map(|it| fixture(item, *it, &entrants)).collect::<Vec<_>>());
    }
    let distinct: BTreeMap<&String, &Fixture> =
        by_item.iter().flatten().map(|fixture| (&fixture.id, fixture)).collect();
    let schedule = Schedule::Listed(distinct.into_values().cloned().collect());
    (Contest::new(configured, entries, 0, schedule), by_item)
}

/// `entrants` has each opponent's place in the run.
fn fixture(item: &Item, Match { seed, seat }: Match, entrants: &[usize]) -> Fixture {
    // Named by its content, so that it is found again when the rubric around it changes.
    let opponents: Vec<_> = item.opponents.iter().map(|opponent| &opponent.entry.entrant).collect();
    let hash = sha256_hex(json!([seed, seat, opponents, item.configured.settings]).to_string().as_bytes());
    Fixture {
        id: format!("m{}", &hash[..12]),
        seed,
        seats: item.seating(seat).into_iter().map(|opponent| opponent.map_or(0, |at| entrants[at])).collect(),
        settings: Some(item.configured.settings.clone()),
    }
}
