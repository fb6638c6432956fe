//! `wasmatch ants ...`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
use wasmatch_ants::{Ants, Brain, World};
use wasmatch_arena::{Contest, files, replay};
use wasmatch_core::text::counted;

use crate::commands::play::play;
use crate::options::{RuntimeFiles, Seed, Settings};
use crate::output;

#[derive(clap::Subcommand)]
pub enum Command {
    /// List all that is wrong with a brain or a world: exit 0 if it is valid, 1 if not
    #[command(after_help = "Example:\n  wasmatch ants check mine.world --contest")]
    Check {
        file: PathBuf,
        /// Also hold a world to the contest's rules
        #[arg(long)]
        contest: bool,
    },
    /// Print a contest world: the one that `play ants` uses with this seed
    #[command(after_help = "Example:\n  wasmatch ants generate --seed 7 > seven.world")]
    Generate {
        #[command(flatten)]
        seed: Seed,
    },
    /// Print a match round by round, in the contest's trace format
    #[command(
        after_help = "Example:\n  wasmatch ants trace tiny.world mine.ant wanderer --seed 12345 --rounds 100"
    )]
    Trace(Trace),
}

#[derive(clap::Args)]
pub struct Trace {
    world: PathBuf,
    red: String,
    black: String,
    #[command(flatten)]
    seed: Seed,
    #[command(flatten)]
    runtimes: RuntimeFiles,
    /// The last round to print
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=1_000_000_000))]
    rounds: u32,
    /// The first round to print
    #[arg(long, value_name = "N", default_value_t = 0)]
    from: u32,
}

pub fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::Check { file, contest } => return check(&file, contest),
        Command::Generate { seed: given } => {
            let seed = given.or_drawn(None)?;
            if given.seed.is_none() {
                tell!("seed {seed}");
            }
            output::print(&World::generate(seed).to_string());
        }
        Command::Trace(arguments) => trace(arguments)?,
    }
    Ok(ExitCode::SUCCESS)
}

fn check(file: &Path, contest: bool) -> Result<ExitCode> {
    let bytes = files::read(file, files::MAX_TEXT_BYTES)?;
    ensure!(
        !wasmatch_sandbox::is_wasm(&bytes),
        "{} is WebAssembly; check such a player with `wasmatch check ants`",
        file.display()
    );
    let (valid, problems) = if World::is_meant_by(&bytes) {
        let checked = if contest { World::check_for_contest(&bytes) } else { World::check(&bytes) };
        let kind = if contest { "contest world" } else { "world" };
        (
            checked.value.map(|world| format!("{kind} of {} x {}", world.size().0, world.size().1)),
            checked.problems,
        )
    } else {
        let checked = Brain::check(&bytes);
        (
            checked
                .value
                .map(|brain| format!("brain of {}", counted(brain.states().len(), "state", "states"))),
            checked.problems,
        )
    };
    problems.iter().for_each(|problem| say!("{}:{problem}", file.display()));
    match &valid {
        Some(what) => say!("{} is a valid {what}", file.display()),
        None => say!(
            "{} has {}",
            file.display(),
            counted(problems.iter().filter(|problem| problem.is_error).count(), "error", "errors")
        ),
    }
    Ok(crate::yes_or_no(valid.is_some()))
}

fn trace(Trace { world, red, black, seed, runtimes, rounds, from }: Trace) -> Result<()> {
    ensure!(from <= rounds, "--from is {from}, which is after the last round, {rounds}");
    // A match of no rounds gets the brains from any kind of player.
    let settings =
        Settings { config: None, set: vec![format!("world={}", world.display()), "rounds=0".into()] };
    let contest = Contest::single(
        settings.configure(&Ants)?,
        &runtimes.entries(&Ants, &[red, black], None)?,
        seed.or_drawn(None)?,
    )?;
    let record = play(&contest, None)?.record;
    if let Some((player, removal)) = record
        .header
        .players
        .iter()
        .zip(&record.result.players)
        .find_map(|(player, result)| Some((player, result.removed.as_ref()?)))
    {
        bail!("{} gave no brain ({}): {}", player.name, removal.cause, removal.detail);
    }
    let mut simulation = replay::<Ants>(&record)?.referee(&contest.inputs, wasmatch_ants::set_up)?;
    say!("random seed: {}", contest.run.seed);
    for round in (from..=rounds).take_while(|_| output::is_open()) {
        simulation.run_to(round);
        output::print(&simulation.frame());
    }
    Ok(())
}
