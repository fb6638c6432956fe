//! The ants game of the ICFP Programming Contest 2004, with the University of Sussex's numbers.

mod brain;
mod kind;
mod problem;
mod referee;
mod settings;
mod simulation;
mod world;

pub use brain::{Brain, Condition, Instruction, Place};
pub use kind::FileKind;
pub use problem::Checked;
pub use referee::{Ants, Sample, set_up};
pub use settings::Settings;
pub use simulation::{Ant, Contents, Simulation, States, Statistics};
pub use world::{Cell, Colour, Position, World};
