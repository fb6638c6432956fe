//! Seats players at a game, and writes and verifies records.
//!
//! A [`Run`] describes matches, a [`Contest`] plays them into [`Record`]s, and a [`RunFolder`]
//! keeps all of it. A game comes in through a [`Binding`], and is an [`AnyGame`] from there on.

mod contest;
pub mod files;
mod game;
mod loaded;
mod record;
mod run;
mod seats;
pub mod toml_file;
mod verify;

pub use contest::{Contest, Played, Watching};
pub use game::{
    About, AnyGame, Binding, Brought, BuiltIn, CallCounter, Format, Games, Importer, Loaded, OwnSettings,
    Packed, Scenarios, Scene, SharedGame, TextPlayers, View, Viewing, hosted,
};
pub use record::{Damage, Event, Fingerprint, Header, MatchResult, Record, SeatResult};
pub use run::{
    Configured, Entrant, Entry, FORMAT_VERSION, Fixture, Limits, Plan, Run, RunFolder, Schedule,
    SharedPrograms, Source, Stamp, all_settings, as_kept, configure, is_a_common_key, make_names_unique,
    read_changes, resolve_change, stored_pack,
};
pub use seats::{
    JsonLines, JsonSeat, Listener, Protocol, Seat, Table, Unfinished, Wording, ask_in_json, replay,
    write_json_line,
};
pub use verify::{Finding, Mode, Verdict, verify_match};
