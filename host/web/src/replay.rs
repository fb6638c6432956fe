//! What a page is given of one match.

use anyhow::{Context, Result};
use serde::Serialize;
use serde_json::value::RawValue;
use ts_rs::TS;
use wasmatch_arena::{Contest, Fixture, Played, Record, SeatResult};
use wasmatch_sandbox::Sandbox;

#[derive(Serialize, TS)]
pub(crate) struct Replay {
    game: String,
    title: String,
    /// What a score counts.
    unit: String,
    id: String,
    /// As text, since JavaScript's numbers have only 53 bits.
    seed: String,
    /// Null while the host is still playing.
    digest: Option<String>,
    players: Vec<Player>,
    /// Its game's `scene.d.ts` has the type.
    #[ts(type = "unknown")]
    scene: Box<RawValue>,
}

#[derive(Serialize, TS)]
#[serde(rename_all = "camelCase")]
struct Player {
    name: String,
    result: SeatResult,
    fuel_limit: u64,
    fuel: Vec<FuelInFrame>,
    log: String,
}

/// A frame in which a player used fuel, and its dearest call in that. A chart takes it as a point.
#[derive(Serialize, TS)]
struct FuelInFrame(usize, u64);

impl Replay {
    pub fn of(contest: &Contest, Played { record, logs, .. }: Played) -> Result<Self> {
        let Record { header, result, .. } = &record;
        let scene = contest
            .game
            .scene(&record, &contest.inputs)
            .with_context(|| format!("match {} cannot be shown; see `wasmatch verify`", header.id))?;
        let mut players = Vec::new();
        for (seat, (fuel, log)) in fuel_by_seat(&record, &scene.calls).into_iter().zip(logs).enumerate() {
            let name = header.players[seat].name.clone();
            let result = result.players[seat].clone();
            players.push(Player { name, result, fuel_limit: header.fuel_limit(seat), fuel, log });
        }
        let game = contest.game.about();
        Ok(Replay {
            game: game.name.clone(),
            title: game.title.clone(),
            unit: game.score_unit.clone(),
            id: header.id.clone(),
            seed: header.seed.to_string(),
            digest: Some(result.digest.clone()),
            players,
            scene: scene.data,
        })
    }

    /// A single match that is still being played. None unless its game's page can run it alongside.
    pub fn live(contest: &Contest, sandbox: &Sandbox) -> Result<Option<Self>> {
        let run = &contest.run;
        let Some(opening) = contest.game.opening(&run.settings).filter(|_| run.plan().is_none()) else {
            return Ok(None);
        };
        let mut played =
            contest.play(sandbox, &Fixture { settings: Some(opening.into()), ..run.single() })?;
        played.record.header.settings = run.settings.clone();
        Ok(Some(Replay { digest: None, ..Replay::of(contest, played)? }))
    }
}

/// `calls_by_frame` says how many calls had been made by the end of each frame.
fn fuel_by_seat(record: &Record, calls_by_frame: &[usize]) -> Vec<Vec<FuelInFrame>> {
    let mut by_seat: Vec<Vec<FuelInFrame>> = record.header.players.iter().map(|_| Vec::new()).collect();
    let last_frame = calls_by_frame.len().saturating_sub(1);
    let calls = record.events().flatten().filter(|event| event.seat.is_some() && event.removed.is_none());
    for (number, call) in calls.enumerate() {
        let Some(used) = call.fuel.filter(|&used| used > 0) else { continue };
        let Some(frames) = call.seat.and_then(|seat| by_seat.get_mut(seat)) else { continue };
        let frame = calls_by_frame.partition_point(|&made| made <= number).min(last_frame);
        match frames.last_mut() {
            Some(FuelInFrame(last, most)) if *last == frame => *most = used.max(*most),
            _ => frames.push(FuelInFrame(frame, used)),
        }
    }
    by_seat
}
