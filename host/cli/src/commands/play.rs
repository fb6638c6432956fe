use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use serde::Serialize;
use wasmatch_arena::games::{self, GAMES};
use wasmatch_arena::{AnyGame, Contest, Entry, Played, Record, RunFolder, SeatResult, Watching};
use wasmatch_core::Removal;
use wasmatch_core::text::grouped;

use crate::options::{Multipliers, RuntimeFiles, Seed, Settings, sandbox};
use crate::output::{percent, print_json, print_table};

/// Play one match
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  wasmatch play sdg specker mine=player.wasm --seed 7 --set maxTurns=10 --out run"
)]
pub struct Arguments {
    /// One of the games that `wasmatch players` lists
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
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let game = games::find(&arguments.game)?;
    let out = arguments.out.as_deref();
    let configured = arguments.settings.configure(game)?.resuming(out)?;
    let mut players = arguments.runtimes.entries(game, &arguments.players, out)?;
    arguments.multipliers.ensure_unambiguous(&players)?;
    wasmatch_arena::make_names_unique(&mut players);
    arguments.multipliers.apply(&mut players)?;
    let mut contest = Contest::single(configured, &players, arguments.seed.or_drawn(out)?)?;
    contest.watching = if arguments.profile { Watching::Fuel } else { Watching::Nothing };
    let played = play(&contest, out)?;
    report(game, &played, out, arguments.json)?;
    Ok(ExitCode::SUCCESS)
}

pub fn demo() -> Result<ExitCode> {
    let game = GAMES[0];
    let players: Vec<Entry> = game.built_ins().iter().map(Entry::built_in).collect();
    let contest = Contest::single(Settings::default().configure(game)?, &players, 1)?;
    report(game, &play(&contest, None)?, None, false)?;
    let (name, first, second) = (game.name(), &players[0].entrant.name, &players[1].entrant.name);
    say!("\nTry next:");
    say!("  wasmatch players");
    say!("  wasmatch play {name} {first} {second} --seed 7 --out first-run");
    say!("  wasmatch verify first-run");
    say!("  wasmatch new {name} mine --lang python");
    Ok(ExitCode::SUCCESS)
}

/// Plays a single match, or reads it from `out` if it is there already.
pub fn play(contest: &Contest, out: Option<&Path>) -> Result<Played> {
    let (sandbox, fixture) = (sandbox()?, contest.run.single());
    contest.load_all(&sandbox)?;
    let Some(out) = out else { return contest.play(&sandbox, &fixture) };
    let folder = RunFolder::create(out, contest)?;
    if folder.match_path(&fixture.id).exists() && contest.watching == Watching::Nothing {
        tell!("{} holds this match already; it was not played again", out.display());
        return folder.played(&fixture);
    }
    let played = contest.play(&sandbox, &fixture)?;
    folder.save(&played)?;
    folder.tidy();
    Ok(played)
}

pub fn report(game: &dyn AnyGame, played: &Played, out: Option<&Path>, json: bool) -> Result<()> {
    let Record { header, result, .. } = &played.record;
    let players = header.players.iter().zip(&result.players).enumerate();
    let mut rows: Vec<Row> = players
        .map(|(seat, (player, result))| Row {
            name: &player.name,
            result,
            seat,
            fuel_limit: header.fuel_limit(seat),
            fuel_multiplier: player.fuel_multiplier,
            profile: played.profiles.get(seat).filter(|profile| !profile.is_empty()),
        })
        .collect();
    if json {
        return print_json(&Json {
            game: &header.game,
            seed: header.seed,
            digest: &result.digest,
            players: rows,
        });
    }
    rows.sort_by_key(|row| row.result.rank);
    say!("{}, seed {}\n", game.title(), header.seed);
    print_ranking(game, &rows);
    let multiplied: String = rows
        .iter()
        .filter_map(|row| Some(format!("; {} times that for {}", row.fuel_multiplier?, row.name)))
        .collect();
    let in_all =
        header.limits.match_fuel.map_or(String::new(), |fuel| format!(" and {} a match", grouped(fuel)));
    say!("The fuel limit is {} a call{in_all}{multiplied}.", grouped(header.limits.fuel));
    say!("\n{}", winners(&rows));
    for row in &rows {
        if let Some(removal) = &row.result.removed {
            say!();
            print_removal(row.name, removal);
            print_log_end(&played.logs[row.seat]);
        }
    }
    rows.iter().for_each(print_profile);
    say!("\ndigest {}", result.digest);
    match out {
        Some(out) => say!("The record and the logs are in {}", out.display()),
        None if played.logs.iter().any(|log| !log.is_empty()) => {
            say!("To keep what the players printed, add --out DIR")
        }
        None => {}
    }
    Ok(())
}

