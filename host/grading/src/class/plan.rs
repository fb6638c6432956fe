//! Who is graded, and from which files.

use std::collections::{BTreeMap, BTreeSet};

use super::Class;
use super::identity::{self, Labels};
use crate::names::composed;
use crate::submission::Submission;
use crate::{Export, Layout, Mark, Points, Rubric, Status};
use wasmatch_project::tree::Node;

#[derive(Default)]
pub(super) struct Plan {
    pub tasks: Vec<Task>,
    /// The marks whose rows go.
    pub retired: Vec<Mark>,
    /// The file of a new appeal, which is the first task's.
    pub appeal: Option<Node>,
}

/// One student who is to be graded.
pub(super) struct Task {
    pub submission: Submission,
    /// Says whose the mark is.
    pub blank: Mark,
    /// What they had earned, if they had a row.
    pub before: Option<Option<Points>>,
}

impl Class {
    pub(super) fn plan_export(&self, export: &Export, rubric: &Rubric) -> Plan {
        let found = identity::recognise(export, &self.marks);
        let kept: BTreeSet<usize> = found.iter().flatten().copied().collect();
        let mut plan = Plan::default();

        // Release 0.1.0 made one student of several, or named one after the site's whole folder.
        let mut earned_before: BTreeMap<&String, Option<Points>> = BTreeMap::new();
        for (place, mark) in self.marks.iter().enumerate() {
            let is_left_over = !kept.contains(&place) && mark.student.is_only_a_label();
            let owners = export.released_labels.get(&composed(&mark.student.label));
            let Some(owners) = owners.filter(|_| is_left_over) else { continue };
            for owner in owners {
                let before = earned_before.entry(owner).or_default();
                *before = mark.earned().max(*before);
            }
            plan.retired.push(mark.clone());
        }

        // Release 0.2.0 made one student of a Sakai group, with the group's id.
        let members =
            export.submissions.iter().map(|it| &it.student).filter(|it| it.layout == Some(Layout::Sakai));
        let mut members_of: BTreeMap<&String, Vec<&String>> = BTreeMap::new();
        for member in members {
            member.other_ids.iter().for_each(|group| members_of.entry(group).or_default().push(&member.key));
        }
        for (place, mark) in self.marks.iter().enumerate() {
            let is_left_over =
                !kept.contains(&place) && !mark.is_appeal && mark.student.layout == Some(Layout::Sakai);
            if let Some(members) = members_of.get(&mark.student.id).filter(|_| is_left_over) {
                earned_before.extend(members.iter().map(|&member| (member, mark.earned())));
                plan.retired.push(mark.clone());
            }
        }

        let mut labels = Labels::of(&self.marks).expecting(export.submissions.iter().map(|it| &it.student));
        for (submission, found) in export.submissions.iter().zip(found) {
            let arrived = &submission.student;
            let (mark, before) = match found.map(|place| &self.marks[place]) {
                Some(mark) => {
                    let student = identity::updated(&mark.student, arrived);
                    (Mark { student, ..mark.clone() }, Some(mark.earned()))
                }
                None => (labels.enrol(arrived), earned_before.get(&arrived.key).copied()),
            };
            plan.tasks.push(Task { before, ..self.task(submission.clone(), &mark) });
        }
        self.add_other_appeals(&mut plan, rubric);
        plan
    }

    pub(super) fn task(&self, submission: Submission, mark: &Mark) -> Task {
        let blank = Mark {
            student: mark.student.clone(),
            is_appeal: self.paths.appeal(&mark.folder).is_dir(),
            folder: mark.folder.clone(),
            ..Mark::default()
        };
        Task { submission, blank, before: Some(mark.earned()) }
    }

    /// No export has their files, so they follow the rubric when the class does.
    fn add_other_appeals(&self, plan: &mut Plan, rubric: &Rubric) {
        let planned: BTreeSet<String> = plan.tasks.iter().map(|task| task.blank.folder.clone()).collect();
        for mark in self.marks.iter().filter(|mark| mark.is_appeal && !planned.contains(&mark.folder)) {
            let is_withdrawn = !self.paths.appeal(&mark.folder).is_dir();
            let is_outdated = mark.rubric != rubric.scheme.fingerprint || mark.status == Status::HostError;
            if is_withdrawn && mark.student.layout.is_none() {
                plan.retired.push(mark.clone());
            } else if is_outdated && !is_withdrawn {
                plan.tasks.push(self.task(Submission::of(Vec::new()), mark));
            }
        }
    }

    /// The class's marks, once `new` have replaced their students' own.
    pub(super) fn marks_after<'a>(&'a self, plan: &Plan, new: impl Iterator<Item = &'a Mark>) -> Vec<Mark> {
        let mut marks: BTreeMap<&str, &Mark> =
            self.marks.iter().map(|mark| (mark.folder.as_str(), mark)).collect();
        for mark in &plan.retired {
            marks.remove(mark.folder.as_str());
        }
        marks.extend(new.map(|mark| (mark.folder.as_str(), mark)));
        marks.into_values().cloned().collect()
    }

    /// As they will be, but for the points.
    pub(super) fn expected_marks(&self, plan: &Plan) -> Vec<Mark> {
        self.marks_after(plan, plan.tasks.iter().map(|task| &task.blank))
    }
}
