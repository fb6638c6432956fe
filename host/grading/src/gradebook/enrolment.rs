//! Makes a row for each student, from the marks and the roster.

use std::collections::{BTreeMap, BTreeSet};

use super::Row;
use crate::names::squashed;
use crate::sheet::{Matcher, Member, Owners, Sheet};
use crate::{Layout, Mark, Status, Student};

const MAX_NAMED: usize = 5;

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
struct Claim<'a> {
    mark: &'a Mark,
    /// Whether the mark's name is a group's.
    is_of_a_group: bool,
}

/// What there is for one member.
#[derive(Clone, Default)]
struct Claims<'a> {
    certain: Vec<Claim<'a>>,
    /// The labels of the submissions that are this member's, a namesake's, or one of several in their group.
    possible: Vec<&'a str>,
}

pub(super) struct Enrolment<'a> {
    sheet: &'a Sheet,
    pub rows: Vec<Row>,
    /// What the instructor should hear about.
    pub warnings: Vec<String>,
    /// The labels of the submissions that may be anybody's.
    unplaced: Vec<&'a str>,
    labels: BTreeSet<String>,
}

impl<'a> Enrolment<'a> {
    pub fn of(marks: &'a [Mark], sheet: &'a Sheet) -> Self {
        let labels = marks.iter().map(|mark| mark.student.label.clone()).collect();
        let mut enrolment =
            Enrolment { sheet, rows: Vec::new(), warnings: Vec::new(), unplaced: Vec::new(), labels };
        let mut claims = enrolment.claims(marks);
        share_within_groups(&sheet.members, &mut claims);
        // It is then most likely the roster of another class.
        if claims.iter().all(|claims| claims.certain.is_empty()) {
            enrolment.unplaced = marks.iter().map(|mark| mark.student.label.as_str()).collect();
        }
        for (place, claims) in claims.into_iter().enumerate() {
            enrolment.add_member(place, claims);
        }
        enrolment
    }

