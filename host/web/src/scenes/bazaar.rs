use std::cell::Cell;

use serde_json::{Value, json};
use wasmatch_arena::{Record, replay};
use wasmatch_bazaar::{Bazaar, Reply, State, deal};
use wasmatch_core::{Game, Halt, Inputs};

use super::{Counted, Scene, View};

pub(super) const VIEW: View = View { game: Bazaar::NAME, draw, length_setting: None };

/// A frame for each legal step, with the whole state.
fn draw(record: &Record, inputs: &Inputs) -> Result<Scene, Halt> {
    let seats = record.header.players.len();
    let frame = |state: &State, queue: &[usize], reply: Option<&Reply>| {
        let mut players = vec![Value::Null; seats];
        queue.iter().zip(&state.players).for_each(|(&seat, player)| {
            players[seat] = json!({ "wallet": player.wallet.0, "score": player.score.capped() })
        });
        json!({ "seat": reply.map(|_| queue[0]), "move": reply, "bank": state.bank.0, "table": state.table, "deck": state.deck.len(), "players": players })
    };
    let (equations, state) = deal(record.header.seed, seats);
    let (count, mut calls, mut frames) =
        (Cell::new(0), vec![seats], vec![frame(&state, &Vec::from_iter(0..seats), None)]);
    replay::<Bazaar>(record)?.referee(inputs, |setup, seats| {
        wasmatch_bazaar::play(
            *setup.settings,
            setup.seed,
            &equations,
            state,
            &mut Counted(seats, &count),
            |state, queue, reply| {
                frames.push(frame(state, queue, Some(reply)));
                calls.push(count.get());
            },
        )
    })?;
    Ok(Scene { data: json!({ "equations": equations, "frames": frames }), calls })
}
