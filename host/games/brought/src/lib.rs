//! A game that a user brings: a WIT interface for the player, and a referee that is a component.
//!
//! `definition` reads what its author writes, `folder` makes one `file` of that and the code, and the
//! [`Bringer`] opens either as a [`BroughtGame`]. In `play` the host stands between the referee and the
//! seats, and passes `values` by their WIT types.

mod bringer;
mod check;
mod definition;
mod file;
mod folder;
mod game;
mod play;
mod scene;
mod values;

pub use bringer::Bringer;
pub use check::{Finding, Report};
pub use folder::GameFolder;
pub use game::BroughtGame;
pub use values::{Json, read as read_json};
