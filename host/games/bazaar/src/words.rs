//! What a player is sent, in words. The course's JSON spells out each of the bank's pebbles.

use wasmatch_bazaar_rules::{Card, Request, Trade, Turn};

pub fn request(request: &Request<'_>) -> String {
    match request {
        Request::Setup(equations) => {
            let lines = equations.list().iter().map(|Trade(left, right)| format!("  {left} = {right}\n"));
            format!("The equations:\n{}", lines.collect::<String>())
        }
        Request::PebbleOrTrades(turn, _) => position(turn) + "Do you draw a pebble, or trade?\n",
        Request::Cards(turn, _) => position(turn) + "Which cards do you buy?\n",
        Request::Win(true) => "You have won.\n".into(),
        Request::Win(false) => "You have lost.\n".into(),
    }
}

fn position(Turn { bank, table, active, scores }: &Turn) -> String {
    let line = |card: &Card| format!("  {}{}\n", card.pebbles, if card.face { ", with a face" } else { "" });
    let cards: String = table.iter().map(line).collect();
    let others: Vec<u32> = scores.iter().map(|score| score.capped()).collect();
    format!(
        "Your wallet: {}\nYour score: {}; the others': {others:?}\nThe bank: {bank}\nThe cards:\n{cards}",
        active.wallet,
        active.score.capped()
    )
}
