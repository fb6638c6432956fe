use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use wasmatch_arena::{About, Contest, Entry, Games, RunFolder, Watching};
use wasmatch_project::Players;
use wasmatch_terminal::options::{Multipliers, RuntimeFiles, Seed, Settings};
use wasmatch_terminal::output::{Form, JsonFlag};
use wasmatch_terminal::{play, report, say};

/// Play one match
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  wasmatch play {game} {built-in} mine=player.wasm --seed 7 --set memory=256 --out run"
)]
pub struct Arguments {
    /// One that `wasmatch players` lists, or the folder or file of your own
    game: String,
    /// [NAME=]SOURCE, where SOURCE is a .wasm, .py, .js or .ts file, a project folder or a built-in's name
    #[arg(required = true, value_name = "PLAYER")]
    players: Vec<String>,
    #[command(flatten)]
    seed: Seed,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    runtimes: RuntimeFiles,
    #[command(flatten)]
    multipliers: Multipliers,
    /// Show which functions spent the fuel. The match stays the same
    #[arg(long)]
    profile: bool,
    /// Write a run folder, with the record and the logs
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    json: JsonFlag,
}

pub fn run(arguments: Arguments, games: &Games) -> Result<ExitCode> {
    let game = games.named(&arguments.game)?;
    let out = arguments.out.as_deref();
    let configured = arguments.settings.configure(&game)?;
    let stored = RunFolder::resumed(out, &game)?;
    let configured = configured.resuming(stored.as_ref());
    let finder =
        Players(arguments.runtimes.open(&game)?.under(configured.metering).resuming(stored.as_ref()));
    let mut players = finder.all_named(&arguments.players)?;
    arguments.multipliers.ensure_unambiguous(&players)?;
    wasmatch_arena::make_names_unique(&mut players);
    for entry in &mut players {
        let mut known = stored.iter().flat_map(|stored| &stored.run.entrants);
        finder.0.settle(entry, known.find(|known| known.name == entry.entrant.name))?;
    }
    arguments.multipliers.apply(&mut players)?;
    let seed = arguments.seed.or_drawn(stored.as_ref())?;
    let mut contest = Contest::single(configured, &players, seed)?;
    contest.watching = if arguments.profile { Watching::Fuel } else { Watching::Nothing };
    report(&*game, &play(&contest, out)?, out, arguments.json.form())?;
    Ok(ExitCode::SUCCESS)
}

pub fn demo(games: &Games) -> Result<ExitCode> {
    let game = &games.all()[0];
    let About { name, built_ins, .. } = game.about();
    let players: Vec<Entry> = built_ins.iter().map(Entry::built_in).collect();
    let contest = Contest::single(Settings::default().configure(game)?, &players, 1)?;
    report(&**game, &play(&contest, None)?, None, Form::Text)?;
    say!("\nTry next:");
    say!("  wasmatch players");
    say!("  wasmatch play {name} {} {} --seed 7 --out first-run", built_ins[0].name, built_ins[1].name);
    say!("  wasmatch verify first-run");
    say!("  wasmatch new {name} mine --lang python");
    Ok(ExitCode::SUCCESS)
}
