//! Live players: one store each, for a whole match.

mod abi;
mod blame;
mod command;
mod component;
mod console;
mod failure;
mod fiber;
mod log;
mod memory;
mod profile;
mod program;
mod source;
mod stack;
mod state;
mod stop;
mod tab;
mod watchdog;

pub use command::CommandPlayer;
pub(crate) use command::pause;
pub use component::{ComponentPlayer, DynamicExport, Import, Outcome, Referee, Refereed, Refusal};
pub(crate) use component::{is_for_referees, refuse_to_players};
pub(crate) use console::Pause;
pub use console::{Call, Console};
pub use profile::{Profile, Share};
pub use program::{Export, Program};
pub use source::WINDOWS_INTERFACE;
pub(crate) use source::{REPORT, SourceExports, define_report};
pub use stack::{spawn_with_player_stack, with_player_stack};
pub(crate) use state::{Context, MAX_HANDLES, State, charge, fuel_used};
pub(crate) use stop::Stop;
pub(crate) use tab::settle;
use wasmatch_core::random::Stream;
pub(crate) use watchdog::Allowance;

/// What one player gets for a whole match.
#[derive(Clone, Debug)]
pub struct Confinement {
    /// Over all its memories and tables.
    pub memory_mib: u32,
    /// The limit for a call, as the player is told it.
    pub fuel: u64,
    /// The limit for all its calls together.
    pub match_fuel: Option<u64>,
    pub random: Stream,
    pub watch: Watch,
}

/// What the host notes about a player besides its log. It never changes the match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Watch {
    Nothing,
    /// Samples of where its fuel goes.
    Fuel,
    /// Each call of a component, with its arguments.
    Calls,
}

/// What one call may use.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub fuel: u64,
    /// The longest reply, measured as JSON.
    pub reply_bytes: u64,
    /// Further fuel, for a game in which a slow call is late and not lost. `fuel-left` leaves it out.
    pub overtime: u64,
    /// What is left of the match's fuel, which caps the other two.
    pub match_left: u64,
}

impl Budget {
    pub fn new(fuel: u64, reply_bytes: u64) -> Self {
        Budget { fuel, reply_bytes, overtime: 0, match_left: u64::MAX }
    }

    /// What is left for a second call, when two share this budget.
    pub fn after(self, used: u64) -> Self {
        Budget {
            fuel: self.fuel.saturating_sub(used),
            overtime: self.overtime - used.saturating_sub(self.fuel),
            match_left: self.match_left - used,
            ..self
        }
    }

    /// The fuel that a call can use without being late.
    pub fn on_time(self) -> u64 {
        self.fuel.min(self.match_left)
    }

    pub(crate) fn total(self) -> u64 {
        // Wasmtime counts fuel in an i64.
        self.fuel.saturating_add(self.overtime).min(self.match_left).min(1 << 62)
    }
}

/// A reply and the fuel that it took.
#[derive(Debug)]
pub struct Spent<R> {
    pub reply: R,
    pub fuel: u64,
}

impl<R> Spent<R> {
    pub fn map<T>(self, convert: impl FnOnce(R) -> T) -> Spent<T> {
        Spent { reply: convert(self.reply), fuel: self.fuel }
    }
}
