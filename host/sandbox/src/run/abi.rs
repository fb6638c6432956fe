//! The errors with which Wasmtime refuses what a player hands it.
//!
//! Most have no type, so they are known by their words. `tests/misbehaviour` provokes each kind,
//! and so shows when a release of Wasmtime has reworded one.

use std::char::{CharTryFromError, DecodeUtf16Error};
use std::str::Utf8Error;

use wasmtime::Error;
use wasmtime::component::ResourceTableError;

#[derive(Clone, Copy)]
pub(super) enum Misuse {
    /// A pointer, string, variant or handle that is not what its type says.
    Malformed,
    TooMuchData,
    TooManyHandles,
    /// A memory or table that is over the limit before it has grown at all.
    StartsTooLarge,
}

const WORDS: &[(&str, Misuse)] = &[
    ("too much data is being copied", Misuse::TooMuchData),
    ("handle limit exceeded", Misuse::TooManyHandles),
    ("exceeds memory limits", Misuse::StartsTooLarge),
    ("exceeds table limits", Misuse::StartsTooLarge),
    ("pointer out of bounds", Misuse::Malformed),
    ("pointer/length out of bounds", Misuse::Malformed),
    ("pointer size overflow", Misuse::Malformed),
    ("pointer not aligned", Misuse::Malformed),
    ("pointer is not aligned", Misuse::Malformed),
    ("realloc return:", Misuse::Malformed),
    ("discriminant", Misuse::Malformed),
    ("invalid utf8 encoding", Misuse::Malformed),
    ("invalid utf16 encoding", Misuse::Malformed),
    ("handle index", Misuse::Malformed),
    ("is not a resource", Misuse::Malformed),
    ("is not an own resource", Misuse::Malformed),
    ("cannot lend resource", Misuse::Malformed),
    ("cannot lift own resource from a borrow", Misuse::Malformed),
    ("cannot remove owned resource while borrowed", Misuse::Malformed),
    ("borrow handles still remain", Misuse::Malformed),
];

pub(super) fn misuse(error: &Error) -> Option<Misuse> {
    if error.is::<Utf8Error>() || error.is::<DecodeUtf16Error>() || error.is::<CharTryFromError>() {
        return Some(Misuse::Malformed);
    }
    if let Some(refusal) = error.downcast_ref::<ResourceTableError>() {
        let is_full = matches!(refusal, ResourceTableError::Full);
        return Some(if is_full { Misuse::TooManyHandles } else { Misuse::Malformed });
    }
    let root = error.root_cause().to_string();
    WORDS.iter().find(|(words, _)| root.contains(words)).map(|&(_, misuse)| misuse)
}
