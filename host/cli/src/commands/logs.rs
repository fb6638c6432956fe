use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use wasmatch_arena::{Fixture, Games, Played, RunFolder, Schedule};
use wasmatch_core::text::{excerpt, nearest};
use wasmatch_terminal::{print_removal, say, tell};
use wasmatch_tournament::Matches;

/// Show what the players printed, and why any was removed
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch logs run --player mine")]
pub struct Arguments {
    /// A run folder
    dir: PathBuf,
    /// Only this match
    #[arg(value_name = "MATCH")]
    id: Option<String>,
    /// Only this player
    #[arg(long, value_name = "NAME")]
    player: Option<String>,
}

pub fn run(arguments: Arguments, games: &Games) -> Result<ExitCode> {
    let folder = RunFolder::open(&arguments.dir, games)?;
    arguments.player.iter().try_for_each(|name| ensure_entered(&folder, name))?;
    let matches = Matches::of(&folder);
    let ids = match &arguments.id {
        Some(typed) => vec![match_id(&folder, typed)?],
        None => matches.ids()?,
    };
    let is_wanted = |name: &String| arguments.player.as_ref().is_none_or(|wanted| wanted == name);
    let mut shown = 0;
    for id in ids {
        if folder.run.keeps_results() && !matches.outline(&id)?.names.iter().any(is_wanted) {
            continue;
        }
        let Played { record, logs, .. } = matches.played(&id)?;
        for (seat, player) in record.header.players.iter().enumerate() {
            let result = &record.result.players[seat];
            let log = &logs[seat];
            if is_wanted(&player.name) && (!log.is_empty() || result.removed.is_some()) {
                shown += 1;
                say!("=== match {id}, seat {seat}: {} ===", player.name);
                wasmatch_terminal::output::print(log);
                if let Some(removal) = &result.removed {
                    print_removal(&player.name, removal);
                }
            }
        }
    }
    if shown == 0 {
        tell!("Nothing was printed, and nobody was removed.");
    }
    Ok(ExitCode::SUCCESS)
}

pub fn ensure_entered(folder: &RunFolder, name: &str) -> Result<()> {
    let names = || folder.run.entrants.iter().map(|entrant| entrant.name.as_str());
    let likely = nearest(name, names()).unwrap_or_default();
    ensure!(
        names().any(|known| known == name),
        "this run has no player {}; did you mean `{likely}`?",
        excerpt(name)
    );
    Ok(())
}

pub fn match_id(folder: &RunFolder, typed: &str) -> Result<String> {
    let id = Fixture::id_as_typed(typed);
    let ids = folder.match_ids()?;
    let known = match &ids[..] {
        [] => "it has none yet".into(),
        [only] => format!("its match is {only}"),
        [first, .., last] => format!("its matches are {first} to {last}"),
    };
    ensure!(ids.contains(&id), "{} has no match {}; {known}", folder.path().display(), excerpt(typed));
    Ok(id)
}

/// A tournament may have no matches, but a single match without its record has nothing to show.
pub fn ensure_played(folder: &RunFolder) -> Result<()> {
    ensure!(
        folder.run.schedule != Schedule::Single || !folder.match_ids()?.is_empty(),
        "{} has no record of its match; the command that made it plays it again",
        folder.path().display()
    );
    Ok(())
}
