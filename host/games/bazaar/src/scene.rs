//! What `view.js` draws: a frame for each legal step and each elimination, with the whole state.

use serde::Serialize;
use ts_rs::TS;
use wasmatch_arena::{CallCounter, Record, Scene, replay};
use wasmatch_bazaar_rules::{Bazaar, Card, Reply, State, Trade, deal, play};
use wasmatch_core::{Halt, Inputs};

#[derive(Serialize, TS)]
pub struct Course {
    equations: Vec<Trade>,
    frames: Vec<Frame>,
}

/// The bank and the wallets count red, white, blue, green and yellow.
#[derive(Clone, Serialize, TS)]
struct Frame {
    /// Who moved, and how. Both are null at the start. With a seat and no move, that player is about to be eliminated.
    seat: Option<usize>,
    #[serde(rename = "move")]
    reply: Option<Reply>,
    bank: [u32; 5],
    table: Vec<Card>,
    /// How many cards it has.
    deck: usize,
    /// By seat. Null once a player is eliminated.
    players: Vec<Option<Holding>>,
}

#[derive(Clone, Serialize, TS)]
struct Holding {
    wallet: [u32; 5],
    score: u32,
}

pub fn draw(record: &Record, inputs: &Inputs) -> Result<Scene<Course>, Halt> {
    let count = record.header.players.len();
    let (equations, state) = deal(record.header.seed, count);
    let counter = CallCounter::default();
    let mut calls = vec![count];
    let mut frames = vec![Frame::of(&state, &Vec::from_iter(0..count), count)];
    replay::<Bazaar>(record).referee(inputs, |setup, seats| {
        let watch = |state: &State, queue: &[usize], reply: &Reply| {
            frames.push(Frame {
                seat: Some(queue[0]),
                reply: Some(reply.clone()),
                ..Frame::of(state, queue, count)
            });
            calls.push(counter.so_far());
        };
        play(*setup.settings, setup.seed, &equations, state, &mut counter.counting(seats), watch)
    })?;
    add_eliminations(record, &mut frames, &mut calls);
    Ok(Scene::new(Course { equations: equations.list().into(), frames }, calls))
}

/// Each gets a frame with the state that the player has failed in, since its wallet is gone in the next.
fn add_eliminations(record: &Record, frames: &mut Vec<Frame>, calls: &mut Vec<usize>) {
    let mut made = 0;
    for event in record.events().flatten() {
        made += usize::from(event.is_a_call());
        if event.failed.or(event.removed).is_some() && made > calls[0] {
            let place = calls.partition_point(|&earlier| earlier < made);
            let mut frame = Frame { reply: None, ..frames[place - 1].clone() };
            if let Some(gone) = frame.seat.filter(|_| frames[place - 1].reply.is_none()) {
                frame.players[gone] = None;
            }
            frames.insert(place, Frame { seat: event.seat, ..frame });
            calls.insert(place, made);
        }
    }
}

impl Frame {
    /// `queue` has the seat of each of the state's players.
    fn of(state: &State, queue: &[usize], seats: usize) -> Self {
        let mut players = vec![None; seats];
        for (&seat, player) in queue.iter().zip(&state.players) {
            players[seat] = Some(Holding { wallet: player.wallet.0, score: player.score.capped() });
        }
        Frame {
            seat: None,
            reply: None,
            bank: state.bank.0,
            table: state.table.clone(),
            deck: state.deck.len(),
            players,
        }
    }
}
