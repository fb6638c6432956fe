//! The class's table, which follows from the marks, the roster and the overrides.

mod enrolment;
mod lookup;
pub(crate) mod overrides;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};
pub(crate) use lookup::Lookup;
pub use overrides::Adjustment;
use wasmatch_core::text::excerpt;
use wasmatch_tournament::csv;

use self::enrolment::Enrolment;
use self::overrides::{Override, Whom};
use crate::rubric::Scheme;
use crate::sheet::{Entered, Sheet, for_excel};
use crate::{Mark, Points, Status, Student};

const MAX_TWINS_NAMED: usize = 30;

/// The headings before the items' and after them.
pub(crate) const FIRST_HEADINGS: [&str; 4] = ["student", "total", "out_of", "status"];
const LAST_HEADINGS: [&str; 4] = ["identical_to", "note", "folder", "sha256"];
/// Release 0.1.0 had none of these, so an item may be called so.
const ADDED_HEADINGS: [&str; 10] =
    ["id", "name", "group", "late", "submitted", "roster_id", "appeal", "earned", "adjustment", "reason"];

#[derive(Default)]
pub struct Gradebook {
    pub rows: Vec<Row>,
    /// Each set of students who handed in the same player.
    pub identical: Vec<Vec<String>>,
    /// About the roster.
    pub warnings: Vec<String>,
    /// Whether there is an override for all who are late, though nobody is known to be.
    pub has_an_idle_late_penalty: bool,
}

pub struct Row {
    /// It has no folder if the student is only on the roster.
    pub mark: Mark,
    pub adjustment: Option<Adjustment>,
    is_settled_as_absent: bool,
    /// The built-in or the opponent that was handed in.
    pub copy_of: Option<String>,
    twins: Vec<String>,
    /// The student's place on the roster.
    member: Option<usize>,
    roster_ids: Vec<String>,
}

/// How many students an override is for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    Student,
    Group,
    Class,
}

impl Row {
    fn of(mark: Mark) -> Row {
        Row {
            mark,
            adjustment: None,
            is_settled_as_absent: false,
            copy_of: None,
            twins: Vec::new(),
            member: None,
            roster_ids: Vec::new(),
        }
    }

    /// The mark that counts.
    pub fn total(&self) -> Option<Points> {
        let earned = self.mark.earned();
        self.adjustment.as_ref().map_or(earned, |adjustment| adjustment.applied_to(earned))
    }

    /// Whether an override takes the place of what the student earns.
    pub fn has_a_fixed_mark(&self) -> bool {
        self.adjustment.as_ref().is_some_and(Adjustment::sets_the_mark)
    }

    pub(crate) fn roster_id(&self) -> Option<&String> {
        self.roster_ids.first()
    }

    pub fn has_work(&self) -> bool {
        !self.mark.folder.is_empty()
    }
}

impl Gradebook {
    pub(crate) fn new(
        marks: impl Iterator<Item = Mark>,
        scheme: &Scheme,
        sheet: Option<&Sheet>,
    ) -> Gradebook {
        let marks: Vec<Mark> = marks.map(|mark| as_it_counts(mark, scheme)).collect();
        let (mut rows, warnings) = match sheet {
            Some(sheet) => {
                let Enrolment { rows, warnings, .. } = Enrolment::of(&marks, sheet);
                (rows, warnings)
            }
            None => (marks.into_iter().map(Row::of).collect(), Vec::new()),
        };
        rows.sort_by(|a, b| a.mark.student.label.cmp(&b.mark.student.label));
        for row in &mut rows {
            let Student { late, submitted, .. } = &mut row.mark.student;
            *late |=
                submitted.as_ref().zip(scheme.due.as_ref()).is_some_and(|(time, due)| time.is_after(due));
            row.copy_of =
                row.mark.likeness.as_ref().and_then(|likeness| scheme.known_players.get(likeness)).cloned();
        }
        let identical = find_twins(&mut rows);
        Gradebook { rows, identical, warnings, has_an_idle_late_penalty: false }
    }

