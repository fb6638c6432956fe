//! One match's result, for a terminal or as JSON.

use std::path::Path;

use anyhow::Result;
use serde::Serialize;
use wasmatch_arena::{AnyGame, Limits, Played, Record, SeatResult};
use wasmatch_core::Removal;
use wasmatch_core::text::{counted, grouped};

use crate::output::{Form, percent, print_json, print_table};
use crate::say;

pub fn report(game: &dyn AnyGame, played: &Played, out: Option<&Path>, form: Form) -> Result<()> {
    let Record { header, result, .. } = &played.record;
    let mut results = result.players.clone();
    for (result, unrecorded) in results.iter_mut().zip(&played.unrecorded_stats) {
        result.stats.extend(unrecorded.clone());
    }
    let players = header.players.iter().zip(&results).enumerate();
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
    if form == Form::Json {
        return print_json(&Json {
            game: &header.game,
            seed: header.seed,
            digest: &result.digest,
            players: rows,
        });
    }
    rows.sort_by_key(|row| row.result.rank);
    say!("{}, seed {}\n", game.about().title, header.seed);
    print_ranking(game, &rows);
    print_limits(header.limits, &rows);
    for row in &rows {
        let steps = played.record.late_steps(row.seat);
        if steps > 0 {
            say!("{} was too slow for {}.", row.name, counted(steps, "step", "steps"));
        }
    }
    say!("\n{}", winners(&rows));
    for row in &rows {
        if let Some(removal) = &row.result.removed {
            say!();
            print_removal(row.name, removal);
            print_log_end("  the end of its log:", &played.logs[row.seat]);
        }
    }
    print_log_end("\nThe end of the referee's log:", &played.referee_log);
    for row in &rows {
        print_profile(row);
    }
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
        .filter(|stat| **stat != game.about().score_unit)
        .collect();
    let mut headings = vec![">rank".into(), "player".into(), format!(">{}", game.about().score_unit)];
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

fn print_limits(limits: Limits, rows: &[Row]) {
    let multiplied: String = rows
        .iter()
        .filter_map(|row| Some(format!("; {} times that for {}", row.fuel_multiplier?, row.name)))
        .collect();
    let in_all = limits.match_fuel.map_or(String::new(), |fuel| format!(" and {} a match", grouped(fuel)));
    say!("The fuel limit is {} a call{in_all}{multiplied}.", grouped(limits.fuel));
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
        for function in removal.backtrace.iter() {
            say!("    {function}");
        }
    }
}

fn print_log_end(heading: &str, log: &str) {
    const LINES: usize = 20;
    let lines: Vec<&str> = log.lines().collect();
    if !lines.is_empty() {
        say!("{heading}");
        for line in &lines[lines.len().saturating_sub(LINES)..] {
            say!("    {}", wasmatch_core::text::one_line(line, 300));
        }
    }
}
