//! The instructor's own changes to marks, each with its reason.
//!
//! ```text
//! student,mark,penalty,bonus,reason
//! 4711,80,,,Oral exam
//! 4712,,,5,Won the tournament
//! (late),,10%,,Handed in late
//! ```

use std::fmt;

use anyhow::{Context, Result, ensure};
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
    penalty: Option<Amount>,
    bonuses: Vec<Amount>,
    pub reason: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Amount {
    Points(Points),
    /// Of the mark.
    Percent(Points),
}

struct Columns {
    student: usize,
    mark: Option<usize>,
    penalty: Option<usize>,
    bonus: Option<usize>,
    reason: usize,
}

pub(crate) fn read(text: &str) -> Result<Vec<Override>> {
    let recognise = |table: &Table| {
        let columns = Columns {
            student: table.column(&["student", "id"])?,
            mark: table.column(&["mark", "total", "override"]),
            penalty: table.column(&["penalty"]),
            bonus: table.column(&["bonus"]),
            reason: table.column(&["reason"])?,
        };
        columns.mark.or(columns.penalty).or(columns.bonus).map(|_| columns)
    };
    let (table, columns) = Table::read(text, recognise)?
        .context("its headings must be `student`, `reason`, and any of `mark`, `penalty` and `bonus`")?;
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
        let read_mark = |cell: &str| {
            ensure!(
                !cell.starts_with('+'),
                "{} would replace the mark; to add points, use a `bonus` column",
                excerpt(cell)
            );
            Points::read(cell).with_context(|| {
                format!("the mark {} must be a number, with two decimals at most", excerpt(cell))
            })
        };
        let mark = filled(columns.mark).map(read_mark).transpose()?;
        let read_penalty = |cell| {
            Amount::read(cell).with_context(|| {
                format!("the penalty {} must be what is taken off, as in 5 or 10%", excerpt(cell))
            })
        };
        let read_bonus = |cell: &str| {
            Amount::read(cell.trim_start_matches('+'))
                .with_context(|| format!("the bonus {} must be what is added, as in 5 or 10%", excerpt(cell)))
        };
        let penalty = filled(columns.penalty).map(read_penalty).transpose()?;
        let bonus = filled(columns.bonus).map(read_bonus).transpose()?;
        ensure!(
            mark.is_some() || penalty.is_some() || bonus.is_some(),
            "it needs a mark, a penalty or a bonus; a penalty of 0 excuses lateness"
        );
        let reason =
            filled(Some(columns.reason)).context("it needs a reason, which the student is shown")?.into();
        let whom = match student.to_lowercase().as_str() {
            "(late)" => Whom::Late,
            "(absent)" => Whom::Absent,
            _ => Whom::Named(student.into()),
        };
        Ok(Override {
            line,
            whom,
            adjustment: Adjustment { mark, penalty, bonuses: Vec::from_iter(bonus), reason },
        })
    }
}

impl Amount {
    fn read(cell: &str) -> Option<Amount> {
        match cell.strip_suffix('%') {
            Some(percent) => {
                Points::read(percent).filter(|percent| *percent <= HUNDRED_PERCENT).map(Amount::Percent)
            }
            None => Points::read(cell).map(Amount::Points),
        }
    }

    fn of(self, mark: Points) -> Points {
        match self {
            Amount::Points(points) => points,
            Amount::Percent(percent) => Points(mark.0.saturating_mul(percent.0) / HUNDRED_PERCENT.0),
        }
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Amount::Points(points) => write!(f, "{points}"),
            Amount::Percent(percent) => write!(f, "{percent}%"),
        }
    }
}

impl Adjustment {
    /// A penalty or a bonus needs a mark. The penalty takes that no lower than 0, and bonuses come after it.
    pub(crate) fn applied_to(&self, earned: Option<Points>) -> Option<Points> {
        let mark = self.mark.or(earned)?;
        let taken = self.penalty.map_or(0, |penalty| penalty.of(mark).0);
        let added = self.bonuses.iter().map(|bonus| bonus.of(mark).0).fold(0, u64::saturating_add);
        Some(Points(mark.0.saturating_sub(taken).saturating_add(added)))
    }

    pub(super) fn sets_the_mark(&self) -> bool {
        self.mark.is_some()
    }

    pub(super) fn has_a_bonus(&self) -> bool {
        !self.bonuses.is_empty()
    }

    pub(super) fn is_only_a_bonus(&self) -> bool {
        self.mark.is_none() && self.penalty.is_none()
    }

    /// This one, with the bonus of another line too.
    pub(super) fn with_bonus_of(mut self, other: &Adjustment) -> Adjustment {
        self.bonuses.extend(&other.bonuses);
        if self.reason != other.reason {
            self.reason = format!("{}; {}", self.reason, other.reason);
        }
        self
    }

    pub(super) fn bonus_alone(&self) -> Adjustment {
        Adjustment { mark: None, penalty: None, ..self.clone() }
    }

    pub(super) fn without_its_bonus(&self) -> Adjustment {
        Adjustment { bonuses: Vec::new(), ..self.clone() }
    }
}

impl fmt::Display for Adjustment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            self.mark.map(|mark| format!("set to {mark}")),
            self.penalty.map(|penalty| format!("less {penalty}")),
        ];
        let bonuses = self.bonuses.iter().map(|bonus| format!("plus {bonus}"));
        f.write_str(&parts.into_iter().flatten().chain(bonuses).collect::<Vec<_>>().join(" and "))
    }
}
