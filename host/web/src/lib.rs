//! The replay viewer and the local web interface. `assets/` has their pages' code, and each game adds its view.

mod overview;
mod page;
mod replay;
mod server;
mod viewer;

pub use page::PAGE_MARK;
pub use server::{Server, when_the_server_is_gone};
pub use viewer::{Written, view};
use wasmatch_core::typescript::Declarations;

/// The text of `assets/types.d.ts`: the types of all that a page is sent, and sends.
pub fn declarations() -> String {
    server::declare(Declarations::default().and::<viewer::Contents>()).text()
}
