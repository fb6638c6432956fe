//! `Quill, Ada(aq123)/Submission attachment(s)/player.wasm`, or with `_` in place of each `/`, beside `grades.csv`.
//!
//! Several submitters are joined by `; `, and an anonymous one has an id alone. A group's folder is `Title (id)`,
//! and has its members in `members.txt`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use anyhow::Result;
use regex_lite::{Captures, Regex};
use wasmatch_core::text::{CodePage, decode};

use super::{Claim, Claims, files_in};
use crate::Student;
use crate::names::{IdIndex, Index, given_name_first, squashed};
use crate::sheet::{self, Sheet};
use crate::time::Time;
use wasmatch_project::tree::{Allowance, Node, Unopenable, named};

const ATTACHMENTS: &str = "Submission attachment(s)";
const TIMESTAMP: &str = "timestamp.txt";
const MEMBERS: &str = "members.txt";
const MAX_MEMBERS_BYTES: u64 = 1 << 20;
const GRADES: &str = "grades.csv";

static FLAT: LazyLock<Regex> = LazyLock::new(|| {
    crate::pattern(concat!(
        r"(?s)^(?<who>.+?)_(?:Submission attachment\(s\)_(?<own>.+)|(?<time>timestamp\.txt)|(?<members>members\.txt)",
        r"|Feedback Attachment\(s\)_.+|comments\.txt|feedbackText\.html)$"
    ))
});
static SUBMITTER: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"(?s)^(.*)\(([^()]+)\)$"));
/// Sakai writes `é` in its text files as `&#233;`.
static CHARACTER_REFERENCE: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"&#(\d+);"));

/// One entry's share of a submission.
struct Part<'a> {
    who: &'a str,
    files: Vec<Node>,
    timestamp: Option<Node>,
    members: Option<Node>,
}

pub(super) fn read(entries: &[Node], allowance: &Allowance) -> Result<Claims> {
    let grades = named(entries, GRADES);
    let mut parts = Vec::new();
    for entry in entries {
        parts.push(if entry.is_folder() { in_folder(entry, grades)? } else { flat(entry) });
    }
    let mut times = BTreeMap::new();
    for part in parts.iter().flatten() {
        let text =
            part.timestamp.as_ref().and_then(|file| file.read(100, allowance).ok()).unwrap_or_default();
        times.extend(Time::read(&String::from_utf8_lossy(&text)).map(|time| (part.who, time)));
    }
    let mut groups = groups(&parts, allowance)?;
    name_namesakes_in_full(&mut groups);
    let late = grades.and_then(|grades| late_ids(grades, allowance)).unwrap_or_default();

    let claim = |(entry, part): (&Node, Option<Part>)| {
        let Some(Part { who, files, .. }) = part else {
            let is_the_sites =
                entry.name.starts_with("grades.") || entry.name.ends_with("_submissionText.html");
            return is_the_sites.then(Claim::default);
        };
        let mut students = groups.get(who).cloned().unwrap_or_else(|| submitters(who));
        for student in &mut students {
            student.late = !late.any_of(student.ids()).is_empty();
            student.submitted = times.get(who).cloned();
        }
        let own_name = files.first().filter(|_| !entry.is_folder()).map_or("", |file| &file.name);
        let prefix_bytes = entry.name.len() - own_name.len();
        Some(Claim {
            students,
            attempt: who.into(),
            files,
            prefix_bytes,
            is_confirmed: grades.is_some(),
            doubt: None,
        })
    };
    Ok(entries.iter().zip(parts).map(claim).collect())
}

