//! Seats players at a game, and writes and verifies records.
//!
//! A [`Run`] describes matches, a [`Contest`] plays them into [`Record`]s, and a [`RunFolder`]
//! keeps all of it.

mod binding;
mod contest;
pub mod files;
pub mod games;
mod loaded;
mod packing;
mod record;
mod run;
mod seats;
pub mod toml_file;
mod verify;

pub use binding::{AnyGame, BuiltIn, Format};
pub use contest::{Contest, Played, Watching};
pub use packing::Packer;
pub use record::{Damage, Event, Fingerprint, Header, MatchResult, Record, SeatResult};
pub use run::{
    Configured, Entrant, Entry, FORMAT_VERSION, Fixture, Limits, Plan, Run, RunFolder, Schedule,
    SharedPrograms, Source, as_kept, configure, make_names_unique, read_changes, resolve_change, stored_pack,
};
pub use seats::replay;
pub use verify::{Finding, Mode, Verdict, verify_match};
