//! Makes one self-contained file of a project.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use anyhow::{Context, Result, bail, ensure};
use wasmatch_arena::files;
use wasmatch_sandbox::{MAX_PLAYER_BYTES, wrap};

use crate::manifest::data_paths;
use crate::source::Source;
use crate::toolchain::{self, Build};
use crate::tree::Folder;
use crate::{Language, Manifest, Packer, Runtimes, Tell, quoted};

/// Returns the file that it wrote.
pub fn build(dir: &Path, manifest: &Manifest, runtimes: &Runtimes) -> Result<PathBuf> {
    let Some(source) = Source::at(dir, &manifest.game)? else {
        return build_compiled(dir, manifest, runtimes.tell);
    };
    let pack = source.pack(runtimes.tell).with_context(|| unchanged(dir))?;
    let player = runtimes.player(source.language, &pack)?;
    ensure!(
        player.size() as u64 <= MAX_PLAYER_BYTES,
        "{}: with the runtime they have more than {} MiB",
        unchanged(dir),
        MAX_PLAYER_BYTES >> 20
    );
    if let Some(removal) = runtimes.failure_to_start(source.language, &player)? {
        bail!("{} was not changed, because the player fails {}", files::BUILT_PLAYER, removal.detail);
    }
    write_player(dir, &player.to_bytes())
}

/// As `build`, for a language that needs no runtime and so no game.
pub fn build_compiled(dir: &Path, manifest: &Manifest, tell: Tell) -> Result<PathBuf> {
    let program = compile(dir, manifest, tell)?;
    write_player(dir, &with_data(&program, manifest, dir, tell).with_context(|| unchanged(dir))?)
}

/// The component of a referee in Rust.
pub fn compile_referee(dir: &Path, tell: Tell) -> Result<Vec<u8>> {
    let built = run_steps(toolchain::rust("referee")?, dir, "the game's file", tell)?;
    wrap(&built).context("the build is not a fit referee")
}

fn unchanged(dir: &Path) -> String {
    format!("cannot pack the files of {}, so {} was not changed", dir.display(), files::BUILT_PLAYER)
}

fn write_player(dir: &Path, player: &[u8]) -> Result<PathBuf> {
    let path = dir.join(files::BUILT_PLAYER);
    files::replace(&path, player)?;
    Ok(path)
}

fn compile(dir: &Path, manifest: &Manifest, tell: Tell) -> Result<Vec<u8>> {
    let build = toolchain::build(manifest, dir)?;
    fs::create_dir_all(dir.join("build")).with_context(|| format!("cannot write in {}", dir.display()))?;
    let built = run_steps(build, dir, files::BUILT_PLAYER, tell)?;
    // A command stays the plain WASI program that any runtime can start.
    if matches!(manifest.lang, Language::Rust | Language::C) {
        return wrap(&built).context("the build is not a fit player");
    }
    Ok(built)
}

/// Returns what they have built, which is to go into `goal`.
fn run_steps(Build { steps, output }: Build, dir: &Path, goal: &str, tell: Tell) -> Result<Vec<u8>> {
    for step in steps {
        let status = run_step(step, dir, tell)?;
        ensure!(status.success(), "the build failed ({status}), so {goal} was not changed");
    }
    files::read(&dir.join(output), MAX_PLAYER_BYTES)
}

fn run_step(mut command: Command, dir: &Path, tell: Tell) -> Result<ExitStatus> {
    let variables = command
        .get_envs()
        .map(|(name, value)| format!("{}={}", name.display(), quoted(value.unwrap_or_default())));
    let words = [command.get_program()].into_iter().chain(command.get_args()).map(quoted);
    tell(&format!("In {}: {}", dir.display(), variables.chain(words).collect::<Vec<_>>().join(" ")));
    command
        .current_dir(dir)
        .stdin(Stdio::null())
        .stdout(std::io::stderr())
        .status()
        .context("cannot start that command")
}

fn with_data(program: &[u8], manifest: &Manifest, dir: &Path, tell: Tell) -> Result<Vec<u8>> {
    let folder = Folder::at(dir)?;
    let mut packer = Packer::new(program, &folder);
    packer.leave_out(&dir.join(files::BUILT_PLAYER));
    packer.pack.arguments.clone_from(&manifest.args);
    for path in data_paths(&folder, &manifest.files)? {
        packer.add_typed(&path)?;
    }
    packer.warn_of_links(tell);
    packer.finish()
}
