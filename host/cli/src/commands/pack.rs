use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use wasmatch_arena::{SharedPrograms, files};
use wasmatch_core::text::counted;
use wasmatch_project::Packer;
use wasmatch_project::tree::Folder;
use wasmatch_sandbox::{MAX_PLAYER_BYTES, is_wasm, split_pack, wrap};
use wasmatch_terminal::say;

/// Make one player of a program, read-only files and arguments
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch pack lua.wasm scripts -o player.wasm -- /main.lua")]
pub struct Arguments {
    /// A .wasm file. Files and arguments that it has already are dropped
    program: PathBuf,
    /// The player finds what is in it at /
    folder: PathBuf,
    /// The file to write. Only a packed player is replaced
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The player's arguments, after its first, which is `player`
    #[arg(last = true, value_name = "ARG")]
    arguments: Vec<String>,
}

pub fn run(Arguments { program, folder, output, arguments }: Arguments) -> Result<ExitCode> {
    let bytes = SharedPrograms::default().read(&program)?.to_bytes();
    wrap(&bytes).with_context(|| format!("{} is not a fit player", program.display()))?;
    ensure!(
        folder.is_dir(),
        "{} is not a folder; give the folder whose files the player reads",
        folder.display()
    );
    if output.exists() {
        let is_packed = |old: Vec<u8>| is_wasm(&old) && !split_pack(&old).1.is_empty();
        let is_program = output.canonicalize()? == program.canonicalize()?;
        ensure!(
            is_program || is_packed(files::read(&output, MAX_PLAYER_BYTES)?),
            "{} is there already and is not a packed player; remove it, or choose another name",
            output.display()
        );
    }
    let contents = Folder::at(&folder)?;
    let mut packer = Packer::new(&bytes, &contents);
    packer.leave_out(&program);
    packer.leave_out(&output);
    packer.pack.arguments = arguments;
    let player = packer
        .add_all()
        .and_then(|()| packer.finish())
        .with_context(|| format!("cannot pack {}", folder.display()))?;
    packer.warn_of_links(wasmatch_terminal::output::print_aside);
    files::replace(&output, player)?;
    let files = packer.pack.entries.values().flatten().count();
    let arguments = packer.pack.arguments.len();
    say!(
        "Packed {} and {} into {}",
        counted(files, "file", "files"),
        counted(arguments, "argument", "arguments"),
        output.display()
    );
    Ok(ExitCode::SUCCESS)
}
