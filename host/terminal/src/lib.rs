//! What commands share, a game's own too: options, output, and playing one match with its report.

mod listing;
pub mod options;
pub mod output;
mod report;

use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
pub use listing::{Commands, Listing};
pub use report::{print_removal, report};
use wasmatch_arena::{Contest, Played, RunFolder, Watching};

/// The exit status when a check or verification says no.
const NO: u8 = 1;
/// The exit status for bad input, or when the host fails.
pub const ERROR: u8 = 2;

#[allow(clippy::fn_params_excessive_bools, reason = "it converts one")]
pub fn yes_or_no(yes: bool) -> ExitCode {
    if yes { ExitCode::SUCCESS } else { NO.into() }
}

/// Plays a single match, or reads it from `out` if it is there already.
pub fn play(contest: &Contest, out: Option<&Path>) -> Result<Played> {
    let sandbox = options::sandbox()?;
    let fixture = contest.run.single();
    contest.load_all(&sandbox)?;
    let Some(out) = out else { return contest.play(&sandbox, &fixture) };
    let folder = RunFolder::create(out, contest)?;
    if folder.match_path(&fixture.id).exists() && contest.watching == Watching::Nothing {
        tell!("{} holds this match already; it was not played again", out.display());
        let stored = folder.played(&fixture)?;
        let refereed = contest.game.audit(&stored.record, &contest.inputs);
        let Ok(Played { unrecorded_stats, referee_log, .. }) = refereed else { return Ok(stored) };
        return Ok(Played { unrecorded_stats, referee_log, ..stored });
    }
    let played = contest.play(&sandbox, &fixture)?;
    folder.save(&played)?;
    folder.tidy();
    Ok(played)
}
