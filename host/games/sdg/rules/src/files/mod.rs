//! The original blackboard's XML files, from bytes and to text.

mod board;
mod history;
mod players;
mod read;
mod verdict;
mod write;
mod xml;

pub use board::{Board, DoneFile};
pub use history::History;
pub use players::{Player, Players};
pub use verdict::{Breach, Verdict, check_history};
pub use write::{done_xml, store_xml};
pub use xml::is_empty_xml;

/// The largest XML file that is read.
pub const MAX_XML_BYTES: u64 = 512 << 20;
