mod describe;
mod lister;
mod scenarios;
mod slurm;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use clap::ArgMatches;
use wasmatch_arena::{Contest, Damage, Games, RunFolder};
use wasmatch_core::Blame;
use wasmatch_core::text::{counted, grouped};
use wasmatch_sandbox::Sandbox;
use wasmatch_terminal::options::sandbox;
use wasmatch_terminal::output::{Form, JsonFlag};
use wasmatch_terminal::{say, tell};
use wasmatch_tournament::{Changes, Description, Jobs, Shard, Stage, Standings, play_run};

use self::describe::Surroundings;
use self::scenarios::ScenarioOptions;
pub use self::scenarios::with_flags_of;
use super::standings;
use crate::parallel::Parallel;
use crate::progress::Bar;

/// Play a tournament, or go on with one that was stopped
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  wasmatch tournament {game} entries/ {built-in} --repeats 10 --out run\n  wasmatch tournament cup.toml --out run"
)]
pub struct Arguments {
    #[command(flatten)]
    what: describe::Arguments,
    /// The run folder. Without GAME, the run that is in it is resumed
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    parallel: Parallel,
    /// Play only the I-th of N parts, counting from 0
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with = "slurm")]
    shard: Option<Shard>,
    #[command(flatten)]
    slurm: slurm::Arguments,
    #[command(flatten)]
    json: JsonFlag,
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, count)| index.trim().parse::<u32>().ok().zip(count.trim().parse::<u32>().ok()));
    let shard = numbers
        .filter(|(index, count)| index < count)
        .map(|(index, count)| Shard { index: index.into(), count: count.into() });
    shard.ok_or("it must be I/N with I from 0 to N - 1, such as 0/3")
}

pub fn run(arguments: Arguments, matches: &ArgMatches, games: &Games) -> Result<ExitCode> {
    let sandbox = sandbox()?;
    let jobs = arguments.parallel.jobs();
    let out = &arguments.out;
    let scratch = tempfile::tempdir().context("cannot make a scratch folder")?;
    let surroundings = Surroundings {
        games,
        scenarios: ScenarioOptions { matches, games },
        out,
        shard: arguments.shard,
        scratch: scratch.path(),
    };
    let contest = match arguments.what.describe(&surroundings)? {
        Some(description) => contest_of(description, &arguments, &sandbox)?,
        None => RunFolder::open(out, games).context("there is no GAME, and nothing to resume")?.contest()?,
    };
    let folder = RunFolder::create(out, &contest)?;
    for (name, problem) in folder.run.plan().iter().flat_map(|plan| &plan.invalid) {
        tell!("warning: {name} is listed as invalid-player: {problem}");
    }
    if let Some(tasks) = arguments.slurm.slurm {
        slurm::submit(&arguments.slurm, tasks, out, arguments.parallel)?;
        return Ok(ExitCode::SUCCESS);
    }
    arguments.parallel.warn_if_fewer(Stage::of(&folder)?.seats(), folder.run.limits);
    finish(&folder, &contest, &sandbox, jobs, arguments.shard, arguments.json.form())
}

/// The run that is described, once it is clear that the folder may have it.
fn contest_of(description: Description, arguments: &Arguments, sandbox: &Sandbox) -> Result<Contest> {
    let out = arguments.out.display();
    let may_amend = arguments.what.amend;
    ensure!(!may_amend || description.stored.is_some(), "{out} has no run to amend");
    let warn = |warning: &str| tell!("warning: {warning}");
    let (contest, changes) = description.into_contest(sandbox, arguments.parallel.jobs(), warn)?;
    match changes.as_ref().map(in_words) {
        Some(changes) if may_amend => tell!("Amending the run: {changes}."),
        Some(changes) => {
            bail!("{out} holds another run. With --amend it goes on so: {changes}. Or choose another folder")
        }
        None if may_amend => tell!("There is nothing to amend."),
        None => {}
    }
    Ok(contest)
}

fn in_words(changes: &Changes) -> String {
    let mut parts = Vec::new();
    for (what, names) in
        [("entered", &changes.entered), ("replaced", &changes.replaced), ("withdrawn", &changes.withdrawn)]
    {
        if !names.is_empty() {
            parts.push(format!("{what}: {}", names.join(", ")));
        }
    }
    if let Some([from, to]) = changes.repeats {
        parts.push(format!("repeats: from {from} to {to}"));
    }
    if let Some([from, to]) = changes.groups {
        parts.push(format!("groups: from {from} to {to}"));
    }
    if let Some([from, to]) = changes.table {
        parts.push(format!("table: from {from} to {to}"));
    }
    if let Some(gauntlets) = &changes.gauntlet {
        let [from, to] = gauntlets.each_ref().map(|name| name.as_deref().unwrap_or("none"));
        parts.push(format!("gauntlet: from {from} to {to}"));
    }
    let [kept, new, dropped] = [changes.kept, changes.new, changes.dropped].map(grouped);
    parts.push(format!("matches: {kept} stay, {new} are added and {dropped} count no more"));
    if changes.restored > 0 {
        parts.push(format!("{} from before count again", grouped(changes.restored)));
    }
    parts.join("; ")
}

/// Plays what is missing, and prints the standings.
pub fn finish(
    folder: &RunFolder,
    contest: &Contest,
    sandbox: &Sandbox,
    jobs: Jobs,
    shard: Option<Shard>,
    form: Form,
) -> Result<ExitCode> {
    let unplayed =
        play_run(folder, contest, sandbox, jobs, shard, &Bar::new("matches")).map_err(|error| {
            if error.is::<Damage>() {
                error
            } else {
                error.context("the run has stopped; the same command resumes it")
            }
        })?;
    match shard {
        Some(Shard { index, count }) if form == Form::Text => {
            say!(
                "Shard {index}/{count} is in {}. `wasmatch merge` joins the shards.",
                folder.path().display()
            );
        }
        _ => standings::print(&Standings::of(folder)?, form)?,
    }
    let mut of_the_game = unplayed.iter().filter(|(_, halt)| halt.blame == Blame::Game);
    if let Some((id, fault)) = of_the_game.next() {
        bail!(
            "the game has failed in {}; mend it, and start the tournament in a new folder. The first is {id}: {fault}",
            counted(1 + of_the_game.count(), "match", "matches")
        );
    }
    if let Some((id, reason)) = unplayed.first_key_value() {
        bail!(
            "the host left {} unplayed, and the same command tries again. The first is {id}: {reason}",
            counted(unplayed.len(), "match", "matches")
        );
    }
    Ok(ExitCode::SUCCESS)
}
