//! `quillada_LATE_4711_99881_player.wasm`: a name, the user's id, the file's id and the file's own name.
//!
//! Canvas takes each `_NUMBER_` out of a name, so the first is the user's id.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use anyhow::Result;
use regex_lite::Regex;
use wasmatch_project::{is_main_file, language_of};

use super::{Claim, Claims};
use crate::Student;
use wasmatch_project::tree::{Allowance, Node};

static ANONYMOUS: LazyLock<Regex> =
    LazyLock::new(|| crate::pattern(r"(?s)^(?<late>LATE_)?anon_(?<id>[A-Za-z0-9]{5})_(?<rest>.*)$"));
static NAMED: LazyLock<Regex> =
    LazyLock::new(|| crate::pattern(r"(?s)^(?<name>.*?)(?<late>_LATE|_late)?_(?<id>\d+)_(?<rest>.*)$"));
static REST: LazyLock<Regex> =
    LazyLock::new(|| crate::pattern(r"(?s)^(?:(?<file>\d+)_(?<own>.+)|(?:text|link)\.html)$"));
/// Canvas numbers a file whose name the student has used before. From the ninth on, it adds a UUID instead.
static RESUBMITTED: LazyLock<Regex> = LazyLock::new(|| {
    crate::pattern(r"(?si)^(.+?)-(?:\d{1,2}|[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})(\.[^.]+)$")
});

struct Upload<'a> {
    student: Student,
    /// Later uploads have greater ones.
    file_id: u64,
    own_name: &'a str,
}

pub(super) fn read(entries: &[Node], _: &Allowance) -> Result<Claims> {
    let uploads: Vec<Option<Upload>> = entries.iter().map(|entry| parse(&entry.name)).collect();
    let mut names: BTreeMap<&str, &str> = BTreeMap::new();
    let mut latest: BTreeMap<(&str, String), u64> = BTreeMap::new();
    for Upload { student, file_id, own_name } in uploads.iter().flatten() {
        if *names.entry(&student.id).or_insert(&student.name) != student.name {
            // Two people have that number, so it is something else, such as a year.
            return Ok(vec![None; entries.len()]);
        }
        let known = latest.entry((&student.key, first_name_of(own_name))).or_default();
        *known = (*known).max(*file_id);
    }
    let claim = |entry: &Node, upload: &Upload| {
        let mut claim = Claim::of(upload.student.clone(), entry, upload.own_name)?;
        let first_name = first_name_of(upload.own_name);
        let is_latest = latest[&(upload.student.key.as_str(), first_name.clone())] == upload.file_id;
        // Source may name a data file or a module by either name.
        let may_be_named = !is_main_file(&first_name) && !is_whole_work(entry);
        if !may_be_named || first_name == upload.own_name {
            claim.files.clear();
        }
        if is_latest {
            claim.files.push(entry.renamed(&first_name));
        }
        Ok(claim)
    };
    let claims = entries.iter().zip(&uploads).map(|(entry, upload)| Some(claim(entry, upload.as_ref()?)));
    claims.map(Option::transpose).collect()
}

fn parse(name: &str) -> Option<Upload<'_>> {
    let found = ANONYMOUS.captures(name).or_else(|| NAMED.captures(name))?;
    let rest = found.name("rest")?.as_str();
    let file = REST.captures(rest)?;
    let person = found.name("name").map(|name| name.as_str());
    let label = format!("{}_{}", person.unwrap_or("anon"), &found["id"]);
    let student = Student {
        key: label.clone(),
        label,
        id: found["id"].into(),
        name: person.unwrap_or_default().into(),
        late: found.name("late").is_some(),
        ..Student::default()
    };
    Some(Upload {
        student,
        file_id: file.name("file").and_then(|id| id.as_str().parse().ok()).unwrap_or(0),
        own_name: file.name("own").map_or(rest, |own| own.as_str()),
    })
}

fn first_name_of(own_name: &str) -> String {
    RESUBMITTED.replace(own_name, "$1$2").into()
}

fn is_whole_work(entry: &Node) -> bool {
    let is_data = ["txt", "csv", "json", "dat", "bin"].contains(&entry.ending().as_str());
    !is_data && language_of(&entry.name).is_none()
}
