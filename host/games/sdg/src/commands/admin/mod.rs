mod opening;
mod programs;
mod seats;
mod sitting;
mod stage;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use wasmatch_arena::{RunFolder, SharedGame};
use wasmatch_sdg_rules::files::StoredHistory;
use wasmatch_terminal::options::Seed;
use wasmatch_terminal::output::JsonFlag;

use self::opening::{mark_persons, restarted, resumed};
use self::sitting::Sitting;
use super::blackboard::{Blackboard, settings_of};

const START_AGAIN: &str = "add --replace to start again and replace its files";

/// Play the game on a blackboard, to its end or to a person's turn, and write its files
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch sdg admin board --seed 7 --out run")]
pub struct Arguments {
    blackboard: PathBuf,
    #[command(flatten)]
    seed: Seed,
    /// From now on, this player's turns are written by hand and given to `apply`
    #[arg(long = "person", value_name = "NAME")]
    persons: Vec<String>,
    /// Also write a run folder, once the game is over
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Start again, and replace the files of the game that is on the blackboard
    #[arg(long, alias = "force")]
    replace: bool,
    #[command(flatten)]
    json: JsonFlag,
}

pub fn run(arguments: Arguments, game: &SharedGame) -> Result<ExitCode> {
    let blackboard = Blackboard::open(&arguments.blackboard)?;
    let stored = RunFolder::resumed(arguments.out.as_deref(), game)?;
    let configured = blackboard.configure(game)?.resuming(stored.as_ref());
    let settings = settings_of(&configured)?;
    let history = match blackboard.history() {
        Err(_) if arguments.replace => StoredHistory::default(),
        read => read?,
    };
    let mut list = blackboard.players()?;
    mark_persons(&mut list, &arguments.persons, &history, &blackboard)?;
    let goes_on = !arguments.replace && history.is_under_way();
    let is_staged = goes_on || list.players.iter().any(|player| player.plays_by_hand());

    let kept_seed = list.seed.filter(|_| !arguments.replace);
    if let Some((kept, given)) = kept_seed.zip(arguments.seed.seed).filter(|_| goes_on) {
        ensure!(kept == given, "this game has the seed {kept}; leave out --seed, or {START_AGAIN}");
    }
    let seed = Seed { seed: arguments.seed.seed.or(kept_seed) }.or_drawn(stored.as_ref())?;
    let needs_seed = is_staged || settings.is_asynchronous() || list.seed.is_some();
    // A drawn seed would not be that of the lots so far.
    let is_lost = goes_on && settings.is_asynchronous() && arguments.seed.seed.or(kept_seed).is_none();
    list.seed = (needs_seed && !is_lost).then_some(seed);

    let board = if arguments.replace {
        restarted(&blackboard, &settings, list, &history)?
    } else {
        resumed(&blackboard, &settings, list, &history)?
    };
    let contest = programs::contest(&blackboard, &board, configured, seed)?;
    let sitting = Sitting { arguments: &arguments, blackboard: &blackboard, contest: &contest };
    if is_staged { sitting.play_stage(board) } else { sitting.play_whole(board) }?;
    Ok(ExitCode::SUCCESS)
}
