//! `Ada Quill_901_assignsubmission_file/player.wasm`, or with `_` in place of the `/`.
//!
//! Moodle turns a name's underscores into blanks. The number is a participant's or a group's, and
//! the default group has none.

use std::sync::LazyLock;

use anyhow::Result;
use regex_lite::Regex;

use super::{Claim, Claims};
use crate::Student;
use wasmatch_project::tree::{Allowance, Node};

static NAME: LazyLock<Regex> = LazyLock::new(|| {
    crate::pattern(
        r"(?s)^(?<who>(?<name>(?:[^_]|_\D)*?)(?:_(?<id>\d+))?)_assignsubmission_[a-z0-9]+(?:_(?<own>.*))?$",
    )
});

pub(super) fn read(entries: &[Node], _: &Allowance) -> Result<Claims> {
    let claim = |entry: &Node| {
        let (student, own_name) = parse(&entry.name)?;
        Some(Claim::of(student, entry, own_name))
    };
    entries.iter().map(claim).map(Option::transpose).collect()
}

pub(in crate::export) fn parse(name: &str) -> Option<(Student, &str)> {
    let found = NAME.captures(name)?;
    let part = |name| found.name(name).map_or("", |part| part.as_str());
    let student = Student {
        label: part("who").into(),
        key: part("who").into(),
        id: part("id").into(),
        name: part("name").into(),
        group: if part("id").is_empty() { part("name").into() } else { String::new() },
        ..Student::default()
    };
    Some((student, part("own")))
}
