use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use wasmatch_arena::{SharedGame, files};
use wasmatch_core::text::counted;
use wasmatch_sdg_rules::Removed;
use wasmatch_sdg_rules::files::{Board, Players};
use wasmatch_terminal::{say, yes_or_no};

use super::blackboard::{Blackboard, read_xml, settings_of};
use super::print_accounts;

/// Referee one hand-written turn, and update the blackboard
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch sdg apply board Alice_done.xml")]
pub struct Arguments {
    blackboard: PathBuf,
    /// The turn's <transactions>
    done_file: PathBuf,
    /// Change nothing; exit with 1 if the turn breaks a rule
    #[arg(long)]
    dry_run: bool,
}

pub fn run(arguments: Arguments, game: &SharedGame) -> Result<ExitCode> {
    let blackboard = Blackboard::open(&arguments.blackboard)?;
    let mut board = read_board(&blackboard, game)?;
    let done = read_xml(&arguments.done_file, |bytes| board.read_done(bytes))?;
    ensure!(
        !board.market.is_over(),
        "the game on {} is over, so no turn can be applied",
        blackboard.0.display()
    );

    let file = arguments.done_file.display();
    let names = board.market.names().to_vec();
    let file_name = arguments.done_file.file_name().unwrap_or_default().to_string_lossy();
    let named = file_name.strip_suffix("_done.xml").filter(|name| names.iter().any(|known| known == name));
    let current = &names[board.market.current()];
    let author = done.player().or(named).unwrap_or(current);
    ensure!(
        author == current,
        "{file} is a turn of `{author}`, but it is the turn of `{current}`; nothing was changed"
    );

    let report = board.apply(&done);
    if !arguments.dry_run {
        files::replace_all(&blackboard.state_files(&board.market, &board.removals, &board.history))?;
    }
    if report.violation.is_none() {
        say!(
            "Round {}: {current}'s turn is legal, with {}.",
            report.round,
            counted(report.steps.len(), "transaction", "transactions")
        );
    }
    for Removed { seat, cause, detail } in &report.removals {
        say!("Round {}: {} is removed ({cause}): {detail}", report.round, names[*seat]);
    }
    print_accounts(&board.market, &board.removals);
    if arguments.dry_run {
        say!("This was a dry run: nothing was changed.");
    } else if board.market.is_over() {
        say!("The game is over.");
    } else {
        say!("Next is {}, in round {}.", names[board.market.current()], board.market.round());
    }
    Ok(yes_or_no(!arguments.dry_run || report.violation.is_none()))
}

fn read_board(blackboard: &Blackboard, game: &SharedGame) -> Result<Board> {
    let [players, store, history] =
        ["players.xml", "store.xml", "history.xml"].map(|name| blackboard.file(name));
    let settings = settings_of(&blackboard.configure(game)?)?;
    let mut board = Board::new(&settings, &read_xml(&players, Players::read)?)
        .with_context(|| players.display().to_string())?;
    let has_content = |path: &PathBuf| path.metadata().is_ok_and(|file| file.len() > 0);
    if has_content(&store) {
        read_xml(&store, |bytes| board.read_store(bytes))?;
    }
    if has_content(&history) {
        read_xml(&history, |bytes| board.read_history(bytes))?;
    }
    Ok(board)
}
