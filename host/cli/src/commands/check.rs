use std::process::ExitCode;

use anyhow::Result;
use serde::Serialize;
use wasmatch_arena::{Contest, Fixture, Schedule, games};
use wasmatch_core::text::{counted, grouped};
use wasmatch_core::{Cause, Removal};
use wasmatch_sandbox::LoadError;

use super::play::{entries, print_removal};
use crate::options::{Settings, sandbox};
use crate::output::{percent, print_json, quoted};

const SEEDS: u64 = 3;

/// Say whether a player is fit to enter: exit 0 if it is, 1 if not
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch check sdg mine")]
pub struct Arguments {
    game: String,
    /// A file, a project folder or a built-in's name
    player: String,
    #[command(flatten)]
    settings: Settings,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Default, Serialize)]
struct Report {
    name: String,
    fit: bool,
    matches: usize,
    /// The most that one call used, and the most memory in bytes.
    fuel: u64,
    fuel_limit: u64,
    memory: u64,
    memory_limit: u64,
    /// Steps that it missed, in a game that allows that.
    late: usize,
    failures: Vec<Failure>,
    /// Removals that break no rule.
    losses: Vec<Failure>,
}

#[derive(Serialize)]
struct Failure {
    #[serde(flatten)]
    removal: Removal,
    command: String,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let report = check(&arguments)?;
    if arguments.json {
        print_json(&report)?;
    } else {
        print(&report);
    }
    Ok(crate::yes_or_no(report.fit))
}

fn check(arguments: &Arguments) -> Result<Report> {
    let (game, sandbox) = (games::find(&arguments.game)?, sandbox()?);
    let configured = arguments.settings.configure(game)?;
    let seats = game.seating(&configured.settings, 2)?.len();
    // The player is entrant 0, and the built-ins follow.
    let typed: Vec<String> = [arguments.player.as_str()]
        .into_iter()
        .chain(game.built_ins().iter().map(|player| player.name))
        .map(String::from)
        .collect();
    let contest = Contest::new(configured, entries(game, &typed)?, 0, Schedule::Single);
    let limits = contest.run.limits;
    let mut report = Report {
        name: contest.run.entrants[0].name.clone(),
        fuel_limit: limits.fuel,
        memory_limit: u64::from(limits.memory) << 20,
        ..Report::default()
    };
    let command = |fixture: &Fixture| {
        let players: Vec<String> = fixture.seats.iter().map(|&entrant| quoted(&typed[entrant])).collect();
        format!(
            "wasmatch play {} {} --seed {}{}",
            game.name(),
            players.join(" "),
            fixture.seed,
            arguments.settings.as_typed()
        )
    };
    for (seed, seat) in (1..=SEEDS).flat_map(|seed| (0..seats).map(move |seat| (seed, seat))) {
        let entrant = |at: usize| {
            if at == seat { 0 } else { 1 + (seed as usize + at - usize::from(at > seat)) % (typed.len() - 1) }
        };
        let fixture = Fixture { seed, seats: (0..seats).map(entrant).collect(), ..contest.run.single() };
        if let Err(error) = contest.load(&sandbox, 0) {
            if error.downcast_ref().and_then(LoadError::invalidity).is_none() {
                return Err(error);
            }
            report.failures.push(Failure {
                removal: Removal::new(Cause::InvalidPlayer, format!("{error:#}")),
                command: command(&fixture),
            });
            return Ok(report);
        }
        let record = contest.play(&sandbox, &fixture)?.record;
        let result = &record.result.players[seat];
        report.matches += 1;
        (report.fuel, report.memory) = (report.fuel.max(result.fuel), report.memory.max(result.memory));
        report.late +=
            record.events().flatten().filter(|event| event.late && event.seat == Some(seat)).count();
        if let Some(removal) = result.removed.clone() {
            let list = if matches!(removal.cause, Cause::Bankrupt | Cause::Refused) {
                &mut report.losses
            } else {
                &mut report.failures
            };
            list.push(Failure { removal, command: command(&fixture) });
        }
    }
    // A trader may refuse one role, but not every game.
    if report.losses.iter().filter(|loss| loss.removal.cause == Cause::Refused).count() == report.matches {
        report.failures.append(&mut report.losses);
    }
    report.fit = report.failures.is_empty();
    Ok(report)
}

fn print(report: &Report) {
    let mut shown: Vec<&Removal> = Vec::new();
    for Failure { removal, command } in &report.failures {
        if shown.contains(&removal) {
            say!("The same again: {command}");
        } else {
            print_removal(&report.name, removal);
            say!("  to see it again: {command}\n");
            shown.push(removal);
        }
    }
    for Failure { removal, command } in &report.losses {
        say!("It lost by being {}, which breaks no rule: {command}", removal.cause);
    }
    if report.matches > 0 {
        say!("Played {}, in every seat.", counted(report.matches, "match", "matches"));
        say!(
            "fuel    {} of {} a call ({})",
            grouped(report.fuel),
            grouped(report.fuel_limit),
            percent(report.fuel, report.fuel_limit)
        );
        say!(
            "memory  {:.1} of {} MiB ({})",
            report.memory as f64 / f64::from(1 << 20),
            report.memory_limit >> 20,
            percent(report.memory, report.memory_limit)
        );
    }
    if report.late > 0 {
        say!("It was too slow for {}.", counted(report.late, "step", "steps"));
    }
    say!("{} is {} to enter.", report.name, if report.fit { "fit" } else { "not fit" });
}
