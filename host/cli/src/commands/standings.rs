use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};
use wasmatch_arena::{Games, RunFolder};
use wasmatch_core::text::{counted, grouped};
use wasmatch_terminal::output::{self, Form, percent, print_json, print_table};
use wasmatch_terminal::{say, tell};
use wasmatch_tournament::{Results, Standing, Standings, csv};

/// More players than this do not fit a terminal side by side.
const MAX_COLUMNS: usize = 16;

/// Show a run's ranking, and how much of it may be luck
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch standings run --csv > standings.csv")]
pub struct Arguments {
    /// A run folder
    dir: PathBuf,
    /// Leave out this entrant, and every deal that it was in
    #[arg(long, value_name = "NAME")]
    without: Vec<String>,
    #[arg(long)]
    json: bool,
    #[arg(long, conflicts_with = "json")]
    csv: bool,
}

pub fn run(arguments: Arguments, games: &Games) -> Result<ExitCode> {
    let folder = RunFolder::open(&arguments.dir, games)?;
    arguments.without.iter().try_for_each(|name| super::logs::ensure_entered(&folder, name))?;
    let entrants = &folder.run.entrants;
    let without = (0..entrants.len()).filter(|&entrant| arguments.without.contains(&entrants[entrant].name));
    let standings = Standings::without(&folder, &without.collect())?;
    if !standings.without.is_empty() && standings.matches + standings.unplayed == 0 {
        bail!(
            "no match is left without {}; `tournament --amend` with the other entries has them play anew",
            standings.without.join(" and ")
        );
    }
    if arguments.csv {
        print_csv(&standings)
    } else {
        print(&standings, if arguments.json { Form::Json } else { Form::Text })?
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

pub fn print(standings: &Standings, form: Form) -> Result<()> {
    if form == Form::Json {
        return print_json(standings);
    }
    let players = &standings.players;
    let matches = counted(standings.matches as usize, "match", "matches");
    let without: String = standings.without.iter().map(|name| format!(", without {name}")).collect();
    say!("{}, seed {}, {matches}{without}\n", standings.game, standings.seed);
    print_ranking(players);
    print_cautions(players);
    if !standings.withdrawn.is_empty() {
        say!("Withdrawn: {}", standings.withdrawn.iter().cloned().collect::<Vec<_>>().join(", "));
    }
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

fn print_ranking(players: &[Standing]) {
    let all_fuel = players.iter().fold(0, |sum: u64, player| sum.saturating_add(player.fuel_total));
    let has_efficiency = players.iter().any(|player| player.efficiency.is_some());
    let shown = |number: Option<f64>, decimals: usize| {
        number.map_or("-".into(), |number| format!("{number:.decimals$}"))
    };
    let interval = |low: Option<f64>, high: Option<f64>, decimals: usize| {
        low.map_or("-".into(), |_| format!("{} to {}", shown(low, decimals), shown(high, decimals)))
    };
    let decimals = if has_efficiency { 1 } else { 3 };
    let row = |player: &Standing| {
        let mut cells = vec![
            player.rank.to_string(),
            player.name.clone(),
            shown(player.mean_points, decimals),
            interval(player.mean_points_low, player.mean_points_high, decimals),
            if is_uncertain(player) {
                format!("{} to {}", player.rank_best, player.rank_worst)
            } else {
                String::new()
            },
        ];
        if has_efficiency {
            cells.push(player.efficiency.map_or("-".into(), |it| format!("{it:.1}%")));
        }
        cells.extend([
            grouped(player.points),
            record(&player.results),
            shown(player.rating, 0),
            interval(player.rating_low, player.rating_high, 0),
            percent(player.fuel_total, all_fuel.max(1)),
            removals(player),
        ]);
        cells
    };
    let mut headings = vec![">rank", "player", ">mean points", ">95% interval", ">could be"];
    if has_efficiency {
        headings.push(">efficiency");
    }
    headings.extend([">points", ">won-drawn-lost", ">rating", ">95% interval", ">fuel", "removals"]);
    print_table(&headings, players.iter().map(row));
}

fn is_uncertain(player: &Standing) -> bool {
    player.rank_best < player.rank_worst
}

fn print_cautions(players: &[Standing]) {
    if players.iter().any(is_uncertain) {
        say!("`could be` has the places that luck leaves open; more --repeats narrow them.");
    }
    for player in players {
        if let Some(points) = player.gave_away {
            let name = &player.name;
            let points = grouped(points);
            say!(
                "{name} has given away {points} to those who met it; `standings --without {}` leaves its deals out, and `tournament --amend` can withdraw it.",
                output::quoted(name)
            );
        }
    }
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
