use std::process::ExitCode;

use anyhow::Result;
use wasmatch_arena::{Games, all_settings};
use wasmatch_terminal::output::print_json;
use wasmatch_terminal::say;

/// List a game's settings, each with its default and meaning
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch settings {game}")]
pub struct Arguments {
    /// One that `wasmatch players` lists, or the folder or file of your own
    game: String,
    /// Print the settings as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments, games: &Games) -> Result<ExitCode> {
    let game = games.named(&arguments.game)?;
    let settings = all_settings(&*game)?;
    if arguments.json {
        print_json(&settings)?;
        return Ok(ExitCode::SUCCESS);
    }
    say!("{}: give these with --set KEY=VALUE, or in a file with --config.\n", game.about().title);
    for setting in &settings {
        let default = setting.typed_default().map_or(" is unset".into(), |default| format!(" = {default}"));
        let aliases: String = setting.aliases.iter().map(|alias| format!(" (also called {alias})")).collect();
        say!("{}{default}{aliases}\n    {}\n    takes {}", setting.name, setting.help, setting.takes);
    }
    Ok(ExitCode::SUCCESS)
}
