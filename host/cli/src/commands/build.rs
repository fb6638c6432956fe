use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use wasmatch_arena::Games;
use wasmatch_arena::files::PROJECT_MANIFEST;
use wasmatch_project::{Manifest, build};
use wasmatch_terminal::options::RuntimeFiles;
use wasmatch_terminal::say;

/// Build a project, with the files in DIR/data, into DIR/player.wasm
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch build mine")]
pub struct Arguments {
    /// A folder that `wasmatch new` made
    #[arg(default_value = ".")]
    dir: PathBuf,
    #[command(flatten)]
    runtimes: RuntimeFiles,
}

pub fn run(Arguments { dir, runtimes }: Arguments, games: &Games) -> Result<ExitCode> {
    let manifest = Manifest::read(&dir)?;
    let game =
        games.find(&manifest.game).with_context(|| dir.join(PROJECT_MANIFEST).display().to_string())?;
    let player = build(&dir, &manifest, &runtimes.open(&game)?)?;
    say!("Built {}", player.display());
    Ok(ExitCode::SUCCESS)
}
