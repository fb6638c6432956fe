use std::io::Read;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use wasmatch_arena::{Games, RunFolder, files};
use wasmatch_terminal::say;
use wasmatch_web::{PAGE_MARK, view};

/// Write a run as one web page that needs nothing else
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch view run -o run.html")]
pub struct Arguments {
    /// A run folder
    dir: PathBuf,
    /// Only this match
    #[arg(value_name = "MATCH")]
    id: Option<String>,
    /// The page [default: the folder's name and .html]
    #[arg(short, long, value_name = "FILE.html")]
    output: Option<PathBuf>,
}

pub fn run(Arguments { dir, id, output }: Arguments, games: &Games) -> Result<ExitCode> {
    let folder = RunFolder::open(&dir, games)?;
    let id = id.map(|typed| super::logs::match_id(&folder, &typed)).transpose()?;
    let output = output
        .unwrap_or(format!("{}.html", dir.canonicalize()?.file_name().unwrap_or_default().display()).into());
    let mut start = Vec::new();
    let _ = std::fs::File::open(&output)
        .and_then(|file| file.take(PAGE_MARK.len() as u64).read_to_end(&mut start));
    ensure!(
        start.is_empty() || start == PAGE_MARK.as_bytes(),
        "{} is there already and is not a page of ours; choose another with -o",
        output.display()
    );
    files::replace(&output, view(&folder, id.as_deref())?)?;
    say!("Wrote {}. Open it in a browser.", output.display());
    Ok(ExitCode::SUCCESS)
}
