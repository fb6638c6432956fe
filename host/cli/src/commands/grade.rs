use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use wasmatch_arena::{Games, files};
use wasmatch_core::text::counted;
use wasmatch_grading::{
    Class, Defaults, Export, FilledSheet, Graded, Layout, Moved, Movement, Outcome, Points, Request, Row,
    Rubric, Status, Work, gradescope,
};
use wasmatch_sandbox::Metering;
use wasmatch_terminal::options::sandbox;
use wasmatch_terminal::output::{print_aside, print_table};
use wasmatch_terminal::{say, tell};

use crate::parallel::Parallel;
use crate::progress::Bar;

const MAX_NAMED: usize = 20;

/// Grade submissions by a rubric
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wasmatch grade rubric.toml submissions.zip --roster sheet.csv --out grades
  wasmatch grade rubric.toml mended.py --student 4711 --out grades
  wasmatch grade rubric.toml --overrides changes.csv --out grades
  wasmatch grade rubric.toml --bundle autograder.zip")]
pub struct Arguments {
    /// A TOML file
    rubric: PathBuf,
    /// A course site's export, a folder or archive of the class's work, or one player. Without it, the tables are made again
    #[arg(value_name = "SUBMISSION_OR_FOLDER")]
    submissions: Option<PathBuf>,
    /// For the gradebook and each student's share
    #[arg(long, value_name = "DIR", required_unless_present_any = ["bundle", "gradescope", "prepare"])]
    out: Option<PathBuf>,
    /// The course site's own sheet, which is written into DIR with the marks filled in
    #[arg(long, value_name = "FILE", requires = "out")]
    roster: Option<PathBuf>,
    /// The assignment's column, if the sheet has several
    #[arg(long, value_name = "NAME", requires = "out")]
    column: Option<String>,
    /// Take all of the path as this student's. It counts from now on, whatever an export has
    #[arg(long, value_name = "ID", requires_all = ["submissions", "out"], conflicts_with_all = ["gradescope", "layout"])]
    student: Option<String>,
    /// A CSV file of `student`, `mark`, `penalty`, `bonus` and `reason`, which DIR keeps
    #[arg(long, value_name = "FILE", requires = "out", conflicts_with = "gradescope")]
    overrides: Option<PathBuf>,
    /// Read the export as this, and not as what it seems to be
    #[arg(long, value_enum, ignore_case = true, requires = "submissions", conflicts_with = "gradescope")]
    layout: Option<Layout>,
    /// Take all of the path as one submission, and write Gradescope's results.json
    #[arg(long, value_name = "FILE", requires = "submissions")]
    gradescope: Option<PathBuf>,
    /// Write Gradescope's autograder zip, and grade nothing
    #[arg(long, value_name = "FILE.zip", conflicts_with_all = ["submissions", "out", "gradescope"])]
    bundle: Option<PathBuf>,
    /// The x86-64 Linux wasmatch for the bundle, if this is not one
    #[arg(long, value_name = "FILE", requires = "bundle")]
    binary: Option<PathBuf>,
    /// Check the rubric and compile its opponents and runtimes, and grade nothing
    #[arg(long, conflicts_with_all = ["submissions", "out", "bundle"])]
    prepare: bool,
    #[command(flatten)]
    parallel: Parallel,
}

pub fn run(arguments: Arguments, games: &Games) -> Result<ExitCode> {
    if let Some(zip) = &arguments.bundle {
        bundle(&arguments, games, zip)?;
    } else if arguments.prepare {
        let rubric = read_rubric(&arguments.rubric, games, &Defaults::default())?;
        rubric.prepare_runtimes()?;
        say!("The rubric is ready, with {} points.", rubric.total());
    } else {
        grade(&arguments, games)?;
    }
    Ok(ExitCode::SUCCESS)
}

fn read_rubric(path: &Path, games: &Games, defaults: &Defaults) -> Result<Rubric> {
    let rubric = Rubric::read(path, games, defaults, sandbox()?, print_aside)?;
    if defaults.metering == Some(rubric.metering) && rubric.metering != Metering::NEWEST {
        tell!(
            "note: this class stays on metering {}; `metering = {}` in the rubric's [limits] plays all of it again",
            rubric.metering.version(),
            Metering::NEWEST.version()
        );
    }
    rubric.check_opponents()?;
    Ok(rubric)
}

