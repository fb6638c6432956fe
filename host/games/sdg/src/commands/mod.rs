//! `wasmatch sdg ...`

mod admin;
mod apply;
mod blackboard;
mod check_history;
mod init;
mod prices;

use std::process::ExitCode;

use anyhow::Result;
use wasmatch_arena::SharedGame;
use wasmatch_core::Removal;
use wasmatch_core::text::grouped;
use wasmatch_sdg_rules::{Market, Millions};
use wasmatch_terminal::Commands;
use wasmatch_terminal::output::print_table;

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

fn print_accounts(market: &Market, removals: &[Option<Removal>]) {
    let rows =
        market.names().iter().zip(market.accounts()).zip(removals).map(|((name, account), removal)| {
            let removed =
                removal.as_ref().map_or(String::new(), |removal| format!("removed: {}", removal.cause));
            vec![name.clone(), Millions(account.money).to_string(), grouped(account.money), removed]
        });
    print_table(&["player", ">millions", ">dollars", ""], rows);
}
