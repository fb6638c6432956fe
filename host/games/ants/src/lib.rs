//! The ants game of the ICFP Programming Contest 2004, with the University of Sussex's numbers.

mod brain;
mod problem;
mod referee;
mod simulation;
mod world;

pub use brain::{Brain, Condition, Instruction, Place};
pub use problem::{Checked, Problem};
pub use referee::{Ants, Settings, set_up};
pub use simulation::{Ant, Contents, Simulation, Statistics};
pub use world::{Cell, Colour, Position, World};
