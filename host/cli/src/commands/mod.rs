//! The commands that serve every game, one a file.

pub mod check;
pub mod logs;
pub mod play;
pub mod players;
pub mod verify;
pub mod wrap;
