//! Chapter 8 of the participant's manual: lines of integers in five-column fields.

use std::io::Write;

use crate::{Notice, Outcome, Quote, Reply, Request, Role, StepKind};

pub const ACCEPT: i64 = 1;
pub const BID: i64 = 2;
pub const BIDOFF: i64 = 3;
pub const BODISP: i64 = 4;
pub const BSDISP: i64 = 5;
pub const BUY: i64 = 6;
pub const BUYSELL: i64 = 7;
pub const CBID: i64 = 8;
pub const COFFER: i64 = 9;
pub const END: i64 = 10;
pub const GAME: i64 = 11;
pub const LENGTH: i64 = 12;
pub const LIMITS: i64 = 13;
pub const NONE: i64 = 14;
pub const NUMBER: i64 = 15;
pub const OFFER: i64 = 16;
pub const PERIOD: i64 = 17;
pub const PLAYER: i64 = 18;
pub const PRICES: i64 = 19;
pub const READY: i64 = 20;
pub const REFUSE: i64 = 21;
pub const ROLE: i64 = 22;
pub const SELL: i64 = 23;
pub const TRADE: i64 = 24;
pub const TRADERS: i64 = 25;
pub const TYPE: i64 = 26;
pub const ROUND: i64 = 27;
pub const TOKENS: i64 = 28;
pub const BUYERS: i64 = 29;
pub const SELLERS: i64 = 30;
pub const TEST: i64 = 31;
pub const KILLED: i64 = 98;
pub const QUIT: i64 = 99;

const PROTOCOL_VERSION: u32 = 5;
const MONITOR_VERSION: u32 = 1;
/// The same in every game, since anything else would tell traders about the seed or the schedule.
const GAME_ID: u32 = 1;

/// The longest line that a trader may send.
pub const MAX_LINE_BYTES: usize = 1024;

fn put(out: &mut Vec<u8>, kind: i64, first: impl Into<i64>, second: impl Into<i64>) {
    let [first, second] = [first.into(), second.into()].map(|number| number.clamp(-999, 9999));
    let _ = writeln!(out, "{kind:5}{first:5}{second:5}");
}

fn put_pairs(out: &mut Vec<u8>, kind: i64, numbers: &[u32]) {
    for pair in numbers.chunks(2) {
        put(out, kind, pair[0], pair.get(1).copied().unwrap_or(0));
    }
}

fn role_code(role: Role) -> u32 {
    if role == Role::Buyer { 1 } else { 2 }
}

/// `timeout` is in seconds, or 0 where the limit is fuel.
pub fn write_request(out: &mut Vec<u8>, request: &Request<'_>, timeout: u32) {
    match *request {
        Request::Game { role, settings } => {
            put(out, TYPE, PROTOCOL_VERSION, MONITOR_VERSION);
            put(out, GAME, settings.gametype, GAME_ID);
            put(out, LENGTH, settings.nrounds, 0);
            put(out, LENGTH, settings.nperiods, settings.ntimes);
            put(out, TOKENS, settings.max_tokens(), 0);
            put(out, NUMBER, settings.nbuyers, settings.nsellers);
            put(out, ROLE, role_code(role), timeout);
        }
        Request::Players { buyers, sellers, minprice, maxprice, id } => {
            put(out, NUMBER, buyers, sellers);
            // Traders are anonymous, as they were in the tournament.
            put_pairs(out, BUYERS, &vec![0; buyers as usize]);
            put_pairs(out, SELLERS, &vec![0; sellers as usize]);
            put(out, LIMITS, minprice, maxprice);
            put(out, PLAYER, id, 0);
        }
        Request::Test(number) => put(out, TEST, number, 0),
        Request::Round { round, tokens } => {
            put(out, ROUND, round, tokens.len() as u32);
            put_pairs(out, PRICES, tokens);
        }
        Request::Period { round, period } => put(out, PERIOD, round, period),
        Request::Step(step) => {
            put(out, if step.kind == StepKind::BidOffer { BIDOFF } else { BUYSELL }, step.time, step.bars)
        }
        Request::Overdue { .. } => {}
    }
}

pub fn write_notice(out: &mut Vec<u8>, notice: &Notice<'_>) {
    match *notice {
        Notice::Coming(_) => {}
        Notice::Outcome(outcome) => write_outcome(out, &outcome),
        Notice::End { profit, efficiency } => put(out, END, profit, efficiency),
        Notice::Killed(reason) => put(out, KILLED, reason as i64, 0),
    }
}

fn write_outcome(out: &mut Vec<u8>, outcome: &Outcome<'_>) {
    put(
        out,
        if outcome.kind == StepKind::BidOffer { BODISP } else { BSDISP },
        outcome.status,
        outcome.trades,
    );
    for bid in outcome.bids.iter() {
        put(out, BID, bid.price, bid.id);
    }
    for offer in outcome.offers.iter() {
        put(out, OFFER, offer.price, offer.id);
    }
    if let Some(trade) = outcome.trade {
        put(out, TRADE, role_code(trade.taker), trade.price);
        put(out, TRADERS, trade.buyer, trade.seller);
    }
    for (kind, quote) in [(CBID, outcome.quotes.bid), (COFFER, outcome.quotes.offer)] {
        let Quote { price, id } = quote.unwrap_or(Quote { price: 0, id: 0 });
        put(out, kind, price, id);
    }
}

/// The integers of a line, if there are exactly `N`. Blanks part them, not columns: the manual lets
/// a reply begin with an extra one.
pub fn read_numbers<const N: usize>(line: &[u8]) -> Option<[i64; N]> {
    let mut words = str::from_utf8(line).ok()?.split_ascii_whitespace();
    let mut numbers = [0; N];
    for number in &mut numbers {
        *number = words.next()?.parse().ok()?;
    }
    words.next().is_none().then_some(numbers)
}

/// None if the line is not two integers.
pub fn read_reply(line: &[u8]) -> Option<Reply> {
    let [kind, number] = read_numbers(line)?;
    Some(match kind {
        ACCEPT => Reply::Accept(number),
        REFUSE => Reply::Refuse(number),
        READY => Reply::Ready(number),
        TEST => Reply::Test(number),
        BID => Reply::Bid(number),
        OFFER => Reply::Offer(number),
        BUY => Reply::Buy(number),
        SELL => Reply::Sell(number),
        NONE => Reply::None,
        QUIT => Reply::Quit(number),
        _ => Reply::Other(kind),
    })
}
