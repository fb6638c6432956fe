//! Says which students of an export the class has already, and gives the others a label of their own.

use std::collections::BTreeSet;

use crate::names::{Index, composed, folded_id, may_be_one_name, slug};
use crate::{Export, Layout, Mark, Student};

/// For each student of the export, the place of their mark among `marks`.
pub(super) fn recognise(export: &Export, marks: &[Mark]) -> Vec<Option<usize>> {
    let arrived: Vec<&Student> = export.submissions.iter().map(|submission| &submission.student).collect();
    let known: Vec<&Student> = marks.iter().map(|mark| &mark.student).collect();
    let mut pairing =
        Pairing { found: vec![None; arrived.len()], is_taken: vec![false; known.len()], arrived, known };

    pairing.pair(|student| student.key.clone(), |a, b| a.layout == b.layout);
    // A name has changed, or blind marking has ended. A lone file's number may be anything, such as a year.
    if export.students() > 1 && (export.layout.has_private_ids() || export.layout == Layout::Sakai) {
        pairing.pair(|student| student.id.clone(), |a, b| a.layout == b.layout);
    }
    // One of the two is known from no site: a file that is called after the student, an appeal, or a mark of 0.1.0.
    let is_from_a_site = |student: &Student| student.layout.is_some_and(Layout::is_a_sites);
    let may_be_one = |a: &Student, b: &Student| !is_from_a_site(a) || !is_from_a_site(b);
    let has_private_id = |student: &Student| student.layout.is_some_and(Layout::has_private_ids);
    pairing.pair(
        |student| student.id.clone(),
        |a, b| {
            may_be_one(a, b)
                && (!(has_private_id(a) || has_private_id(b)) || may_be_one_name(&a.name, &b.name))
        },
    );
    // A label that was made unique may be another student's own name.
    let has_own_label = |student: &Student| {
        is_from_a_site(student) || student.layout.is_none() || student.label == student.key
    };
    let by_label = |a: &Student, b: &Student| may_be_one(a, b) && (has_own_label(b) || b.layout != a.layout);
    pairing.pair(|student| student.label.clone(), by_label);
    pairing.pair(|student| composed(&student.label), by_label);
    pairing.pair(|student| folded_id(&student.label), by_label);
    pairing.found
}

struct Pairing<'a> {
    arrived: Vec<&'a Student>,
    known: Vec<&'a Student>,
    found: Vec<Option<usize>>,
    is_taken: Vec<bool>,
}

impl Pairing<'_> {
    /// Pairs those who are left, where a key is that of just one on each side.
    fn pair(&mut self, key: impl Fn(&Student) -> String, allows: impl Fn(&Student, &Student) -> bool) {
        let (mut arrived, mut known) = (Index::default(), Index::default());
        let left: Vec<usize> = (0..self.arrived.len()).filter(|&at| self.found[at].is_none()).collect();
        left.iter().for_each(|&at| arrived.add(key(self.arrived[at]), at));
        (0..self.known.len())
            .filter(|&at| !self.is_taken[at])
            .for_each(|at| known.add(key(self.known[at]), at));
        for at in left {
            let (student, key) = (self.arrived[at], key(self.arrived[at]));
            if let ([_], &[mark]) = (arrived.get(&key), known.get(&key))
                && allows(student, self.known[mark])
            {
                self.found[at] = Some(mark);
                self.is_taken[mark] = true;
            }
        }
    }
}

/// What the class knows of a student, brought up to date. Their label and folder stay.
pub(super) fn updated(known: &Student, arrived: &Student) -> Student {
    let is_from_a_site = |student: &Student| student.layout.is_some_and(Layout::is_a_sites);
    if is_from_a_site(known) && !is_from_a_site(arrived) {
        return known.clone();
    }
    let mut student = Student { label: known.label.clone(), ..arrived.clone() };
    // One file alone may show less of a username than the whole export did.
    if known.layout == arrived.layout
        && known.key == arrived.key
        && arrived.name.is_empty()
        && !arrived.other_ids.is_empty()
    {
        student = Student { late: arrived.late, submitted: arrived.submitted.clone(), ..known.clone() };
    }
    student
}

/// The labels and folders that are in use. Letter case tells none apart, as it does not on every file system.
pub(super) struct Labels(BTreeSet<String>);

impl Labels {
    pub fn of(marks: &[Mark]) -> Self {
        Labels(
            marks
                .iter()
                .flat_map(|mark| [&mark.student.label, &mark.folder])
                .map(|name| composed(name).to_lowercase())
                .collect(),
        )
    }

    /// A blank mark for a student who is new to the class. `is_shared` says that a classmate arrives with the same label.
    pub fn enrol(&mut self, student: &Student, is_shared: bool) -> Mark {
        let own = &student.label;
        let with_id = (!student.id.is_empty() && !own.ends_with(&student.id) && student.id != student.key)
            .then(|| wasmatch_arena::Entry::fit_name(&format!("{own}_{}", student.id)));
        let plain = (!is_shared || with_id.is_none()).then(|| own.clone());
        let numbered = (2..).map(|number: u64| format!("{own}-{number}"));
        let is_free = |label: &String| {
            [label.clone(), slug(label)].iter().all(|name| !self.0.contains(&name.to_lowercase()))
        };
        let label = plain.into_iter().chain(with_id).chain(numbered).find(is_free).unwrap_or_default();
        let folder = slug(&label);
        self.0.extend([label.to_lowercase(), folder.to_lowercase()]);
        Mark { student: Student { label, ..student.clone() }, folder, ..Mark::default() }
    }
}
