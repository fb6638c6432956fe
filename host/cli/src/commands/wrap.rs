use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use wasmatch_arena::files;
use wasmatch_sandbox::{MAX_PLAYER_BYTES, wrap};

/// Make a component of a core module, as loading it would
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch wrap mine.wasm -o player.wasm")]
pub struct Arguments {
    /// A core module that carries a game's WIT, or a WASI preview 1 command
    module: PathBuf,
    /// The file to write or replace
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(Arguments { module, output }: Arguments) -> Result<ExitCode> {
    let bytes = files::read(&module, MAX_PLAYER_BYTES)?;
    files::replace(
        &output,
        wrap(&bytes).with_context(|| format!("{} is not a fit player", module.display()))?,
    )?;
    Ok(ExitCode::SUCCESS)
}
