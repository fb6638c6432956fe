//! What one student has earned.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Student;

/// In hundredths, so that sums are exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Points(pub u64);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    #[default]
    Graded,
    InvalidPlayer,
    Missing,
    Ambiguous,
    Unreadable,
    HostError,
    EarlierRubric,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Mark {
    #[serde(flatten)]
    pub student: Student,
    pub status: Status,
    pub note: String,
    pub sha256: Option<String>,
    #[serde(default)]
    pub(crate) likeness: Option<String>,
    /// Whether it is of a file that `--student` gave.
    #[serde(default)]
    pub is_appeal: bool,
    /// The fingerprint of the rubric that gave it.
    pub(crate) rubric: String,
    #[serde(rename = "hundredths")]
    pub(crate) items: Vec<(String, Points)>,
    /// The name of its file, and of the student's folders.
    #[serde(skip)]
    pub(crate) folder: String,
}

impl Points {
    pub(crate) fn nearest(number: f64) -> Points {
        Points((number * 100.0).round() as u64)
    }

    /// With a decimal point or comma, and no more than two decimals: `1,000` could be either.
    pub(crate) fn read(text: &str) -> Option<Points> {
        let text = text.trim().replace(',', ".");
        let (whole, decimals) = text.split_once('.').unwrap_or((&text, ""));
        let is_number = [whole, decimals].concat().bytes().all(|byte| byte.is_ascii_digit());
        let number: f64 = text.parse().ok().filter(|_| is_number && decimals.len() <= 2)?;
        (number <= 1e9).then(|| Points::nearest(number))
    }

    pub fn as_number(self) -> f64 {
        self.0 as f64 / 100.0
    }
}

impl std::iter::Sum for Points {
    fn sum<I: Iterator<Item = Points>>(points: I) -> Points {
        Points(points.fold(0, |sum, points| sum.saturating_add(points.0)))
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
        matches!(self, Status::Graded | Status::InvalidPlayer | Status::Missing)
    }
}

impl Mark {
    pub fn folder(&self) -> &str {
        &self.folder
    }

    pub fn earned(&self) -> Option<Points> {
        self.status.has_mark().then(|| self.items.iter().map(|(_, points)| *points).sum())
    }
}
