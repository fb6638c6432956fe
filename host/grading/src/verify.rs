//! Checks that a grading's marks follow from its records, and its tables from its marks.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use wasmatch_arena::{Finding, Fixture, RunFolder, Schedule, Verdict, files};
use wasmatch_core::text::excerpt;

use crate::class::{GRADEBOOK, STATE, Share, State};
use crate::names::composed;
use crate::rubric::{Scheme, Terms};
use crate::sheet::{self, Table};
use crate::{Class, Mark, Points, Status, feedback};

pub struct MarksChecked {
    pub findings: Vec<Finding>,
    /// None in a folder of release 0.1.0, which holds no rubric.
    pub recomputed: Option<usize>,
}

pub fn verify_marks(out: &Path) -> Result<MarksChecked> {
    let mut findings = Vec::new();
    let class = match Class::read(out) {
        Ok(class) => class,
        Err(error) => return Ok(MarksChecked { findings: vec![finding(None, error)?], recomputed: Some(0) }),
    };
    let mut recomputed = 0;
    for mark in &class.marks {
        let checked = match &class.state {
            Some(state) if mark.rubric != state.scheme.fingerprint => continue,
            Some(state) => recompute(&class, mark, &state.scheme),
            None => check_by_feedback(&class, mark),
        };
        recomputed += usize::from(mark.status.has_mark());
        let label = &mark.student.label;
        findings.extend(
            checked
                .with_context(|| format!("the mark of {label}"))
                .err()
                .map(|error| finding(Some(label), error))
                .transpose()?,
        );
    }
    let marked: BTreeSet<&str> = class.marks.iter().map(|mark| mark.folder.as_str()).collect();
    for run in class.paths.runs()? {
        if !marked.contains(&*run.file_name().unwrap_or_default().to_string_lossy()) {
            findings.push(Finding::new(
                None,
                Verdict::Missing,
                format!("{} has no mark in marks/", run.display()),
            ));
        }
    }
    let tables = match &class.state {
        Some(state) => check_tables(&class, state),
        None => check_released_gradebook(&class),
    };
    findings.extend(tables.err().map(|error| finding(None, error)).transpose()?);
    Ok(MarksChecked { findings, recomputed: class.state.map(|_| recomputed) })
}

/// Something that should be there, and is not.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Gone(String);

fn finding(student: Option<&String>, error: anyhow::Error) -> Result<Finding> {
    if files::is_host_failure(&error) {
        return Err(error);
    }
    let verdict = if error.is::<Gone>() { Verdict::Missing } else { Verdict::Altered };
    Ok(Finding { player: student.cloned(), ..Finding::new(None, verdict, format!("{error:#}")) })
}

/// The student's runs, which must be of the player that the mark names.
fn runs_of(class: &Class, mark: &Mark) -> Result<Vec<RunFolder>> {
    let paths = Share::BOTH.map(|share| class.paths.share(share, &mark.folder));
    let runs = paths.iter().filter(|path| RunFolder::holds_a_run(path)).map(|path| RunFolder::open(path));
    let runs = runs.collect::<Result<Vec<_>>>()?;
    for folder in runs.iter().filter(|_| mark.status != Status::HostError) {
        let place = folder.path().display();
        ensure!(mark.status == Status::Graded, "it is `{}`, but {place} has its matches", mark.status);
        ensure!(
            folder.run.entrants.first().is_some_and(|own| own.sha256 == mark.sha256),
            "{place} is of another player"
        );
    }
    if mark.status != Status::Graded {
        ensure!(
            mark.items.iter().all(|(_, points)| points.0 == 0),
            "it has points, but is `{}`",
            mark.status
        );
    }
    Ok(runs)
}

fn recompute(class: &Class, mark: &Mark, scheme: &Scheme) -> Result<()> {
    let runs = runs_of(class, mark)?;
    if mark.status != Status::Graded {
        return Ok(());
    }
    let mut matches: BTreeMap<String, (&RunFolder, &Fixture)> = BTreeMap::new();
    for folder in &runs {
        if let Schedule::Listed(fixtures) = &folder.run.schedule {
            matches.extend(
                fixtures.iter().map(|fixture| (Terms::of(&folder.run, fixture).digest(), (folder, fixture))),
            );
        }
    }
    ensure!(
        mark.items.len() == scheme.items.len(),
        "it has {} items, but the rubric has {}",
        mark.items.len(),
        scheme.items.len()
    );
    for (scoring, (_, given)) in scheme.items.iter().zip(&mark.items) {
        let gone = || {
            Gone(format!(
                "a match of `{}` is in neither students/{1} nor hidden/{1}",
                scoring.name, mark.folder
            ))
        };
        let mut sum = 0.0;
        for digest in &scoring.matches {
            let stored =
                matches.get(digest).filter(|(folder, fixture)| folder.match_path(&fixture.id).exists());
            let (folder, fixture) = stored.ok_or_else(gone)?;
            let seat = fixture.seats.iter().position(|entrant| *entrant == 0).ok_or_else(gone)?;
            sum += scoring.condition.judge(&folder.record_of(fixture)?, seat).value;
        }
        let earned = scoring.earned(&scoring.attainment(sum));
        ensure!(earned == *given, "it has {given} for `{}`, but the records give {earned}", scoring.name);
    }
    Ok(())
}

