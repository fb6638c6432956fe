//! `submission_5001/player.wasm`. Only `submission_metadata.yml`, beside the folders, says whose that is.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use saphyr_parser::{Event, Parser};
use wasmatch_core::text::{CodePage, decode};

use super::{Claim, Claims};
use crate::Student;
use crate::time::Time;
use wasmatch_project::tree::{Allowance, Node, named};

const METADATA: &str = "submission_metadata.yml";
const MAX_METADATA_BYTES: u64 = 256 << 20;

#[derive(Default)]
struct Metadata {
    submitters: Vec<Submitter>,
    created_at: String,
}

#[derive(Default)]
struct Submitter {
    name: String,
    sid: String,
    email: String,
}

pub(super) fn read(entries: &[Node], allowance: &Allowance) -> Result<Claims> {
    let has_its_folders =
        entries.iter().any(|entry| entry.is_folder() && entry.name.to_lowercase().starts_with("submission_"));
    let is_gradescopes = |file: &&Node| has_its_folders && !file.is_folder() && !file.is_special();
    let Some(file) = named(entries, METADATA).filter(is_gradescopes) else {
        return Ok(vec![None; entries.len()]);
    };
    ensure!(
        file.size() <= MAX_METADATA_BYTES,
        "{METADATA} is too large: the limit is {} MiB",
        MAX_METADATA_BYTES >> 20
    );
    let text = decode(&file.read(MAX_METADATA_BYTES, allowance)?, CodePage::Unknown).context(METADATA)?;
    let all = parse(&text).context(METADATA)?;
    let mut claims = Vec::new();
    for entry in entries {
        let students =
            all.get(&entry.name).map(|metadata| students_of(&entry.name, metadata)).unwrap_or_default();
        claims.push(if students.is_empty() {
            (entry.name == file.name).then(Claim::default)
        } else {
            let claim = Claim::of(Student::default(), entry, "")?;
            Some(Claim { students, attempt: entry.name.clone(), is_confirmed: true, ..claim })
        });
    }
    Ok(claims)
}

fn students_of(folder: &str, metadata: &Metadata) -> Vec<Student> {
    let student = |Submitter { name, sid, email }: &Submitter| {
        let id = if sid.is_empty() { email } else { sid };
        Student {
            label: [name, id].into_iter().find(|text| !text.is_empty()).map_or(folder, String::as_str).into(),
            // A name alone does not show that two submissions are one person's.
            key: if id.is_empty() { format!("{folder} {name}") } else { format!("{sid} {email} {name}") },
            id: id.clone(),
            other_ids: vec![email.clone()],
            name: name.clone(),
            group: if metadata.submitters.len() > 1 { folder.into() } else { String::new() },
            submitted: Time::read(&metadata.created_at),
            ..Student::default()
        }
    };
    metadata.submitters.iter().map(student).collect()
}

/// A mapping or a list that is being read.
enum Open {
    Mapping { key: Option<String> },
    List,
}

/// Reads event by event: the file has every result of every attempt, and an alias must not be expanded.
fn parse(text: &str) -> Result<BTreeMap<String, Metadata>> {
    let mut all: BTreeMap<String, Metadata> = BTreeMap::new();
    let mut open: Vec<Open> = Vec::new();
    let mut anchored: BTreeMap<usize, String> = BTreeMap::new();
    for event in Parser::new_from_str(text) {
        let scalar = match event?.0 {
            Event::MappingStart(..) => {
                if let Some(Place { folder, key: "submitters", field: None }) = place(&open) {
                    all.entry(folder.into()).or_default().submitters.push(Submitter::default());
                }
                open.push(Open::Mapping { key: None });
                continue;
            }
            Event::SequenceStart(..) => {
                open.push(Open::List);
                continue;
            }
            Event::MappingEnd | Event::SequenceEnd => {
                open.pop();
                String::new()
            }
            Event::Scalar(value, _, anchor, _) => {
                let value: String = value.trim().chars().take(1000).collect();
                if anchor != 0 {
                    anchored.insert(anchor, value.clone());
                }
                value
            }
            Event::Alias(anchor) => anchored.get(&anchor).cloned().unwrap_or_default(),
            _ => continue,
        };
        if let Some(Place { folder, key, field }) = place(&open) {
            all.entry(folder.into()).or_default().set(key, field, &scalar);
        }
        if let Some(Open::Mapping { key }) = open.last_mut() {
            *key = if key.is_none() { Some(scalar) } else { None };
        }
    }
    Ok(all)
}

struct Place<'a> {
    folder: &'a str,
    key: &'a str,
    /// The key in an item of that one's list.
    field: Option<&'a str>,
}

/// Whose value comes next.
fn place(open: &[Open]) -> Option<Place<'_>> {
    let [Open::Mapping { key: Some(folder) }, Open::Mapping { key: Some(key) }, below @ ..] = open else {
        return None;
    };
    let field = match below {
        [] | [Open::List] => None,
        [Open::List, Open::Mapping { key: Some(field) }] => Some(field.trim_start_matches(':')),
        _ => return None,
    };
    Some(Place { folder, key: key.trim_start_matches(':'), field })
}

impl Metadata {
    fn set(&mut self, key: &str, field: Option<&str>, value: &str) {
        let slot = match (key, field, self.submitters.last_mut()) {
            ("created_at", None, _) => &mut self.created_at,
            ("submitters", Some("name"), Some(submitter)) => &mut submitter.name,
            ("submitters", Some("sid"), Some(submitter)) => &mut submitter.sid,
            ("submitters", Some("email"), Some(submitter)) => &mut submitter.email,
            _ => return,
        };
        if !["~", "null"].contains(&value) {
            *slot = value.into();
        }
    }
}
