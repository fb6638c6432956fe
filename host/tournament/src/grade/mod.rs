//! Grading: a rubric and submissions in; a gradebook and each student's share out.
//!
//! ```text
//! gradebook.csv
//! students/NAME/    the share: feedback.txt, and the run of the visible items
//! hidden/NAME/      the same for the hidden items, for the instructor alone
//! marks/NAME.json   the mark, from which the gradebook is made
//! earlier/          the runs that a new submission or rubric has replaced
//! ```

mod bundle;
mod feedback;
mod gradebook;
pub mod gradescope;
mod marking;
mod rubric;
mod submissions;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
pub use bundle::bundle;
pub use gradebook::{Gradebook, Mark, Points, Status};
pub use marking::{Graded, grade_one};
pub use rubric::Rubric;
pub use submissions::{Submission, Submissions};
use wasmatch_arena::{RunFolder, files};
use wasmatch_sandbox::{Metering, Sandbox};

use crate::{Jobs, Progress, parallel};

/// The run folders in a grading's folder.
pub fn runs_in(out: &Path) -> Result<Vec<PathBuf>> {
    let mut runs = Vec::new();
    for kind in ["students", "hidden"].map(|kind| out.join(kind)).iter().filter(|kind| kind.is_dir()) {
        for folder in std::fs::read_dir(kind).with_context(|| format!("cannot list {}", kind.display()))? {
            runs.extend(Some(folder?.path()).filter(|path| RunFolder::holds_a_run(path)));
        }
    }
    runs.sort();
    Ok(runs)
}

/// A class keeps its metering, so that a late submission is counted as the others were.
pub fn metering_of(out: &Path) -> Result<Option<Metering>> {
    let mut newest = None;
    for path in runs_in(out)? {
        match RunFolder::open(&path) {
            Ok(folder) => newest = newest.max(Some(folder.run.metering)),
            Err(error) if files::is_host_failure(&error) => return Err(error),
            // A damaged run is set aside when its student is graded again.
            Err(_) => {}
        }
    }
    Ok(newest)
}

/// Grades every submission, and updates the gradebook.
pub fn grade(
    rubric: &Rubric,
    submissions: &[Submission],
    out: &Path,
    sandbox: &Sandbox,
    jobs: Jobs,
    progress: &dyn Progress,
) -> Result<(Gradebook, Vec<Graded>)> {
    let is_foreign = !out.join("marks").exists()
        && ["gradebook.csv", "students", "hidden", "earlier"].iter().any(|name| out.join(name).exists());
    ensure!(
        !is_foreign,
        "{} has files that grading would replace, and did not write; choose a new or empty folder",
        out.display()
    );
    std::fs::create_dir_all(out.join("marks")).with_context(|| format!("cannot make {}", out.display()))?;
    let lock = std::fs::File::create(out.join("marks/.lock"))?;
    ensure!(
        !matches!(lock.try_lock(), Err(std::fs::TryLockError::WouldBlock)),
        "another wasmatch is grading into {}; wait for it",
        out.display()
    );
    progress.expect(submissions.len() as u64);
    let graded = parallel::map(jobs.count(rubric.seats(), rubric.limits), submissions.len(), |index| {
        let graded = grade_one(rubric, &submissions[index], out, sandbox)?;
        progress.advance().map(|()| graded)
    })?;
    Ok((Gradebook::update(rubric, graded.iter().map(|graded| &graded.mark), out)?, graded))
}
