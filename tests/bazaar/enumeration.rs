//! Plain enumeration of every plan: the search's oracle, and its baseline in the benchmark.

use std::cmp::Reverse;

use wasmatch_sdk::bazaar::{Bag, Card, Equation, Plan, Strategy, Trade, Turn};

/// Ten dealt equations and four dealt cards.
pub fn position(seed: u64, wallet: [u32; 5], bank: [u32; 5]) -> (Vec<Equation>, Turn) {
    let (equations, state) = wasmatch_bazaar::rules::deal(seed, 2);
    let equations = equations
        .list()
        .iter()
        .map(|equation| Equation { left: equation.0.0.into(), right: equation.1.0.into() });
    let table = state.table.iter().map(|card| Card { price: card.pebbles.0.into(), face: card.face });
    (equations.collect(), Turn::example(wallet.into(), bank.into(), table.collect()))
}

pub fn enumerate<S: Strategy>(equations: &[Equation], turn: &Turn) -> Plan {
    let trades: Vec<Trade> = equations
        .iter()
        .flat_map(|e| [Trade { give: e.left, get: e.right }, Trade { give: e.right, get: e.left }])
        .collect();
    let mut plan = Plan { trades: Vec::new(), cards: Vec::new(), points: 0, wallet: turn.wallet };
    let mut best = plan.clone();
    trade(&trades, turn, turn.bank, &mut plan, &mut |plan| {
        let rank = |plan: &Plan| {
            (
                Reverse(S::worth(&plan.cards, plan.points)),
                plan.trades.len(),
                Reverse(plan.points),
                Reverse(plan.wallet.size()),
            )
        };
        if rank(plan).cmp(&rank(&best)).then_with(|| tie_break(plan).cmp(&tie_break(&best))).is_lt() {
            best = plan.clone();
        }
    });
    best
}

fn tie_break(plan: &Plan) -> impl Ord + use<> {
    let text = |bag: Bag| {
        let initials =
            [("b", bag.blue), ("g", bag.green), ("r", bag.red), ("w", bag.white), ("y", bag.yellow)];
        (bag.size(), initials.map(|(initial, count)| initial.repeat(count as usize)).concat())
    };
    let cards: Vec<_> = plan.cards.iter().map(|card| (card.face, text(card.price))).collect();
    (
        text(plan.wallet),
        cards.len(),
        cards,
        plan.trades.iter().map(|trade| (text(trade.give), text(trade.get))).collect::<Vec<_>>(),
    )
}

fn trade(trades: &[Trade], turn: &Turn, bank: Bag, plan: &mut Plan, visit: &mut impl FnMut(&Plan)) {
    buy(&turn.table, 0, plan, visit);
    let wallet = plan.wallet;
    for &next in trades.iter().take(if plan.trades.len() < 4 { usize::MAX } else { 0 }) {
        let Some((kept, rest)) = wallet.without(next.give).zip(bank.without(next.get)) else { continue };
        plan.trades.push(next);
        plan.wallet = kept.with(next.get);
        trade(trades, turn, rest.with(next.give), plan, visit);
        plan.trades.pop();
    }
    plan.wallet = wallet;
}

fn buy(table: &[Card], taken: u32, plan: &mut Plan, visit: &mut impl FnMut(&Plan)) {
    visit(plan);
    let (wallet, points) = (plan.wallet, plan.points);
    for (at, &card) in table.iter().enumerate().filter(|(at, _)| taken >> at & 1 == 0) {
        let Some(left) = wallet.without(card.price) else { continue };
        plan.cards.push(card);
        (plan.wallet, plan.points) = (left, points + card.points(left.size()));
        buy(table, taken | 1 << at, plan, visit);
        plan.cards.pop();
    }
    (plan.wallet, plan.points) = (wallet, points);
}
