use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
use wasmatch_arena::{SharedGame, files};
use wasmatch_core::text::counted;
use wasmatch_sdg_rules::files::{Board, DoneFile, StoredHistory};
use wasmatch_sdg_rules::{Removed, Report};
use wasmatch_terminal::{say, tell, yes_or_no};

use super::blackboard::{Blackboard, read_xml, settings_of};
use super::standing::{print_accounts, print_next, standings_on};

/// Referee one hand-written turn, and update the blackboard
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch sdg apply board Alice_done.xml")]
pub struct Arguments {
    blackboard: PathBuf,
    /// The turn's <transactions>
    #[arg(required_unless_present = "new_history")]
    done_file: Option<PathBuf>,
    /// Change nothing; exit with 1 if the turn breaks a rule
    #[arg(long)]
    dry_run: bool,
    /// Take players.xml and store.xml as they stand, and begin a new history there. The old one is kept
    #[arg(long)]
    new_history: bool,
}

pub fn run(arguments: Arguments, game: &SharedGame) -> Result<ExitCode> {
    let blackboard = Blackboard::open(&arguments.blackboard)?;
    let mut board = read_board(&blackboard, &arguments, game)?;
    let report = match &arguments.done_file {
        Some(file) => Some(take_turn(&blackboard, &mut board, file, &arguments)?),
        None => None,
    };
    if !arguments.dry_run {
        if arguments.new_history {
            keep_old_history(&blackboard)?;
        }
        files::replace_all(&blackboard.state_files(&board))?;
    }
    if let Some(report) = &report {
        print_turn(&board, report);
    }
    print_accounts(&standings_on(&board));
    if arguments.dry_run {
        say!("This was a dry run: nothing was changed.");
    } else {
        print_next(&board, &blackboard);
    }
    Ok(yes_or_no(!arguments.dry_run || report.is_none_or(|report| report.violation.is_none())))
}

/// A turn that breaks a rule is an error where that is more likely a slip with the files than its player's fault.
fn take_turn(
    blackboard: &Blackboard,
    board: &mut Board,
    file: &Path,
    arguments: &Arguments,
) -> Result<Report> {
    let (done, is_stale) = read_xml(file, |bytes| {
        let done = board.read_done(bytes)?;
        Ok((done, board.has_person() && blackboard.has_played(board, bytes)))
    })?;
    ensure!(
        !board.market.is_over(),
        "the game on {} is over, so no turn can be applied",
        arguments.blackboard.display()
    );
    ensure_right_author(board, &done, file)?;
    let report = board.apply(&done);
    let Some(violation) = &report.violation else { return Ok(report) };
    let file = file.display();
    ensure!(
        !is_stale,
        "{file} is a turn that has been played already; write the next one; nothing was changed"
    );
    ensure!(
        !arguments.new_history || arguments.dry_run,
        "{file} breaks a rule in that position ({violation}); nothing was changed. If the position is right, \
         give --new-history without a turn first"
    );
    Ok(report)
}

fn read_board(blackboard: &Blackboard, arguments: &Arguments, game: &SharedGame) -> Result<Board> {
    let settings = settings_of(&blackboard.configure(game)?)?;
    let list = blackboard.players()?;
    let history = match blackboard.history() {
        Err(_) if arguments.new_history => StoredHistory::default(),
        read => read?,
    };
    let is_new_game = !history.is_under_way() && !list.is_under_way();
    if is_new_game {
        blackboard.warn_of_accounts(&list, &settings);
    }
    let open = if arguments.new_history { Board::with_new_history } else { Board::open };
    let board = open(&settings, list, &blackboard.content("store.xml")?, &history).map_err(|unusable| {
        blackboard
            .explain(unusable, "add --new-history to go on from players.xml and store.xml as they stand")
    })?;
    let stored = board.market.store().count();
    if is_new_game && stored > 0 {
        let stored = counted(stored, "derivative", "derivatives");
        tell!("note: history.xml has no turn, so the game begins with the {stored} in store.xml");
    }
    Ok(board)
}

fn ensure_right_author(board: &Board, done: &DoneFile, file: &Path) -> Result<()> {
    let market = &board.market;
    let file_name = file.file_name().unwrap_or_default().to_string_lossy();
    let named = file_name.strip_suffix("_done.xml").filter(|name| market.seat_of(name).is_some());
    let current = &board.list.players[market.current()];
    let is_a_programs_turn = !current.is_person && board.list.players.iter().any(|player| player.is_person);
    let file = file.display();
    let current = &current.name;
    match done.player().or(named) {
        Some(author) if author != current => {
            bail!("{file} is a turn of `{author}`, but it is the turn of `{current}`; nothing was changed")
        }
        None if is_a_programs_turn => bail!(
            "{file} names nobody, and it is the turn of the program `{current}`; `wasmatch sdg admin` plays that; nothing was changed"
        ),
        _ => Ok(()),
    }
}

fn keep_old_history(blackboard: &Blackboard) -> Result<()> {
    let old = blackboard.saved("history.xml")?;
    if let Some(path) =
        blackboard.earlier_history_files().find(|path| !path.exists()).filter(|_| !old.is_empty())
    {
        files::replace(&path, old)?;
        tell!("note: the old history is kept as {}", path.display());
    }
    Ok(())
}

fn print_turn(board: &Board, report: &Report) {
    let names = board.market.names();
    let moment = board.market.settings().order.moment(report.round);
    let moment = moment[..1].to_uppercase() + &moment[1..];
    if report.violation.is_none() {
        let transactions = counted(report.steps.len(), "transaction", "transactions");
        say!("{moment}: {}'s turn is legal, with {transactions}.", names[report.seat]);
    }
    for name in report.steps.iter().flat_map(|step| &step.displaced) {
        say!(
            "{moment}: {name} leaves the store, since a player may have only so many offers of a type (maxOffers)."
        );
    }
    for Removed { seat, cause, detail } in &report.removals {
        say!("{moment}: {} is removed ({cause}): {detail}", names[*seat]);
    }
}
