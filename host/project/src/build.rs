//! Makes one self-contained file of a project.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use wasmatch_arena::{Packer, files};
use wasmatch_sandbox::{MAX_PLAYER_BYTES, wrap};

use crate::manifest::data_paths;
use crate::source::Source;
use crate::toolchain::{self, Build};
use crate::{Language, Manifest, Runtimes, Tell, quoted, warn_of_links};

/// Returns the file that it wrote.
pub fn build(dir: &Path, manifest: &Manifest, runtimes: &Runtimes) -> Result<PathBuf> {
    let unchanged =
        || format!("cannot pack the files of {}, so {} was not changed", dir.display(), files::BUILT_PLAYER);
    let player = match Source::of_folder(dir, &manifest.game)? {
        Some(source) => {
            let player =
                runtimes.player(source.language, &source.pack(runtimes.tell).with_context(unchanged)?)?;
            ensure!(
                player.size() as u64 <= MAX_PLAYER_BYTES,
                "{}: with the runtime they have more than {} MiB",
                unchanged(),
                MAX_PLAYER_BYTES >> 20
            );
            if let Some(removal) = runtimes.failure_to_start(source.language, &player)? {
                bail!("{} was not changed, because the player fails {}", files::BUILT_PLAYER, removal.detail);
            }
            player.to_bytes()
        }
        None => with_data(&compile(dir, manifest, runtimes.tell)?, manifest, dir, runtimes.tell)
            .with_context(unchanged)?,
    };
    let path = dir.join(files::BUILT_PLAYER);
    files::replace(&path, player)?;
    Ok(path)
}

fn compile(dir: &Path, manifest: &Manifest, tell: Tell) -> Result<Vec<u8>> {
    let Build { steps, output } = toolchain::build(manifest, dir)?;
    fs::create_dir_all(dir.join("build")).with_context(|| format!("cannot write in {}", dir.display()))?;
    for step in steps {
        run_step(step, dir, tell)?;
    }
    let built = files::read(&dir.join(output), MAX_PLAYER_BYTES)?;
    // A command stays the plain WASI program that any runtime can start.
    if matches!(manifest.lang, Language::Rust | Language::C) {
        return wrap(&built).context("the build is not a fit player");
    }
    Ok(built)
}

fn run_step(mut command: Command, dir: &Path, tell: Tell) -> Result<()> {
    let variables = command
        .get_envs()
        .map(|(name, value)| format!("{}={}", name.display(), quoted(value.unwrap_or_default())));
    let words = [command.get_program()].into_iter().chain(command.get_args()).map(quoted);
    tell(&format!("In {}: {}", dir.display(), variables.chain(words).collect::<Vec<_>>().join(" ")));
    let status = command
        .current_dir(dir)
        .stdin(Stdio::null())
        .stdout(std::io::stderr())
        .status()
        .context("cannot start that command")?;
    ensure!(status.success(), "the build failed ({status}), so {} was not changed", files::BUILT_PLAYER);
    Ok(())
}

fn with_data(program: &[u8], manifest: &Manifest, dir: &Path, tell: Tell) -> Result<Vec<u8>> {
    let mut packer = Packer::new(program);
    packer.leave_out(&dir.join(files::BUILT_PLAYER));
    packer.pack.arguments.clone_from(&manifest.args);
    for path in data_paths(dir, &manifest.files) {
        packer.add(dir, &path)?;
    }
    warn_of_links(&packer, tell);
    packer.finish()
}
