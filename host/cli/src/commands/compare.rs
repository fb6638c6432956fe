use std::process::ExitCode;

use anyhow::Result;
use serde::Serialize;
use wasmatch_arena::{Contest, Games, Schedule};
use wasmatch_core::text::counted;
use wasmatch_terminal::options::{RuntimeFiles, Seed, Settings, sandbox};
use wasmatch_terminal::output::print_json;
use wasmatch_terminal::say;
use wasmatch_tournament::compare::{Question, Test, Verdict, compare};
use wasmatch_tournament::name_by_folders;

use crate::parallel::Parallel;
use crate::progress::Bar;

/// Find out whether NEW is stronger than OLD, and how sure that is
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch compare {game} mine old.wasm")]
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
    #[arg(long, value_name = "N", default_value_t = 4000)]
    max_deals: u64,
    #[command(flatten)]
    asked: Asked,
    #[command(flatten)]
    parallel: Parallel,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
struct Asked {
    /// The lead that must not be missed: the share won less the share lost, or Elo as in 20elo
    #[arg(long, value_name = "LEAD", value_parser = margin, default_value_t = Question::USUAL.margin)]
    margin: f64,
    /// How often equal players may be called unequal
    #[arg(long, visible_alias = "alpha", value_name = "SHARE", value_parser = rate, default_value_t = Question::USUAL.error_rate)]
    error_rate: f64,
    /// How often a lead of the margin may be missed
    #[arg(long, visible_alias = "beta", value_name = "SHARE", value_parser = rate, default_value_t = Question::USUAL.miss_rate)]
    miss_rate: f64,
    /// Ask only whether NEW is stronger, which takes fewer deals
    #[arg(long)]
    one_sided: bool,
}

impl Asked {
    fn question(&self) -> Question {
        let Asked { margin, error_rate, miss_rate, one_sided } = *self;
        Question { margin, error_rate, miss_rate, one_sided }
    }
}

/// As 0.05 or 5%.
fn share(text: &str) -> Option<f64> {
    let number = |text: &str| text.trim().replace(',', ".").parse::<f64>().ok();
    text.strip_suffix('%').map_or_else(|| number(text), |percent| Some(number(percent)? / 100.0))
}

fn rate(text: &str) -> Result<f64, &'static str> {
    share(text)
        .filter(|rate| (1e-6..=0.4).contains(rate))
        .ok_or("it must be from 0.000001 to 0.4, as in 0.05 or 5%")
}

fn margin(text: &str) -> Result<f64, &'static str> {
    let lead = match text.to_lowercase().strip_suffix("elo") {
        Some(elo) => share(elo).map(|elo| 2.0 / (1.0 + 10f64.powf(-elo / 400.0)) - 1.0),
        None => share(text),
    };
    lead.filter(|lead| (0.001..=0.9).contains(lead))
        .ok_or("it must be from 0.001 to 0.9, as in 0.1, 10% or 35elo")
}

pub fn run(arguments: Arguments, games: &Games) -> Result<ExitCode> {
    let game = &games.named(&arguments.game)?;
    let sandbox = sandbox()?;
    let seed = arguments.seed.or_drawn(None)?;
    let configured = arguments.settings.configure(game)?;
    let mut entries = arguments.runtimes.entries(game, &[arguments.new, arguments.old])?;
    name_by_folders(&mut entries);
    let contest = Contest::new(configured, entries, seed, Schedule::Single);
    contest.load_all(&sandbox)?;
    let question = arguments.asked.question();
    let bar = Bar::new("deals at most");
    let test = compare(&contest, &sandbox, question, arguments.parallel.jobs(), arguments.max_deals, &bar)?;
    drop(bar);
    let [new, old] = [0, 1].map(|entrant| contest.run.entrants[entrant].name.as_str());
    let margin_elo = (10.0 * question.margin_in_elo()).round() / 10.0;
    let report = Report { game: game.name(), seed, new, old, deals: test.deals(), margin_elo, test: &test };
    if arguments.json {
        print_json(&report)?
    } else {
        print(&report)
    }
    Ok(ExitCode::SUCCESS)
}

#[derive(Serialize)]
struct Report<'a> {
    game: &'a str,
    seed: u64,
    new: &'a str,
    old: &'a str,
    deals: u64,
    margin_elo: f64,
    #[serde(flatten)]
    test: &'a Test,
}

fn print(&Report { seed, new, old, deals, margin_elo, test, .. }: &Report<'_>) {
    say!(
        "Seed {seed}: of {}, {new} won {}, drew {} and lost {}.",
        counted(deals as usize, "deal", "deals"),
        test.wins,
        test.draws,
        test.losses
    );
    for (name, removed) in [new, old].into_iter().zip(test.removed).filter(|(_, removed)| *removed > 0) {
        say!("{name} was removed in {removed} of them; `wasmatch check` says why.");
    }
    if test.variety.few_distinct_deals {
        return print_what_repeats_mean(test, new, old);
    }
    let percent = |share: f64| (share * 1e6).round() / 1e4;
    let errs = format!(
        "Equal players are called unequal at most {}% of the time.",
        percent(test.question.error_rate)
    );
    let lead = format!(
        "by {} in 100, which is {margin_elo:.0} Elo. Such a lead is missed at most {}% of the time.",
        percent(test.question.margin),
        percent(test.question.miss_rate)
    );
    match test.verdict {
        Verdict::Stronger => say!("{new} is stronger than {old}. {errs}"),
        Verdict::Weaker => say!("{new} is weaker than {old}. {errs}"),
        Verdict::Alike => say!("They are alike: neither leads {lead}"),
        Verdict::NotStronger => say!("{new} does not lead {lead}"),
        Verdict::Undecided => {
            say!("That is undecided; raise --max-deals to go on, or --margin to ask for less.")
        }
    }
}

fn print_what_repeats_mean(test: &Test, new: &str, old: &str) {
    let games = counted(test.variety.distinct_deals as usize, "distinct deal", "distinct deals");
    let finding = match test.verdict {
        Verdict::Stronger => format!("{new} does better than {old}"),
        Verdict::Weaker => format!("{old} does better than {new}"),
        Verdict::NotStronger => format!("{new} has no clear lead"),
        Verdict::Alike | Verdict::Undecided => "neither has a clear lead".into(),
    };
    say!("But those were only {games}: the others repeated the same moves on another seed.");
    say!("In what was played, {finding}. That says little about other games, so there is no error rate.");
    say!("To learn more, give the game random openings, or let the players break ties at random.");
}
