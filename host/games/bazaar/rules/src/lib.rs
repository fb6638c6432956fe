//! Bazaar, as Matthias Felleisen set it for Northeastern's CS4500 in 2024, after Sid Sackson's game.
//! Its types serialise as the course's JSON.

mod deal;
mod natural;
mod pieces;
mod referee;
mod settings;
mod state;

pub use deal::deal;
pub use natural::Natural;
pub use pieces::{Bag, Card, Equations, Trade};
pub use referee::{Bazaar, Outcome, Reply, Request, play};
pub use settings::{Bonus, Draw, Settings};
pub use state::{Player, State, Turn, trade};
