use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use wasmatch_arena::files::PROJECT_MANIFEST;
use wasmatch_arena::{Games, SharedGame};
use wasmatch_brought::{Bringer, GameFolder};
use wasmatch_project::{GameWit, Manifest, build, build_compiled, interface_files, write_files};
use wasmatch_terminal::options::RuntimeFiles;
use wasmatch_terminal::output::print_aside;
use wasmatch_terminal::{say, tell};

/// Build a project, with the files in DIR/data, into DIR/player.wasm, or a game into DIR/NAME.game
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch build mine")]
pub struct Arguments {
    /// A folder that `wasmatch new` or `wasmatch new-game` made
    #[arg(default_value = ".")]
    dir: PathBuf,
    #[command(flatten)]
    runtimes: RuntimeFiles,
}

pub fn run(Arguments { dir, runtimes }: Arguments, games: &Games, bringer: &Bringer) -> Result<ExitCode> {
    let built = if GameFolder::is_at(&dir) && !Manifest::is_in(&dir) {
        ensure!(runtimes.paths.is_empty(), "--runtime is for a player; a game is built on this machine's");
        bringer.build(&dir)?
    } else {
        build_player(&dir, &runtimes, games)?
    };
    say!("Built {}", built.display());
    Ok(ExitCode::SUCCESS)
}

fn build_player(dir: &Path, runtimes: &RuntimeFiles, games: &Games) -> Result<PathBuf> {
    let manifest = Manifest::read(dir)?;
    let game =
        game_of(&manifest, dir, games).with_context(|| dir.join(PROJECT_MANIFEST).display().to_string());
    let game = match game {
        Err(error) if manifest.game_path.is_some() && manifest.lang.interpreted().is_none() => {
            tell!("warning: it is built with the bindings that it has: {error:#}");
            return build_compiled(dir, &manifest, print_aside);
        }
        game => game?,
    };
    if game.about().brought.is_some() {
        // Its author may have changed the interface since the project began.
        write_files(dir, interface_files(GameWit::of(game.about())?, manifest.lang)?)?;
    }
    build(dir, &manifest, &runtimes.open(&game)?)
}

fn game_of(manifest: &Manifest, dir: &Path, games: &Games) -> Result<SharedGame> {
    let Some(typed) = &manifest.game_path else { return games.find(&manifest.game) };
    let path = dir.join(typed);
    ensure!(
        path.exists(),
        "game_path leads to {}, which is not there; set it to the way from the project to the game's file",
        path.display()
    );
    let game = games.named_or_at(&format!("./{typed}"), &path)?;
    ensure!(game.name() == manifest.game, "game_path leads to {}, and not to {}", game.name(), manifest.game);
    Ok(game)
}