fn bundle(arguments: &Arguments, games: &Games, zip: &Path) -> Result<()> {
    ensure!(
        zip.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zip")),
        "--bundle must name a .zip file"
    );
    let rubric = read_rubric(&arguments.rubric, games, &Defaults::default())?;
    let program = arguments.binary.clone().map_or_else(std::env::current_exe, Ok)?;
    files::replace(zip, gradescope::bundle(&rubric, files::read(&program, 1 << 30)?, print_aside)?)?;
    say!("Wrote {}. It holds the hidden items, so it is for Gradescope alone.", zip.display());
    Ok(())
}

fn grade(arguments: &Arguments, games: &Games) -> Result<()> {
    if let Some(results) = &arguments.gradescope {
        // First, so that there is a valid file even if this process is killed.
        std::fs::create_dir_all(results.parent().unwrap_or(results))
            .with_context(|| format!("cannot write {}", results.display()))?;
        files::replace(results, serde_json::to_string(&gradescope::host_failure())?)?;
    }
    let scratch = tempfile::tempdir().context("cannot make a scratch folder")?;
    let out = arguments.out.as_deref().unwrap_or(scratch.path());
    let class = Class::open(out)?;
    let rubric = read_rubric(&arguments.rubric, games, &class.defaults(games)?)?;
    let export = read_export(arguments, &rubric, out)?;
    let work = match (&export, &arguments.student, &arguments.submissions) {
        (Some(export), ..) => Work::Export(export),
        (None, Some(student), Some(file)) => Work::Appeal { student, file },
        _ => Work::Nothing,
    };
    let request = Request {
        work,
        roster: arguments.roster.as_deref(),
        column: arguments.column.as_deref(),
        overrides: arguments.overrides.as_deref(),
        jobs: arguments.parallel.jobs(),
        tell: print_aside,
    };
    let outcome = class.grade(&rubric, &request, &Bar::new("students"))?;
    if let Some(results) = &arguments.gradescope {
        files::replace(results, serde_json::to_string(&gradescope::results(&rubric, &outcome.graded[0]))?)?;
    }
    print_marks(&rubric, &outcome, &request.work);
    print_remarks(&outcome, export.as_ref());
    if let Some(out) = &arguments.out {
        print_places(&rubric, &outcome, out);
    }
    ensure_nothing_failed(&outcome)
}

fn ensure_nothing_failed(outcome: &Outcome) -> Result<()> {
    for Graded { mark, game_fault, .. } in &outcome.graded {
        if let Some(fault) = game_fault {
            bail!("{} has no mark until the game is mended: {fault}", mark.student.label);
        }
    }
    if let Some(failed) =
        outcome.graded.iter().map(|graded| &graded.mark).find(|mark| mark.status == Status::HostError)
    {
        bail!("the host failed, so {} has no mark yet; grade again: {}", failed.student.label, failed.note);
    }
    Ok(())
}

/// None for an appeal, and where there are no submissions.
fn read_export(arguments: &Arguments, rubric: &Rubric, out: &Path) -> Result<Option<Export>> {
    let Some(path) = &arguments.submissions else { return Ok(None) };
    ensure!(
        !std::path::absolute(out)?.starts_with(std::path::absolute(path)?),
        "--out is inside {}, where it would be taken for a student; put it elsewhere",
        path.display()
    );
    if arguments.student.is_some() {
        return Ok(None);
    }
    if arguments.gradescope.is_some() {
        return Export::of_one_student(path, rubric.game().about()).map(Some);
    }
    let export = Export::read(path, rubric.game().about(), arguments.layout)?;
    say!("{}\n", describe_export(&export));
    Ok(Some(export))
}

pub fn describe_export(export: &Export) -> String {
    let place = if export.wrappers.is_empty() {
        String::new()
    } else {
        format!(", in {}", export.wrappers.join("/"))
    };
    format!("Layout: {}{place}, with {}.", export.layout, counted(export.students(), "student", "students"))
}

fn shown(points: Option<Points>) -> String {
    points.map_or("no mark".into(), |points| points.to_string())
}

/// Those who were graded now, and unless it is an appeal those whose rows the roster or the overrides decide.
fn print_marks(rubric: &Rubric, outcome: &Outcome, work: &Work<'_>) {
    let and_others = !matches!(work, Work::Appeal { .. });
    let graded: BTreeSet<&str> = outcome.graded.iter().map(|graded| graded.mark.folder()).collect();
    let is_shown = |row: &&Row| {
        graded.contains(row.mark.folder()) || (and_others && (!row.has_work() || row.adjustment.is_some()))
    };
    let cells = |row: &Row| vec![row.mark.student.label.clone(), shown(row.total()), remarks(row).join("; ")];
    let rows = outcome.gradebook.rows.iter().filter(is_shown).map(cells);
    print_table(&["student", &format!(">of {}", rubric.total()), ""], rows);
}

