//! Makes a row for each student, from the marks and the roster.

use super::Row;
use crate::sheet::{Matcher, Member, Owners, Sheet};
use crate::{Mark, Status, Student};

/// Which of several submissions is a member's, from weakest to strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tie {
    /// It is left from grading by another rubric.
    Outdated,
    Group,
    Own,
    Appeal,
}

#[derive(Clone, Copy)]
struct Claim {
    mark: usize,
    tie: Tie,
    /// Whether the mark's name is a group's.
    is_of_a_group: bool,
}

/// Returns the rows, and what the instructor should hear about them.
pub(super) fn rows(marks: &[Mark], sheet: &Sheet) -> (Vec<Row>, Vec<String>) {
    let matcher = Matcher::new(sheet);
    let mut claims: Vec<Vec<Claim>> = vec![Vec::new(); sheet.members.len()];
    let mut rows = Vec::new();
    let mut warnings = Vec::new();
    let mut is_in_doubt = false;
    for (index, mark) in marks.iter().enumerate() {
        let label = &mark.student.label;
        let owners = matcher.owners(&mark.student);
        let (members, tie) = match &owners {
            Owners::One(member) => (vec![*member], Tie::Own),
            Owners::OneOfGroup(member) => (vec![*member], Tie::Group),
            Owners::Group(members) => (members.clone(), Tie::Group),
            Owners::NotEnrolled | Owners::Unknown => {
                warnings.push(format!(
                    "{label} matches no single student of the roster, so the sheet lacks that mark"
                ));
                rows.push(Row::of(mark.clone()));
                (Vec::new(), Tie::Own)
            }
        };
        is_in_doubt |= matches!(owners, Owners::OneOfGroup(_) | Owners::Unknown);
        let is_of_a_group = tie == Tie::Group;
        let tie = match mark.status {
            _ if mark.is_appeal && !is_of_a_group => Tie::Appeal,
            Status::EarlierRubric => Tie::Outdated,
            _ => tie,
        };
        members.iter().for_each(|&member| claims[member].push(Claim { mark: index, tie, is_of_a_group }));
    }

    let mut unclaimed = Vec::new();
    for (place, mut claims) in claims.into_iter().enumerate() {
        let member = &sheet.members[place];
        let strongest = claims.iter().map(|claim| claim.tie).max();
        claims.retain(|claim| Some(claim.tie) == strongest);
        match claims[..] {
            [] => unclaimed.push(place),
            [claim] => rows.push(row_of_member(&marks[claim.mark], claim, member, place)),
            _ => {
                let labels: Vec<&str> =
                    claims.iter().map(|claim| marks[claim.mark].student.label.as_str()).collect();
                let note = format!("several submissions fit this student ({})", labels.join(" | "));
                warnings.push(format!("{}: {note}, so the sheet has none of their marks", label_of(member)));
                rows.extend(claims.iter().map(|claim| Row::of(marks[claim.mark].clone())));
                rows.push(row_without_work(member, place, Status::Ambiguous, &note));
                is_in_doubt = true;
            }
        }
    }
    let (status, note) = if is_in_doubt {
        (
            Status::Ambiguous,
            "no submission has this student's name, but a group's or an unmatched one may be theirs",
        )
    } else {
        (Status::Missing, "nothing was handed in")
    };
    rows.extend(
        unclaimed.into_iter().map(|place| row_without_work(&sheet.members[place], place, status, note)),
    );
    (rows, warnings)
}

fn row_of_member(mark: &Mark, claim: Claim, member: &Member, place: usize) -> Row {
    let mut row = Row::of(mark.clone());
    let student = &mut row.mark.student;
    if claim.is_of_a_group && student.group.is_empty() {
        student.group = student.name.clone();
    }
    // Moodle's export has the group's number, and no member's.
    if claim.is_of_a_group && student.layout == Some(crate::Layout::Moodle) {
        *student = Student { group: student.group.clone(), ..student_of(member) };
    }
    if !member.name.is_empty() {
        student.name = member.name.clone();
    }
    if student.id.is_empty() {
        student.id = member.id.clone();
    }
    student.late |= member.late;
    Row { member: Some(place), roster_ids: member.ids.clone(), ..row }
}

fn row_without_work(member: &Member, place: usize, status: Status, note: &str) -> Row {
    let mark = Mark { student: student_of(member), status, note: note.into(), ..Mark::default() };
    Row { member: Some(place), roster_ids: member.ids.clone(), ..Row::of(mark) }
}

fn student_of(member: &Member) -> Student {
    Student {
        label: label_of(member),
        id: if member.id.is_empty() { member.name.clone() } else { member.id.clone() },
        other_ids: member.ids.iter().skip(1).cloned().collect(),
        name: member.name.clone(),
        ..Student::default()
    }
}

fn label_of(member: &Member) -> String {
    let parts: Vec<&str> =
        [&member.name, &member.id].into_iter().filter(|part| !part.is_empty()).map(String::as_str).collect();
    wasmatch_arena::Entry::fit_name(&parts.join("_"))
}
