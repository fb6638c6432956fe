//! The standings and the matches as CSV.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use anyhow::Result;
use serde_json::Value;
use wasmatch_arena::RunFolder;
use wasmatch_terminal::output;
use wasmatch_tournament::{PlayedSeat, Results, Standings, csv, for_each_seat};

use super::removals;

/// The game's stats follow these.
const SEAT_HEADINGS: [&str; 16] = [
    "match",
    "play_off",
    "deal",
    "seed",
    "seat",
    "player",
    "score",
    "rank",
    "outcome",
    "points",
    "removed",
    "machine_dependent",
    "fuel",
    "fuel_total",
    "memory",
    "digest",
];

pub(super) fn print_standings(standings: &Standings) {
    const LAST_HEADINGS: &str = "unplayed,fuel_total,fuel_share,mean_points,mean_points_low,mean_points_high,\
        rank_best,rank_worst,efficiency,gave_away";
    let number = |number: Option<f64>| number.map_or(String::new(), |number| number.to_string());
    let players = &standings.players;
    let seats = players.iter().map(|player| player.by_seat.len()).max().unwrap_or(0);
    let fixed = "rank,name,points,played,wins,draws,losses,mean_score,rating,rating_low,rating_high,removals"
        .split(',')
        .map(String::from);
    let headings = fixed
        .chain((0..seats).map(|seat| format!("seat {seat}")))
        .chain(players.iter().map(|player| format!("vs {}", player.name)))
        .chain(LAST_HEADINGS.split(',').map(String::from));
    output::print(&csv::line(headings.map(|heading| csv::text(&heading))));
    // With letters, or a spreadsheet would read 1-2-3 as a date.
    let record = |results: Option<&Results>| {
        results.map_or(String::new(), |results| {
            format!("W{} D{} L{}", results.wins, results.draws, results.losses)
        })
    };
    for player in players {
        let Results { played, wins, draws, losses } = player.results;
        let mut cells = vec![player.rank.to_string(), csv::text(&player.name), player.points.to_string()];
        cells.extend([played, wins, draws, losses].map(|count| count.to_string()));
        cells.extend([player.mean_score, player.rating, player.rating_low, player.rating_high].map(number));
        cells.push(csv::text(&removals(player)));
        cells.extend(
            (0..seats)
                .map(|seat| record(player.by_seat.get(seat)))
                .chain(players.iter().map(|other| record(player.head_to_head.get(&other.name)))),
        );
        cells.extend([
            player.unplayed.to_string(),
            player.fuel_total.to_string(),
            player.fuel_share.to_string(),
        ]);
        cells.extend([player.mean_points, player.mean_points_low, player.mean_points_high].map(number));
        cells.extend([
            player.rank_best.to_string(),
            player.rank_worst.to_string(),
            number(player.efficiency),
        ]);
        cells.push(player.gave_away.map_or(String::new(), |points| points.to_string()));
        output::print(&csv::line(cells));
    }
}

/// It reads the results twice, since a long run's would fill the memory and a game may give a stat only sometimes.
pub(super) fn print_matches(folder: &RunFolder, without: &BTreeSet<usize>) -> Result<()> {
    let mut stats = BTreeSet::new();
    for_each_seat(folder, without, |seat| stats.extend(seat.result.stats.keys().cloned()))?;
    let mut headings = Vec::from(SEAT_HEADINGS.map(String::from));
    for stat in &stats {
        csv::add_heading(&mut headings, stat.clone());
    }
    output::print(&csv::line(headings.iter().map(|heading| csv::text(heading))));
    for_each_seat(folder, without, |seat| {
        let stats = stats.iter().map(|stat| match seat.result.stats.get(stat) {
            None | Some(Value::Null) => String::new(),
            Some(Value::Number(number)) => number.to_string(),
            Some(Value::String(text)) => csv::text(text),
            Some(other) => csv::text(&other.to_string()),
        });
        output::print(&csv::line(seat_cells(&seat).into_iter().chain(stats)));
    })
}

fn seat_cells(seat: &PlayedSeat<'_>) -> [String; SEAT_HEADINGS.len()] {
    let result = seat.result;
    let outcome = match seat.outcome {
        Ordering::Greater => "win",
        Ordering::Equal => "draw",
        Ordering::Less => "loss",
    };
    [
        csv::text(&seat.fixture.id),
        seat.play_off.to_string(),
        seat.deal.to_string(),
        seat.fixture.seed.to_string(),
        seat.seat.to_string(),
        csv::text(seat.player),
        result.score.to_string(),
        result.rank.to_string(),
        outcome.into(),
        seat.points.to_string(),
        result.removed.as_ref().map_or(String::new(), |removal| removal.cause.to_string()),
        result.depends_on_the_machine().to_string(),
        result.fuel.to_string(),
        result.fuel_total.to_string(),
        result.memory.to_string(),
        csv::text(seat.digest),
    ]
}
