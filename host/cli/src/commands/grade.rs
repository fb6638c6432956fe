use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use wasmatch_arena::files;
use wasmatch_core::text::counted;
use wasmatch_sandbox::Metering;
use wasmatch_tournament::grade::{
    Gradebook, Graded, Points, Rubric, Status, Submissions, bundle, grade, gradescope, metering_of,
};

use crate::options::{Parallel, sandbox};
use crate::output::print_table;
use crate::progress::Bar;

/// Grade submissions by a rubric
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  wasmatch grade rubric.toml submissions.zip --out grades\n  wasmatch grade rubric.toml --bundle autograder.zip"
)]
pub struct Arguments {
    /// A TOML file
    rubric: PathBuf,
    /// One player, or a folder or zip of the class's
    #[arg(value_name = "SUBMISSION_OR_FOLDER", required_unless_present = "bundle")]
    submissions: Option<PathBuf>,
    /// For the gradebook and each student's share
    #[arg(long, value_name = "DIR", required_unless_present_any = ["bundle", "gradescope"])]
    out: Option<PathBuf>,
    /// Take all of the path as one submission, and write Gradescope's results.json
    #[arg(long, value_name = "FILE")]
    gradescope: Option<PathBuf>,
    /// Write Gradescope's autograder zip, and grade nothing
    #[arg(long, value_name = "FILE.zip", conflicts_with_all = ["submissions", "out", "gradescope"])]
    bundle: Option<PathBuf>,
    /// The x86-64 Linux wasmatch for the bundle, if this is not one
    #[arg(long, value_name = "FILE", requires = "bundle")]
    binary: Option<PathBuf>,
    #[command(flatten)]
    parallel: Parallel,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    if let Some(results) = &arguments.gradescope {
        // First, so that there is a valid file even if this process is killed.
        std::fs::create_dir_all(results.parent().unwrap_or(results))
            .with_context(|| format!("cannot write {}", results.display()))?;
        files::replace(results, gradescope::host_failure().to_string())?;
    }
    let so_far = arguments.out.as_deref().map_or(Ok(None), metering_of)?;
    let (rubric, sandbox) = (Rubric::read(&arguments.rubric, so_far)?, sandbox()?);
    if so_far == Some(rubric.metering) && rubric.metering != Metering::NEWEST {
        tell!(
            "note: this class stays on metering {}; `metering = {}` in the rubric's [limits] plays all of it again",
            rubric.metering.version(),
            Metering::NEWEST.version()
        );
    }
    rubric.check_opponents(&sandbox)?;
    let Some(path) = &arguments.submissions else {
        let (zip, program) =
            (arguments.bundle.unwrap_or_default(), arguments.binary.map_or_else(std::env::current_exe, Ok)?);
        ensure!(
            zip.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zip")),
            "--bundle must name a .zip file"
        );
        files::replace(&zip, bundle(&rubric, files::read(&program, 1 << 30)?)?)?;
        say!("Wrote {}. It holds the hidden items, so it is for Gradescope alone.", zip.display());
        return Ok(ExitCode::SUCCESS);
    };
    let scratch = tempfile::tempdir().context("cannot make a scratch folder")?;
    let out = arguments.out.as_deref().unwrap_or(scratch.path());
    ensure!(
        !std::path::absolute(out)?.starts_with(std::path::absolute(path)?),
        "--out is inside {}, where it would be taken for a student; put it elsewhere",
        path.display()
    );
    let submissions = Submissions::find(&rubric, path, arguments.gradescope.is_some())?;
    let (gradebook, graded) =
        grade(&rubric, &submissions.list, out, &sandbox, arguments.parallel.jobs(), &Bar::new("students"))?;
    if let Some(results) = &arguments.gradescope {
        files::replace(results, gradescope::results(&rubric, &graded[0]).to_string())?;
    }
    print(&rubric, &gradebook, &graded, arguments.out.as_deref());
    if let Some(failed) = graded.iter().find(|graded| graded.mark.status == Status::HostError) {
        bail!(
            "the host failed, so {} has no mark yet; grade again: {}",
            failed.mark.student,
            failed.mark.note
        );
    }
    Ok(ExitCode::SUCCESS)
}

fn print(rubric: &Rubric, gradebook: &Gradebook, graded: &[Graded], out: Option<&Path>) {
    let shown = |points: Option<Points>| points.map_or("no mark".into(), |points| points.to_string());
    let row = |Graded { mark, .. }: &Graded| {
        let remark = if mark.status == Status::Graded {
            String::new()
        } else {
            format!("{}: {}", mark.status, mark.note)
        };
        vec![mark.student.clone(), shown(mark.total()), remark]
    };
    print_table(&["student", &format!(">of {}", rubric.total()), ""], graded.iter().map(row));
    say!(
        "\nPlayed {}.",
        counted(graded.iter().map(|graded| graded.played).sum(), "new match", "new matches")
    );
    gradebook.identical.iter().for_each(|students| say!("Identical files: {}", students.join(", ")));
    gradebook.moved.iter().for_each(|(student, before, now)| {
        say!("Moved: {student}, from {} to {}", shown(*before), shown(*now))
    });
    if let Some(out) = out {
        say!(
            "The gradebook is {}. Hand each student their own folder of {}.",
            out.join("gradebook.csv").display(),
            out.join("students").display()
        );
    }
}
