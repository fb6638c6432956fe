//! The commands that serve every game, one a file.

pub mod build;
pub mod check;
mod check_game;
pub mod compare;
pub mod grade;
pub mod logs;
pub mod merge;
pub mod new;
pub mod new_game;
pub mod pack;
pub mod play;
pub mod players;
pub mod requests;
pub mod runtime;
pub mod serve;
pub mod settings;
pub mod standings;
pub mod tournament;
pub mod verify;
pub mod view;
pub mod wrap;
