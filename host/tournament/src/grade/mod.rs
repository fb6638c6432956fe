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

use std::path::Path;

use anyhow::{Context, Result, ensure};
pub use bundle::bundle;
pub use gradebook::{Gradebook, Mark, Points, Status};
pub use marking::{Graded, grade_one};
pub use rubric::Rubric;
pub use submissions::{Submission, Submissions};
use wasmatch_sandbox::Sandbox;

use crate::{Jobs, Progress, parallel};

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
