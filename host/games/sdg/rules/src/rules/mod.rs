//! The rulebook.

mod duties;
mod market;
mod material;
mod order;
mod store;
mod turn;
mod violation;

pub use duties::{Duties, Undercut};
pub use market::{Account, Market};
pub(crate) use material::check_raw_material;
pub(crate) use turn::check_offer;
pub use turn::{Removed, Report, Step};
pub use violation::{Rule, Violation};
