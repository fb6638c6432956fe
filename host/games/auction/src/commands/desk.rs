//! The 1989 protocol as a dialogue with a person.

use std::io::stdin;

use wasmatch_auction_rules::protocol::*;
use wasmatch_terminal::say;

/// The protocol's player number for a person.
const HUMAN: i64 = 9999;

/// A message to the monitor.
#[derive(Clone, Copy)]
pub struct Message {
    pub kind: i64,
    pub number: i64,
}

const PASS: Message = Message { kind: NONE, number: 0 };
const LEAVE: Message = Message { kind: QUIT, number: 0 };

/// Both are 0 while there is none.
#[derive(Clone, Copy, Default)]
struct Standing {
    price: i64,
    holder: i64,
}

/// What a person needs to be shown of the protocol's state.
#[derive(Default)]
pub struct Desk {
    is_buyer: bool,
    id: i64,
    times: i64,
    min_price: i64,
    max_price: i64,
    token_count: usize,
    tokens: Vec<i64>,
    trades: usize,
    bid: Standing,
    offer: Standing,
    trade_price: i64,
    /// The person has chosen to sit out the rest of the period.
    is_resting: bool,
}

impl Desk {
    /// Returns the reply, if this message ends a packet that needs one.
    pub fn handle(&mut self, message: [i64; 3]) -> Option<Message> {
        self.note(message);
        self.show(message);
        let [kind, first, second] = message;
        let ready = Message { kind: READY, number: self.id };
        match kind {
            ROLE => Some(Message { kind: ACCEPT, number: HUMAN }),
            TEST => Some(Message { kind: TEST, number: first }),
            PLAYER | PERIOD => Some(ready),
            ROUND | PRICES => (self.tokens.len() == self.token_count).then_some(ready),
            BIDOFF | BUYSELL if second != 0 || self.is_resting => Some(PASS),
            BIDOFF | BUYSELL => Some(self.decide(kind, first)),
            _ => None,
        }
    }

    fn note(&mut self, [kind, first, second]: [i64; 3]) {
        match kind {
            LENGTH => self.times = second,
            ROLE => self.is_buyer = first == 1,
            LIMITS => {
                self.min_price = first;
                self.max_price = second;
            }
            PLAYER => self.id = first,
            ROUND => {
                self.tokens.clear();
                self.token_count = second as usize;
            }
            PRICES => {
                self.tokens.extend([first, second]);
                self.tokens.truncate(self.token_count);
            }
            PERIOD => {
                self.trades = 0;
                self.bid = Standing::default();
                self.offer = Standing::default();
                self.is_resting = false;
            }
            BODISP | BSDISP => self.trades = second as usize,
            CBID => self.bid = Standing { price: first, holder: second },
            COFFER => self.offer = Standing { price: first, holder: second },
            TRADE => self.trade_price = second,
            _ => {}
        }
    }

    fn show(&self, [kind, first, second]: [i64; 3]) {
        match kind {
            ROLE => {
                say!(
                    "You {}, and have {second} s for each decision.",
                    if self.is_buyer { "buy" } else { "sell" }
                );
                say!("Enter passes, `rest` passes until the period ends, and `quit` leaves.");
            }
            PERIOD => {
                let tokens = if self.is_buyer { "values" } else { "costs" };
                say!("\nRound {first}, period {second}. Your {tokens}: {:?}", self.tokens);
            }
            BODISP | BSDISP if first == -1 => say!(
                "That was ignored: a quote lies from {} to {}, and improves on the standing one.",
                self.min_price,
                self.max_price
            ),
            BODISP | BSDISP if first == -2 => say!("That came too late, and you missed some steps."),
            TRADERS if self.id == if self.is_buyer { first } else { second } => {
                say!("You traded at {}.", self.trade_price)
            }
            TRADERS => say!("Buyer {first} and seller {second} traded at {}.", self.trade_price),
            END => say!(
                "\nThe game is over. Your profit is {first}, which is {second}% of what theory predicts."
            ),
            KILLED if first == 2 => say!("The monitor has dropped you for not responding."),
            KILLED => say!("The monitor has ended your game, for reason {first}."),
            _ => {}
        }
    }

    fn decide(&mut self, step: i64, time: i64) -> Message {
        let (quote, take) = if self.is_buyer { (BID, BUY) } else { (OFFER, SELL) };
        let facing = if self.is_buyer { self.offer } else { self.bid };
        let prompt = self.prompt(step, time);
        loop {
            wasmatch_terminal::output::print(&prompt);
            let mut typed = String::new();
            if stdin().read_line(&mut typed).unwrap_or(0) == 0 {
                return LEAVE;
            }
            let typed = typed.trim().to_lowercase();
            self.is_resting = typed == "rest";
            match (typed.as_str(), typed.parse::<i64>()) {
                ("q" | "quit", _) => return LEAVE,
                ("" | "n" | "no" | "rest", _) => return PASS,
                ("y" | "yes", _) if step == BUYSELL => return Message { kind: take, number: facing.price },
                (_, Ok(price @ 0..=9999)) if step == BIDOFF => return Message { kind: quote, number: price },
                _ => say!(
                    "Type {}, or just Enter to pass.",
                    if step == BIDOFF { "a whole price" } else { "y" }
                ),
            }
        }
    }

    fn prompt(&self, step: i64, time: i64) -> String {
        let price =
            |standing: Standing| if standing.price == 0 { "none".into() } else { standing.price.to_string() };
        let own = |standing: Standing| {
            let is_yours = standing.price != 0 && standing.holder == self.id;
            price(standing) + if is_yours { " (yours)" } else { "" }
        };
        let (bid, offer) = if self.is_buyer {
            (own(self.bid), price(self.offer))
        } else {
            (price(self.bid), own(self.offer))
        };
        let question = match step {
            BIDOFF if self.is_buyer => "Bid?".into(),
            BIDOFF => "Offer?".into(),
            _ if self.is_buyer => format!("Buy at {}? (y/n)", self.offer.price),
            _ => format!("Sell at {}? (y/n)", self.bid.price),
        };
        let token = self.tokens.get(self.trades).copied().unwrap_or(0);
        format!("[{time}/{}] token {token}, bid {bid}, offer {offer}. {question} ", self.times)
    }
}
