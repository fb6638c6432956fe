//! One period's trading: bid-offer steps and buy-sell steps.

use serde::Serialize;
use ts_rs::TS;
use wasmatch_core::random::Stream;

use crate::Settings;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Buyer,
    Seller,
}

impl Role {
    /// What trading `token` at `price` earns.
    pub fn gain(self, token: u32, price: u32) -> i64 {
        let surplus = i64::from(token) - i64::from(price);
        if self == Role::Buyer { surplus } else { -surplus }
    }

    fn other(self) -> Role {
        if self == Role::Buyer { Role::Seller } else { Role::Buyer }
    }
}

#[derive(Clone, Debug)]
pub struct Trader {
    pub role: Role,
    /// From 1, among the traders of its side who agreed to play.
    pub id: u32,
    pub tokens: Vec<u32>,
    /// In this period.
    pub trades: u32,
    /// In the whole game.
    pub profit: i64,
}

impl Trader {
    pub fn next_token(&self) -> Option<u32> {
        self.tokens.get(self.trades as usize).copied()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quote {
    pub price: u32,
    pub id: u32,
}

/// The standing bid and offer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Quotes {
    pub bid: Option<Quote>,
    pub offer: Option<Quote>,
}

impl Quotes {
    /// The quote that traders in `role` make.
    pub fn by(&self, role: Role) -> Option<Quote> {
        if role == Role::Buyer { self.bid } else { self.offer }
    }

