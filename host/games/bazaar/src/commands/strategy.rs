//! The SDK's strategies, run natively on the referee's types.

use serde::Deserialize;
use wasmatch_bazaar_rules::{Bag, Card, Equations, Reply, Request, Trade, Turn};
use wasmatch_sdk::bazaar::{self as sdk, Player, PurchasePoints, PurchaseSize, Searcher, Strategy};

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Policy {
    PurchasePoints,
    PurchaseSize,
}

pub struct Plan {
    pub trades: Vec<Trade>,
    pub cards: Vec<Card>,
    pub points: u32,
    pub wallet: Bag,
}

impl Policy {
    pub fn best_plan(self, equations: &Equations, turn: &Turn) -> Plan {
        let search = match self {
            Policy::PurchasePoints => sdk::best_plan::<PurchasePoints>,
            Policy::PurchaseSize => sdk::best_plan::<PurchaseSize>,
        };
        let plan = search(&sdk_equations(equations), &sdk_turn(turn), sdk::MAX_TRADES);
        Plan {
            trades: plan.trades.iter().map(trade).collect(),
            cards: plan.cards.iter().map(card).collect(),
            points: plan.points,
            wallet: Bag(plan.wallet.counts()),
        }
    }

    pub fn reply(self, equations: &Equations, request: &Request<'_>) -> Reply {
        match self {
            Policy::PurchasePoints => reply::<PurchasePoints>(equations, request),
            Policy::PurchaseSize => reply::<PurchaseSize>(equations, request),
        }
    }
}

fn reply<S: Strategy>(equations: &Equations, request: &Request<'_>) -> Reply {
    let mut player = Searcher::<S>::default();
    player.setup(sdk_equations(equations));
    match request {
        Request::PebbleOrTrades(turn, _) => match player.pebble_or_trades(&sdk_turn(turn)) {
            sdk::Exchange::DrawPebble => Reply::Draw,
            sdk::Exchange::Trades(trades) => Reply::Trades(trades.iter().map(trade).collect()),
        },
        Request::Cards(turn, _) => Reply::Cards(player.cards(&sdk_turn(turn)).iter().map(card).collect()),
        Request::Setup(_) | Request::Win(_) => Reply::Void,
    }
}

fn trade(trade: &sdk::Trade) -> Trade {
    Trade(Bag(trade.give.counts()), Bag(trade.get.counts()))
}

fn card(card: &sdk::Card) -> Card {
    Card { pebbles: Bag(card.price.counts()), face: card.face }
}

fn sdk_equations(equations: &Equations) -> Vec<sdk::Equation> {
    equations
        .list()
        .iter()
        .map(|Trade(left, right)| sdk::Equation { left: left.0.into(), right: right.0.into() })
        .collect()
}

/// Without the scores and the owned cards, which the search does not look at.
fn sdk_turn(turn: &Turn) -> sdk::Turn {
    let table =
        turn.table.iter().map(|card| sdk::Card { price: card.pebbles.0.into(), face: card.face }).collect();
    sdk::Turn::example(turn.active.wallet.0.into(), turn.bank.0.into(), table)
}
