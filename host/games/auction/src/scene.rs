//! What `view.js` draws: a frame for each time step, and each round's supply and demand.

use serde::Serialize;
use ts_rs::TS;
use wasmatch_arena::{CallCounter, Record, Scene, replay};
use wasmatch_auction_rules::{Auction, Equilibrium, Market, Quote, Role, Sight, Trade};
use wasmatch_core::{Halt, Inputs};

#[derive(Default, Serialize, TS)]
pub struct Trading {
    /// The most time steps in a period.
    times: u32,
    rounds: Vec<Round>,
    frames: Vec<Frame>,
}

#[derive(Serialize, TS)]
struct Round {
    values: Vec<u32>,
    costs: Vec<u32>,
    equilibrium: Equilibrium,
}

#[derive(Serialize, TS)]
struct Frame {
    round: usize,
    period: u32,
    time: u32,
    bids: Vec<u32>,
    offers: Vec<u32>,
    /// The bid and the offer.
    standing: [Option<u32>; 2],
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    trade: Option<Trade>,
    /// The buyer's and the seller's, that were traded.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    tokens: Option<[u32; 2]>,
}

pub fn draw(record: &Record, inputs: &Inputs) -> Result<Scene<Trading>, Halt> {
    let mut trading = Trading::default();
    let counter = CallCounter::default();
    let mut calls = Vec::new();
    let mut period = 0;
    replay::<Auction>(record).unrecorded().referee(inputs, |setup, seats| {
        trading.times = setup.settings.ntimes;
        wasmatch_auction_rules::play(setup, &mut counter.counting(seats), |sight, market| match sight {
            Sight::Round(_, equilibrium) => trading.add_round(market, equilibrium),
            Sight::Period(number) => period = number,
            Sight::BidOffer { time } => trading.add_frame(market, period, time),
            Sight::BuySell(trade) => {
                if let Some(frame) = trading.frames.last_mut() {
                    frame.trade = trade;
                    frame.tokens = trade.and_then(|trade| traded_tokens(market, trade));
                }
                calls.push(counter.so_far());
            }
        })
    })?;
    Ok(Scene::new(trading, calls))
}

fn traded_tokens(market: &Market, trade: Trade) -> Option<[u32; 2]> {
    let last_of = |role, id| {
        let trader = market.traders.iter().find(|trader| trader.role == role && trader.id == id)?;
        trader.tokens.get((trader.trades as usize).checked_sub(1)?).copied()
    };
    Some([last_of(Role::Buyer, trade.buyer)?, last_of(Role::Seller, trade.seller)?])
}

impl Trading {
    fn add_round(&mut self, market: &Market, equilibrium: Equilibrium) {
        let tokens = |role| {
            let side = market.traders.iter().filter(|trader| trader.role == role);
            side.flat_map(|trader| trader.tokens.clone()).collect()
        };
        self.rounds.push(Round { values: tokens(Role::Buyer), costs: tokens(Role::Seller), equilibrium });
    }

    fn add_frame(&mut self, market: &Market, period: u32, time: u32) {
        let prices = |quotes: &[Quote]| quotes.iter().map(|quote| quote.price).collect();
        self.frames.push(Frame {
            round: self.rounds.len(),
            period,
            time,
            bids: prices(&market.bids),
            offers: prices(&market.offers),
            standing: [market.quotes.bid, market.quotes.offer].map(|quote| quote.map(|quote| quote.price)),
            trade: None,
            tokens: None,
        });
    }
}
