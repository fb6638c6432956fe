//! Whoever answers a referee: the table, and the kinds of seat that every game can use.

mod json;
mod protocol;
mod recorded;
mod table;
mod transcript;

pub use json::{JsonLines, JsonSeat, ask_in_json, write_json_line};
pub use protocol::Protocol;
pub use recorded::replay;
pub use table::{Table, Unfinished};
pub(crate) use transcript::requests;
pub use transcript::{Listener, Wording};
use wasmatch_core::Failure;
use wasmatch_sandbox::{Budget, Console, Spent};

/// One player in one match.
pub trait Seat<G: Protocol> {
    /// The reply is None while the player is late.
    fn ask(&mut self, request: &G::Request<'_>, budget: Budget) -> Result<Spent<Option<G::Reply>>, Failure>;

    fn tell(&mut self, _notice: &G::Notice<'_>) {}

    /// The match is over for this player. Nothing that it does now counts.
    fn leave(&mut self) {}

    /// Whether it can think while another seat is being asked.
    fn is_remote(&self) -> bool {
        false
    }

    /// None for a player that is not in the sandbox.
    fn console(&self) -> Option<&Console> {
        None
    }

    fn memory(&self) -> u64 {
        self.console().map_or(0, Console::memory)
    }
}
