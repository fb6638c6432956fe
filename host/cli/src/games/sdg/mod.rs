//! `wasmatch sdg ...`

mod admin;
mod apply;
mod blackboard;
mod check_history;
mod init;
mod prices;

use std::process::ExitCode;

use anyhow::Result;
use wasmatch_core::Removal;
use wasmatch_core::text::grouped;
use wasmatch_sdg::{Market, Millions};

use crate::output::print_table;

#[derive(clap::Subcommand)]
pub enum Command {
    Init(init::Arguments),
    Admin(admin::Arguments),
    Apply(apply::Arguments),
    CheckHistory(check_history::Arguments),
    Prices(prices::Arguments),
}

pub fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::Init(arguments) => init::run(arguments),
        Command::Admin(arguments) => admin::run(arguments),
        Command::Apply(arguments) => apply::run(arguments),
        Command::CheckHistory(arguments) => check_history::run(arguments),
        Command::Prices(arguments) => prices::run(arguments),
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
