//! Whose marks a grading has changed.

use std::collections::{BTreeMap, BTreeSet};

use super::plan::Task;
use crate::gradebook::{Gradebook, Row};
use crate::{Graded, Points, Student};

pub struct Moved {
    pub student: String,
    pub before: Option<Points>,
    pub now: Option<Points>,
    pub movement: Movement,
}

pub enum Movement {
    OfEarnedMark,
    /// The earned mark has moved, but an override holds the total at this.
    HiddenByOverride(Points),
    OfTotal,
}

pub(super) fn by_work(tasks: &[Task], graded: &[Graded], gradebook: &Gradebook) -> Vec<Moved> {
    let mut rows_of: BTreeMap<&str, Vec<&Row>> = BTreeMap::new();
    for row in &gradebook.rows {
        rows_of.entry(&row.mark.folder).or_default().push(row);
    }
    let mut all = Vec::new();
    for (task, Graded { mark, .. }) in tasks.iter().zip(graded) {
        let Some(before) = task.before.filter(|before| *before != mark.earned()) else { continue };
        let moved = |student: &Student, movement| Moved {
            student: student.label.clone(),
            before,
            now: mark.earned(),
            movement,
        };
        let rows = rows_of.get(mark.folder.as_str()).map_or(&[][..], Vec::as_slice);
        let hidden = |row: &&Row| {
            let total = row.total().filter(|_| row.has_a_fixed_mark())?;
            Some(moved(&row.mark.student, Movement::HiddenByOverride(total)))
        };
        all.extend(rows.iter().filter_map(hidden));
        if rows.is_empty() || !rows.iter().all(|row| row.has_a_fixed_mark()) {
            all.push(moved(&mark.student, Movement::OfEarnedMark));
        }
    }
    all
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
        (before != now).then(|| Moved { student: student.clone(), before, now, movement: Movement::OfTotal })
    };
    gradebook.rows.iter().filter_map(moved).collect()
}

/// A group's member may move with no work or override of their own. `earlier` has the totals by roster id.
pub(super) fn within_groups(
    earlier: &BTreeMap<String, Option<Points>>,
    known: &[Moved],
    gradebook: &Gradebook,
) -> Vec<Moved> {
    let known: BTreeSet<&String> = known.iter().map(|moved| &moved.student).collect();
    let moved = |row: &Row| {
        let student = &row.mark.student;
        let before = *earlier.get(row.roster_id()?)?;
        let is_news = !student.group.is_empty() && before != row.total() && !known.contains(&student.label);
        is_news.then(|| Moved {
            student: student.label.clone(),
            before,
            now: row.total(),
            movement: Movement::OfTotal,
        })
    };
    gradebook.rows.iter().filter_map(moved).collect()
}
