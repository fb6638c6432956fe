//! Write a wasmatch player in Rust. Each game's module has a `Player` trait to implement and a
//! macro that exports it. Everything also builds natively, so a player can be unit-tested.

pub mod ants;
pub mod auction;
pub mod bazaar;
pub mod host;
mod random;
pub mod sdg;

pub use random::Random;
