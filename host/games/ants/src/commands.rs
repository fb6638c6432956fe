//! `wasmatch ants ...`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
use wasmatch_ants_rules::{Ants, Brain, Checked, FileKind, World};
use wasmatch_arena::{Contest, SharedGame, files, replay};
use wasmatch_core::text::counted;
use wasmatch_terminal::options::{RuntimeFiles, Seed, Settings};
use wasmatch_terminal::{Commands, output, play, say, tell, yes_or_no};

/// Check brains and worlds, generate worlds and print traces
#[derive(clap::Subcommand)]
#[command(after_help = "Example:\n  wasmatch ants generate --seed 7")]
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

impl Commands for Command {
    fn run(self, game: &SharedGame) -> Result<ExitCode> {
        match self {
            Command::Check { file, contest } => {
                return check(&file, if contest { Standard::Contest } else { Standard::Format });
            }
            Command::Generate { seed: given } => {
                let seed = given.or_drawn(None)?;
                if given.seed.is_none() {
                    tell!("seed {seed}");
                }
                output::print(&World::generate(seed).to_string());
            }
            Command::Trace(arguments) => trace(arguments, game)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// What a world is held to.
enum Standard {
    Format,
    Contest,
}

fn check(file: &Path, standard: Standard) -> Result<ExitCode> {
    let bytes = files::read(file, files::MAX_TEXT_BYTES)?;
    ensure!(
        !wasmatch_sandbox::is_wasm(&bytes),
        "{} is WebAssembly; check such a player with `wasmatch check ants`",
        file.display()
    );
    let kind = FileKind::of(&file.to_string_lossy(), &bytes);
    let Checked { value: valid, problems } = match (kind, &standard) {
        (FileKind::Brain, _) => Brain::check(&bytes)
            .map(|brain| format!("brain of {}", counted(brain.states().len(), "state", "states"))),
        (FileKind::World, Standard::Format) => {
            World::check(&bytes).map(|world| format!("world of {}", dimensions(&world)))
        }
        (FileKind::World, Standard::Contest) => {
            World::check_for_contest(&bytes).map(|world| format!("contest world of {}", dimensions(&world)))
        }
    };
    let file = file.display();
    for problem in &problems {
        say!("{file}:{problem}");
    }
    let errors = problems.iter().filter(|problem| problem.is_error).count();
    match &valid {
        None => say!("{file} has {}", counted(errors, "error", "errors")),
        Some(what) if kind == FileKind::World && !problems.is_empty() => {
            say!("{file} is a valid {what}, with {}", counted(problems.len(), "warning", "warnings"))
        }
        Some(what) => say!("{file} is a valid {what}"),
    }
    if let (Some(_), FileKind::World, Standard::Format) = (&valid, kind, standard) {
        match World::check_for_contest(&bytes).value {
            Some(_) => say!("It keeps the rules for a tournament's worlds."),
            None => say!("It breaks the rules for a tournament's worlds; --contest says how."),
        }
    }
    Ok(yes_or_no(valid.is_some()))
}

fn dimensions(world: &World) -> String {
    let (width, height) = world.size();
    format!("{width} x {height}")
}

fn trace(Trace { world, red, black, seed, runtimes, rounds, from }: Trace, game: &SharedGame) -> Result<()> {
    ensure!(from <= rounds, "--from is {from}, which is after the last round, {rounds}");
    // A match of no rounds gets the brains from any kind of player.
    let settings =
        Settings { config: None, set: vec![format!("world={}", world.display()), "rounds=0".into()] };
    let contest = Contest::single(
        settings.configure(game)?,
        &runtimes.entries(game, &[red, black])?,
        seed.or_drawn(None)?,
    )?;
    let record = play(&contest, None)?.record;
    for (player, result) in record.header.players.iter().zip(&record.result.players) {
        if let Some(removal) = &result.removed {
            bail!("{} gave no brain ({}): {}", player.name, removal.cause, removal.detail);
        }
    }
    let mut simulation = replay::<Ants>(&record).referee(&contest.inputs, wasmatch_ants_rules::set_up)?;
    say!("random seed: {}", contest.run.seed);
    for round in (from..=rounds).take_while(|_| output::is_open()) {
        simulation.run_to(round);
        output::print(&simulation.frame());
    }
    Ok(())
}
