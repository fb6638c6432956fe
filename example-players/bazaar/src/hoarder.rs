//! Draws and never buys, so that the others meet an empty bank and the longest game.

use wasmatch_sdk::bazaar::{Card, Equation, Exchange, Player, Turn};

#[derive(Default)]
struct Hoarder;

impl Player for Hoarder {
    fn setup(&mut self, _: Vec<Equation>) {}

    fn pebble_or_trades(&mut self, turn: &Turn) -> Exchange {
        if turn.bank.size() > 0 { Exchange::DrawPebble } else { Exchange::Trades(Vec::new()) }
    }

    fn cards(&mut self, _: &Turn) -> Vec<Card> {
        Vec::new()
    }
}

wasmatch_sdk::export_bazaar_player!(Hoarder);
