//! The Santa Fe double auction (Richard Palmer, John Rust and John Miller, 1989).
//!
//! `market` is one period's trading, `monitor` runs a game, and `protocol` is chapter 8 of the
//! participant's manual.

mod equilibrium;
mod market;
mod messages;
mod monitor;
pub mod protocol;
mod settings;
mod tokens;

pub use equilibrium::{Equilibrium, efficiency};
pub use market::{Market, Quote, Quotes, Role, Trade, Trader, status};
pub use messages::{Killed, Notice, Outcome, Reply, Request, Step, StepKind};
pub use monitor::{Auction, Sight, play};
pub use settings::Settings;
pub use tokens::draw_tokens;
