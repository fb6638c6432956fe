//! `wasmatch sdg ...`

mod admin;
mod apply;
mod blackboard;
mod check_history;
mod init;
mod prices;
mod standing;

use std::process::ExitCode;

use anyhow::Result;
use wasmatch_arena::SharedGame;
use wasmatch_terminal::Commands;

/// The Specker Derivative Game's blackboard, history checker and prices
#[derive(clap::Subcommand)]
#[command(after_help = "Example:\n  wasmatch sdg prices")]
pub enum Command {
    Init(init::Arguments),
    Admin(admin::Arguments),
    Apply(apply::Arguments),
    CheckHistory(check_history::Arguments),
    Prices(prices::Arguments),
}

impl Commands for Command {
    fn run(self, game: &SharedGame) -> Result<ExitCode> {
        match self {
            Command::Init(arguments) => init::run(arguments, game),
            Command::Admin(arguments) => admin::run(arguments, game),
            Command::Apply(arguments) => apply::run(arguments, game),
            Command::CheckHistory(arguments) => check_history::run(arguments, game),
            Command::Prices(arguments) => prices::run(arguments),
        }
    }
}
