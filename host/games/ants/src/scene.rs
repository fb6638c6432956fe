//! Every round would be gigabytes, so `view.js` gets the start and runs the ants itself. A page that is
//! not to have the brains gets pictures of some rounds instead.

use serde::Serialize;
use ts_rs::TS;
use wasmatch_ants_rules::{Ants, Brain, Sample, Simulation, States, set_up};
use wasmatch_arena::{Packed, Record, Scene, Viewing, replay};
use wasmatch_core::{Halt, Inputs};

const MAX_SNAPSHOTS: usize = 200;
/// Before they are packed.
const SNAPSHOT_BYTES: usize = 20 << 20;

#[derive(Serialize, TS)]
pub struct Start {
    /// Its file, without blanks.
    world: String,
    /// Red's and black's, an instruction at a time. Null if they are left out.
    #[ts(as = "Option<[Vec<String>; 2]>")]
    brains: Option<[Brain; 2]>,
    /// Only in place of the brains.
    snapshots: Vec<Snapshot>,
    seed: u32,
    rounds: u32,
    /// The page checks itself against these.
    samples: Vec<Sample>,
}

#[derive(Serialize, TS)]
struct Snapshot {
    round: u32,
    picture: Packed<()>,
}

pub fn draw(record: &Record, inputs: &Inputs, viewing: Viewing) -> Result<Scene<Start>, Halt> {
    let mut start = replay::<Ants>(record).referee(inputs, |setup, seats| {
        let simulation = set_up(setup, seats)?;
        let rounds = setup.settings.rounds;
        Ok(Start {
            world: simulation.world().to_string().replace(' ', ""),
            brains: None,
            snapshots: if viewing.hides_brains { snapshots(simulation, rounds) } else { Vec::new() },
            // Only a page that runs the brains needs it.
            seed: if viewing.hides_brains { 0 } else { setup.seed as u32 },
            rounds,
            samples: Vec::new(),
        })
    })?;
    let mut brains = [Brain::idle(), Brain::idle()];
    for event in record.events().flatten() {
        if let Some((brain, reply)) = event.seat.and_then(|seat| brains.get_mut(seat)).zip(event.reply) {
            *brain = serde_json::from_str(reply.get()).map_err(Halt::input)?;
        }
        start.samples.extend(event.note.and_then(|note| serde_json::from_str(note.get()).ok()));
    }
    start.brains = Some(brains).filter(|_| !viewing.hides_brains);
    Ok(Scene::new(start, vec![2]))
}

/// Of the first round, the last, and some between.
fn snapshots(mut simulation: Simulation, rounds: u32) -> Vec<Snapshot> {
    let count = (SNAPSHOT_BYTES / simulation.picture(States::Hidden).len()).clamp(1, MAX_SNAPSHOTS);
    let interval = rounds.div_ceil(count as u32).max(1);
    let mut snapshots = Vec::new();
    for round in (0..rounds).step_by(interval as usize).chain([rounds]) {
        simulation.run_to(round);
        snapshots.push(Snapshot { round, picture: Packed::bytes(&simulation.picture(States::Hidden)) });
    }
    snapshots
}
