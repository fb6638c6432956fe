//! Compares the gradebook and the filled sheet with the marks. Saving one in a spreadsheet is no change.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use wasmatch_arena::files;
use wasmatch_core::text::excerpt;

use super::Gone;
use crate::class::{GRADEBOOK, State};
use crate::gradebook::FIRST_HEADINGS;
use crate::names::composed;
use crate::sheet::{self, Member, Sheet, Table};
use crate::{Class, Mark, Points, Status};

/// A student, with the cells that say their mark.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Marked {
    student: String,
    cells: Vec<String>,
}

pub(super) fn check(class: &Class, state: &State) -> Result<()> {
    let gradebook = state.gradebook(&class.marks, class.stored_overrides(|_| {})?.as_ref())?;
    let heading = state.roster.as_ref().map(|roster| roster.heading()).transpose()?;
    for (name, expected) in state.tables(&gradebook)? {
        let path = class.paths.file(&name);
        if state.roster.as_ref().is_some_and(|roster| roster.zip_name() == name) {
            // Release 0.2.0 wrote none.
            let is_sound = !state.written.contains_key(&name) || read(&path)? == expected;
            ensure!(is_sound, "{} is not what the marks and the overrides give", path.display());
            continue;
        }
        let found = read(&path)?;
        let marks = |bytes: &[u8]| match name.as_str() {
            GRADEBOOK => in_gradebook(bytes, state.scheme.items.len()),
            _ => on_sheet(bytes, heading.as_deref()),
        };
        if found != expected {
            let compared = marks(&found).and_then(|found| compare(marks(&expected)?, found));
            let hint = if state.reads_groups || state.roster.is_none() {
                ""
            } else {
                " (an earlier version wrote it, and may have misread the roster; grading again mends that)"
            };
            compared.with_context(|| {
                format!("{} is not what the marks and the overrides give{hint}", path.display())
            })?;
        }
    }
    Ok(())
}

/// Release 0.1.0 kept no rubric, so what a mark is out of, and whether it is current, are taken as they stand.
pub(super) fn check_released(class: &Class) -> Result<()> {
    let path = class.paths.file(GRADEBOOK);
    let place = || format!("{} is not what the marks give", path.display());
    let items = class.marks.iter().map(|mark| mark.items.len()).max().unwrap_or(0);
    let mut found = in_gradebook(&read(&path)?, items).with_context(place)?;
    let mut rows: BTreeMap<&String, &mut Vec<String>> =
        found.iter_mut().map(|row| (&row.student, &mut row.cells)).collect();
    let mut expected = Vec::new();
    for mark in &class.marks {
        let student = comparable(&mark.student.label);
        let cells = rows.get_mut(&student).map_or(Vec::new(), |row| {
            let cells = released_cells(mark, row);
            row.truncate(cells.len());
            cells
        });
        expected.push(Marked { student, cells });
    }
    compare(expected, found).with_context(place)
}

fn released_cells(mark: &Mark, row: &[String]) -> Vec<String> {
    let [_, out_of, status, ..] = row else { return vec![mark.status.to_string()] };
    if *status == Status::EarlierRubric.to_string() {
        return vec![String::new(), out_of.clone(), status.clone()];
    }
    let total = mark.earned().map(|earned| earned.to_string()).unwrap_or_default();
    let items = mark.items.iter().map(|(_, points)| points.to_string());
    [total, out_of.clone(), mark.status.to_string()].into_iter().chain(items).collect()
}

fn read(path: &Path) -> Result<Vec<u8>> {
    ensure!(path.exists(), Gone(format!("{} is missing", path.display())));
    files::read(path, sheet::MAX_WRITTEN_BYTES)
}

fn comparable(cell: &str) -> String {
    Points::read(cell).map_or_else(|| composed(cell.trim_start_matches('\'')), |number| number.to_string())
}

fn in_gradebook(bytes: &[u8], items: usize) -> Result<Vec<Marked>> {
    let is_gradebook = |table: &Table| (table.column(&["student"]) == Some(0)).then_some(());
    let (table, ()) =
        Table::read(&sheet::decode(bytes, &[])?.text, is_gradebook)?.context("its headings are gone")?;
    let marked = |cells: &[String]| Marked {
        student: comparable(&cells[0]),
        cells: cells.iter().take(FIRST_HEADINGS.len() + items).skip(1).map(|cell| comparable(cell)).collect(),
    };
    Ok(table.rows.iter().map(|line| marked(&line.cells)).collect())
}

fn on_sheet(bytes: &[u8], heading: Option<&str>) -> Result<Vec<Marked>> {
    let sheet = Sheet::parse(&sheet::decode(bytes, &[])?.text)?;
    let column = sheet.mark_column(heading)?;
    let marked = |member: &Member| Marked {
        student: comparable(if member.id.is_empty() { &member.name } else { &member.id }),
        cells: vec![comparable(sheet.cell(member, column))],
    };
    Ok(sheet.members.iter().map(marked).collect())
}

fn compare(mut expected: Vec<Marked>, mut found: Vec<Marked>) -> Result<()> {
    expected.sort();
    found.sort();
    let at = expected.iter().zip(&found).take_while(|(due, given)| due == given).count();
    match (expected.get(at), found.get(at)) {
        (None, None) => Ok(()),
        (Some(due), Some(given)) if due.student == given.student => {
            bail!(
                "{} has {}, but should have {}",
                excerpt(&due.student),
                given.cells.join(","),
                due.cells.join(",")
            )
        }
        (Some(due), Some(given)) if due.student < given.student => {
            bail!("it lacks {}", excerpt(&due.student))
        }
        (Some(due), None) => bail!("it lacks {}", excerpt(&due.student)),
        (_, Some(given)) => bail!("it has a row too many, for {}", excerpt(&given.student)),
    }
}
