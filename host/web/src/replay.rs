//! What the pages are given of a run and of a match. `assets/types.js` has the same shapes.

use anyhow::{Context, Result};
use serde_json::{Value, json};
use wasmatch_arena::{Contest, Played, RunFolder, SeatResult, games};
use wasmatch_tournament::{Matches, Outline, Standings};

use crate::scenes;

/// The standings, and a line for each match, or for `only` that one.
pub(crate) fn overview(folder: &RunFolder, matches: &Matches<'_>, only: Option<&str>) -> Result<Value> {
    let summary = |id: &String| {
        let Outline { names, results } = matches.outline(id)?;
        let seat = |(name, result): (&String, &SeatResult)| {
            json!([
                name,
                result.score,
                result.is_first(),
                result.removed.as_ref().map(|removal| removal.cause)
            ])
        };
        Ok(json!({ "id": id, "seats": names.iter().zip(&results).map(seat).collect::<Vec<_>>() }))
    };
    let ids = only.map_or_else(|| matches.ids(), |id| Ok(vec![id.into()]))?;
    let is_single = only.is_some() || folder.run.schedule == wasmatch_arena::Schedule::Single;
    Ok(json!({
        "title": games::find(&folder.run.game)?.title(),
        "standings": if is_single { None } else { Some(Standings::of(folder)?) },
        "matches": ids.iter().map(summary).collect::<Result<Vec<_>>>()?,
    }))
}

pub(crate) fn of_played(contest: &Contest, Played { record, logs, .. }: &Played) -> Result<Value> {
    let scene = (scenes::of(&record.header.game)?.draw)(record, &contest.inputs)
        .with_context(|| format!("match {} cannot be shown; see `wasmatch verify`", record.header.id))?;
    // For each seat, the frames in which it used fuel, and its dearest call in each.
    let mut fuel: Vec<Vec<(usize, u64)>> = vec![Vec::new(); logs.len()];
    let calls = record
        .events()
        .flatten()
        .filter(|event| event.removed.is_none())
        .filter_map(|event| Some((event.seat?, event.fuel.unwrap_or(0))));
    for (call, (seat, used)) in calls.enumerate().filter(|(_, (seat, used))| *used > 0 && *seat < logs.len())
    {
        let frame =
            scene.calls.partition_point(|&made| made <= call).min(scene.calls.len().saturating_sub(1));
        match fuel[seat].last_mut() {
            Some((last, most)) if *last == frame => *most = used.max(*most),
            _ => fuel[seat].push((frame, used)),
        }
    }
    let player = |seat: usize| {
        let (name, result) = (&record.header.players[seat].name, &record.result.players[seat]);
        json!({ "name": name, "result": result, "fuelLimit": record.header.fuel_limit(seat), "fuel": fuel[seat], "log": logs[seat] })
    };
    Ok(json!({
        "game": record.header.game,
        "title": contest.game.title(),
        "unit": contest.game.score_unit(),
        "id": record.header.id,
        "seed": record.header.seed.to_string(),
        "digest": record.result.digest,
        "players": (0..logs.len()).map(player).collect::<Vec<_>>(),
        "scene": scene.data,
    }))
}
