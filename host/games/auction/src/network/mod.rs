//! Traders who join over TCP, in the 1989 protocol.

mod lobby;
mod remote;

pub use lobby::{Client, Lobby};
