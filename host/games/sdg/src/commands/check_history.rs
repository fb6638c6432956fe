use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use serde::Serialize;
use wasmatch_arena::SharedGame;
use wasmatch_core::Removal;
use wasmatch_core::text::counted;
use wasmatch_sdg_rules::Money;
use wasmatch_sdg_rules::files::{Breach, Players, Verdict, check_history};
use wasmatch_terminal::options::Settings;
use wasmatch_terminal::output::print_json;
use wasmatch_terminal::{say, yes_or_no};

use super::blackboard::{read_xml, settings_of};
use super::print_accounts;

/// Judge a history.xml: exit 0 if it is legal, 1 if not, 2 if it cannot be read
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch sdg check-history board/history.xml --config board/config.dat")]
pub struct Arguments {
    file: PathBuf,
    #[command(flatten)]
    settings: Settings,
    /// A players.xml, for the turn order. Without it, the order is that of first appearance
    #[arg(long, value_name = "FILE")]
    players: Option<PathBuf>,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report<'a> {
    finished: bool,
    legal: bool,
    players: Vec<Player<'a>>,
    turns: usize,
    violation: &'a Option<Breach>,
}

#[derive(Serialize)]
struct Player<'a> {
    name: &'a str,
    removed: &'a Option<Removal>,
    score: Money,
}

pub fn run(arguments: Arguments, game: &SharedGame) -> Result<ExitCode> {
    let settings = settings_of(&arguments.settings.configure(game)?)?;
    let order = arguments
        .players
        .as_deref()
        .map(|path| read_xml(path, Players::read))
        .transpose()?
        .map(|list| list.names());
    let Verdict { market, removals, turns, violation } =
        read_xml(&arguments.file, |bytes| check_history(bytes, &settings, order))?;
    let is_finished = market.is_over() && market.names().len() > 1;
    if arguments.json {
        let player = |seat: usize| Player {
            name: &market.names()[seat],
            removed: &removals[seat],
            score: market.accounts()[seat].money,
        };
        let players = (0..market.names().len()).map(player).collect();
        let legal = violation.is_none();
        print_json(&Report { finished: is_finished, legal, players, turns, violation: &violation })?;
    } else if let Some(Breach { line, detail }) = &violation {
        say!("{}: line {line}: {detail}", arguments.file.display());
    } else {
        let state = if is_finished { "the game is over" } else { "it stops in mid-game" };
        say!("The history is legal: {}, and {state}.", counted(turns, "turn", "turns"));
        print_accounts(&market, &removals);
    }
    Ok(yes_or_no(violation.is_none()))
}
