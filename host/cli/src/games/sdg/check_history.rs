use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use serde_json::json;
use wasmatch_core::text::counted;
use wasmatch_sdg::Sdg;
use wasmatch_sdg::files::{Players, Verdict, check_history};

use super::blackboard::{read_xml, settings_of};
use super::print_accounts;
use crate::options::Settings;
use crate::output::print_json;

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

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let settings = settings_of(&arguments.settings.configure(&Sdg)?)?;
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
        let players = market.names().iter().zip(market.accounts()).zip(&removals);
        let players: Vec<_> = players.map(|((name, account), removed)| json!({ "name": name, "score": account.money, "removed": removed })).collect();
        let violation = violation.as_ref().map(|(line, detail)| json!({ "line": line, "detail": detail }));
        print_json(
            &json!({ "legal": violation.is_none(), "finished": is_finished, "turns": turns, "players": players, "violation": violation }),
        )?;
    } else if let Some((line, detail)) = &violation {
        say!("{}: line {line}: {detail}", arguments.file.display());
    } else {
        let state = if is_finished { "the game is over" } else { "it stops in mid-game" };
        say!("The history is legal: {}, and {state}.", counted(turns, "turn", "turns"));
        print_accounts(&market, &removals);
    }
    Ok(crate::yes_or_no(violation.is_none()))
}
