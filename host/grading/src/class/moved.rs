//! Whose marks a grading has changed.

use std::collections::{BTreeMap, BTreeSet};

use super::plan::Task;
use crate::gradebook::{Gradebook, Row};
use crate::{Graded, Points};

pub struct Moved {
    pub student: String,
    pub before: Option<Points>,
    pub now: Option<Points>,
    /// If so these are totals, and otherwise earned marks.
    pub is_by_an_override: bool,
}

pub(super) fn by_work(tasks: &[Task], graded: &[Graded]) -> Vec<Moved> {
    let moved = |(task, Graded { mark, .. }): (&Task, &Graded)| {
        let before = task.before.filter(|before| *before != mark.earned())?;
        Some(Moved {
            student: mark.student.label.clone(),
            before,
            now: mark.earned(),
            is_by_an_override: false,
        })
    };
    tasks.iter().zip(graded).filter_map(moved).collect()
}

pub(super) fn overridden(gradebook: &Gradebook) -> BTreeMap<String, Option<Points>> {
    let rows = gradebook.rows.iter().filter(|row| row.adjustment.is_some());
    rows.map(|row| (row.mark.student.label.clone(), row.total())).collect()
}

/// `earlier` is what was `overridden` in the last grading.
pub(super) fn by_overrides(
    earlier: &BTreeMap<String, Option<Points>>,
    tasks: &[Task],
    gradebook: &Gradebook,
) -> Vec<Moved> {
    let newcomers: BTreeSet<&str> =
        tasks.iter().filter(|task| task.before.is_none()).map(|task| &*task.blank.student.label).collect();
    let moved = |row: &Row| {
        let student = &row.mark.student.label;
        let before = match earlier.get(student) {
            Some(&total) => total,
            None if newcomers.contains(&**student) => return None,
            None => row.mark.earned(),
        };
        let now = row.total();
        (before != now).then(|| Moved { student: student.clone(), before, now, is_by_an_override: true })
    };
    gradebook.rows.iter().filter_map(moved).collect()
}
