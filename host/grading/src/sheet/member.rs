//! A student on the roster.

use std::sync::LazyLock;

use anyhow::{Result, ensure};
use regex_lite::Regex;
use unicode_normalization::UnicodeNormalization;
use wasmatch_core::text::excerpt;

use super::sites::{self, Columns};
use super::table::{Line, Table};
use crate::Layout;
use crate::names::{composed, given_name_first, squashed};
use crate::time::Time;

const NO_GROUP: [&str; 9] = ["", "0", "na", "no", "none", "nogroup", "solo", "tbd", "individual"];

static LATE: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"(?i)\blate\b"));
static SUBMITTED: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"(?i)^submitted\b"));
static LOGIN: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"\(([^()]+)\)(?:;|$)"));
static ROUNDED: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"^\d[.,]\d+E\+\d+$"));

pub(crate) struct Member {
    pub(super) row: usize,
    /// The one that the site goes by.
    pub id: String,
    /// That and the others, such as a login and an email address.
    pub ids: Vec<String>,
    /// With the given name first, where the sheet shows which that is.
    pub name: String,
    /// With the family name first.
    pub(super) reversed_name: String,
    /// Empty unless the roster says who works together.
    pub group: String,
    /// Both as far as the sheet says.
    pub has_submitted: bool,
    pub late: bool,
    /// Only where the status is in a language that is not read.
    pub submitted: Option<Time>,
}

impl Member {
    /// None for a row that is no student's, such as that of the points possible, a mean or the headings again.
    pub(super) fn of(table: &Table, columns: &Columns, row: usize) -> Result<Option<Member>> {
        let Line { number, cells } = &table.rows[row];
        let mut ids: Vec<String> =
            columns.ids.iter().map(|&at| whole_number(cells[at].trim_start_matches('#')).into()).collect();
        if columns.site == Some(Layout::Moodle) {
            let Some((_, id)) = sites::participant(&ids[0]) else { return Ok(None) };
            ids[0] = id.into();
        }
        if columns.has_a_row_for_each_group {
            // Some versions of Sakai have the members, as `Quill, Ada(aq123)`, in place of the group's id.
            ids.extend(LOGIN.captures_iter(&cells[columns.ids[0]]).map(|found| found[1].to_owned()));
        }
        ids.retain(|id| !id.is_empty());
        let id = ids.first().cloned().unwrap_or_default();
        ensure!(
            !ROUNDED.is_match(&id),
            "line {number}: a spreadsheet has rounded the id {}; give the sheet as the site wrote it",
            excerpt(&id)
        );
        let (name, reversed_name) = match columns.names[..] {
            [first, last] => {
                (format!("{} {}", cells[first], cells[last]), format!("{}, {}", cells[last], cells[first]))
            }
            [whole] => (given_name_first(&cells[whole]), cells[whole].clone()),
            _ => Default::default(),
        };
        let status = columns.status.map_or("", |at| &cells[at]);
        let time = columns.submission_time.map(|at| &cells[at]).filter(|cell| !super::is_blank(cell));
        let member = Member {
            row,
            id,
            ids,
            name: composed(name.trim()),
            reversed_name,
            group: columns
                .group
                .map(|at| cells[at].nfkc().collect::<String>())
                .filter(|cell| !NO_GROUP.contains(&squashed(cell).as_str()))
                .unwrap_or_default(),
            has_submitted: time.is_some()
                || (columns.site == Some(Layout::Moodle) && SUBMITTED.is_match(status)),
            late: LATE.is_match(status),
            submitted: time.and_then(|cell| Time::read(cell)),
        };
        Ok((*cells != table.headings && member.is_a_student(cells, columns)).then_some(member))
    }

    fn is_a_student(&self, cells: &[String], columns: &Columns) -> bool {
        let is_a_sites = columns.site.is_some();
        // A note under the table fills the first cell alone.
        let fills_one = cells.len() > 2 && cells[1..].iter().all(String::is_empty);
        if fills_one && (is_a_sites || cells[0].contains(' ')) {
            return false;
        }
        let is_a_sum = |text: &str| {
            ["total", "sum", "average", "mean"].contains(&squashed(text).as_str())
                || sites::is_points_possible(text)
        };
        match (&self.ids[..], self.name.as_str()) {
            ([], name) => !is_a_sites && !name.is_empty() && !is_a_sum(name),
            ([id], "") => !is_a_sum(id),
            _ => true,
        }
    }
}

/// Data tools write 4711 as `4711.0` in a column that has an empty cell.
pub(super) fn whole_number(cell: &str) -> &str {
    match cell.split_once(['.', ',']) {
        Some((whole, zeros)) if whole.parse::<u64>().is_ok() && ["0", "00"].contains(&zeros) => whole,
        _ => cell,
    }
}