    /// The quote that traders in `role` may take.
    pub fn facing(&self, role: Role) -> Option<Quote> {
        self.by(role.other())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
pub struct Trade {
    pub time: u32,
    pub price: u32,
    pub buyer: u32,
    pub seller: u32,
    /// Who asked for it.
    pub taker: Role,
}

pub struct Market {
    pub traders: Vec<Trader>,
    pub quotes: Quotes,
    /// The last bid-offer step's legal bids and offers, each list ending with its best.
    pub bids: Vec<Quote>,
    pub offers: Vec<Quote>,
    /// Each trader's status code after the last step.
    pub statuses: Vec<i32>,
    prices: std::ops::RangeInclusive<i64>,
    lots: Stream,
}

/// The protocol's status codes.
pub mod status {
    pub const LATE: i32 = -2;
    pub const ILLEGAL: i32 = -1;
    pub const PASSED: i32 = 0;

    // After a bid-offer step.
    pub const STILL_STANDS: i32 = 1;
    pub const TOOK_OVER: i32 = 2;
    pub const WAS_BETTERED: i32 = 3;
    pub const LOST_THE_TIE: i32 = 4;

    // After a buy-sell step.
    pub const TRADED: i32 = 1;
    pub const LOST_TO_THE_OTHER_SIDE: i32 = 2;
    pub const LOST_TO_ITS_OWN_SIDE: i32 = 3;
}

impl Market {
    pub fn new(settings: &Settings, traders: Vec<Trader>, seed: u64) -> Self {
        Market {
            statuses: vec![0; traders.len()],
            traders,
            quotes: Quotes::default(),
            bids: Vec::new(),
            offers: Vec::new(),
            prices: settings.minprice.into()..=settings.maxprice.into(),
            lots: Stream::new(seed, "lots", 0),
        }
    }

    /// Every period starts with all tokens and no quotes.
    pub fn begin_period(&mut self) {
        self.quotes = Quotes::default();
        for trader in self.traders.iter_mut() {
            trader.trades = 0;
        }
    }

    /// The protocol's `nobidoff`: 1 without a token.
    pub fn bars_to_quoting(&self, trader: usize) -> u32 {
        self.traders[trader].next_token().is_none().into()
    }

    /// The protocol's `nobuysell`: 1 without a token, 2 without a quote to take, and 4 while
    /// another trader holds the quote of its own side.
    pub fn bars_to_taking(&self, trader: usize) -> u32 {
        let Trader { role, id, .. } = self.traders[trader];
        let another_holds = self.quotes.by(role).is_some_and(|quote| quote.id != id);
        self.bars_to_quoting(trader)
            + 2 * u32::from(self.quotes.facing(role).is_none())
            + 4 * u32::from(another_holds)
    }

    /// All quote at once, each giving a price or None. The best legal quote of each side takes
    /// over, with ties settled by lot.
    pub fn bid_offer(&mut self, prices: &[Option<i64>]) {
        self.bids.clear();
        self.offers.clear();
        for (index, (trader, &price)) in self.traders.iter().zip(prices).enumerate() {
            let legal = price.filter(|&price| self.is_legal_quote(trader, price));
            self.statuses[index] = if legal == price { status::PASSED } else { status::ILLEGAL };
            let side = if trader.role == Role::Buyer { &mut self.bids } else { &mut self.offers };
            side.extend(legal.map(|price| Quote { price: price as u32, id: trader.id }));
        }
        self.quotes.bid = put_best_last(&mut self.bids, Role::Buyer, &mut self.lots).or(self.quotes.bid);
        self.quotes.offer =
            put_best_last(&mut self.offers, Role::Seller, &mut self.lots).or(self.quotes.offer);
        for ((trader, &price), status) in self.traders.iter().zip(prices).zip(&mut self.statuses) {
            if *status != status::ILLEGAL {
                *status = quoting_status(trader, price, self.quotes.by(trader.role));
            }
        }
    }

    fn is_legal_quote(&self, trader: &Trader, price: i64) -> bool {
        let improves = |old: Quote| trader.role.gain(price as u32, old.price) > 0;
        self.prices.contains(&price)
            && self.quotes.by(trader.role).is_none_or(improves)
            && trader.next_token().is_some()
    }

    /// Each trader gives the price that it asks to take, or None. One valid request is drawn by lot.
    pub fn buy_sell(&mut self, time: u32, prices: &[Option<i64>]) -> Option<Trade> {
        let mut valid = Vec::new();
        for (index, price) in prices.iter().enumerate() {
            self.statuses[index] = if price.is_some() { status::ILLEGAL } else { status::PASSED };
            let taken = self
                .quotes
                .facing(self.traders[index].role)
                .filter(|quote| *price == Some(quote.price.into()));
            valid.extend(taken.filter(|_| self.bars_to_taking(index) == 0).map(|quote| (index, quote)));
        }
        if valid.is_empty() {
            return None;
        }
        let (winner, quote) = valid[self.lots.index(valid.len())];
        let Trader { role: taker, id, .. } = self.traders[winner];
        for (index, _) in valid {
            self.statuses[index] = if index == winner {
                status::TRADED
            } else if self.traders[index].role == taker {
                status::LOST_TO_ITS_OWN_SIDE
            } else {
                status::LOST_TO_THE_OTHER_SIDE
            };
        }
        let (buyer, seller) = if taker == Role::Buyer { (id, quote.id) } else { (quote.id, id) };
        let trade = Trade { time, price: quote.price, buyer, seller, taker };
        self.settle(trade);
        Some(trade)
    }

    fn settle(&mut self, trade: Trade) {
        for trader in &mut self.traders {
            let party = if trader.role == Role::Buyer { trade.buyer } else { trade.seller };
            if trader.id == party {
                trader.profit += trader.next_token().map_or(0, |token| trader.role.gain(token, trade.price));
                trader.trades += 1;
            }
        }
        self.quotes = Quotes::default();
    }

    /// Whether some buyer's next token is worth more than some seller's costs.
    pub fn can_gain(&self) -> bool {
        let next = |role| {
            self.traders.iter().filter(move |trader| trader.role == role).filter_map(Trader::next_token)
        };
        next(Role::Buyer).max().zip(next(Role::Seller).min()).is_some_and(|(value, cost)| value > cost)
    }
}

/// Sorts one side's new quotes, with a tie for the best settled by lot, and returns the best.
fn put_best_last(quotes: &mut [Quote], role: Role, lots: &mut Stream) -> Option<Quote> {
    quotes.sort_by_key(|quote| role.gain(quote.price, 0));
    let best = quotes.last()?.price;
    let tied = quotes.iter().filter(|quote| quote.price == best).count();
    let last = quotes.len() - 1;
    quotes.swap(last, last - lots.index(tied));
    Some(quotes[last])
}

fn quoting_status(trader: &Trader, price: Option<i64>, standing: Option<Quote>) -> i32 {
    match (price, standing) {
        (None, Some(standing)) if standing.id == trader.id => status::STILL_STANDS,
        (Some(_), Some(standing)) if standing.id == trader.id => status::TOOK_OVER,
        (Some(price), Some(standing)) if price == i64::from(standing.price) => status::LOST_THE_TIE,
        (Some(_), _) => status::WAS_BETTERED,
        (None, _) => status::PASSED,
    }
}
