use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use serde::Serialize;
use wasmatch_arena::SharedGame;
use wasmatch_core::text::counted;
use wasmatch_sdg_rules::files::{Breach, Players, Start, StoredHistory, Verdict, check_history};
use wasmatch_terminal::options::Settings;
use wasmatch_terminal::output::print_json;
use wasmatch_terminal::{say, tell, yes_or_no};

use super::blackboard::{Blackboard, read_xml, settings_of};
use super::standing::{Standing, print_accounts, standings};

/// Judge a history.xml: exit 0 if it is legal, 1 if not, 2 if it cannot be read
///
/// Without --config, the settings are those of the config.dat beside it, if there is one.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch sdg check-history board/history.xml")]
pub struct Arguments {
    file: PathBuf,
    #[command(flatten)]
    settings: Settings,
    /// A players.xml, for the turn order and the starting accounts of a history that keeps none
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
    players: Vec<Standing<'a>>,
    turns: usize,
    violation: &'a Option<Breach>,
}

pub fn run(mut arguments: Arguments, game: &SharedGame) -> Result<ExitCode> {
    let beside = Blackboard(arguments.file.parent().unwrap_or(Path::new("")).into());
    let config = beside.file("config.dat");
    if arguments.settings.config.is_none() && config.is_file() {
        tell!("note: the settings are those of {}; --config names another file", config.display());
        arguments.settings.config = Some(config);
    }
    let Verdict { market, removals, turns, violation, .. } = judge(&arguments, &beside, game)?;
    if violation.is_some() && arguments.settings.config.is_none() && arguments.settings.set.is_empty() {
        tell!("note: it was judged by the default settings; --config names the game's config.dat");
    }
    let players = standings(&market, removals.iter());
    let is_finished = market.is_over() && market.names().len() > 1;
    if arguments.json {
        let legal = violation.is_none();
        print_json(&Report { finished: is_finished, legal, players, turns, violation: &violation })?;
    } else if let Some(Breach { line, detail }) = &violation {
        say!("{}: line {line}: {detail}", arguments.file.display());
    } else {
        let state = if is_finished { "the game is over" } else { "it stops in mid-game" };
        say!("The history is legal: {}, and {state}.", counted(turns, "turn", "turns"));
        print_accounts(&players);
    }
    Ok(yes_or_no(violation.is_none()))
}

fn judge(arguments: &Arguments, beside: &Blackboard, game: &SharedGame) -> Result<Verdict> {
    let settings = settings_of(&arguments.settings.configure(game)?)?;
    let list = arguments.players.as_deref().map(|path| read_xml(path, Players::read)).transpose()?;
    let history = read_xml(&arguments.file, StoredHistory::read)?;
    let (verdict, start) = check_history(&history, &settings, list.as_ref())
        .with_context(|| arguments.file.display().to_string())?;
    if verdict.is_from_position {
        tell!("note: this history begins from a position, and nothing shows how that came about");
    }
    match (start, arguments.players.as_ref().zip(list)) {
        (Start::Listed, Some((path, list))) => {
            for warning in list.warnings(&settings) {
                tell!("warning: {}: {warning}", path.display());
            }
        }
        (Start::WorkedOut, Some((path, _))) => {
            tell!("note: the starting accounts are worked out from those in {}", path.display());
        }
        (Start::Configured, None) if history.has_turns() && beside.file("players.xml").is_file() => {
            tell!(
                "note: this history keeps no starting accounts, so they are the settings'; --players gives others"
            );
        }
        (Start::Kept, _) if verdict.start.settings().starting_accounts != settings.starting_accounts => {
            tell!("note: the starting accounts are those that the history keeps, and not the settings'");
        }
        _ => {}
    }
    if matches!(start, Start::Kept | Start::WorkedOut)
        && let Some(warning) = verdict.dollars_warning()
    {
        tell!("warning: {}: {warning}", arguments.file.display());
    }
    Ok(verdict)
}
