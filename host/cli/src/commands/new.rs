use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use wasmatch_arena::{Games, files};
use wasmatch_project::{Language, template};
use wasmatch_terminal::output::quoted;
use wasmatch_terminal::say;

/// Start a working player project
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch new {game} mine --lang python")]
pub struct Arguments {
    game: String,
    /// A new or empty folder
    dir: PathBuf,
    #[arg(long, value_enum, ignore_case = true)]
    lang: Language,
}

pub fn run(Arguments { game, dir, lang }: Arguments, games: &Games) -> Result<ExitCode> {
    let game = games.find(&game)?;
    let is_free = !dir.exists()
        || fs::read_dir(&dir).is_ok_and(|entries| entries.flatten().all(|entry| entry.file_name() == ".git"));
    ensure!(is_free, "{} is there already and is not empty; choose a new folder", dir.display());
    let template = template(game.about(), lang)?;
    let project: Vec<_> = template.files.into_iter().map(|(path, bytes)| (dir.join(path), bytes)).collect();
    for folder in project.iter().filter_map(|(path, _)| path.parent()) {
        fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    }
    files::replace_all(&project)?;
    say!("Your strategy is in {}. Next:", dir.join(template.strategy).display());
    if lang.interpreted().is_none() {
        say!("  wasmatch build {}", quoted(&dir));
    }
    say!("  wasmatch play {} {} {}", game.name(), quoted(&dir), game.about().built_ins[0].name);
    Ok(ExitCode::SUCCESS)
}
