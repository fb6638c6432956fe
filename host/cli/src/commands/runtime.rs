use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use wasmatch_arena::{Games, files};
use wasmatch_project::Interpreted;
use wasmatch_sandbox::{MAX_PLAYER_BYTES, runtime_label, split_pack};
use wasmatch_terminal::options::RuntimeFiles;
use wasmatch_terminal::say;

/// Get this machine's runtime for a language ready, and print its SHA-256
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch runtime {game} --lang python -o python-{game}.wasm")]
pub struct Arguments {
    game: String,
    #[arg(long, value_enum, ignore_case = true)]
    lang: Interpreted,
    /// Also write it here, for others to use with --runtime. Only a runtime is replaced
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(Arguments { game, lang, output }: Arguments, games: &Games) -> Result<ExitCode> {
    if let Some(output) = output.as_ref().filter(|output| output.exists()) {
        let old = files::read(output, MAX_PLAYER_BYTES)?;
        ensure!(
            runtime_label(&old).is_some() && split_pack(&old).1.is_empty(),
            "{} is there already and is not a runtime; remove it, or choose another name",
            output.display()
        );
    }
    let runtimes = RuntimeFiles::default().open(&games.named(&game)?)?;
    let code = runtimes.of(lang)?;
    runtimes.load(lang, &code)?;
    output.map(|output| files::replace(&output, code.bytes())).transpose()?;
    say!("{}", code.sha256());
    Ok(ExitCode::SUCCESS)
}
