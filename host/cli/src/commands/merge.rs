use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use wasmatch_arena::Games;
use wasmatch_terminal::options::sandbox;
use wasmatch_terminal::output::JsonFlag;

use crate::parallel::Parallel;

/// Join a tournament's shards, and play any play-off
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch merge shard0 shard1 shard2 --out run")]
pub struct Arguments {
    #[arg(required = true, value_name = "DIR")]
    shards: Vec<PathBuf>,
    /// The whole run's folder, which may be one of the shards'
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    parallel: Parallel,
    #[command(flatten)]
    json: JsonFlag,
}

pub fn run(arguments: Arguments, games: &Games) -> Result<ExitCode> {
    let folder = wasmatch_tournament::merge(
        &arguments.shards.iter().map(PathBuf::as_path).collect::<Vec<_>>(),
        &arguments.out,
        games,
    )?;
    super::tournament::finish(
        &folder,
        &folder.contest()?,
        &*sandbox()?,
        arguments.parallel.jobs(),
        None,
        arguments.json.form(),
    )
}
