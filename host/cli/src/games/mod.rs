//! Each game's own tools.

mod ants;
mod auction;
mod bazaar;
mod sdg;

use std::process::ExitCode;

use anyhow::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    /// The Specker Derivative Game's blackboard, history checker and prices
    #[command(subcommand, after_help = "Example:\n  wasmatch sdg prices")]
    Sdg(sdg::Command),
    /// The course's test harnesses, from stdin to stdout
    #[command(subcommand, after_help = "Example:\n  wasmatch bazaar xgames < 1-in.json")]
    Bazaar(bazaar::Command),
    /// Check brains and worlds, generate worlds and print traces
    #[command(subcommand, after_help = "Example:\n  wasmatch ants generate --seed 7")]
    Ants(ants::Command),
    /// The double auction over the network
    #[command(subcommand, after_help = "Example:\n  wasmatch auction serve zi --port 5999")]
    Auction(auction::Command),
}

/// The ants requirements name the crash log of that game.
pub fn crash_log_prefix(game: Option<&str>) -> &'static str {
    if game == Some("ants") { "ant-game" } else { "wasmatch" }
}

pub fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::Sdg(command) => sdg::run(command),
        Command::Bazaar(command) => bazaar::run(command),
        Command::Ants(command) => ants::run(command),
        Command::Auction(command) => auction::run(command),
    }
}
