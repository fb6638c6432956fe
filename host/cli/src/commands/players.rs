use std::process::ExitCode;

use anyhow::Result;
use wasmatch_arena::Games;
use wasmatch_terminal::output::print_table;

/// List the built-in players
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch players {game}")]
pub struct Arguments {
    /// Only this game's
    game: Option<String>,
}

pub fn run(arguments: Arguments, games: &Games) -> Result<ExitCode> {
    let games = match arguments.game {
        Some(name) => vec![games.named(&name)?],
        None => games.all().to_vec(),
    };
    let rows = games.iter().flat_map(|game| {
        game.about()
            .built_ins_and_rivals()
            .map(|player| [game.name(), &player.name, &player.description].map(String::from).to_vec())
    });
    print_table(&["game", "player", "how it plays"], rows);
    Ok(ExitCode::SUCCESS)
}
