//! One grading: first every check of the input, then the matches, and then the marks and tables.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, ensure};
use wasmatch_project::Tell;
use wasmatch_tournament::{Jobs, Progress, parallel};

use super::moved::{self, Moved};
use super::plan::{Plan, Task};
use super::{Class, FORMAT, FilledSheet, Overrides, Roster, State, names_in};
use crate::gradebook::Gradebook;
use crate::marking::Marker;
use crate::{Export, Graded, Mark, Rubric};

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
    pub sheet: Option<FilledSheet>,
}

/// Input that has passed every check.
struct Checked {
    plan: Plan,
    state: State,
    overrides: Option<Overrides>,
}

impl Class {
    pub fn grade(
        mut self,
        rubric: &Rubric,
        request: &Request<'_>,
        progress: &dyn Progress,
    ) -> Result<Outcome> {
        let Checked { plan, mut state, overrides } = self.check(rubric, request)?;
        self.begin_writing()?;
        if let Some(file) = &plan.appeal {
            self.store_appeal(file, &plan.tasks[0].blank.folder, rubric)?;
        }
        let graded = self.play(&plan.tasks, rubric, request.jobs, progress)?;

        self.retire(&plan.retired, request.tell)?;
        self.save_marks(graded.iter().map(|graded| &graded.mark))?;
        let marks = self.marks_after(&plan, graded.iter().map(|graded| &graded.mark));
        for run in self.runs_without_a_mark(&marks)? {
            (request.tell)(&format!(
                "warning: {} has matches but no mark; grade that student again",
                run.display()
            ));
        }
        state.runtimes = rubric.players.0.chosen().iter().map(|code| code.sha256()).collect();
        let gradebook = state.gradebook(&marks, overrides.as_ref())?;
        let sheet =
            state.roster.as_ref().map(|roster| roster.describe(&gradebook, &state.scheme)).transpose()?;
        state.overridden = moved::overridden(&gradebook);
        let earlier_totals = self.totals_as_written()?;
        self.publish(state, &gradebook, overrides.as_ref(), request.tell)?;
        let mut moved = moved::by_work(&plan.tasks, &graded, &gradebook);
        if let Some(earlier) = &self.state {
            moved.extend(moved::by_overrides(&earlier.overridden, &plan.tasks, &gradebook));
        }
        moved.extend(moved::within_groups(&earlier_totals, &moved, &gradebook));
        Ok(Outcome { gradebook, moved, graded, sheet })
    }

    fn check(&self, rubric: &Rubric, request: &Request<'_>) -> Result<Checked> {
        let mut plan = match request.work {
            Work::Export(export) => self.plan_export(export, rubric),
            Work::Nothing | Work::Appeal { .. } => Plan::default(),
        };
        let state = State {
            format: FORMAT,
            scheme: rubric.scheme.clone(),
            roster: self.roster(request, &self.expected_marks(&plan))?,
            runtimes: Vec::new(),
            written: BTreeMap::new(),
            overridden: BTreeMap::new(),
            reads_groups: true,
        };
        if let Work::Appeal { student, file } = request.work {
            plan = self.plan_appeal(&self.appellant(student, &state, request.tell)?, file, rubric)?;
        }
        let expected = self.expected_marks(&plan);
        ensure!(!expected.is_empty(), "{} has no marks yet; give the submissions", self.paths.0.display());
        let overrides = match request.overrides {
            Some(path) => Some(Overrides::read(path, &names_in(&expected), request.tell)?),
            None => self.stored_overrides(request.tell)?,
        };
        state.gradebook(&expected, overrides.as_ref())?;
        Ok(Checked { plan, state, overrides })
    }

    fn roster(&self, request: &Request<'_>, marks: &[Mark]) -> Result<Option<Roster>> {
        let stored = self.state.as_ref().and_then(|state| state.roster.as_ref());
        let given =
            request.roster.map(|path| Roster::read(path, &names_in(marks), request.tell)).transpose()?;
        let Some(mut roster) = given.or(stored.cloned()) else {
            ensure!(request.column.is_none(), "--column needs a --roster");
            return Ok(None);
        };
        roster.column = request.column.map(String::from).or(stored.and_then(|stored| stored.column.clone()));
        // The column that was chosen before holds only for a new download that still has it.
        if request.column.is_none() && roster.open().is_err() {
            roster.column = None;
        }
        Ok(Some(roster))
    }

    fn play(
        &self,
        tasks: &[Task],
        rubric: &Rubric,
        jobs: Jobs,
        progress: &dyn Progress,
    ) -> Result<Vec<Graded>> {
        let marker = Marker { rubric, paths: &self.paths };
        progress.expect(tasks.len() as u64);
        parallel::map(jobs.count(rubric.seats(), rubric.limits), tasks.len(), |index| {
            let Task { submission, blank, .. } = &tasks[index];
            let appeal = blank.is_appeal.then(|| self.stored_appeal(&blank.folder)).transpose()?;
            let graded = marker.grade(appeal.as_ref().unwrap_or(submission), blank.clone())?;
            progress.advance().map(|()| graded)
        })
    }
}
