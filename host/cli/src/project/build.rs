use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result, ensure};
use wasmatch_arena::{Packer, files};
use wasmatch_sandbox::{MAX_PLAYER_BYTES, wrap};

use super::Manifest;
use super::toolchain::{self, Build};
use crate::commands::pack::warn_of_links;
use crate::output::quoted;

/// Build a project, with the files in DIR/data, into DIR/player.wasm
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch build mine")]
pub struct Arguments {
    /// A folder that `wasmatch new` made
    #[arg(default_value = ".")]
    dir: PathBuf,
}

pub fn run(Arguments { dir }: Arguments) -> Result<ExitCode> {
    let manifest = Manifest::read(&dir)?;
    let Build { steps, output } = toolchain::build(&manifest, &dir)?;
    fs::create_dir_all(dir.join("build")).with_context(|| format!("cannot write in {}", dir.display()))?;
    for step in steps {
        run_step(step, &dir)?;
    }
    let mut built = files::read(&dir.join(output), MAX_PLAYER_BYTES)?;
    // A command stays the plain WASI program that any runtime can start.
    if matches!(manifest.lang, super::Language::Rust | super::Language::C) {
        built = wrap(&built).context("the build is not a fit player")?;
    }
    let packed = with_data(&built, &manifest, &dir).with_context(|| {
        format!("cannot pack the files of {}, so {} was not changed", dir.display(), files::BUILT_PLAYER)
    })?;
    let player = dir.join(files::BUILT_PLAYER);
    files::replace(&player, packed)?;
    say!("Built {}", player.display());
    Ok(ExitCode::SUCCESS)
}

fn run_step(mut command: Command, dir: &Path) -> Result<()> {
    let variables = command
        .get_envs()
        .map(|(name, value)| format!("{}={}", name.display(), quoted(value.unwrap_or_default())));
    let words = [command.get_program()].into_iter().chain(command.get_args()).map(quoted);
    tell!("In {}: {}", dir.display(), variables.chain(words).collect::<Vec<_>>().join(" "));
    let status = command
        .current_dir(dir)
        .stdin(Stdio::null())
        .stdout(std::io::stderr())
        .status()
        .context("cannot start that command")?;
    ensure!(status.success(), "the build failed ({status}), so {} was not changed", files::BUILT_PLAYER);
    Ok(())
}

fn with_data(program: &[u8], manifest: &Manifest, dir: &Path) -> Result<Vec<u8>> {
    let mut packer = Packer::new(program);
    packer.leave_out(&dir.join(files::BUILT_PLAYER));
    packer.pack.arguments.clone_from(&manifest.args);
    for path in manifest.data(dir) {
        packer.add(dir, &path)?;
    }
    warn_of_links(&packer);
    packer.finish()
}
