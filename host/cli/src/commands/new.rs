use std::fs;
use std::path::{Component, Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use wasmatch_arena::Games;
use wasmatch_project::{Language, opponents, template, write_files};
use wasmatch_terminal::output::quoted;
use wasmatch_terminal::say;

/// Start a working player project
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch new {game} mine --lang python")]
pub struct Arguments {
    /// One that `wasmatch players` lists, or the folder or file of your own
    game: String,
    /// A new or empty folder
    dir: PathBuf,
    #[arg(long, value_enum, ignore_case = true)]
    lang: Language,
}

pub fn run(Arguments { game, dir, lang }: Arguments, games: &Games) -> Result<ExitCode> {
    let game = games.named(&game)?;
    let about = game.about();
    ensure_free(&dir)?;
    let game_path = about.brought.as_ref().map(|brought| way_between(&dir, &brought.path)).transpose()?;
    let template = template(about, lang, game_path.as_deref())?;
    write_files(&dir, template.files)?;
    say!("Your strategy is in {}. Next:", dir.join(template.strategy).display());
    if lang.interpreted().is_none() {
        say!("  wasmatch build {}", quoted(&dir));
    }
    say!("  wasmatch play {} {}{}", quoted(about.argument()), quoted(&dir), opponents(about));
    Ok(ExitCode::SUCCESS)
}

pub fn ensure_free(dir: &Path) -> Result<()> {
    let is_free = !dir.exists()
        || fs::read_dir(dir).is_ok_and(|entries| entries.flatten().all(|entry| entry.file_name() == ".git"));
    ensure!(is_free, "{} is there already and is not empty; choose a new folder", dir.display());
    Ok(())
}

/// A relative path where there is one, so that the project and the game can move together.
fn way_between(project: &Path, game: &Path) -> Result<String> {
    fs::create_dir_all(project).with_context(|| format!("cannot make {}", project.display()))?;
    let project = project.canonicalize()?;
    let game = game.canonicalize()?;
    let shared = project.components().zip(game.components()).take_while(|(own, other)| own == other).count();
    if shared == 0 {
        return Ok(game.to_string_lossy().into());
    }
    let up = project.components().skip(shared).map(|_| Component::ParentDir);
    let steps: Vec<_> =
        up.chain(game.components().skip(shared)).map(|step| step.as_os_str().to_string_lossy()).collect();
    Ok(steps.join("/"))
}
