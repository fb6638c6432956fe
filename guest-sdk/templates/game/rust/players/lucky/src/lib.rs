#[path = "../wasmatch/game.rs"]
mod game;

use game::{host, types};

#[derive(Default)]
struct Player {}

impl Player {
    fn bid(&mut self, view: types::View) -> u8 {
        (host::random() % view.hand.len() as u64) as u8
    }

    fn reveal(&mut self, _bids: Vec<Option<u8>>) {}
}
