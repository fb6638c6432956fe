//! What a page is given of one match.

mod exchanges;

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use serde_json::value::RawValue;
use ts_rs::TS;
use wasmatch_arena::{Contest, Fixture, Played, Record, SeatResult, Viewing};
use wasmatch_core::{Cause, Removal};
use wasmatch_sandbox::Sandbox;

use self::exchanges::{Bundle, Exchange, Scribe, Transcript};

/// The chart of fuel has about this many points, for all players together.
const MAX_FUEL_POINTS: usize = 10_000;

#[derive(Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Replay {
    game: String,
    title: String,
    /// What a score counts.
    unit: String,
    id: String,
    /// As text, since JavaScript's numbers have only 53 bits. Null on a public page.
    seed: Option<String>,
    /// Null while the host is still playing, and empty on a public page.
    digest: Option<String>,
    players: Vec<Player>,
    /// Its game's `scene.d.ts` has the type.
    #[ts(type = "unknown")]
    scene: Box<RawValue>,
    /// Why a part of the scene is missing.
    pub problem: Option<String>,
    /// The step that the page begins with, and the match's last.
    from: usize,
    last_step: usize,
    /// The calls from that step on.
    exchanges: Vec<Bundle>,
    /// The first step of which a call has not fitted.
    exchanges_cut_at: Option<usize>,
    hides_logs: bool,
    hides_replies: bool,
}

#[derive(Serialize, TS)]
#[serde(rename_all = "camelCase")]
struct Player {
    name: String,
    result: SeatResult,
    fuel_limit: u64,
    fuel: Vec<FuelInStep>,
    late_steps: usize,
    log: String,
    /// Only of a player that was removed.
    last_call: Option<Exchange>,
}

/// A step in which a player used fuel, and its dearest call in that or in the steps near it.
/// A chart takes it as a point.
#[derive(Serialize, TS)]
struct FuelInStep(usize, u64);

impl Replay {
    pub fn of(contest: &Contest, Played { record, logs, .. }: Played, viewing: Viewing) -> Result<Self> {
        let Record { header, result, .. } = &record;
        let unsound = || format!("match {} cannot be shown; see `wasmatch verify`", header.id);
        let scene = contest.game.scene(&record, &contest.inputs, viewing).with_context(unsound)?;
        let last_step = scene.calls.len().saturating_sub(1);
        ensure!(
            viewing.from == 0 || last_step > 0,
            "one page has all of match {}; leave out --from",
            header.id
        );
        ensure!(
            viewing.from <= last_step,
            "a page of match {} can begin at step {last_step} at the latest",
            header.id
        );
        let hides_replies = viewing.hides_brains && contest.game.about().replies_with_a_brain;
        let mut scribe =
            Scribe::new(&record, &scene.calls, Viewing { hides_brains: hides_replies, ..viewing });
        contest.game.requests(&record, &contest.inputs, &mut scribe).with_context(unsound)?;
        let Transcript { bundles, cut_at, last_calls } = scribe.finish();
        let mut players = Vec::new();
        let by_seat = fuel_by_seat(&record, &scene.calls).into_iter().zip(logs).zip(last_calls);
        for (seat, ((fuel, log), last_call)) in by_seat.enumerate() {
            let mut result = result.players[seat].clone();
            if viewing.hides_logs || hides_replies {
                result.removed = result.removed.map(without_the_players_words);
            }
            players.push(Player {
                name: header.players[seat].name.clone(),
                result,
                fuel_limit: header.fuel_limit(seat),
                fuel,
                late_steps: record.late_steps(seat),
                log: if viewing.hides_logs { String::new() } else { log },
                last_call,
            });
        }
        let game = contest.game.about();
        Ok(Replay {
            game: game.name.clone(),
            title: game.title.clone(),
            unit: game.score_unit.clone(),
            id: header.id.clone(),
            seed: (!viewing.hides_seeds).then(|| header.seed.to_string()),
            digest: Some(if viewing.hides_seeds { String::new() } else { result.digest.clone() }),
            players,
            scene: scene.data,
            problem: scene.problem,
            from: viewing.from,
            last_step,
            exchanges: bundles,
            exchanges_cut_at: cut_at,
            hides_logs: viewing.hides_logs,
            hides_replies,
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
        Ok(Some(Replay { digest: None, ..Replay::of(contest, played, Viewing::default())? }))
    }
}

/// A crash or a bad reply is described by the player's own output, source and function names.
fn without_the_players_words(removal: Removal) -> Removal {
    let quotes_it = matches!(
        removal.cause,
        Cause::Trap
            | Cause::Exit
            | Cause::BadReply
            | Cause::StackOverflow
            | Cause::OutOfMemory
            | Cause::OutOfFuel
    );
    let detail = if quotes_it { "the details are left out".into() } else { removal.detail };
    Removal { detail, backtrace: Vec::new(), ..removal }
}

/// Calls count from 0. Those after the last step belong to it.
fn step_of(call: usize, calls_by_step: &[usize]) -> usize {
    calls_by_step.partition_point(|&made| made <= call).min(calls_by_step.len().saturating_sub(1))
}

fn fuel_by_seat(record: &Record, calls_by_step: &[usize]) -> Vec<Vec<FuelInStep>> {
    let mut by_seat: Vec<Vec<FuelInStep>> = record.header.players.iter().map(|_| Vec::new()).collect();
    let steps_a_point = (calls_by_step.len() * by_seat.len()).div_ceil(MAX_FUEL_POINTS).max(1);
    for (number, call) in record.calls().enumerate() {
        let Some(used) = call.fuel.filter(|&used| used > 0) else { continue };
        let Some(points) = call.seat.and_then(|seat| by_seat.get_mut(seat)) else { continue };
        let step = step_of(number, calls_by_step);
        match points.last_mut() {
            Some(last) if last.0 / steps_a_point == step / steps_a_point => {
                if used > last.1 {
                    *last = FuelInStep(step, used);
                }
            }
            _ => points.push(FuelInStep(step, used)),
        }
    }
    by_seat
}
