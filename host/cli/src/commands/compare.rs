use std::process::ExitCode;

use anyhow::Result;
use serde_json::json;
use wasmatch_arena::{Contest, Schedule, games};
use wasmatch_tournament::compare::{ERROR_RATE, MARGIN, Verdict, compare};

use crate::options::{Parallel, RuntimeFiles, Seed, Settings, sandbox};
use crate::output::print_json;
use crate::progress::Bar;

/// Find out whether NEW is stronger than OLD, and how sure that is
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch compare sdg mine old.wasm")]
pub struct Arguments {
    game: String,
    new: String,
    old: String,
    #[command(flatten)]
    seed: Seed,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    runtimes: RuntimeFiles,
    /// Give up after this many deals, each played from both sides
    #[arg(long, value_name = "N", default_value_t = 2000)]
    max_deals: u64,
    #[command(flatten)]
    parallel: Parallel,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let (game, sandbox, seed) = (games::find(&arguments.game)?, sandbox()?, arguments.seed.or_drawn(None)?);
    let contest = Contest::new(
        arguments.settings.configure(game)?,
        arguments.runtimes.entries(game, &[arguments.new, arguments.old], None)?,
        seed,
        Schedule::Single,
    );
    contest.load_all(&sandbox)?;
    let test = compare(
        &contest,
        &sandbox,
        arguments.parallel.jobs(),
        arguments.max_deals,
        &Bar::new("deals at most"),
    )?;
    let [new, old] = [0, 1].map(|entrant| &contest.run.entrants[entrant].name);
    if arguments.json {
        let mut report = json!({ "game": game.name(), "seed": seed, "new": new, "old": old, "deals": test.deals(), "error_rate": ERROR_RATE, "margin": MARGIN });
        report
            .as_object_mut()
            .into_iter()
            .for_each(|report| report.extend(json!(test).as_object().cloned().unwrap_or_default()));
        print_json(&report)?;
        return Ok(ExitCode::SUCCESS);
    }
    say!(
        "Seed {seed}: of {} deals, {new} won {}, drew {} and lost {}.",
        test.deals(),
        test.wins,
        test.draws,
        test.losses
    );
    let (error, margin) = (100.0 * ERROR_RATE, 100.0 * MARGIN);
    match test.verdict {
        Verdict::Stronger => say!(
            "{new} is stronger than {old}. Equal players are called unequal at most {error}% of the time."
        ),
        Verdict::Weaker => {
            say!("{new} is weaker than {old}. Equal players are called unequal at most {error}% of the time.")
        }
        Verdict::Alike => say!(
            "They are alike: neither leads by {margin} deals in 100. Such a lead is missed at most {error}% of the time."
        ),
        Verdict::Undecided => say!("That is undecided; raise --max-deals to go on."),
    }
    Ok(ExitCode::SUCCESS)
}
