use std::process::ExitCode;

use anyhow::Result;
use serde::Serialize;
use wasmatch_arena::{Contest, Entry, Fixture, Games, Record, Run, Schedule, SharedGame};
use wasmatch_brought::Bringer;
use wasmatch_core::text::{counted, grouped};
use wasmatch_core::{Cause, Removal};
use wasmatch_sandbox::LoadError;
use wasmatch_terminal::options::{RuntimeFiles, Settings, sandbox};
use wasmatch_terminal::output::{Form, percent, print_json, quoted};
use wasmatch_terminal::{print_removal, say, yes_or_no};

const SEEDS: u64 = 3;

/// Say whether a player is fit to enter, or a game of your own for a class: exit 0 if it is, 1 if not
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  wasmatch check {game} mine\n  wasmatch check my-game")]
pub struct Arguments {
    game: String,
    /// A file, a project folder or a built-in's name. Without it, the game itself is checked
    player: Option<String>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    runtimes: RuntimeFiles,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Default, Serialize)]
struct Report {
    name: String,
    fit: bool,
    matches: usize,
    /// The built-ins that were as hard on it as the rules allow.
    rivals: Vec<String>,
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

pub fn run(arguments: Arguments, games: &Games, bringer: &Bringer) -> Result<ExitCode> {
    let Some(player) = &arguments.player else {
        let form = if arguments.json { Form::Json } else { Form::Text };
        return super::check_game::run(&arguments.game, &arguments.settings, form, games, bringer);
    };
    let report = check(&arguments, player, &games.named(&arguments.game)?)?;
    if arguments.json {
        print_json(&report)?;
    } else {
        print(&report);
    }
    Ok(yes_or_no(report.fit))
}

fn check(arguments: &Arguments, player: &str, game: &SharedGame) -> Result<Report> {
    let sandbox = sandbox()?;
    let configured = arguments.settings.configure(game)?;
    let seats = configured.seats_for(game.about().usual_players())?;
    // The player is entrant 0. The usual built-ins follow, and then the rivals.
    let others = || game.about().built_ins_and_rivals();
    let mut entries = arguments.runtimes.entries(game, &[player.into()])?;
    entries.extend(others().map(Entry::built_in));
    let typed: Vec<&str> = [player].into_iter().chain(others().map(|player| player.name.as_str())).collect();
    let contest = Contest::new(configured, entries, 0, Schedule::Single);
    let mut report = Report::before(&contest.run);
    let command = |fixture: &Fixture| {
        let players: Vec<String> = fixture.seats.iter().map(|&entrant| quoted(typed[entrant])).collect();
        let options = arguments.settings.as_typed() + &arguments.runtimes.as_typed();
        format!(
            "wasmatch play {} {} --seed {}{options}",
            quoted(game.about().argument()),
            players.join(" "),
            fixture.seed
        )
    };
    let trials = trials(&contest, seats);
    game.prepare(contest.run.metering)?;
    if let Err(error) = contest.load(&sandbox, 0) {
        if error.downcast_ref().and_then(LoadError::invalidity).is_none() {
            return Err(error);
        }
        let removal = Removal::new(Cause::InvalidPlayer, format!("{error:#}"));
        report.failures.push(Failure { removal, command: command(&trials[0].fixture) });
        return Ok(report);
    }
    for Trial { fixture, seat } in trials {
        report.add(&contest.play(&sandbox, &fixture)?.record, seat, command(&fixture));
    }
    report.rivals = game.about().rivals.iter().map(|rival| rival.name.clone()).collect();
    report.conclude();
    Ok(report)
}

struct Trial {
    fixture: Fixture,
    seat: usize,
}

/// Every seat on each seed among the usual built-ins, and then the first and the last among copies of each rival.
fn trials(contest: &Contest, seats: usize) -> Vec<Trial> {
    let usual = contest.game.about().built_ins.len();
    let rivals = contest.game.about().rivals.len();
    let trial = |seed, seat, mut others: Vec<usize>| {
        others.insert(seat, 0);
        Trial { fixture: Fixture { seed, seats: others, ..contest.run.single() }, seat }
    };
    let mut trials = Vec::new();
    for seed in 1..=SEEDS {
        let others: Vec<usize> = (0..seats - 1).map(|at| 1 + (seed as usize + at) % usual).collect();
        trials.extend((0..seats).map(|seat| trial(seed, seat, others.clone())));
    }
    for rival in (1 + usual..).take(rivals) {
        trials.extend([0, seats - 1].map(|seat| trial(1, seat, vec![rival; seats - 1])));
    }
    trials
}

impl Report {
    fn before(run: &Run) -> Self {
        Report {
            name: run.entrants[0].name.clone(),
            fuel_limit: run.limits.fuel,
            memory_limit: u64::from(run.limits.memory) << 20,
            ..Report::default()
        }
    }

    fn add(&mut self, record: &Record, seat: usize, command: String) {
        let result = &record.result.players[seat];
        self.matches += 1;
        self.fuel = self.fuel.max(result.fuel);
        self.memory = self.memory.max(result.memory);
        self.late += record.late_steps(seat);
        if let Some(removal) = result.removed.clone() {
            let breaks_no_rule = matches!(removal.cause, Cause::Bankrupt | Cause::Refused);
            let list = if breaks_no_rule { &mut self.losses } else { &mut self.failures };
            list.push(Failure { removal, command });
        }
    }

    fn conclude(&mut self) {
        // A player may refuse one role, but not every game.
        if self.losses.iter().filter(|loss| loss.removal.cause == Cause::Refused).count() == self.matches {
            self.failures.append(&mut self.losses);
        }
        self.fit = self.failures.is_empty();
    }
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
        if !report.rivals.is_empty() {
            say!(
                "Some were against rivals that are as harsh as the rules allow: {}.",
                report.rivals.join(", ")
            );
        }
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
