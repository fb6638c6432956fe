//! One grading: first who is graded from which files, with every check of the input; then the matches.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use wasmatch_arena::Entry;
use wasmatch_project::Tell;
use wasmatch_tournament::{Jobs, Progress, parallel};

use super::identity::{self, Labels};
use super::{Class, FORMAT, Overrides, Roster, State, names_in};
use crate::gradebook::{Gradebook, Lookup};
use crate::marking::Marker;
use crate::names::composed;
use crate::submission::{NoPlayer, Submission};
use crate::tree::{Allowance, Node, copy_all};
use crate::{Export, Graded, Mark, Points, Rubric, Status, Student};

pub struct Request<'a> {
    pub work: Work<'a>,
    pub roster: Option<&'a Path>,
    pub column: Option<&'a str>,
    pub overrides: Option<&'a Path>,
    pub jobs: Jobs,
    pub tell: Tell,
}

pub enum Work<'a> {
    /// Only the tables are made again.
    Nothing,
    Export(&'a Export),
    /// It counts from now on, whatever an export has for that student.
    Appeal {
        student: &'a str,
        file: &'a Path,
    },
}

pub struct Outcome {
    pub gradebook: Gradebook,
    pub graded: Vec<Graded>,
    pub moved: Vec<Moved>,
    /// What the filled sheet is called, and its column.
    pub sheet: Option<(String, String)>,
}

/// An earned mark that has changed.
pub struct Moved {
    pub student: String,
    pub before: Option<Points>,
    pub now: Option<Points>,
}

/// One student who is to be graded.
struct Task {
    submission: Submission,
    /// Says whose the mark is.
    blank: Mark,
    /// What they had earned, if they had a row.
    before: Option<Option<Points>>,
}

#[derive(Default)]
struct Plan {
    tasks: Vec<Task>,
    /// The marks of release 0.1.0 that were nobody's, or several students'.
    retired: Vec<Mark>,
    /// The file of a new appeal, which is the first task's.
    appeal: Option<Node>,
}

impl Class {
    pub fn grade(
        mut self,
        rubric: &Rubric,
        request: &Request<'_>,
        progress: &dyn Progress,
    ) -> Result<Outcome> {
        let mut plan = match request.work {
            Work::Export(export) => self.plan_export(export),
            Work::Nothing | Work::Appeal { .. } => Plan::default(),
        };
        let expected = self.marks_with(&plan, plan.tasks.iter().map(|task| &task.blank));
        let mut state = self.next_state(rubric, request, &expected)?;
        match request.work {
            Work::Appeal { student, file } => {
                let student = self.appellant(student, &state, request.tell)?;
                plan = self.plan_appeal(student, file, rubric)?;
            }
            Work::Export(_) => self.add_outdated_appeals(&mut plan, rubric),
            Work::Nothing => ensure!(
                !self.marks.is_empty(),
                "{} has no marks yet; give the submissions",
                self.paths.0.display()
            ),
        }
        let expected = self.marks_with(&plan, plan.tasks.iter().map(|task| &task.blank));
        let overrides = match request.overrides {
            Some(path) => Some(Overrides::read(path, &names_in(&expected), request.tell)?),
            None => self.stored_overrides(request.tell)?,
        };
        state.gradebook(&expected, overrides.as_ref())?;

        self.begin_writing()?;
        if let Some(file) = &plan.appeal {
            self.store_appeal(file, &plan.tasks[0].blank.folder)?;
        }
        let marker = Marker { rubric, paths: &self.paths };
        progress.expect(plan.tasks.len() as u64);
        let graded =
            parallel::map(request.jobs.count(rubric.seats(), rubric.limits), plan.tasks.len(), |index| {
                let Task { submission, blank, .. } = &plan.tasks[index];
                let graded = marker.grade(&self.with_appeal(submission, blank)?, blank.clone())?;
                progress.advance().map(|()| graded)
            })?;

        let marks = self.marks_with(&plan, graded.iter().map(|graded| &graded.mark));
        self.retire(&plan.retired, request.tell)?;
        self.save_marks(graded.iter().map(|graded| &graded.mark))?;
        state.runtimes = rubric.players.0.chosen().iter().map(|code| code.sha256()).collect();
        let gradebook = state.gradebook(&marks, overrides.as_ref())?;
        let sheet = self.publish(state, &gradebook, overrides.as_ref(), request.tell)?;
        Ok(Outcome { gradebook, moved: moved(&plan.tasks, &graded), graded, sheet })
    }

