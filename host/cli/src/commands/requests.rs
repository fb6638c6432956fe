use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use serde_json::json;
use wasmatch_arena::{
    Contest, Entrant, Fixture, Games, Header, Listener, Record, RunFolder, Watching, Wording,
};
use wasmatch_core::text::counted;
use wasmatch_project::CallWriter;
use wasmatch_sandbox::Pack;
use wasmatch_terminal::options::sandbox;
use wasmatch_terminal::output::{print, print_json};
use wasmatch_terminal::tell;
use wasmatch_tournament::Matches;

use super::logs::{ensure_entered, ensure_played, match_id};

/// Print all that a player was sent in a match, as a command reads it on stdin
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch requests run --player mine > requests.txt")]
pub struct Arguments {
    /// A run folder
    dir: PathBuf,
    /// Needed only if the player has several
    #[arg(value_name = "MATCH")]
    id: Option<String>,
    #[arg(long, value_name = "NAME")]
    player: String,
    /// Counting from 0. Needed only if the player has several in the match
    #[arg(long, value_name = "N")]
    seat: Option<usize>,
    /// Print the calls of its WIT functions instead, as replay.py and replay.js read them. This plays the match again
    #[arg(long)]
    calls: bool,
}

pub fn run(arguments: Arguments, games: &Games) -> Result<ExitCode> {
    let folder = RunFolder::open(&arguments.dir, games)?;
    ensure_entered(&folder, &arguments.player)?;
    ensure_played(&folder)?;
    let matches = Matches::of(&folder);
    let id = match &arguments.id {
        Some(typed) => match_id(&folder, typed)?,
        None => only_match(&matches, &arguments.player)?,
    };
    let record = matches.played(&id)?.record;
    let seat = seat_of(&record, &arguments)?;
    let contest = folder.contest()?;
    // In a game that a user has brought, a command reads the calls themselves.
    if arguments.calls && contest.game.about().brought.is_none() {
        return print_calls(contest, &record, seat).map(|()| ExitCode::SUCCESS);
    }
    if arguments.calls {
        print_start(&contest, &record.header, seat)?;
    }
    contest.game.requests(&record, &contest.inputs, &mut Printer { seat })?;
    Ok(ExitCode::SUCCESS)
}

struct Printer {
    seat: usize,
}

impl Listener for Printer {
    fn wording(&self, seat: usize) -> Option<Wording> {
        (seat == self.seat).then_some(Wording::Protocol)
    }

    fn sent(&mut self, _: usize, text: &[u8]) {
        print(&String::from_utf8_lossy(text));
    }
}

fn only_match(matches: &Matches<'_>, name: &String) -> Result<String> {
    let mut found: Option<String> = None;
    for id in matches.ids()? {
        if matches.outline(&id)?.names.contains(name)
            && let Some(first) = found.replace(id.clone())
        {
            bail!("{name} has several matches, such as {first} and {id}; name one after the folder");
        }
    }
    found.with_context(|| format!("{name} has played no match in this run"))
}

fn seat_of(record: &Record, arguments: &Arguments) -> Result<usize> {
    let name = &arguments.player;
    let Header { id, players, .. } = &record.header;
    let seats: Vec<usize> = (0..players.len()).filter(|&seat| players[seat].name == *name).collect();
    match (&seats[..], arguments.seat) {
        ([], _) => bail!("{name} did not play in match {id}"),
        (&[seat], None) => Ok(seat),
        (_, Some(seat)) if seats.contains(&seat) => Ok(seat),
        _ => bail!(
            "{name} has {} in match {id}; give --seat with one of {seats:?}",
            counted(seats.len(), "seat", "seats")
        ),
    }
}

fn print_calls(mut contest: Contest, record: &Record, seat: usize) -> Result<()> {
    let header = &record.header;
    let seats = header.players.iter().map(|player| entrant_of(&contest, player)).collect::<Result<_>>()?;
    let fixture =
        Fixture { id: header.id.clone(), seed: header.seed, seats, settings: Some(header.settings.clone()) };
    contest.watching = Watching::CallsTo(seat);
    let played = contest.play(&*sandbox()?, &fixture)?;
    ensure!(
        !played.calls.is_empty(),
        "{} was never called through the WIT; for a command, leave out --calls",
        header.players[seat].name
    );
    if played.record.result.digest != record.result.digest {
        tell!("warning: the match has gone another way this time; `wasmatch verify` says where");
    }
    print_start(&contest, header, seat)?;
    let writer = CallWriter::new(contest.game.about())?;
    played.calls.iter().try_for_each(|call| print_json(&writer.line(call)?))
}

fn entrant_of(contest: &Contest, player: &Entrant) -> Result<usize> {
    contest.run.entrants.iter().position(|entrant| entrant == player).context("the record is not of this run")
}

/// What a replay needs before the first call.
fn print_start(contest: &Contest, header: &Header, seat: usize) -> Result<()> {
    let file = contest.file(entrant_of(contest, &header.players[seat])?)?;
    let arguments = Pack::read(file.pack()).map_err(anyhow::Error::msg)?.arguments;
    // As text, since JavaScript's numbers have only 53 bits.
    let random = header.stream(seat).state().map(|word| word.to_string());
    print_json(&json!({ "fuel-limit": header.fuel_limit(seat), "player-args": arguments, "random": random }))
}
