//! The replay viewer and the local web interface. `assets/` has their pages' code.

mod page;
mod replay;
mod scenes;
mod server;

pub use page::{PAGE_MARK, view};
pub use server::Server;
