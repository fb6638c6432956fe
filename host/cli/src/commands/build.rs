use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use wasmatch_arena::games;
use wasmatch_project::{Manifest, build};

use crate::options::RuntimeFiles;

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

pub fn run(Arguments { dir, runtimes }: Arguments) -> Result<ExitCode> {
    let manifest = Manifest::read(&dir)?;
    let player = build(&dir, &manifest, &runtimes.open(games::find(&manifest.game)?)?)?;
    say!("Built {}", player.display());
    Ok(ExitCode::SUCCESS)
}
