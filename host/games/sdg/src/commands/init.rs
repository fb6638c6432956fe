use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use wasmatch_arena::{Configured, Contest, Entry, SharedGame, configure, files};
use wasmatch_core::Game;
use wasmatch_core::settings::Change;
use wasmatch_core::text::is_reserved;
use wasmatch_sdg_rules::Sdg;
use wasmatch_sdg_rules::files::{Board, History, Player, Players};
use wasmatch_terminal::options::{RuntimeFiles, Seed, Settings, sandbox};
use wasmatch_terminal::say;

use super::blackboard::{Blackboard, settings_of};

/// In place of a program.
const PERSON: &str = "person";

/// Lay out a blackboard
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch sdg init board Alice=person Bob=specker Carol=player.wasm")]
pub struct Arguments {
    blackboard: PathBuf,
    /// [NAME=]SOURCE, in turn order. The source `person` is somebody whose turns are written by hand
    #[arg(required = true, value_name = "PLAYER")]
    players: Vec<String>,
    #[command(flatten)]
    settings: Settings,
    /// The seed that `admin` uses unless it is given one, or --replace. An asynchronous board always gets one
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    runtimes: RuntimeFiles,
}

pub fn run(arguments: Arguments, game: &SharedGame) -> Result<ExitCode> {
    let configured = arguments.settings.configure(game)?;
    let contest = Contest::single(configured.clone(), &entries(&arguments, game)?, 0)?;
    contest.load_all(&*sandbox()?)?;
    let board = new_board(&contest, &configured, arguments.seed)?;
    let blackboard = Blackboard(arguments.blackboard);

    let mut texts = blackboard.state_files(&board);
    texts.push((blackboard.file("config.dat"), config_dat(&configured)?));
    let mut layout: Vec<(PathBuf, Vec<u8>)> =
        texts.into_iter().map(|(path, text)| (path, text.into())).collect();
    for (index, player) in board.list.players.iter().enumerate() {
        ensure!(
            !is_reserved(&player.name),
            "Windows takes a folder called {} for a device; give the player another name with NAME=PLAYER",
            player.name
        );
        let path = blackboard.player_file(&player.name)?;
        if !player.is_person {
            layout.push((path, contest.file(index)?.to_bytes()));
        }
    }
    if let Some((path, _)) = layout.iter().find(|(path, _)| path.exists()) {
        bail!("{} is there already, and is never overwritten; choose a new folder", path.display());
    }
    for folder in layout.iter().filter_map(|(path, _)| path.parent()) {
        fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    }
    files::replace_all(&layout)?;
    let names = board.market.names().join(", ");
    say!("Laid out {} for {names}. Play it with `wasmatch sdg admin`.", blackboard.0.display());
    Ok(ExitCode::SUCCESS)
}

fn entries(arguments: &Arguments, game: &SharedGame) -> Result<Vec<Entry>> {
    let programs = wasmatch_project::Players(arguments.runtimes.open(game)?);
    let entry = |typed: &String| {
        let (name, source) = typed.split_once('=').unwrap_or((typed, typed));
        if !source.eq_ignore_ascii_case(PERSON) || Path::new(source).exists() {
            return programs.named(typed, Path::new(""));
        }
        let mut person = Entry::without_file(name, typed.clone());
        person.rename(name)?;
        Ok(person)
    };
    arguments.players.iter().map(entry).collect()
}

fn new_board(contest: &Contest, configured: &Configured, seed: Option<u64>) -> Result<Board> {
    let settings = settings_of(configured)?;
    let players = contest.run.entrants.iter().map(|entrant| Player {
        name: entrant.name.clone(),
        is_person: entrant.sha256.is_none(),
        ..Player::default()
    });
    let seed = if settings.is_asynchronous() { Some(Seed { seed }.or_drawn(None)?) } else { seed };
    let list = Players { players: players.collect(), round: None, seed };
    Ok(Board { history: History::empty(), ..Board::new(&settings, list) })
}

/// Every setting of the usual game, and the variants and limits that are in use.
fn config_dat(configured: &Configured) -> Result<String> {
    let settings = settings_of(configured)?;
    let mut lines = Vec::new();
    for setting in Sdg::schema().settings() {
        if let Some(value) = settings.typed(&setting.name) {
            lines.push(format!("{} = {value} // {}", setting.name, setting.help));
        }
    }
    let time_limit = Change::new("timeLimit", &settings.time_limit.to_string(), "config.dat");
    let usual = configure(&configured.game, &[time_limit])?.limits;
    let limits = configured.limits;
    if limits.fuel != usual.fuel {
        lines.push(format!("fuel = {} // a turn", limits.fuel));
    }
    if limits.memory != usual.memory {
        lines.push(format!("memory = {} // MiB a player", limits.memory));
    }
    if let Some(fuel) = limits.match_fuel {
        lines.push(format!("match_fuel = {fuel} // a player's whole game"));
    }
    if let Some(metering) = configured.metering {
        lines.push(format!("metering = {}", metering.version()));
    }
    Ok(lines.join("\n") + "\n")
}
