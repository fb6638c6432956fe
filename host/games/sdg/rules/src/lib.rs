//! The Specker Derivative Game (Karl Lieberherr, Northeastern University, 2007).
//!
//! `rules` judges turns, `referee` plays a match, and `files` is the original blackboard.

mod derivative;
pub mod files;
mod money;
mod referee;
mod rules;
mod settings;

pub use derivative::{
    Clause, ClauseType, Derivative, DerivativeType, Literal, RawMaterial, Transaction, Variables,
};
pub use money::{MILLION, Millions, Money};
pub use referee::{Sdg, Turn, play, play_from};
pub use rules::{Account, Duties, Market, Removed, Report, Rule, Step, Undercut, Violation};
pub use settings::{Order, Payment, Settings};
