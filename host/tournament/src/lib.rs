//! Many matches: schedules, standings, comparisons and grading. It names no game.

pub mod compare;
pub mod csv;
mod field;
pub mod grade;
mod machine;
mod merge;
mod parallel;
pub mod rating;
mod runner;
mod schedule;
mod standings;
mod verify;

pub use field::{Description, Listed, list_entries};
pub use merge::merge;
pub use parallel::{Jobs, for_each};
pub use runner::{Progress, Shard, Unplayed, play_run};
pub use schedule::Stage;
pub use standings::{Results, Standing, Standings};
pub use verify::verify_run;