#[derive(Serialize)]
struct Json<'a> {
    game: &'a str,
    seed: u64,
    digest: &'a str,
    players: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Row<'a> {
    name: &'a str,
    #[serde(flatten)]
    result: &'a SeatResult,
    seat: usize,
    fuel_limit: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    fuel_multiplier: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    profile: Option<&'a wasmatch_sandbox::Profile>,
}

fn print_ranking(game: &dyn AnyGame, rows: &[Row]) {
    let stats: Vec<&String> = rows
        .iter()
        .take(1)
        .flat_map(|row| row.result.stats.keys())
        .filter(|stat| *stat != game.score_unit())
        .collect();
    let mut headings = vec![">rank".into(), "player".into(), format!(">{}", game.score_unit())];
    headings.extend(stats.iter().map(|stat| format!(">{}", stat.replace('_', " "))));
    headings.extend([">most fuel a call", ">of limit", ""].map(String::from));
    let cells = |Row { name, result, fuel_limit, .. }: &Row| {
        let mut cells = vec![result.rank.to_string(), name.to_string(), grouped(result.score)];
        cells.extend(stats.iter().map(|stat| match result.stats.get(*stat) {
            Some(serde_json::Value::String(text)) => text.clone(),
            Some(serde_json::Value::Null) | None => "-".into(),
            Some(number) => number.as_i64().map_or(number.to_string(), grouped),
        }));
        let removed =
            result.removed.as_ref().map_or(String::new(), |removal| format!("removed: {}", removal.cause));
        cells.extend([grouped(result.fuel), percent(result.fuel, *fuel_limit), removed]);
        cells
    };
    print_table(&headings.iter().map(String::as_str).collect::<Vec<_>>(), rows.iter().map(cells));
}

fn print_profile(row: &Row) {
    const FUNCTIONS: usize = 12;
    let Some(profile) = row.profile else { return };
    let sampled = profile.values().map(|share| share.own).sum();
    let mut functions: Vec<_> = profile.iter().collect();
    functions.sort_by_key(|(_, share)| std::cmp::Reverse((share.own, share.total)));
    say!("\nWhere {} spent {} fuel, start-up included, going by samples:", row.name, grouped(sampled));
    let cells = |(name, share): &(&String, &wasmatch_sandbox::Share)| {
        vec![
            percent(share.own, sampled),
            percent(share.total, sampled),
            wasmatch_core::text::one_line(name, 100),
        ]
    };
    print_table(&[">itself", ">with callees", "function"], functions.iter().take(FUNCTIONS).map(cells));
}

fn winners(rows: &[Row]) -> String {
    let first = rows.iter().filter(|row| row.result.is_first());
    match &first.map(|row| row.name).collect::<Vec<_>>()[..] {
        [] => "Nobody wins.".into(),
        [winner] => format!("{winner} wins."),
        [others @ .., last] => format!("{} and {last} share first place.", others.join(", ")),
    }
}

pub fn print_removal(name: &str, removal: &Removal) {
    say!("{name} was removed ({}): {}", removal.cause, removal.detail);
    if !removal.backtrace.is_empty() {
        say!("  backtrace, innermost first:");
        removal.backtrace.iter().for_each(|function| say!("    {function}"));
    }
}

fn print_log_end(log: &str) {
    const LINES: usize = 20;
    let lines: Vec<&str> = log.lines().collect();
    if !lines.is_empty() {
        say!("  the end of its log:");
        lines[lines.len().saturating_sub(LINES)..]
            .iter()
            .for_each(|line| say!("    {}", wasmatch_core::text::one_line(line, 300)));
    }
}
