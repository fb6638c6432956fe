//! The best trades and purchases for one turn.
//!
//! Many lists of trades lead to the same wallet, and the wallet decides the bank. So the search goes
//! breadth first over wallets, and tries the trades in their order: it then meets each wallet first
//! by the shortest and smallest list, which is the one that the tie-breaks would choose.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::hash::{BuildHasherDefault, Hasher};

use super::{Bag, Card, Equation, Strategy, Trade, Turn, trades};

/// How deep the built-in players search.
pub const MAX_TRADES: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub trades: Vec<Trade>,
    pub cards: Vec<Card>,
    pub points: u32,
    /// What is left at the end.
    pub wallet: Bag,
}

/// Chooses by: most worth, fewest trades, most points, most pebbles left, smallest wallet, smallest
/// list of cards, smallest list of trades. Wallet and bank may hold 2,047 of a colour between them.
pub fn best_plan<S: Strategy>(equations: &[Equation], turn: &Turn, max_trades: usize) -> Plan {
    let (trades, purchases) = (trades(equations), purchases::<S>(&turn.table));
    let reached = reach(&trades, turn, max_trades);
    let mut best: Option<((Rank, _, _, _), usize, Plan)> = None;
    for (index, stop) in reached.iter().enumerate() {
        for purchase in purchases.iter().filter(|purchase| contains(stop.wallet, purchase.price)) {
            let left = unpack(stop.wallet - purchase.price);
            let Order { worth, points, ref cards } = purchase.orders[left.size().min(3) as usize];
            let rank = (Reverse(worth), stop.depth, Reverse(points), Reverse(left.size()));
            if best.as_ref().is_some_and(|((best_rank, ..), _, _)| *best_rank < rank) {
                continue;
            }
            let key = (rank, left.order(), cards.len(), cards.iter().map(Card::order).collect::<Vec<_>>());
            if best.as_ref().is_none_or(|(best_key, _, _)| key < *best_key) {
                best = Some((
                    key,
                    index,
                    Plan { trades: Vec::new(), cards: cards.clone(), points, wallet: left },
                ));
            }
        }
    }
    let (_, mut index, mut plan) = best.expect("doing nothing is always a plan");
    while let Some((parent, trade)) = reached[index].from {
        plan.trades.insert(0, trades[trade]);
        index = parent;
    }
    plan
}

/// Worth, trades, points and pebbles left. The least is best.
type Rank = (Reverse<u32>, usize, Reverse<u32>, Reverse<u32>);

/// A wallet that trades can lead to.
struct Stop {
    wallet: Packed,
    depth: usize,
    /// The stop before, and the trade between them.
    from: Option<(usize, usize)>,
}

fn reach(trades: &[Trade], turn: &Turn, max_trades: usize) -> Vec<Stop> {
    let trades: Vec<(Packed, Packed)> =
        trades.iter().map(|trade| (pack(trade.give), pack(trade.get))).collect();
    let all = pack(turn.wallet.with(turn.bank));
    let mut reached = vec![Stop { wallet: pack(turn.wallet), depth: 0, from: None }];
    let mut seen: HashSet<Packed, BuildHasherDefault<Mix>> = HashSet::from_iter([reached[0].wallet]);
    let mut next = 0;
    while let Some(&Stop { wallet, depth, .. }) = reached.get(next).filter(|stop| stop.depth < max_trades) {
        for (trade, &(give, get)) in trades.iter().enumerate() {
            if contains(wallet, give) && contains(all - wallet, get) && seen.insert(wallet - give + get) {
                reached.push(Stop {
                    wallet: wallet - give + get,
                    depth: depth + 1,
                    from: Some((next, trade)),
                });
            }
        }
        next += 1;
    }
    reached
}

/// A set of the table's cards.
struct Purchase {
    price: Packed,
    /// The best order to buy them in, with 0, 1, 2 and more pebbles left at the end.
    orders: [Order; 4],
}

struct Order {
    worth: u32,
    points: u32,
    cards: Vec<Card>,
}

fn purchases<S: Strategy>(table: &[Card]) -> Vec<Purchase> {
    let purchase = |set: u32| {
        let mut cards: Vec<Card> =
            (0..).zip(table).filter(|(at, _)| set >> at & 1 == 1).map(|(_, &card)| card).collect();
        cards.sort_by_key(Card::order);
        // Each card but the last leaves five pebbles or more, so only the choice of the last matters.
        let orders = [0, 1, 2, 3].map(|left| {
            let last = (0..cards.len()).max_by_key(|&at| cards[at].points(left) - cards[at].points(3));
            let mut cards = cards.clone();
            cards[last.unwrap_or(0)..].rotate_left(last.is_some().into());
            let points =
                (0..).zip(cards.iter().rev()).map(|(later, card)| card.points(left + 5 * later)).sum();
            Order { worth: S::worth(&cards, points), points, cards }
        });
        Purchase { price: cards.iter().map(|card| pack(card.price)).sum(), orders }
    };
    (0..1 << table.len()).map(purchase).collect()
}

/// A bag in twelve bits a colour. The top one of each stays clear, to catch a borrow.
type Packed = u64;

const TOP_BITS: Packed = 0x0800_8008_0080_0800;

fn pack(bag: Bag) -> Packed {
    bag.counts().iter().rev().fold(0, |packed, &count| packed << 12 | u64::from(count))
}

fn unpack(packed: Packed) -> Bag {
    [0, 12, 24, 36, 48].map(|shift| (packed >> shift & 0xfff) as u32).into()
}

fn contains(bag: Packed, part: Packed) -> bool {
    (bag | TOP_BITS).wrapping_sub(part) & TOP_BITS == TOP_BITS
}

/// The standard hasher would be most of the search's fuel.
#[derive(Default)]
struct Mix(u64);

impl Hasher for Mix {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, value: u64) {
        self.0 = (self.0 ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).swap_bytes();
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