    /// By member. A mark that is nobody's for certain gets a row of its own.
    fn claims(&mut self, marks: &'a [Mark]) -> Vec<Claims<'a>> {
        let matcher = Matcher::new(self.sheet);
        let mut claims = vec![Claims::default(); self.sheet.members.len()];
        for mark in marks {
            let label = mark.student.label.as_str();
            let owners = matcher.owners(&mark.student);
            if matches!(owners, Owners::OneOfGroup(_) | Owners::Unknown) {
                self.unplaced.push(label);
            }
            let of_group = Claim { mark, is_of_a_group: true };
            match &owners {
                Owners::One(member) => claims[*member].certain.push(Claim { mark, is_of_a_group: false }),
                Owners::OneOfGroup(member) => claims[*member].certain.push(of_group),
                Owners::Group(members) => {
                    for &member in members.iter() {
                        claims[member].certain.push(of_group);
                    }
                }
                Owners::OneOf(members) => {
                    for &member in members.iter() {
                        claims[member].possible.push(label);
                    }
                }
                Owners::NotEnrolled | Owners::Unknown => {}
            }
            if matches!(owners, Owners::OneOf(_) | Owners::NotEnrolled | Owners::Unknown) {
                self.warnings.push(format!(
                    "{label} matches no single student of the roster, so that row is not on the sheet"
                ));
                self.rows.push(Row::of(mark.clone()));
            }
        }
        claims
    }

    fn add_member(&mut self, place: usize, Claims { certain, possible }: Claims<'_>) {
        if self.sheet.has_a_row_for_each_group() && !certain.is_empty() {
            return self.add_group(place, certain);
        }
        let strongest = certain.iter().map(Claim::tie).max();
        let (strong, weak): (Vec<Claim>, Vec<Claim>) =
            certain.into_iter().partition(|claim| Some(claim.tie()) == strongest);
        let labels = |claims: &[Claim]| listed(claims.iter().map(|claim| claim.mark.student.label.as_str()));
        let row = match strong[..] {
            [] => self.row_without_work(place, self.doubt_about(place, &possible)),
            [claim] => {
                let mut row = self.row_with_work(place, claim);
                if !weak.is_empty() {
                    add_remark(&mut row.mark.note, &format!("it counts in place of {}", labels(&weak)));
                }
                row
            }
            _ => {
                self.rows.extend(strong.iter().map(|claim| Row::of(claim.mark.clone())));
                self.row_without_work(
                    place,
                    Some(format!("several submissions fit this student ({})", labels(&strong))),
                )
            }
        };
        let member = &self.sheet.members[place];
        self.rows.push(Row { member: Some(place), roster_ids: member.ids.clone(), ..row });
    }

    /// The sheet has one row for all of these.
    fn add_group(&mut self, place: usize, mut claims: Vec<Claim<'_>>) {
        let is_the_groups_appeal =
            |claim: &Claim<'_>| claim.mark.is_appeal && claim.mark.student.group.is_empty();
        if claims.iter().any(is_the_groups_appeal) {
            claims.retain(is_the_groups_appeal);
        }
        let group = &self.sheet.members[place];
        for Claim { mark, .. } in claims {
            let student = Student { late: mark.student.late || group.late, ..mark.student.clone() };
            self.rows.push(Row { member: Some(place), ..Row::of(Mark { student, ..mark.clone() }) });
        }
    }

    /// Why it is not certain that a member has handed in nothing.
    fn doubt_about(&self, place: usize, possible: &[&str]) -> Option<String> {
        if self.sheet.members[place].has_submitted && possible.is_empty() {
            return Some("the sheet says that they have submitted, but no export has had their work".into());
        }
        let labels = if possible.is_empty() { &self.unplaced } else { possible };
        let listed = listed(labels.iter().copied());
        (!labels.is_empty()).then(|| {
            format!("no submission is plainly theirs, but a group's or an unmatched one may be ({listed})")
        })
    }

    fn row_with_work(&mut self, place: usize, claim: Claim<'_>) -> Row {
        let member = &self.sheet.members[place];
        let mut student = claim.mark.student.clone();
        if claim.is_of_a_group && student.group.is_empty() {
            student.group = student.name.clone();
        }
        // Moodle's export has the group's number, and no member's.
        if claim.is_of_a_group && student.layout == Some(Layout::Moodle) && member.group.is_empty() {
            student = Student { group: student.group, ..self.student_of(member) };
        }
        let mut note = claim.mark.note.clone();
        if !member.group.is_empty() {
            if claim.is_of_a_group {
                add_remark(&mut note, &format!("the group's submission counts ({})", student.label));
                student =
                    Student { late: student.late, submitted: student.submitted, ..self.student_of(member) };
            }
            student.group = member.group.clone();
        }
        if !member.name.is_empty() {
            student.name = member.name.clone();
        }
        if student.id.is_empty() {
            student.id = member.id.clone();
        }
        student.late |= member.late;
        student.submitted = student.submitted.or(member.submitted.clone());
        Row::of(Mark { student, note, ..claim.mark.clone() })
    }

    fn row_without_work(&mut self, place: usize, doubt: Option<String>) -> Row {
        let status = if doubt.is_some() { Status::Ambiguous } else { Status::Missing };
        let note = doubt.unwrap_or("nothing was handed in".into());
        Row::of(Mark {
            student: self.student_of(&self.sheet.members[place]),
            status,
            note,
            ..Mark::default()
        })
    }

    fn student_of(&mut self, member: &Member) -> Student {
        let parts: Vec<&str> = [&member.name, &member.id]
            .into_iter()
            .filter(|part| !part.is_empty())
            .map(String::as_str)
            .collect();
        let mut label = wasmatch_arena::Entry::fit_name(&parts.join("_"));
        while !self.labels.insert(label.clone()) {
            label = format!("{label}-{}", self.labels.len());
        }
        Student {
            label,
            id: if member.id.is_empty() { member.name.clone() } else { member.id.clone() },
            other_ids: member.ids.iter().skip(1).cloned().collect(),
            name: member.name.clone(),
            group: member.group.clone(),
            ..Student::default()
        }
    }
}

/// Where the roster has groups, a member who has handed in no player gets the group's, if it has just one.
fn share_within_groups(members: &[Member], claims: &mut [Claims<'_>]) {
    let mut groups: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (place, member) in members.iter().enumerate().filter(|(_, member)| !member.group.is_empty()) {
        groups.entry(squashed(&member.group)).or_default().push(place);
    }
    let has_a_player = |claim: &Claim<'_>| claim.mark.status != Status::Missing;
    for group in groups.values() {
        // The appeal of a member who was in no export is theirs alone.
        let is_shared = |claim: &Claim<'_>| {
            has_a_player(claim) && (claim.mark.student.layout.is_some() || !claim.mark.is_appeal)
        };
        let mut work: Vec<Claim> =
            group.iter().flat_map(|&member| claims[member].certain.clone()).filter(is_shared).collect();
        if work.iter().any(|claim| claim.is_of_a_group) {
            work.retain(|claim| claim.is_of_a_group);
        }
        let Some(first) = work.first().map(|claim| claim.mark) else { continue };
        let is_the_same = |mark: &Mark| {
            mark.folder == first.folder || (mark.sha256.is_some() && mark.sha256 == first.sha256)
        };
        let is_one_player = work.iter().all(|claim| is_the_same(claim.mark));
        for &member in group {
            let own = &mut claims[member];
            own.certain.retain(has_a_player);
            if own.certain.is_empty() && own.possible.is_empty() && is_one_player {
                own.certain.push(Claim { mark: first, is_of_a_group: true });
            } else if own.certain.is_empty() {
                own.possible.extend(work.iter().map(|claim| claim.mark.student.label.as_str()));
            }
        }
    }
}

impl Claim<'_> {
    fn tie(&self) -> Tie {
        match self.mark.status {
            _ if self.mark.is_appeal && !self.is_of_a_group => Tie::Appeal,
            Status::EarlierRubric => Tie::Outdated,
            _ if self.is_of_a_group => Tie::Group,
            _ => Tie::Own,
        }
    }
}

fn add_remark(note: &mut String, remark: &str) {
    if !note.is_empty() {
        note.push_str("; ");
    }
    note.push_str(remark);
}

fn listed<'a>(labels: impl Iterator<Item = &'a str>) -> String {
    labels.take(MAX_NAMED).collect::<Vec<_>>().join(" | ")
}
