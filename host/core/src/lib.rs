//! What every game shares. Nothing here does I/O, reads a clock or knows WebAssembly.

mod game;
mod outcome;
pub mod random;
pub mod settings;
pub mod text;
pub mod typescript;

pub use game::{Answer, Blame, Game, Halt, Inputs, Seats, Setup};
pub use outcome::{Cause, Failure, Removal, Score, ranks};
pub use text::InputError;
