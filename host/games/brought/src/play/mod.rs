//! One match. The referee calls its imports, a `session` serves those, and the `seats` call the players.

mod seats;
mod services;
mod session;
mod verdict;

pub(crate) use seats::{Call, Calls, Player, Reply};
pub(crate) use services::LinkedReferee;
pub(crate) use session::{Ending, Session, Spectator};
