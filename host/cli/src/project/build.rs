use std::fs;
use std::path::PathBuf;
use std::process::{ExitCode, Stdio};

use anyhow::{Context, Result, ensure};
use wasmatch_arena::files;
use wasmatch_sandbox::{MAX_PLAYER_BYTES, wrap};

use super::{Manifest, toolchain};
use crate::output::quoted;

/// Build a project into DIR/player.wasm
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch build mine")]
pub struct Arguments {
    /// A folder that `wasmatch new` made
    #[arg(default_value = ".")]
    dir: PathBuf,
}

pub fn run(Arguments { dir }: Arguments) -> Result<ExitCode> {
    let manifest = Manifest::read(&dir)?;
    let (mut command, output) = toolchain::command(&manifest, &dir)?;
    fs::create_dir_all(dir.join("build")).with_context(|| format!("cannot write in {}", dir.display()))?;
    let variables = command
        .get_envs()
        .map(|(name, value)| format!("{}={}", name.display(), quoted(value.unwrap_or_default())));
    let words = [command.get_program()].into_iter().chain(command.get_args()).map(quoted);
    tell!("In {}: {}", dir.display(), variables.chain(words).collect::<Vec<_>>().join(" "));
    let status = command
        .current_dir(&dir)
        .stdin(Stdio::null())
        .stdout(std::io::stderr())
        .status()
        .context("cannot start that command")?;
    ensure!(status.success(), "the build failed ({status}), so {} was not changed", files::BUILT_PLAYER);

    let built = files::read(&dir.join(output), MAX_PLAYER_BYTES)?;
    let player = dir.join(files::BUILT_PLAYER);
    // A command stays the plain WASI program that any runtime can start.
    let needs_wrapping = matches!(manifest.lang, super::Language::Rust | super::Language::C);
    files::replace(
        &player,
        if needs_wrapping {
            wrap(&built).context("the build is not a fit player")?
        } else {
            built[..].into()
        },
    )?;
    say!("Built {}", player.display());
    Ok(ExitCode::SUCCESS)
}
