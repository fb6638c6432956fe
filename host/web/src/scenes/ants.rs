use serde_json::{Value, json};
use wasmatch_ants::{Ants, Brain, Problem, World};
use wasmatch_arena::{Record, replay};
use wasmatch_core::text::{CodePage, decode, one_line};
use wasmatch_core::{Game, Halt, Inputs};

use super::{Scene, View};

pub(super) const VIEW: View = View { game: Ants::NAME, draw, length_setting: Some("rounds") };

/// Every round would be gigabytes, so the page runs the ants itself. It checks itself against the
/// record's samples.
fn draw(record: &Record, inputs: &Inputs) -> Result<Scene, Halt> {
    let world =
        replay::<Ants>(record)?.referee(inputs, wasmatch_ants::set_up)?.world().to_string().replace(' ', "");
    let (mut brains, mut samples) = ([json!(Brain::idle()), json!(Brain::idle())], Vec::new());
    for event in record.events().flatten() {
        if let Some((brain, reply)) = event.seat.and_then(|seat| brains.get_mut(seat)).zip(event.reply) {
            *brain =
                json!(serde_json::from_str::<Brain>(reply.get()).map_err(|error| Halt(error.to_string()))?);
        }
        samples.extend(event.note.and_then(|note| serde_json::from_str::<Value>(note.get()).ok()));
    }
    let data = json!({ "world": world, "brains": brains, "seed": record.header.seed as u32, "rounds": record.header.settings["rounds"], "samples": samples });
    Ok(Scene { data, calls: vec![2] })
}

/// For an upload that is text: whether it is a world, and each problem with the line that it is in.
pub(crate) fn check_text(game: &str, bytes: &[u8]) -> Option<(bool, Vec<Value>)> {
    let text = decode(bytes, CodePage::Irrelevant).ok().filter(|_| game == Ants::NAME)?;
    let is_world = World::is_meant_by(bytes);
    let mut problems = if is_world { World::check(bytes).problems } else { Brain::check(bytes).problems };
    problems.sort_by_key(|problem| !problem.is_error);
    let show = |Problem { line, column, is_error, message }: Problem| {
        let source = one_line(text.lines().nth(line - 1).unwrap_or_default(), 400);
        json!({ "isError": is_error, "message": format!("line {line}, column {column}: {message}"), "source": source, "column": column })
    };
    Some((is_world, problems.into_iter().take(50).map(show).collect()))
}

pub(crate) fn generate_world(seed: u64) -> String {
    World::generate(seed).to_string()
}