/// Without the rubric, the feedback is the only other witness.
fn check_by_feedback(class: &Class, mark: &Mark) -> Result<()> {
    ensure!(mark.student.is_only_a_label(), Gone(format!("it needs {STATE}, which is missing")));
    runs_of(class, mark)?;
    if mark.status != Status::Graded {
        return Ok(());
    }
    let path = class.paths.share(Share::Visible, &mark.folder).join(feedback::FILE);
    ensure!(path.exists(), Gone(format!("{} is missing", path.display())));
    let text = sheet::decode(&files::read(&path, 16 * files::MAX_TEXT_BYTES)?, &[])?.text;
    let lines: Vec<&str> = text.lines().filter(|line| line.starts_with('[')).collect();
    for (name, points) in &mark.items {
        let is_its =
            |line: &&str| line.starts_with(&format!("[{points} of ")) && line.contains(&format!("] {name}"));
        ensure!(lines.iter().any(is_its), "it has {points} for `{name}`, but {} has not", path.display());
    }
    let has_hidden = lines.iter().any(|line| line.ends_with(feedback::HIDDEN));
    for (share, is_due) in
        [(Share::Visible, text.contains(feedback::INSTRUCTIONS)), (Share::Hidden, has_hidden)]
    {
        let run = class.paths.share(share, &mark.folder);
        ensure!(
            !is_due || RunFolder::holds_a_run(&run),
            Gone(format!("the run {} is missing", run.display()))
        );
    }
    Ok(())
}

fn read_table(path: &Path) -> Result<Vec<u8>> {
    ensure!(path.exists(), Gone(format!("{} is missing", path.display())));
    files::read(path, 8 * sheet::MAX_BYTES)
}

fn check_tables(class: &Class, state: &State) -> Result<()> {
    let gradebook = state.gradebook(&class.marks, class.stored_overrides(|_| {})?.as_ref())?;
    for (name, expected) in state.tables(&gradebook)? {
        let path = class.paths.file(&name);
        let found = read_table(&path)?;
        if found == expected {
            continue;
        }
        let place = || format!("{} is not what the marks and the overrides give", path.display());
        if name != GRADEBOOK {
            let (sheet, column) = state.roster.as_ref().context("there is no roster")?.open()?;
            let heading = sheet.heading(column).map(String::from);
            compare(
                marks_on_sheet(&expected, heading.as_deref())?,
                marks_on_sheet(&found, heading.as_deref()).with_context(place)?,
            )
            .with_context(place)?;
            continue;
        }
        let columns = 4 + state.scheme.items.len();
        compare(
            marks_in_gradebook(&expected, columns)?,
            marks_in_gradebook(&found, columns).with_context(place)?,
        )
        .with_context(place)?;
    }
    Ok(())
}

fn check_released_gradebook(class: &Class) -> Result<()> {
    let path = class.paths.file(GRADEBOOK);
    let place = || format!("{} is not what the marks give", path.display());
    let items = class.marks.iter().map(|mark| mark.items.len()).max().unwrap_or(0);
    let mut found = marks_in_gradebook(&read_table(&path)?, 4 + items).with_context(place)?;
    let mut expected = Vec::new();
    for mark in &class.marks {
        let student = comparable(&mark.student.label);
        let row = found.iter_mut().find(|(name, _)| *name == student).map(|(_, cells)| cells);
        let mut cells = vec![
            mark.earned().map(|earned| earned.to_string()).unwrap_or_default(),
            String::new(),
            mark.status.to_string(),
        ];
        cells.extend(mark.items.iter().map(|(_, points)| points.to_string()));
        if let Some(row) = row {
            if row.get(2).is_some_and(|status| *status == Status::EarlierRubric.to_string()) {
                cells = vec![String::new(), String::new(), row[2].clone()];
            }
            // No mark says what it is out of.
            cells[1] = row.get(1).cloned().unwrap_or_default();
            row.truncate(cells.len());
        }
        expected.push((student, cells));
    }
    compare(expected, found).with_context(place)
}

/// Each student, with the cells that say their mark. Saving the table in a spreadsheet changes none.
type Marks = Vec<(String, Vec<String>)>;

fn comparable(cell: &str) -> String {
    Points::read(cell).map_or_else(|| composed(cell.trim_start_matches('\'')), |number| number.to_string())
}

/// The first `columns` of each row.
fn marks_in_gradebook(bytes: &[u8], columns: usize) -> Result<Marks> {
    let is_gradebook = |table: &Table| (table.column(&["student"]) == Some(0)).then_some(());
    let (table, ()) =
        Table::read(&sheet::decode(bytes, &[])?.text, is_gradebook)?.context("its headings are gone")?;
    let row = |cells: &[String]| {
        (comparable(&cells[0]), cells.iter().take(columns).skip(1).map(|cell| comparable(cell)).collect())
    };
    Ok(table.rows.iter().map(|line| row(&line.cells)).collect())
}

/// `heading` is None for the column that was added at the end.
fn marks_on_sheet(bytes: &[u8], heading: Option<&str>) -> Result<Marks> {
    let sheet = sheet::Sheet::parse(&sheet::decode(bytes, &[])?.text)?;
    let column = sheet.mark_column(heading)?;
    let row = |member: &sheet::Member| {
        let student = if member.id.is_empty() { &member.name } else { &member.id };
        (comparable(student), vec![comparable(sheet.cell(member, column))])
    };
    Ok(sheet.members.iter().map(row).collect())
}

fn compare(mut expected: Marks, mut found: Marks) -> Result<()> {
    expected.sort();
    found.sort();
    let Some(at) = (0..expected.len().max(found.len())).find(|&at| expected.get(at) != found.get(at)) else {
        return Ok(());
    };
    match (expected.get(at), found.get(at)) {
        (Some((student, due)), Some((same, given))) if student == same => {
            bail!("{} has {}, but should have {}", excerpt(student), given.join(","), due.join(","))
        }
        (Some((student, _)), _) if found.iter().all(|(other, _)| other != student) => {
            bail!("it lacks {}", excerpt(student))
        }
        (_, other) => bail!(
            "it has a row too many, for {}",
            excerpt(other.or(expected.get(at)).map_or("", |(student, _)| student))
        ),
    }
}
