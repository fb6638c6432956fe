//! Many matches: schedules, standings and comparisons. It names no game.

mod amend;
pub mod compare;
pub mod csv;
mod description;
mod distinct;
mod entries;
mod machine;
mod matches;
pub mod mean;
mod merge;
mod names;
pub mod parallel;
pub mod rating;
mod runner;
mod schedule;
mod standings;
mod verify;

pub use amend::Changes;
pub use description::{ChosenScenarios, Description};
pub use distinct::Variety;
pub use entries::{Listed, is_stray, list_entries};
pub use matches::{Count, Matches, Outline};
pub use merge::merge;
pub use names::{is_numbered_so_in, name_by_folders, settle_runtimes};
pub use parallel::{Jobs, for_each};
pub use runner::{Forecast, Progress, Shard, Unplayed, play_run};
pub use schedule::Stage;
pub use standings::{PlayedSeat, Results, Standing, Standings, for_each_seat};
pub use verify::Verifier;
