//! The mathematics behind the `specker` player and `wasmatch sdg prices`.
//!
//! The worst raw material of a type is symmetric: every clause of each clause type over n
//! variables, in the right mix of weights (Lieberherr and Specker). Only the number of true
//! variables then matters, so the break-even price is the value of a small matrix game: the seller
//! picks the mix, and the buyer the number.

mod break_even;
mod recipe;
pub mod solver;

pub use break_even::break_even;
pub use recipe::{Limits, Recipe};

/// A clause's length and its number of positive literals.
pub type Shape = (u32, u32);

/// A weight and its literals: `3` is variable 3, and `-3` its negation.
pub type Clause = (u32, Vec<i32>);