    /// Every bonus counts, and giving one lifts no penalty for lateness.
    pub(crate) fn apply(&mut self, overrides: &[Override]) -> Result<()> {
        let lookup = Lookup::new(&self.rows);
        for (row, it) in
            self.choose(overrides.iter().filter(|it| !it.adjustment.is_only_a_bonus()), &lookup)?
        {
            self.rows[row].adjustment = Some(it.adjustment.without_its_bonus());
            self.rows[row].is_settled_as_absent = matches!(it.whom, Whom::Absent);
        }
        for it in overrides.iter().filter(|it| it.adjustment.has_a_bonus()) {
            let (_, rows) =
                self.reached_by(&it.whom, &lookup).with_context(|| format!("line {}", it.line))?;
            for row in rows {
                let adjustment = &mut self.rows[row].adjustment;
                *adjustment = Some(match adjustment.take() {
                    Some(so_far) => so_far.with_bonus_of(&it.adjustment),
                    None => it.adjustment.bonus_alone(),
                });
            }
        }
        Ok(())
    }

    /// By row. A student's own line comes before their group's, and that before the line for all who are late or absent.
    fn choose<'a>(
        &mut self,
        overrides: impl Iterator<Item = &'a Override>,
        lookup: &Lookup,
    ) -> Result<Vec<(usize, &'a Override)>> {
        let mut chosen: BTreeMap<usize, (Reach, &Override)> = BTreeMap::new();
        for it in overrides {
            let (reach, rows) =
                self.reached_by(&it.whom, lookup).with_context(|| format!("line {}", it.line))?;
            self.has_an_idle_late_penalty |= matches!(it.whom, Whom::Late) && rows.is_empty();
            for row in rows {
                let (first_reach, first) = *chosen.entry(row).or_insert((reach, it));
                ensure!(
                    first_reach != reach || first.adjustment == it.adjustment,
                    "line {}: line {} is for {} too; keep one",
                    it.line,
                    first.line,
                    excerpt(&self.rows[row].mark.student.label)
                );
                if reach < first_reach {
                    chosen.insert(row, (reach, it));
                }
            }
        }
        Ok(chosen.into_iter().map(|(row, (_, it))| (row, it)).collect())
    }

    fn reached_by(&self, whom: &Whom, lookup: &Lookup) -> Result<(Reach, Vec<usize>)> {
        let all = |is_meant: fn(&Row) -> bool| {
            (0..self.rows.len()).filter(|&row| is_meant(&self.rows[row])).collect()
        };
        Ok(match whom {
            Whom::Late => (Reach::Class, all(|row| row.mark.student.late)),
            Whom::Absent => (Reach::Class, all(|row| !row.has_work())),
            Whom::Named(typed) => match lookup.group(typed) {
                [] => (Reach::Student, vec![lookup.find(typed)?.with_context(|| lookup.nobody(typed))?]),
                members => (Reach::Group, members.into()),
            },
        })
    }

    /// The headings and the rows, as text.
    pub(crate) fn cells(&self, scheme: &Scheme) -> Vec<Vec<String>> {
        let items = scheme.items.iter().map(|item| item.name.as_str());
        let mut headings: Vec<String> =
            FIRST_HEADINGS.into_iter().chain(items).chain(LAST_HEADINGS).map(String::from).collect();
        for heading in ADDED_HEADINGS {
            csv::add_heading(&mut headings, heading.into());
        }
        [headings].into_iter().chain(self.rows.iter().map(|row| row.cells(scheme))).collect()
    }

    pub(crate) fn csv(&self, scheme: &Scheme) -> Vec<u8> {
        let line = |cells: Vec<String>| csv::line(cells.iter().map(|cell| csv::text(cell)));
        for_excel(self.cells(scheme).into_iter().map(line).collect())
    }

    /// By the student's place on the roster.
    pub(crate) fn entered(&self) -> BTreeMap<usize, Entered> {
        let entered = |row: &Row| {
            let total = row.total()?;
            let is_given = row.mark.status != Status::Missing || row.has_a_fixed_mark();
            let replaces_a_mark = is_given && !row.is_settled_as_absent;
            Some((row.member?, if replaces_a_mark { Entered::Mark(total) } else { Entered::IfEmpty(total) }))
        };
        let mut marks: BTreeMap<usize, Entered> = self.rows.iter().filter_map(entered).collect();
        for group in self.divided_groups() {
            marks.remove(&group);
        }
        marks
    }

    /// The places on the roster that stand for a group whose members' marks differ.
    pub(crate) fn divided_groups(&self) -> BTreeSet<usize> {
        let mut totals = BTreeMap::new();
        let on_the_roster = self.rows.iter().filter_map(|row| Some((row.member?, row.total())));
        let differing =
            on_the_roster.filter(|&(place, total)| *totals.entry(place).or_insert(total) != total);
        differing.map(|(place, _)| place).collect()
    }
}

