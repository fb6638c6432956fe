mod tables;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};
use wasmatch_arena::{Games, RunFolder};
use wasmatch_core::text::{counted, grouped};
use wasmatch_terminal::output::{self, Form, percent, print_json, print_table};
use wasmatch_terminal::{say, tell};
use wasmatch_tournament::{Results, Standing, Standings};

/// More players than this do not fit a terminal side by side.
const MAX_COLUMNS: usize = 16;

/// Show a run's ranking, and how much of it may be luck
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  wasmatch standings run --csv > standings.csv\n  wasmatch standings run --matches --csv > matches.csv"
)]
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
    /// In place of the ranking, a row for each seat of each match
    #[arg(long, requires = "csv", conflicts_with = "json")]
    matches: bool,
}

pub fn run(arguments: Arguments, games: &Games) -> Result<ExitCode> {
    let folder = RunFolder::open(&arguments.dir, games)?;
    arguments.without.iter().try_for_each(|name| super::logs::ensure_entered(&folder, name))?;
    let entrants = &folder.run.entrants;
    let without = (0..entrants.len()).filter(|&entrant| arguments.without.contains(&entrants[entrant].name));
    let without = without.collect();
    let standings = Standings::without(&folder, &without)?;
    if !standings.without.is_empty() && standings.matches + standings.unplayed == 0 {
        bail!(
            "no match is left without {}; `tournament --amend` with the other entries has them play anew",
            standings.without.join(" and ")
        );
    }
    if arguments.matches {
        tables::print_matches(&folder, &without)?
    } else if arguments.csv {
        tables::print_standings(&standings);
        if standings.variety.few_distinct_deals {
            tell!("warning: {}", what_repeats_mean(&standings));
        }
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
    let seed = standings.seed.map_or(String::new(), |seed| format!(", seed {seed}"));
    say!("{}{seed}, {matches}{without}\n", standings.game);
    print_ranking(standings);
    print_cautions(standings);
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

fn print_ranking(Standings { players, variety, .. }: &Standings) {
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
    let interval = if variety.few_distinct_deals { ">interval" } else { ">95% interval" };
    let mut headings = vec![">rank", "player", ">mean points", interval, ">could be"];
    if has_efficiency {
        headings.push(">efficiency");
    }
    headings.extend([">points", ">won-drawn-lost", ">rating", interval, ">fuel", "removals"]);
    print_table(&headings, players.iter().map(row));
}

fn is_uncertain(player: &Standing) -> bool {
    player.rank_best < player.rank_worst
}

fn what_repeats_mean(standings: &Standings) -> String {
    format!(
        "Only {} of the {} deals differed; the others repeated the same moves. The intervals take each repeat for new \
         evidence, so they are too narrow, and more --repeats will not help. Unless crashes are the cause, give the game random openings, or let the \
         players break ties at random.",
        grouped(standings.variety.distinct_deals),
        grouped(standings.deals)
    )
}

fn print_cautions(standings: &Standings) {
    let players = &standings.players;
    if standings.variety.few_distinct_deals {
        say!("{}", what_repeats_mean(standings));
    } else if players.iter().any(is_uncertain) {
        let more = if standings.corrected_for_rivals { "--groups or --repeats" } else { "--repeats" };
        say!("`could be` has the places that luck leaves open; more {more} narrow them.");
    }
    if standings.corrected_for_rivals {
        say!(
            "The groups are a sample, so mean points are corrected for the strength of the rivals that each met."
        );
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
