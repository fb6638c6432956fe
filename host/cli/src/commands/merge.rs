use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use crate::options::{Parallel, sandbox};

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
    /// Print the standings as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let folder = wasmatch_tournament::merge(
        &arguments.shards.iter().map(PathBuf::as_path).collect::<Vec<_>>(),
        &arguments.out,
    )?;
    super::tournament::finish(
        &folder,
        &folder.contest()?,
        &*sandbox()?,
        arguments.parallel.jobs(),
        None,
        arguments.json,
    )
}
