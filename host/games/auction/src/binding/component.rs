//! A component, which is spared every call that has only one possible answer.

use wasmatch_auction_rules::{Notice, Quote, Reply, Request, Role, Step, StepKind};
use wasmatch_core::Failure;
use wasmatch_sandbox::{Budget, ComponentPlayer, Confinement, Console, Export, LoadError, Program, Spent};

use self::bindings::wasmatch::auction::types as wit;

mod bindings {
    wasmtime::component::bindgen!({
        path: ["../../../wit/common", "../../../wit/auction"],
        world: "wasmatch:auction/auction",
        additional_derives: [serde::Serialize],
    });
}

#[derive(Clone)]
pub struct Exports {
    start: Export<(wit::Game,), (wit::Attendance,)>,
    begin_period: Export<(wit::Period,), ()>,
    observe: Export<(Vec<wit::Event>,), ()>,
    make_quote: Export<(wit::Step,), (Option<u32>,)>,
    accept: Export<(wit::Step,), (bool,)>,
}

impl Exports {
    pub(super) fn of(program: &Program) -> Result<Self, LoadError> {
        const INTERFACE: &str = "wasmatch:auction/player@1.0.0";
        Ok(Exports {
            start: program.export(INTERFACE, "start")?,
            begin_period: program.export(INTERFACE, "begin-period")?,
            observe: program.export(INTERFACE, "observe")?,
            make_quote: program.export(INTERFACE, "make-quote")?,
            accept: program.export(INTERFACE, "accept")?,
        })
    }
}

pub(super) struct Trader {
    player: ComponentPlayer,
    exports: Exports,
    role: Role,
    wants_quotes: bool,
    /// Filled in by the requests that come before a period.
    period: wit::Period,
    events: Vec<wit::Event>,
    /// Whether the next outcome is that of a decision of its own.
    has_decided: bool,
    status: i32,
}

impl Trader {
    pub fn new(program: &Program, exports: &Exports, confinement: Confinement) -> Self {
        Trader {
            player: ComponentPlayer::new(program, confinement),
            exports: exports.clone(),
            role: Role::Buyer,
            wants_quotes: false,
            period: wit::Period {
                round: 0,
                number: 0,
                id: 0,
                buyers: 0,
                sellers: 0,
                min_price: 0,
                max_price: 0,
                tokens: Vec::new(),
            },
            events: Vec::new(),
            has_decided: false,
            status: 0,
        }
    }

    /// Passes on the events, and then makes `call` with the fuel that is left.
    fn informed(
        &mut self,
        budget: Budget,
        call: impl FnOnce(&mut Self, Budget) -> Result<Spent<Reply>, Failure>,
    ) -> Result<Spent<Reply>, Failure> {
        if self.events.is_empty() {
            return call(self, budget);
        }
        let observing =
            self.player.call(&self.exports.observe, (std::mem::take(&mut self.events),), budget)?.fuel;
        let spent = call(self, budget.after(observing))?;
        Ok(Spent { fuel: observing + spent.fuel, ..spent })
    }

    fn decide(&mut self, step: &Step, budget: Budget) -> Result<Spent<Reply>, Failure> {
        let bid = step.quotes.bid.map(quote);
        let offer = step.quotes.offer.map(quote);
        let shown = wit::Step { time: step.time, bid, offer, trades: step.trades, status: self.status };
        let is_buyer = self.role == Role::Buyer;
        self.has_decided = true;
        Ok(if step.kind == StepKind::BidOffer {
            let reply =
                |price: u32| if is_buyer { Reply::Bid(price.into()) } else { Reply::Offer(price.into()) };
            self.player
                .call(&self.exports.make_quote, (shown,), budget)?
                .map(|(price,)| price.map_or(Reply::None, reply))
        } else {
            let reply = |quote: Quote| {
                if is_buyer { Reply::Buy(quote.price.into()) } else { Reply::Sell(quote.price.into()) }
            };
            let facing = step.quotes.facing(self.role);
            self.player
                .call(&self.exports.accept, (shown,), budget)?
                .map(|(yes,)| facing.filter(|_| yes).map_or(Reply::None, reply))
        })
    }
}

impl super::paced::Trader for Trader {
    fn call(&mut self, request: &Request<'_>, budget: Budget) -> Result<Spent<Reply>, Failure> {
        let reply = match *request {
            Request::Step(ref step) => {
                return self.informed(budget, |trader, budget| trader.decide(step, budget));
            }
            Request::Overdue { .. } => Reply::None,
            Request::Game { role: side, settings } => {
                self.role = side;
                let game = wit::Game {
                    role: role(side),
                    gametype: settings.gametype,
                    rounds: settings.nrounds,
                    periods: settings.nperiods,
                    times: settings.ntimes,
                    max_tokens: settings.max_tokens(),
                };
                let spent = self.player.call(&self.exports.start, (game,), budget)?;
                self.wants_quotes = spent.reply.0 == wit::Attendance::QuotesAndTrades;
                return Ok(spent.map(|(attendance,)| {
                    if attendance == wit::Attendance::Refuse { Reply::Refuse(-1) } else { Reply::Accept(0) }
                }));
            }
            Request::Players { buyers, sellers, minprice, maxprice, id } => {
                self.period = wit::Period {
                    buyers,
                    sellers,
                    min_price: minprice,
                    max_price: maxprice,
                    id,
                    ..self.period.clone()
                };
                Reply::Ready(id.into())
            }
            Request::Test(number) => Reply::Test(number),
            Request::Round { tokens, .. } => {
                self.period.tokens = tokens.into();
                Reply::Ready(self.period.id.into())
            }
            Request::Period { round, period: number } => {
                let period = wit::Period { round, number, ..self.period.clone() };
                let ready = Reply::Ready(period.id.into());
                return self.informed(budget, |trader, budget| {
                    Ok(trader.player.call(&trader.exports.begin_period, (period,), budget)?.map(|()| ready))
                });
            }
        };
        Ok(Spent { reply, fuel: 0 })
    }

    fn passes_unasked(&self, step: &Step) -> bool {
        step.bars != 0
    }

    fn tell(&mut self, notice: &Notice<'_>) {
        let Notice::Outcome(outcome) = notice else { return };
        if std::mem::take(&mut self.has_decided) {
            self.status = outcome.status;
        }
        if self.wants_quotes {
            self.events.extend(outcome.bids.iter().map(|&bid| wit::Event::Bid(quote(bid))));
            self.events.extend(outcome.offers.iter().map(|&offer| wit::Event::Offer(quote(offer))));
        }
        if let Some(wasmatch_auction_rules::Trade { time, price, buyer, seller, taker }) = outcome.trade {
            self.events.push(wit::Event::Trade(wit::Trade {
                time,
                price,
                buyer,
                seller,
                taker: role(taker),
            }));
        }
    }

    fn console(&self) -> &Console {
        self.player.console()
    }
}

fn quote(quote: Quote) -> wit::Quote {
    wit::Quote { price: quote.price, trader: quote.id }
}

fn role(role: Role) -> wit::Role {
    if role == Role::Buyer { wit::Role::Buyer } else { wit::Role::Seller }
}
