//! `wasmatch auction ...`

mod desk;
mod join;
mod serve;

use std::process::ExitCode;

use anyhow::Result;
use wasmatch_arena::SharedGame;
use wasmatch_terminal::Commands;

const DEFAULT_PORT: u16 = 5989;

/// The double auction over the network
#[derive(clap::Subcommand)]
#[command(after_help = "Example:\n  wasmatch auction serve zi --port 5999")]
pub enum Command {
    Serve(serve::Arguments),
    Join(join::Arguments),
}

impl Commands for Command {
    fn run(self, game: &SharedGame) -> Result<ExitCode> {
        match self {
            Command::Serve(arguments) => serve::run(arguments, game),
            Command::Join(arguments) => join::run(arguments),
        }
    }
}