impl Row {
    fn cells(&self, scheme: &Scheme) -> Vec<String> {
        fn text(value: Option<impl ToString>) -> String {
            value.map(|value| value.to_string()).unwrap_or_default()
        }
        let yes = |is_so: bool| text(is_so.then_some("yes"));
        let Row { mark, adjustment, .. } = self;
        let student = &mark.student;
        let item = |index: usize| {
            text(mark.earned().map(|_| mark.items.get(index).map_or(Points(0), |(_, points)| *points)))
        };
        let identical_to: Vec<&str> = self.copy_of.iter().chain(&self.twins).map(String::as_str).collect();
        let mut cells = vec![
            student.label.clone(),
            text(self.total()),
            scheme.total().to_string(),
            mark.status.to_string(),
        ];
        cells.extend((0..scheme.items.len()).map(item));
        cells.extend([
            identical_to.join(" | "),
            mark.note.clone(),
            text(self.has_work().then(|| format!("students/{}", mark.folder))),
            text(mark.sha256.as_ref()),
            student.id.clone(),
            student.name.clone(),
            student.group.clone(),
            yes(student.late),
            text(student.submitted.as_ref()),
            text(self.roster_id()),
            yes(mark.is_appeal),
            text(mark.earned()),
            text(adjustment.as_ref()),
            text(adjustment.as_ref().map(|adjustment| &adjustment.reason)),
        ]);
        cells
    }
}

fn as_it_counts(mut mark: Mark, scheme: &Scheme) -> Mark {
    if mark.rubric != scheme.fingerprint {
        mark.status = Status::EarlierRubric;
    }
    mark
}

/// The members of one group are not each other's twins.
fn find_twins(rows: &mut [Row]) -> Vec<Vec<String>> {
    // A mark of release 0.1.0 has no likeness, but a later one of the same file has.
    let likenesses: BTreeMap<&String, &String> =
        rows.iter().filter_map(|row| row.mark.sha256.as_ref().zip(row.mark.likeness.as_ref())).collect();
    let mut owners: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (index, row) in rows.iter().enumerate() {
        if let Some(sha256) = &row.mark.sha256 {
            owners.entry(likenesses.get(sha256).unwrap_or(&sha256).to_string()).or_default().push(index);
        }
    }
    let mut identical = Vec::new();
    for owners in owners.values() {
        let students: Vec<Student> = owners.iter().map(|&at| rows[at].mark.student.clone()).collect();
        if students.iter().all(|student| team(student) == team(&students[0])) {
            continue;
        }
        for (&at, own) in owners.iter().zip(&students) {
            let others = students.iter().filter(|other| team(other) != team(own));
            rows[at].twins = others.take(MAX_TWINS_NAMED).map(|other| other.label.clone()).collect();
        }
        identical.push(students.into_iter().map(|student| student.label).collect());
    }
    identical
}

fn team(student: &Student) -> String {
    if student.group.is_empty() { student.label.clone() } else { student.group.to_lowercase() }
}
