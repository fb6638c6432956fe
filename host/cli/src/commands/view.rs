use std::io::Read;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use wasmatch_arena::{Games, RunFolder, Schedule, Viewing, files};
use wasmatch_terminal::{say, tell};
use wasmatch_web::{PAGE_MARK, view};

/// Write a run as one web page that needs nothing else
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  wasmatch view run -o run.html\n  wasmatch view run --public -o public.html"
)]
pub struct Arguments {
    /// A run folder
    dir: PathBuf,
    /// Only this match
    #[arg(value_name = "MATCH")]
    id: Option<String>,
    /// The page [default: the folder's name and .html]
    #[arg(short, long, value_name = "FILE.html")]
    output: Option<PathBuf>,
    /// Begin at this step, in a match that is too long for one page
    #[arg(long, value_name = "STEP", default_value_t = 0, hide_default_value = true)]
    from: usize,
    /// Leave out what the players printed, their backtraces and the details of their crashes
    #[arg(long)]
    no_logs: bool,
    /// Leave out the brains, in a game whose players hand one in. The page then has pictures of some rounds
    #[arg(long)]
    no_brains: bool,
    /// Leave out logs, brains and seeds. Of a tournament, the page has only the standings
    #[arg(long)]
    public: bool,
}

pub fn run(arguments: Arguments, games: &Games) -> Result<ExitCode> {
    let Arguments { dir, id, output, from, no_logs, no_brains, public } = arguments;
    let folder = RunFolder::open(&dir, games)?;
    super::logs::ensure_played(&folder)?;
    ensure!(
        from == 0 || id.is_some() || folder.run.schedule == Schedule::Single,
        "--from is for one match; name it after the folder"
    );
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
    let viewing = Viewing {
        from,
        hides_logs: no_logs || public,
        hides_brains: no_brains || public,
        hides_seeds: public,
    };
    let page = view(&folder, id.as_deref(), viewing)?;
    files::replace(&output, page.html)?;
    if let Some(problem) = page.problem {
        tell!("warning: {problem}");
    }
    if folder.run.schedule != Schedule::Single {
        if public && id.is_some() {
            tell!("note: the page shows how this match was dealt, and a resubmission may meet the same deal");
        } else if !public && (no_logs || no_brains) {
            tell!(
                "note: the page has seeds, from which the deals can be worked out; --public leaves them out"
            );
        }
    }
    say!("Wrote {}. Open it in a browser.", output.display());
    Ok(ExitCode::SUCCESS)
}