/// The members of each group, by its folder's name.
fn groups<'a>(parts: &[Option<Part<'a>>], allowance: &Allowance) -> Result<BTreeMap<&'a str, Vec<Student>>> {
    let mut groups = BTreeMap::new();
    for Part { who, members, .. } in parts.iter().flatten() {
        let Some(file) = members.as_ref().filter(|file| !file.is_folder() && !file.is_special()) else {
            continue;
        };
        let bytes = match file.read(MAX_MEMBERS_BYTES, allowance) {
            Err(error) if error.is::<Unopenable>() => continue,
            bytes => bytes?,
        };
        let Ok(text) = decode(&bytes, CodePage::Irrelevant) else { continue };
        let character = |found: &Captures| {
            found[1].parse().ok().and_then(char::from_u32).map_or(String::new(), String::from)
        };
        let mut members = submitters(CHARACTER_REFERENCE.replace_all(&text, character).trim());
        if members.iter().any(|member| member.name.is_empty()) {
            continue;
        }
        let group = SUBMITTER.captures(who);
        for member in &mut members {
            member.group = group.as_ref().map_or(*who, |group| group[1].trim()).into();
            member.other_ids.extend(group.as_ref().map(|group| group[2].into()));
        }
        groups.insert(*who, members);
    }
    Ok(groups)
}

/// Two groups may have one title.
fn name_namesakes_in_full(groups: &mut BTreeMap<&str, Vec<Student>>) {
    let mut titles = Index::default();
    for (place, members) in groups.values().enumerate() {
        titles.add(squashed(&members[0].group), place);
    }
    for (who, members) in groups {
        if titles.get(&squashed(&members[0].group)).len() != 1 {
            members.iter_mut().for_each(|member| member.group = (*who).into());
        }
    }
}

fn flat(entry: &Node) -> Option<Part<'_>> {
    let found = FLAT.captures(&entry.name)?;
    Some(Part {
        who: found.name("who")?.as_str(),
        files: found.name("own").map(|own| entry.renamed(own.as_str())).into_iter().collect(),
        timestamp: found.name("time").map(|_| entry.clone()),
        members: found.name("members").map(|_| entry.clone()),
    })
}

fn in_folder<'a>(entry: &'a Node, grades: Option<&Node>) -> Result<Option<Part<'a>>> {
    let has_grades = grades.is_some();
    let children = files_in(entry)?;
    let timestamp = named(&children, TIMESTAMP).cloned();
    let members = named(&children, MEMBERS).cloned();
    let is_submitter = SUBMITTER.is_match(&entry.name);
    let is_the_sites = |child: &Node| {
        let name = child.name.to_lowercase();
        name.contains("feedback")
            || name.ends_with("submissiontext.html")
            || [TIMESTAMP, MEMBERS, "comments.txt"].contains(&&*name)
    };
    let has_nothing_else = children.iter().all(is_the_sites);
    let files = match named(&children, ATTACHMENTS).filter(|folder| folder.is_folder()) {
        Some(attachments) => files_in(attachments)?,
        // A student who has handed nothing in, or a site in another language.
        None if (is_submitter && (has_grades || timestamp.is_some())) || (has_grades && has_nothing_else) => {
            children.iter().filter(|child| !is_the_sites(child)).cloned().collect()
        }
        None => return Ok(None),
    };
    Ok(Some(Part { who: &entry.name, files, timestamp, members }))
}

fn submitters(who: &str) -> Vec<Student> {
    let who = who.trim_end_matches([';', ' ']);
    let members: Vec<&str> = who.split("; ").collect();
    let is_group = members.len() > 1 && members.iter().all(|member| SUBMITTER.is_match(member));
    let student = |member: &str| {
        let found = SUBMITTER.captures(member);
        Student {
            label: member.into(),
            key: member.into(),
            id: found.as_ref().map_or(member, |found| &found[2]).into(),
            name: found.map(|found| given_name_first(&found[1])).unwrap_or_default(),
            group: if is_group { who.into() } else { String::new() },
            ..Student::default()
        }
    };
    if is_group { members.into_iter().map(student).collect() } else { vec![student(who)] }
}

/// The ids of those whom grades.csv calls late.
fn late_ids(grades: &Node, allowance: &Allowance) -> Option<IdIndex> {
    let text = sheet::decode(&grades.read(sheet::MAX_BYTES, allowance).ok()?, &[]).ok()?.text;
    let mut late = IdIndex::default();
    for (place, member) in
        Sheet::parse(&text).ok()?.members.iter().enumerate().filter(|(_, member)| member.late)
    {
        for id in member.ids.iter() {
            late.add(id, place);
        }
    }
    Some(late)
}
