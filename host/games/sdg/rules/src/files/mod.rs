//! The original blackboard's XML files, from bytes and to text.

mod agreement;
mod board;
mod history;
mod players;
mod read;
mod start;
mod store;
mod verdict;
mod write;
mod xml;

pub use board::{Board, DoneFile, Unusable};
pub use history::{History, StoredHistory};
pub use players::{Player, Players};
pub use start::{Start, check_history};
pub use verdict::{Breach, PastTurn, Verdict};
pub use write::done_xml;
pub use xml::is_empty_xml;

/// The largest XML file that is read.
pub const MAX_XML_BYTES: u64 = 512 << 20;
