//! Grading: a rubric and a course site's export in; the site's own sheet and each student's share out.
//!
//! ```text
//! export -> submission -> marking -> class -> gradebook -> sheet
//! whose     the player    matches    marks    rows         the site's
//! ```

mod class;
mod entrants;
mod export;
mod feedback;
mod gradebook;
pub mod gradescope;
mod mark;
mod marking;
mod names;
mod replaying;
mod rubric;
mod sheet;
mod student;
mod submission;
mod time;
mod verify;

pub use class::{Class, FilledSheet, Moved, Movement, Outcome, Request, Work};
pub use export::Export;
pub use gradebook::{Adjustment, Gradebook, Row};
pub use mark::{Mark, Points, Status};
pub use marking::Graded;
pub use rubric::{Defaults, Rubric};
pub use student::{Layout, Student};
pub use verify::{MarksChecked, verify_marks};

fn pattern(text: &str) -> regex_lite::Regex {
    regex_lite::Regex::new(text).expect("our own patterns are well formed")
}
