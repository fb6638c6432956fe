//! Says which students of an export the class has already, and gives the others a label of their own.

use std::collections::{BTreeMap, BTreeSet};

use wasmatch_arena::Entry;

use crate::names::{Index, composed, may_be_one_name, share_a_name, slug};
use crate::{Export, Layout, Mark, Student};

/// For each student of the export, the place of their mark among `marks`.
pub(super) fn recognise(export: &Export, marks: &[Mark]) -> Vec<Option<usize>> {
    let arrived: Vec<&Student> = export.submissions.iter().map(|submission| &submission.student).collect();
    let known: Vec<&Student> = marks.iter().map(|mark| &mark.student).collect();
    let is_blind = have_one_name(&arrived, export.layout) || have_one_name(&known, export.layout);
    let mut pairing =
        Pairing { found: vec![None; arrived.len()], is_taken: vec![false; known.len()], arrived, known };

    pairing.pair(|student| student.key.clone(), |a, b| a.layout == b.layout);
    // A name has changed in part, blind marking has ended, or an SID has been filled in.
    let is_renamed =
        |a: &Student, b: &Student| a.layout == b.layout && (is_blind || share_a_name(&a.name, &b.name));
    match export.layout {
        Layout::Gradescope => pairing.pair(|student| student.other_ids.concat(), |a, b| a.layout == b.layout),
        Layout::Blackboard | Layout::Repositories | Layout::Plain => {}
        _ => pairing.pair(|student| student.id.clone(), is_renamed),
    }

    // One of the two is known from no site: a file that is called after the student, an appeal, or a mark of 0.1.0.
    let may_be_one = |a: &Student, b: &Student| !a.is_from_a_site() || !b.is_from_a_site();
    pairing.pair(
        |student| student.id.clone(),
        |a, b| may_be_one(a, b) && id_is_theirs(a, b) && id_is_theirs(b, a),
    );
    // A label that was made unique may be another student's own name.
    let by_label = |a: &Student, b: &Student| may_be_one(a, b) && (b.layout != a.layout || b.label == b.key);
    pairing.pair(|student| student.label.clone(), by_label);
    pairing.pair(|student| composed(&student.label), by_label);
    pairing.pair(|student| composed(&student.label).to_lowercase(), by_label);
    pairing.found
}

/// As `Participant` is under blind marking.
fn have_one_name(students: &[&Student], layout: Layout) -> bool {
    let names: Vec<&String> =
        students.iter().filter(|it| it.layout == Some(layout)).map(|it| &it.name).collect();
    layout == Layout::Moodle && names.len() > 1 && names.iter().all(|name| *name == names[0])
}

/// A site's own number may be another student's in some other register.
fn id_is_theirs(from_a_site: &Student, other: &Student) -> bool {
    match from_a_site.layout {
        Some(Layout::Moodle | Layout::Canvas) => may_be_one_name(&from_a_site.name, &other.name),
        Some(Layout::Brightspace) => other.name.is_empty() || other.name == from_a_site.name,
        _ => true,
    }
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
        let left: Vec<usize> = (0..self.arrived.len()).filter(|&at| self.found[at].is_none()).collect();
        let mut arrived = Index::default();
        for &at in &left {
            arrived.add(key(self.arrived[at]), at);
        }
        let mut known = Index::default();
        for at in (0..self.known.len()).filter(|&at| !self.is_taken[at]) {
            known.add(key(self.known[at]), at);
        }
        for at in left {
            let key = key(self.arrived[at]);
            if let ([_], &[mark]) = (arrived.get(&key), known.get(&key))
                && allows(self.arrived[at], self.known[mark])
            {
                self.found[at] = Some(mark);
                self.is_taken[mark] = true;
            }
        }
    }
}

/// What the class knows of a student, brought up to date. Their label stays.
pub(super) fn updated(known: &Student, arrived: &Student) -> Student {
    if known.is_from_a_site() && !arrived.is_from_a_site() {
        return known.clone();
    }
    // Without its receipt, one file may show less of a username than the whole export did.
    if arrived.layout == Some(Layout::Blackboard) && known.key == arrived.key && arrived.name.is_empty() {
        return Student { submitted: arrived.submitted.clone(), ..known.clone() };
    }
    Student { label: known.label.clone(), ..arrived.clone() }
}

/// All are in lower case, since letter case does not tell folders apart on every file system.
pub(super) struct Labels {
    /// The labels and the folders that are in use.
    taken: BTreeSet<String>,
    /// How many students of the export have each label.
    bearers: BTreeMap<String, usize>,
}

impl Labels {
    pub fn of(marks: &[Mark]) -> Self {
        let names = marks.iter().flat_map(|mark| [&mark.student.label, &mark.folder]);
        Labels { taken: names.map(|name| composed(name).to_lowercase()).collect(), bearers: BTreeMap::new() }
    }

    pub fn expecting<'a>(mut self, students: impl Iterator<Item = &'a Student>) -> Self {
        for student in students {
            *self.bearers.entry(student.label.to_lowercase()).or_default() += 1;
        }
        self
    }

    /// A blank mark for a student who is new to the class. Namesakes are told apart by their ids.
    pub fn enrol(&mut self, student: &Student) -> Mark {
        let own = &student.label;
        let has_more_to_say = !own.ends_with(&student.id) && student.id != student.key;
        let with_id = has_more_to_say.then(|| Entry::fit_name(&format!("{own}_{}", student.id)));
        let has_namesakes = self.bearers.get(&own.to_lowercase()).is_some_and(|bearers| *bearers > 1);
        let plain = (!has_namesakes || with_id.is_none()).then(|| own.clone());
        let numbered = (2..).map(|number: u64| format!("{own}-{number}"));
        let is_free = |label: &String| {
            [label, &slug(label)].iter().all(|name| !self.taken.contains(&name.to_lowercase()))
        };
        let label = plain.into_iter().chain(with_id).chain(numbered).find(is_free).unwrap_or_default();
        let folder = slug(&label);
        self.taken.extend([label.to_lowercase(), folder.to_lowercase()]);
        Mark { student: Student { label, ..student.clone() }, folder, ..Mark::default() }
    }
}
