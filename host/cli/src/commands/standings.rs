use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use wasmatch_arena::RunFolder;
use wasmatch_core::text::{counted, grouped};
use wasmatch_tournament::{Results, Standing, Standings, csv};

use crate::output::{self, percent, print_json, print_table};

/// More players than this do not fit a terminal side by side.
const MAX_COLUMNS: usize = 16;

/// Show a run's ranking, with ratings and how sure they are
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch standings run --csv > standings.csv")]
pub struct Arguments {
    /// A run folder
    dir: PathBuf,
    #[arg(long)]
    json: bool,
    #[arg(long, conflicts_with = "json")]
    csv: bool,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let standings = Standings::of(&RunFolder::open(&arguments.dir)?)?;
    if arguments.csv {
        print_csv(&standings)
    } else {
        print(&standings, arguments.json)?
    }
    if standings.unplayed > 0 {
        tell!(
            "warning: the run is unfinished, with {} to play",
            counted(standings.unplayed as usize, "match", "matches")
        );
    }
    Ok(ExitCode::SUCCESS)
}

fn record(results: &Results) -> String {
    format!("{}-{}-{}", results.wins, results.draws, results.losses)
}

fn removals(player: &Standing) -> String {
    if player.invalid.is_some() {
        return "invalid-player".into();
    }
    player.removals.iter().map(|(cause, count)| format!("{cause} x{count}")).collect::<Vec<_>>().join(", ")
}

pub fn print(standings: &Standings, json: bool) -> Result<()> {
    if json {
        return print_json(standings);
    }
    let players = &standings.players;
    say!(
        "{}, seed {}, {}\n",
        standings.game,
        standings.seed,
        counted(standings.matches as usize, "match", "matches")
    );
    let all_fuel = players.iter().fold(0, |sum: u64, player| sum.saturating_add(player.fuel_total));
    let row = |player: &Standing| {
        let rating = player.rating.map_or("-".into(), |rating| format!("{rating:.0}"));
        let interval = player
            .rating_low
            .zip(player.rating_high)
            .map_or("-".into(), |(low, high)| format!("{low:.0} to {high:.0}"));
        vec![
            player.rank.to_string(),
            player.name.clone(),
            grouped(player.points),
            record(&player.results),
            rating,
            interval,
            percent(player.fuel_total, all_fuel.max(1)),
            removals(player),
        ]
    };
    print_table(
        &[">rank", "player", ">points", ">won-drawn-lost", ">rating", ">95% interval", ">fuel", "removals"],
        players.iter().map(row),
    );
    print_unplayed(standings);
    for stage in 0..players.iter().map(|player| player.play_offs.len()).max().unwrap_or(0) {
        let points: Vec<String> = players
            .iter()
            .filter_map(|player| Some(format!("{} {}", player.name, player.play_offs.get(stage)?)))
            .collect();
        say!("Play-off {}: {}", stage + 1, points.join(", "));
    }
    let active: Vec<&Standing> = players.iter().filter(|player| player.results.played > 0).collect();
    let seats = active.iter().map(|player| player.by_seat.len()).max().unwrap_or(0);
    print_grid("By seat", (0..seats).map(|seat| seat.to_string()).collect(), &active, |player, seat| {
        player.by_seat.get(seat)
    });
    print_grid(
        "Head to head",
        active.iter().map(|player| wasmatch_core::text::one_line(&player.name, 10)).collect(),
        &active,
        |player, other| player.head_to_head.get(&active[other].name),
    );
    say!("\ndigest {}", standings.digest);
    Ok(())
}

/// The entrant that misses most comes first, since that is where to look for the cause.
fn print_unplayed(standings: &Standings) {
    let mut waiting: Vec<&Standing> = standings.players.iter().filter(|player| player.unplayed > 0).collect();
    waiting.sort_by_key(|player| std::cmp::Reverse(player.unplayed));
    let whose: Vec<String> =
        waiting.iter().map(|player| format!("{} {}", player.name, grouped(player.unplayed))).collect();
    if standings.unplayed > 0 {
        let matches = counted(standings.unplayed as usize, "match is", "matches are");
        say!("The ranking is not final: {matches} unplayed. Whose they are: {}", whose.join(", "));
    }
}

fn print_grid<'a>(
    title: &str,
    columns: Vec<String>,
    players: &[&'a Standing],
    cell: impl Fn(&'a Standing, usize) -> Option<&'a Results>,
) {
    say!();
    if columns.len() > MAX_COLUMNS {
        return say!("{title}: too wide for a terminal; see --json or --csv.");
    }
    let headings: Vec<String> =
        [title.into()].into_iter().chain(columns.iter().map(|column| format!(">{column}"))).collect();
    let row = |&player: &&'a Standing| {
        [player.name.clone()]
            .into_iter()
            .chain((0..columns.len()).map(|column| cell(player, column).map_or(".".into(), record)))
            .collect()
    };
    print_table(&headings.iter().map(String::as_str).collect::<Vec<_>>(), players.iter().map(row));
}

fn print_csv(standings: &Standings) {
    let players = &standings.players;
    let seats = players.iter().map(|player| player.by_seat.len()).max().unwrap_or(0);
    let fixed = "rank,name,points,played,wins,draws,losses,mean_score,rating,rating_low,rating_high,removals"
        .split(',')
        .map(String::from);
    let headings = fixed
        .chain((0..seats).map(|seat| format!("seat {seat}")))
        .chain(players.iter().map(|player| format!("vs {}", player.name)))
        .chain(["unplayed", "fuel_total", "fuel_share"].map(String::from));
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
        cells.extend(
            [player.mean_score, player.rating, player.rating_low, player.rating_high]
                .map(|number| number.map_or(String::new(), |number| number.to_string())),
        );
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
        output::print(&csv::line(cells));
    }
}
