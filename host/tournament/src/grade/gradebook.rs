//! Marks, and the class's table of them.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use wasmatch_arena::files;

use super::Rubric;
use super::marking::slug;
use crate::csv;

/// In hundredths, so that sums are exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Points(pub u64);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    #[default]
    Graded,
    InvalidPlayer,
    Missing,
    Ambiguous,
    HostError,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Mark {
    pub student: String,
    pub status: Status,
    pub note: String,
    pub sha256: Option<String>,
    /// The fingerprint of the rubric that gave it.
    pub rubric: String,
    #[serde(rename = "hundredths")]
    pub items: Vec<(String, Points)>,
}

/// What an instructor should hear about.
pub struct Gradebook {
    /// The student, the total before and the total now.
    pub moved: Vec<(String, Option<Points>, Option<Points>)>,
    /// Students who handed in the same file.
    pub identical: Vec<Vec<String>>,
}

impl Points {
    pub fn as_number(self) -> f64 {
        self.0 as f64 / 100.0
    }
}

impl fmt::Display for Points {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_number().fmt(f)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl Status {
    /// The others need a person's attention, and are never passed off as zero.
    pub fn has_mark(self) -> bool {
        !matches!(self, Status::Ambiguous | Status::HostError)
    }
}

impl Mark {
    pub fn total(&self) -> Option<Points> {
        self.status
            .has_mark()
            .then(|| Points(self.items.iter().fold(0, |sum: u64, (_, points)| sum.saturating_add(points.0))))
    }
}

impl Gradebook {
    /// Students graded earlier keep their rows, so that one late submission can be graded by itself.
    pub(super) fn update<'a>(
        rubric: &Rubric,
        marks: impl Iterator<Item = &'a Mark>,
        out: &Path,
    ) -> Result<Self> {
        let mut all: BTreeMap<String, Mark> = BTreeMap::new();
        for file in std::fs::read_dir(out.join("marks"))? {
            let path = file?.path();
            if path.extension().is_some_and(|ending| ending == "json") {
                let mark: Mark = serde_json::from_slice(&files::read(&path, files::MAX_TEXT_BYTES)?)
                    .with_context(|| {
                        format!("{} is damaged; remove it and grade that student again", path.display())
                    })?;
                all.insert(mark.student.clone(), mark);
            }
        }
        let mut moved = Vec::new();
        for mark in marks {
            files::replace(
                &out.join(format!("marks/{}.json", slug(&mark.student))),
                serde_json::to_string_pretty(mark)?,
            )?;
            let before = all
                .insert(mark.student.clone(), mark.clone())
                .filter(|before| before.total() != mark.total());
            moved.extend(before.map(|before| (mark.student.clone(), before.total(), mark.total())));
        }
        let mut owners: BTreeMap<&String, Vec<String>> = BTreeMap::new();
        all.values()
            .filter_map(|mark| Some((mark.sha256.as_ref()?, &mark.student)))
            .for_each(|(sha256, student)| owners.entry(sha256).or_default().push(student.clone()));

        let headings = ["student", "total", "out_of", "status"]
            .into_iter()
            .chain(rubric.items.iter().map(|item| item.name.as_str()));
        let mut table =
            csv::line(headings.chain(["identical_to", "note", "folder", "sha256"]).map(csv::text));
        for mark in all.values() {
            let is_current = mark.rubric == rubric.fingerprint;
            let number = |points: Option<Points>| {
                points.filter(|_| is_current).map_or(String::new(), |points| points.to_string())
            };
            let twins: Vec<&str> = mark
                .sha256
                .iter()
                .flat_map(|sha256| &owners[sha256])
                .filter(|other| **other != mark.student)
                .map(String::as_str)
                .collect();
            let status = if is_current { mark.status.to_string() } else { "earlier-rubric".into() };
            let mut cells =
                vec![csv::text(&mark.student), number(mark.total()), rubric.total().to_string(), status];
            cells.extend(
                (0..rubric.items.len()).map(|index| number(mark.items.get(index).map(|(_, points)| *points))),
            );
            cells.extend(
                [
                    &twins.join(" | "),
                    &mark.note,
                    &format!("students/{}", slug(&mark.student)),
                    mark.sha256.as_deref().unwrap_or_default(),
                ]
                .map(csv::text),
            );
            table += &csv::line(cells);
        }
        files::replace(&out.join("gradebook.csv"), table)?;
        Ok(Gradebook {
            moved,
            identical: owners.into_values().filter(|students| students.len() > 1).collect(),
        })
    }
}
