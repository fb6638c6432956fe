//! `10001-55501 - Ada Quill - Mar 1, 2026 1022 AM/player.wasm`, or with ` - ` in place of the `/`.
//!
//! A group's name stands before that of the member who handed it in.

use std::sync::LazyLock;

use anyhow::Result;
use regex_lite::Regex;

use super::{Claim, Claims};
use crate::Student;
use crate::time::Time;
use wasmatch_project::tree::{Allowance, Node};

const SEPARATOR: &str = " - ";

static NUMBERS: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"^(\d+)-\d+$"));
/// A year and a time of day, in whatever form.
static DATE: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"20\d\d\D.*\d\D{0,3}\d\d"));

pub(super) fn read(entries: &[Node], _: &Allowance) -> Result<Claims> {
    entries.iter().map(|entry| claim(entry).transpose()).collect()
}

fn claim(entry: &Node) -> Option<Result<Claim>> {
    let parts: Vec<&str> = entry.name.split(SEPARATOR).collect();
    let id = NUMBERS.captures(parts[0])?[1].to_owned();
    let date_at = (2..parts.len()).find(|&at| DATE.is_match(parts[at]))?;
    let (group, name) = match &parts[1..date_at] {
        [name] => ("", (*name).into()),
        names => (names[0], names[1..].join(SEPARATOR)),
    };
    let student = Student {
        label: parts[1].into(),
        key: format!("{id} {}", parts[1]),
        id,
        name,
        group: group.into(),
        submitted: Time::read(parts[date_at]),
        ..Student::default()
    };
    let claim = Claim::of(student, entry, &parts[date_at + 1..].join(SEPARATOR));
    Some(claim.map(|claim| Claim { attempt: parts[date_at].into(), ..claim }))
}
