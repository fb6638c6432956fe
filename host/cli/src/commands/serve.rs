use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use wasmatch_arena::Games;
use wasmatch_terminal::{say, tell};
use wasmatch_web::Server;

/// Play, run tournaments and watch them in a browser on this machine
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch serve --port 8080")]
pub struct Arguments {
    /// Folders or files of your own games, to offer beside the built-in ones
    #[arg(value_name = "GAME")]
    own_games: Vec<String>,
    /// 0 takes any free port
    #[arg(long, value_name = "N", default_value_t = 7878)]
    port: u16,
    /// Where uploads and runs are kept. Nothing outside it is served
    #[arg(long, value_name = "DIR", default_value = "wasmatch-web")]
    dir: PathBuf,
}

pub fn run(Arguments { own_games, port, dir }: Arguments, games: &Games) -> Result<ExitCode> {
    let mut games = games.clone();
    for typed in own_games.iter().rev() {
        let game = games.named(typed)?;
        ensure!(games.find(game.name()).is_err(), "{typed}: there is a game {} already", game.name());
        games = games.with_first(game);
    }
    let server =
        Server::bind(port, &dir, games, std::env::current_exe()?, wasmatch_terminal::options::sandbox()?)?;
    say!("Open http://{}/", server.address()?);
    tell!("Uploads and runs are kept in {}. Ctrl-C stops the server.", dir.display());
    server.run()?;
    Ok(ExitCode::SUCCESS)
}
