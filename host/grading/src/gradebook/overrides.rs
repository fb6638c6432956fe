//! The instructor's own changes to marks, each with its reason.
//!
//! ```text
//! student,mark,penalty,reason
//! 4711,80,,Oral exam
//! (late),,10%,Handed in late
//! ```

use std::fmt;

use anyhow::{Context, Result, bail, ensure};
use wasmatch_core::text::excerpt;

use crate::Points;
use crate::sheet::Table;

const HUNDRED_PERCENT: Points = Points(10_000);

pub(crate) struct Override {
    pub line: u64,
    pub whom: Whom,
    pub adjustment: Adjustment,
}

pub(crate) enum Whom {
    /// A student or a group.
    Named(String),
    Late,
    /// Everybody on the roster who has no submission.
    Absent,
}

#[derive(Clone, PartialEq)]
pub struct Adjustment {
    /// In place of the earned one.
    mark: Option<Points>,
    penalty: Option<Penalty>,
    pub reason: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Penalty {
    Points(Points),
    /// Of the mark.
    Percent(Points),
}

struct Columns {
    student: usize,
    mark: Option<usize>,
    penalty: Option<usize>,
    reason: usize,
}

pub(crate) fn read(text: &str) -> Result<Vec<Override>> {
    let recognise = |table: &Table| {
        let columns = Columns {
            student: table.column(&["student", "id"])?,
            mark: table.column(&["mark", "total", "override"]),
            penalty: table.column(&["penalty"]),
            reason: table.column(&["reason"])?,
        };
        columns.mark.or(columns.penalty).map(|_| columns)
    };
    let (table, columns) = Table::read(text, recognise)?
        .context("its headings must be `student`, `mark`, `penalty` and `reason`")?;
    let rows = table.rows.iter().filter(|row| row.cells != table.headings);
    rows.map(|row| {
        Override::of(row.number, &row.cells, &columns).with_context(|| format!("line {}", row.number))
    })
    .collect()
}

impl Override {
    fn of(line: u64, cells: &[String], columns: &Columns) -> Result<Override> {
        let filled = |column: Option<usize>| {
            column.map(|column| cells[column].as_str()).filter(|cell| !cell.is_empty())
        };
        let student = filled(Some(columns.student)).context("it names no student")?;
        let read_mark = |cell| {
            Points::read(cell).with_context(|| {
                format!("the mark {} must be a number, with two decimals at most", excerpt(cell))
            })
        };
        let mark = filled(columns.mark).map(read_mark).transpose()?;
        let penalty = filled(columns.penalty).map(Penalty::read).transpose()?;
        ensure!(
            mark.is_some() || penalty.is_some(),
            "it needs a mark or a penalty; a penalty of 0 excuses lateness"
        );
        let reason =
            filled(Some(columns.reason)).context("it needs a reason, which the student is shown")?.into();
        let whom = match student.to_lowercase().as_str() {
            "(late)" => Whom::Late,
            "(absent)" => Whom::Absent,
            _ => Whom::Named(student.into()),
        };
        Ok(Override { line, whom, adjustment: Adjustment { mark, penalty, reason } })
    }
}

impl Penalty {
    fn read(cell: &str) -> Result<Penalty> {
        match cell.strip_suffix('%').map(Points::read) {
            Some(Some(percent)) if percent <= HUNDRED_PERCENT => Ok(Penalty::Percent(percent)),
            None if let Some(points) = Points::read(cell) => Ok(Penalty::Points(points)),
            _ => bail!("the penalty {} must be what is taken off, as in 5 or 10%", excerpt(cell)),
        }
    }
}

impl Adjustment {
    /// A penalty needs a mark to come off, and takes it no lower than 0.
    pub(crate) fn applied_to(&self, earned: Option<Points>) -> Option<Points> {
        let mark = self.mark.or(earned)?;
        let taken = match self.penalty {
            None => 0,
            Some(Penalty::Points(points)) => points.0,
            Some(Penalty::Percent(percent)) => mark.0.saturating_mul(percent.0) / HUNDRED_PERCENT.0,
        };
        Some(Points(mark.0.saturating_sub(taken)))
    }

    pub(crate) fn sets_the_mark(&self) -> bool {
        self.mark.is_some()
    }
}

impl fmt::Display for Adjustment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mark = self.mark.map(|mark| format!("set to {mark}"));
        let penalty = self.penalty.map(|penalty| match penalty {
            Penalty::Points(points) => format!("less {points}"),
            Penalty::Percent(percent) => format!("less {percent}%"),
        });
        f.write_str(&mark.into_iter().chain(penalty).collect::<Vec<_>>().join(" and "))
    }
}
