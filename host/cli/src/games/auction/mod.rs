//! `wasmatch auction ...`

mod join;
mod serve;

use std::process::ExitCode;

use anyhow::Result;

const DEFAULT_PORT: u16 = 5989;

#[derive(clap::Subcommand)]
pub enum Command {
    Serve(serve::Arguments),
    Join(join::Arguments),
}

pub fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::Serve(arguments) => serve::run(arguments),
        Command::Join(arguments) => join::run(arguments),
    }
}