    /// The class's marks, once `new` have replaced their students' own.
    fn marks_with<'a>(&self, plan: &Plan, new: impl Iterator<Item = &'a Mark>) -> Vec<Mark> {
        let mut marks: BTreeMap<&str, &Mark> =
            self.marks.iter().map(|mark| (mark.folder.as_str(), mark)).collect();
        plan.retired.iter().for_each(|mark| _ = marks.remove(mark.folder.as_str()));
        let new: Vec<&Mark> = new.collect();
        marks.extend(new.iter().map(|mark| (mark.folder.as_str(), *mark)));
        marks.into_values().cloned().collect()
    }

    fn next_state(&self, rubric: &Rubric, request: &Request<'_>, marks: &[Mark]) -> Result<State> {
        let stored = self.state.as_ref().and_then(|state| state.roster.clone());
        let mut roster = match request.roster {
            Some(path) => Some(Roster::read(path, &names_in(marks), request.tell)?),
            None => stored.clone(),
        };
        ensure!(roster.is_some() || request.column.is_none(), "--column needs a --roster");
        if let Some(roster) = &mut roster {
            roster.column = request.column.map(String::from).or(stored.and_then(|stored| stored.column));
            // The column that was chosen before holds for a new download that still has it.
            if request.column.is_none() && roster.open().is_err() {
                roster.column = None;
            }
        }
        Ok(State {
            format: FORMAT,
            scheme: rubric.scheme.clone(),
            roster,
            runtimes: Vec::new(),
            written: BTreeMap::new(),
        })
    }

    fn plan_export(&self, export: &Export) -> Plan {
        let found = identity::recognise(export, &self.marks);
        let kept: BTreeSet<usize> = found.iter().flatten().copied().collect();
        let mut plan = Plan::default();
        let mut earned_before: BTreeMap<&String, Option<Points>> = BTreeMap::new();
        for (_, mark) in self
            .marks
            .iter()
            .enumerate()
            .filter(|(at, mark)| !kept.contains(at) && mark.student.is_only_a_label())
        {
            let Some(owners) = export.released_labels.get(&composed(&mark.student.label)) else { continue };
            for owner in owners {
                let before = earned_before.entry(owner).or_default();
                *before = mark.earned().max(*before);
            }
            plan.retired.push(mark.clone());
        }

        let mut labels = Labels::of(&self.marks);
        let mut bearers: BTreeMap<String, usize> = BTreeMap::new();
        export
            .submissions
            .iter()
            .for_each(|it| *bearers.entry(it.student.label.to_lowercase()).or_default() += 1);
        for (submission, found) in export.submissions.iter().zip(found) {
            let arrived = &submission.student;
            plan.tasks.push(match found.map(|at| &self.marks[at]) {
                Some(mark) => self.task(submission.clone(), mark, identity::updated(&mark.student, arrived)),
                None => Task {
                    submission: submission.clone(),
                    blank: labels.enrol(arrived, bearers[&arrived.label.to_lowercase()] > 1),
                    before: earned_before.get(&arrived.key).copied(),
                },
            });
        }
        plan
    }

    /// For a student who has a mark.
    fn task(&self, submission: Submission, mark: &Mark, student: Student) -> Task {
        let is_appeal = self.paths.appeal(&mark.folder).is_dir();
        let blank = Mark { student, is_appeal, folder: mark.folder.clone(), ..Mark::default() };
        Task { submission, blank, before: Some(mark.earned()) }
    }

    /// No export has their files, so they follow the rubric when the class does.
    fn add_outdated_appeals(&self, plan: &mut Plan, rubric: &Rubric) {
        let planned: BTreeSet<String> = plan.tasks.iter().map(|task| task.blank.folder.clone()).collect();
        for mark in self.marks.iter().filter(|mark| mark.is_appeal && !planned.contains(&mark.folder)) {
            let is_withdrawn = !self.paths.appeal(&mark.folder).is_dir();
            if is_withdrawn && mark.student.layout.is_none() {
                plan.retired.push(mark.clone());
            } else if !is_withdrawn
                && (mark.rubric != rubric.scheme.fingerprint || mark.status == Status::HostError)
            {
                plan.tasks.push(self.task(Submission::of(Vec::new()), mark, mark.student.clone()));
            }
        }
    }

    /// The mark that the student has, or a blank one.
    fn appellant(&self, typed: &str, state: &State, tell: Tell) -> Result<Mark> {
        let rows = state.gradebook(&self.marks, None)?.rows;
        let lookup = Lookup::new(&rows);
        let student = match lookup.find(typed).context("--student")?.map(|at| &rows[at].mark) {
            Some(row) => match self
                .marks
                .iter()
                .find(|mark| mark.folder == row.folder && mark.student.label == row.student.label)
            {
                Some(mark) => return Ok(mark.clone()),
                None => row.student.clone(),
            },
            None if state.roster.is_some() => bail!("--student: {}", lookup.nobody(typed)),
            None => {
                let id = composed(typed.trim());
                ensure!(!id.is_empty(), "--student needs an id");
                if !rows.is_empty() {
                    tell(&format!("warning: {}. This adds a student", lookup.nobody(typed)));
                }
                Student { label: Entry::fit_name(&id), id, ..Student::default() }
            }
        };
        Ok(Labels::of(&self.marks).enrol(&student, false))
    }

    /// A wrong file must not replace a mark.
    fn plan_appeal(&self, mark: Mark, path: &Path, rubric: &Rubric) -> Result<Plan> {
        let file = Node::at(path)?;
        let submission = Submission::of(vec![file.clone()]);
        if let Err(NoPlayer { note, .. }) = submission.player(&rubric.players, rubric.accepted)? {
            bail!("{} cannot be graded, so nothing was changed: {note}", path.display());
        }
        let is_known = self.marks.iter().any(|known| known.folder == mark.folder);
        let mut task = self.task(submission, &mark, mark.student.clone());
        task.blank.is_appeal = true;
        task.before = task.before.filter(|_| is_known);
        Ok(Plan { tasks: vec![task], retired: Vec::new(), appeal: Some(file) })
    }

    fn store_appeal(&self, file: &Node, student: &str) -> Result<()> {
        let scratch = tempfile::tempdir_in(&self.paths.0).context("cannot make a scratch folder")?;
        let copy = scratch.path().join("appeal");
        copy_all(file, &copy, &mut Allowance::for_a_student())?;
        let place = self.paths.appeal(student);
        if place.exists() {
            self.paths.set_aside(&place)?;
        }
        std::fs::create_dir_all(place.parent().unwrap_or(&place))
            .and_then(|()| std::fs::rename(&copy, &place))
            .with_context(|| format!("cannot write {}", place.display()))
    }

    fn with_appeal(&self, submission: &Submission, blank: &Mark) -> Result<Submission> {
        if !blank.is_appeal {
            return Ok(submission.clone());
        }
        Ok(Submission::of(vec![Node::at(&self.paths.appeal(&blank.folder))?]))
    }
}

fn moved(tasks: &[Task], graded: &[Graded]) -> Vec<Moved> {
    let moved = |(task, Graded { mark, .. }): (&Task, &Graded)| {
        let before = task.before.filter(|before| *before != mark.earned())?;
        Some(Moved { student: mark.student.label.clone(), before, now: mark.earned() })
    };
    tasks.iter().zip(graded).filter_map(moved).collect()
}
