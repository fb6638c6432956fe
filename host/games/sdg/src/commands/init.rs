use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use wasmatch_arena::{Contest, SharedGame, files};
use wasmatch_sdg_rules::files::History;
use wasmatch_sdg_rules::{Market, Millions, Payment};
use wasmatch_terminal::options::{RuntimeFiles, Settings, sandbox};
use wasmatch_terminal::say;

use super::blackboard::{Blackboard, settings_of};

/// Lay out a blackboard
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch sdg init board Alice=specker Bob=player.wasm")]
pub struct Arguments {
    blackboard: PathBuf,
    /// [NAME=]SOURCE, in turn order
    #[arg(required = true, value_name = "PLAYER")]
    players: Vec<String>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    runtimes: RuntimeFiles,
}

pub fn run(arguments: Arguments, game: &SharedGame) -> Result<ExitCode> {
    let configured = arguments.settings.configure(game)?;
    let contest =
        Contest::single(configured.clone(), &arguments.runtimes.entries(game, &arguments.players, None)?, 0)?;
    contest.load_all(&*sandbox()?)?;
    let board = Blackboard(arguments.blackboard);
    let names: Vec<String> = contest.run.entrants.iter().map(|entrant| entrant.name.clone()).collect();
    let market = Market::new(&settings_of(&configured)?, &names);

    let mut texts = board.state_files(&market, &[], &History::empty());
    texts.push((board.file("config.dat"), config_dat(&configured)?));
    let mut layout: Vec<(PathBuf, Vec<u8>)> =
        texts.into_iter().map(|(path, text)| (path, text.into())).collect();
    for (index, name) in names.iter().enumerate() {
        layout.push((board.player_file(name)?, contest.file(index)?.to_bytes()));
    }
    if let Some((path, _)) = layout.iter().find(|(path, _)| path.exists()) {
        bail!("{} is there already, and is never overwritten; choose a new folder", path.display());
    }
    for folder in layout.iter().filter_map(|(path, _)| path.parent()) {
        fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    }
    files::replace_all(&layout)?;
    say!("Laid out {} for {}. Play it with `wasmatch sdg admin`.", board.0.display(), names.join(", "));
    Ok(ExitCode::SUCCESS)
}

fn config_dat(configured: &wasmatch_arena::Configured) -> Result<String> {
    let settings = settings_of(configured)?;
    let payment = if settings.payment == Payment::Quality { "quality" } else { "all-or-nothing" };
    let mut lines = vec![
        format!("timeLimit = {} // seconds a turn, of 1,000,000,000 fuel each", settings.time_limit),
        format!("maxVars = {} // variables in a raw material", settings.max_vars),
        format!("maxClauses = {} // clauses in a raw material", settings.max_clauses),
        format!("maxWeight = {} // of a clause", settings.max_weight),
        format!("maxTurns = {} // rounds", settings.max_turns),
        "blackBoardPath = . // not used: the command names the folder".into(),
        format!("maxClauseLength = {} // literals in a clause", settings.max_clause_length),
        format!("maxTypeLength = {} // clause types in a derivative", settings.max_type_length),
        format!("initialMoney = {} // millions", Millions(settings.initial_money)),
        format!("minDifference = {} // millions", Millions(settings.min_difference)),
        format!("payment = {payment} // quality or all-or-nothing"),
        format!("mustCreate = {}", settings.must_create),
    ];
    let usual = Settings { config: None, set: vec![format!("timeLimit={}", settings.time_limit)] }
        .configure(&configured.game)?
        .limits;
    lines.extend(
        (configured.limits.fuel != usual.fuel)
            .then(|| format!("fuel = {} // a turn", configured.limits.fuel)),
    );
    lines.extend(
        (configured.limits.memory != usual.memory)
            .then(|| format!("memory = {} // MiB a player", configured.limits.memory)),
    );
    lines.extend(
        configured.limits.match_fuel.map(|fuel| format!("match_fuel = {fuel} // a player's whole game")),
    );
    lines.extend(configured.metering.map(|metering| format!("metering = {}", metering.version())));
    Ok(lines.join("\n") + "\n")
}