fn remarks(row @ Row { mark, adjustment, .. }: &Row) -> Vec<String> {
    let mut remarks = Vec::new();
    match mark.status {
        Status::Graded if mark.note.is_empty() => {}
        Status::Graded => remarks.push(mark.note.clone()),
        status => remarks.push(format!("{status}: {}", mark.note)),
    }
    if mark.student.late {
        remarks.push("late".into());
    }
    if mark.is_appeal {
        remarks.push(
            if row.has_a_fixed_mark() { "an override hides the appeal" } else { "the appeal counts" }.into(),
        );
    }
    if let Some(adjustment) = adjustment {
        remarks.push(format!("earned {}, {adjustment}: {}", shown(mark.earned()), adjustment.reason));
    }
    remarks
}

fn print_remarks(Outcome { gradebook, graded, moved, .. }: &Outcome, export: Option<&Export>) {
    say!(
        "\nPlayed {}.",
        counted(graded.iter().map(|graded| graded.played).sum(), "new match", "new matches")
    );
    for problem in graded.iter().flat_map(|graded| &graded.rejected) {
        say!("Altered, so played again: {problem}");
    }
    for name in export.iter().flat_map(|export| &export.unowned) {
        say!("Belongs to nobody, and is not graded: {name}");
    }
    for warning in gradebook.warnings.iter() {
        say!("Roster: {warning}");
    }
    if gradebook.has_an_idle_late_penalty {
        say!(
            "The override `(late)` applies to nobody: the export, the sheet and the rubric's `due` show no late work."
        );
    }
    for students in gradebook.identical.iter() {
        say!("Identical files: {}", students.join(", "));
    }
    for row in &gradebook.rows {
        if let Some(player) = &row.copy_of {
            say!("Identical to {player}: {}", row.mark.student.label);
        }
    }
    for Moved { student, before, now, movement } in moved {
        let change = format!("from {} to {}", shown(*before), shown(*now));
        match movement {
            Movement::OfEarnedMark => say!("Moved: {student}, {change}"),
            Movement::OfTotal => say!("Moved: {student}, {change} in total"),
            Movement::HiddenByOverride(total) => say!(
                "Unchanged: {student} stays at {total}, which an override sets, though the earned mark went {change}. \
                 To let that count, remove the override or make it a bonus."
            ),
        }
    }
    if gradebook.rows.iter().any(|row| row.mark.status == Status::EarlierRubric) {
        say!("Some marks are from another rubric, and do not count. Grade those students' export again.");
    }
    let unmarked = gradebook.rows.iter().filter(|row| row.total().is_none()).count();
    if unmarked > 0 {
        say!(
            "{} no mark yet; the gradebook's `status` and `note` say why.",
            counted(unmarked, "student has", "students have")
        );
    }
}

fn print_places(rubric: &Rubric, outcome: &Outcome, out: &Path) {
    say!(
        "The gradebook is {}. Hand each student their own folder of {}.",
        out.join("gradebook.csv").display(),
        out.join("students").display()
    );
    let Some(FilledSheet { file_name, zip_name, divided_groups, heading, other_maximum, kept, replaced }) =
        &outcome.sheet
    else {
        return;
    };
    let sheet = out.join(file_name);
    match zip_name {
        None => say!("The sheet to import is {}, with the marks in `{heading}`.", sheet.display()),
        Some(zip) => say!(
            "Give {} to Sakai's Upload All, with only the grade file ticked. It holds {}, with the marks in `{heading}`.",
            out.join(zip).display(),
            sheet.display()
        ),
    }
    for group in divided_groups {
        tell!(
            "warning: the members of {group} have different marks, and the sheet has one cell for them; enter them on the site"
        );
    }
    for (students, what) in
        [(kept, "keeps"), (replaced, "replaces")].iter().filter(|(students, _)| !students.is_empty())
    {
        let more = if students.len() > MAX_NAMED {
            format!(", and {} more", students.len() - MAX_NAMED)
        } else {
            String::new()
        };
        say!(
            "It {what} the roster's own mark for {}{more}.",
            students[..students.len().min(MAX_NAMED)].join(", ")
        );
    }
    if let Some(most) = other_maximum {
        tell!(
            "warning: `{heading}` is out of {most}, but the rubric is out of {}; marks are not scaled",
            rubric.total()
        );
    }
}
