//! One reader for each course site, and the choice among them.
//!
//! A reader sees only the names at the top of an export, and matches them from their start. So
//! nothing in a student's own file names can say whose they are.

mod blackboard;
mod brightspace;
mod canvas;
mod gradescope;
pub(super) mod moodle;
mod sakai;

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use crate::{Layout, Student};
use wasmatch_project::tree::{Allowance, Node};

/// What a reader makes of one file or folder at the top of an export.
#[derive(Clone, Default)]
pub(super) struct Claim {
    /// None for the site's own bookkeeping, and several for a group whose members are named.
    pub students: Vec<Student>,
    /// What tells one attempt from another, where an export has several.
    pub attempt: String,
    /// What it adds to the submission, under the student's own names.
    pub files: Vec<Node>,
    /// How many bytes of its name the site has added.
    pub prefix_bytes: usize,
    /// Whether the site's own bookkeeping names the same student.
    pub is_confirmed: bool,
    /// Why it is not plain what the student has handed in.
    pub doubt: Option<String>,
}

impl Claim {
    /// An entry whose name is the site's prefix and then `own_name`. Without that, it is the student's folder.
    fn of(student: Student, entry: &Node, own_name: &str) -> Result<Claim> {
        let files = match own_name {
            "" if entry.is_folder() => files_in(entry)?,
            "" => vec![entry.clone()],
            _ => vec![entry.renamed(own_name)],
        };
        let prefix_bytes = entry.name.len() - own_name.len();
        Ok(Claim { students: vec![student], files, prefix_bytes, ..Claim::default() })
    }
}

/// A folder that cannot be opened stays as it is, so that its student's row says why.
fn files_in(folder: &Node) -> Result<Vec<Node>> {
    Ok(folder.open_if_possible()?.unwrap_or_else(|| vec![folder.clone()]))
}

/// A claim, or none, for each entry.
pub(super) type Claims = Vec<Option<Claim>>;

type Reader = fn(&[Node], &Allowance) -> Result<Claims>;

const READERS: [(Layout, Reader); 6] = [
    (Layout::Gradescope, gradescope::read),
    (Layout::Moodle, moodle::read),
    (Layout::Brightspace, brightspace::read),
    (Layout::Sakai, sakai::read),
    (Layout::Blackboard, blackboard::read),
    (Layout::Canvas, canvas::read),
];

pub(super) struct Reading {
    pub layout: Layout,
    pub claims: Claims,
}

/// How many entries a reading accounts for. The first figure weighs most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Support {
    work: usize,
    other_files: usize,
    confirmed: usize,
}

impl Reading {
    pub fn students(&self) -> usize {
        let students = self.claims.iter().flatten().flat_map(|claim| &claim.students);
        students.map(|student| &student.key).collect::<BTreeSet<_>>().len()
    }

    fn prefix_bytes(&self) -> usize {
        self.claims.iter().flatten().map(|claim| claim.prefix_bytes).sum()
    }

    fn support(&self, is_work: &[bool]) -> Support {
        let claimed = || is_work.iter().zip(&self.claims).filter(|(_, claim)| claim.is_some());
        let work = claimed().filter(|(is_work, _)| **is_work).count();
        let confirmed = self.claims.iter().flatten().filter(|claim| claim.is_confirmed).count();
        Support { work, other_files: claimed().count() - work, confirmed }
    }
}

/// The site that accounts for most of the entries, if one accounts for more than half of the work.
/// With `only`, no other site is tried, and one student is enough.
pub(super) fn read(
    entries: &[Node],
    is_work: &[bool],
    only: Option<Layout>,
    allowance: &Allowance,
) -> Result<Option<Reading>> {
    let work = is_work.iter().filter(|is_work| **is_work).count();
    let mut readings = Vec::new();
    for (layout, reader) in READERS.into_iter().filter(|(layout, _)| only.is_none_or(|only| only == *layout))
    {
        let reading = Reading { layout, claims: reader(entries, allowance)? };
        let is_supported = work == 0 || 2 * reading.support(is_work).work > work;
        if reading.students() > 0 && (is_supported || only.is_some()) {
            readings.push(reading);
        }
    }
    let best = readings.iter().map(|reading| reading.support(is_work)).max();
    readings.retain(|reading| Some(reading.support(is_work)) == best);
    // A site puts its part in front of the student's, so the longer match is likely to be in the student's.
    readings.sort_by_key(Reading::prefix_bytes);
    let mut readings = readings.into_iter();
    let Some(chosen) = readings.next() else { return Ok(None) };
    if let Some(rival) = readings.find(|rival| rival.students() > chosen.students()) {
        bail!("its names fit both {} and {}; say which with --layout", chosen.layout, rival.layout);
    }
    Ok(Some(chosen))
}

/// What all of several names begin with, up to its last `separator`. One name shares all of its own.
pub(super) fn shared_start<'a>(mut names: impl Iterator<Item = &'a str>, separator: char) -> &'a str {
    let cut = |text: &'a str| &text[..text.rfind(separator).map_or(0, |at| at + 1)];
    let mut shared = cut(names.next().unwrap_or_default());
    for name in names {
        while !name.starts_with(shared) {
            shared = cut(&shared[..shared.len() - 1]);
        }
    }
    shared
}

/// Each ending of `name` that follows a `separator`: the ids that it may have, if the start is a title.
pub(super) fn possible_ids(name: &str, separator: char) -> Vec<String> {
    name.match_indices(separator).map(|(at, _)| name[at + 1..].into()).take(20).collect()
}
