use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use wasmatch_arena::Games;
use wasmatch_terminal::{say, tell};
use wasmatch_web::Server;

/// Play, run tournaments and watch them in a browser on this machine
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch serve --port 8080")]
pub struct Arguments {
    /// 0 takes any free port
    #[arg(long, value_name = "N", default_value_t = 7878)]
    port: u16,
    /// Where uploads and runs are kept. Nothing outside it is served
    #[arg(long, value_name = "DIR", default_value = "wasmatch-web")]
    dir: PathBuf,
}

pub fn run(Arguments { port, dir }: Arguments, games: &Games) -> Result<ExitCode> {
    let server = Server::bind(
        port,
        &dir,
        games.clone(),
        std::env::current_exe()?,
        wasmatch_terminal::options::sandbox()?,
    )?;
    say!("Open http://{}/", server.address()?);
    tell!("Uploads and runs are kept in {}. Ctrl-C stops the server.", dir.display());
    server.run()?;
    Ok(ExitCode::SUCCESS)
}
