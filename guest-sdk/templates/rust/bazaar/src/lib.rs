use wasmatch_sdk::bazaar::{Card, Equation, Exchange, Player, Turn};

#[derive(Default)]
struct Mine {
    equations: Vec<Equation>,
}

impl Player for Mine {
    fn setup(&mut self, equations: Vec<Equation>) {
        self.equations = equations;
    }

    /// Never trades. `wasmatch_sdk::bazaar::best_plan` would search the equations.
    fn pebble_or_trades(&mut self, turn: &Turn) -> Exchange {
        if turn.bank.size() > 0 { Exchange::DrawPebble } else { Exchange::Trades(Vec::new()) }
    }

    /// The first card that it can pay for.
    fn cards(&mut self, turn: &Turn) -> Vec<Card> {
        turn.table.iter().copied().filter(|card| turn.wallet.without(card.price).is_some()).take(1).collect()
    }
}

wasmatch_sdk::export_bazaar_player!(Mine);
