//! An appeal is a file that counts in place of the export's, for as long as `appeals/` has it.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use wasmatch_arena::Entry;
use wasmatch_project::Tell;

use super::copy::copy_all;
use super::identity::Labels;
use super::plan::Plan;
use super::{Class, State};
use crate::gradebook::Lookup;
use crate::names::composed;
use crate::submission::{NoPlayer, Submission};
use crate::{Mark, Rubric, Student};
use wasmatch_project::tree::{Allowance, Node};

impl Class {
    /// The mark that the student or the group has, or a blank one.
    pub(super) fn appellant(&self, typed: &str, state: &State, tell: Tell) -> Result<Mark> {
        let rows = state.gradebook(&self.marks, None)?.rows;
        let lookup = Lookup::new(&rows);
        if let [first, others @ ..] = lookup.group(typed) {
            let folder = &rows[*first].mark.folder;
            let mark = self.marks.iter().find(|mark| mark.folder == *folder);
            let mark = mark.filter(|_| others.iter().all(|&other| rows[other].mark.folder == *folder));
            return mark
                .cloned()
                .context("--student: each member of that group has a mark of their own, so name each");
        }
        let student = match lookup.find(typed).context("--student")? {
            Some(row) => {
                let student = &rows[row].mark.student;
                // A member's row may show their group's mark, which is not theirs to replace.
                if let Some(own) = self.marks.iter().find(|mark| mark.student.label == student.label) {
                    return Ok(own.clone());
                }
                student.clone()
            }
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
        Ok(Labels::of(&self.marks).enrol(&student))
    }

    /// A wrong file must not replace a mark.
    pub(super) fn plan_appeal(&self, mark: &Mark, path: &Path, rubric: &Rubric) -> Result<Plan> {
        let file = Node::at(path)?;
        let submission = Submission::of(vec![file.clone()]);
        if let Err(NoPlayer { note, .. }) = submission.player(&rubric.chooser())? {
            bail!("{} cannot be graded, so nothing was changed: {note}", path.display());
        }
        let mut task = self.task(submission, mark);
        task.blank.is_appeal = true;
        task.before = self.marks.iter().find(|known| known.folder == mark.folder).map(Mark::earned);
        Ok(Plan { tasks: vec![task], retired: Vec::new(), appeal: Some(file) })
    }

    pub(super) fn store_appeal(&self, file: &Node, student: &str, rubric: &Rubric) -> Result<()> {
        let scratch = tempfile::tempdir_in(&self.paths.0).context("cannot make a scratch folder")?;
        let copy = scratch.path().join("appeal");
        copy_all(file, &copy, &Allowance::for_a_student())?;
        let player_in = |node: Node| {
            let player = Submission::of(vec![node]).player(&rubric.chooser())?;
            anyhow::Ok(player.ok().map(|player| player.likeness))
        };
        ensure!(
            player_in(Node::at(&copy)?)? == player_in(file.clone())?,
            "{} has files that cannot be copied as they are named, so nothing was changed; give it as a zip",
            file.name
        );
        let place = self.paths.appeal(student);
        if place.exists() {
            self.paths.set_aside(&place)?;
        }
        fs::create_dir_all(place.parent().unwrap_or(&place))
            .and_then(|()| fs::rename(&copy, &place))
            .with_context(|| format!("cannot write {}", place.display()))
    }

    pub(super) fn stored_appeal(&self, student: &str) -> Result<Submission> {
        Ok(Submission::of(vec![Node::at(&self.paths.appeal(student))?]))
    }
}
