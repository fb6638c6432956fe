//! Every round would be gigabytes, so `view.js` gets the start and runs the ants itself.

use serde::Serialize;
use ts_rs::TS;
use wasmatch_ants_rules::{Ants, Brain, Sample, set_up};
use wasmatch_arena::{Record, Scene, replay};
use wasmatch_core::{Halt, Inputs};

#[derive(Serialize, TS)]
pub struct Start {
    /// Its file, without blanks.
    world: String,
    /// Red's and black's, an instruction at a time.
    #[ts(as = "[Vec<String>; 2]")]
    brains: [Brain; 2],
    seed: u32,
    rounds: u32,
    /// The page checks itself against these.
    samples: Vec<Sample>,
}

pub fn draw(record: &Record, inputs: &Inputs) -> Result<Scene<Start>, Halt> {
    let mut start = replay::<Ants>(record)?.referee(inputs, |setup, seats| {
        Ok(Start {
            world: set_up(setup, seats)?.world().to_string().replace(' ', ""),
            brains: [Brain::idle(), Brain::idle()],
            seed: setup.seed as u32,
            rounds: setup.settings.rounds,
            samples: Vec::new(),
        })
    })?;
    for event in record.events().flatten() {
        if let Some((brain, reply)) = event.seat.and_then(|seat| start.brains.get_mut(seat)).zip(event.reply)
        {
            *brain = serde_json::from_str(reply.get()).map_err(Halt::input)?;
        }
        start.samples.extend(event.note.and_then(|note| serde_json::from_str(note.get()).ok()));
    }
    Ok(Scene { data: start, calls: vec![2] })
}
