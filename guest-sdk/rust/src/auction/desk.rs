//! Keeps the books for a trader, and turns the WIT's calls into a buyer's view.

use super::{Attendance, Event, Game, News, Period, Quote, Role, Step, Trader, View};

pub struct Desk<T> {
    pub trader: T,
    role: Role,
    times: u32,
    period: Period,
    last_trade: u32,
    own_last_trade: u32,
    prices: Option<(i32, i32)>,
    previous_prices: Option<(i32, i32)>,
}

impl<T: Trader> Default for Desk<T> {
    fn default() -> Self {
        let period = Period {
            round: 1,
            number: 1,
            id: 1,
            buyers: 4,
            sellers: 4,
            min_price: 1,
            max_price: 2000,
            tokens: Vec::new(),
        };
        Desk {
            trader: T::default(),
            role: Role::Buyer,
            times: 0,
            period,
            last_trade: 0,
            own_last_trade: 0,
            prices: None,
            previous_prices: None,
        }
    }
}

impl<T: Trader> Desk<T> {
    /// For tests: trader 1 of its side, as the first period of a BASE game begins.
    pub fn example(role: Role, tokens: &[u32]) -> Self {
        let mut desk = Desk::default();
        desk.start(Game { role, gametype: 6453, rounds: 2, periods: 3, times: 75, max_tokens: 4 });
        desk.begin_period(Period { tokens: tokens.into(), ..desk.period.clone() });
        desk
    }

    pub fn start(&mut self, game: Game) -> Attendance {
        (self.role, self.times) = (game.role, game.times);
        self.trader.start(&game)
    }

    pub fn begin_period(&mut self, period: Period) {
        self.previous_prices = self.prices.take().filter(|_| period.number > 1);
        (self.last_trade, self.own_last_trade) = (0, 0);
        self.trader.begin_period(&period);
        self.period = period;
    }

    pub fn observe(&mut self, events: &[Event]) {
        let is_buyer = self.role == Role::Buyer;
        for event in events {
            let news = match *event {
                Event::Bid(quote) | Event::Offer(quote) if matches!(event, Event::Bid(_)) == is_buyer => {
                    News::Bid(self.mirror(quote.price))
                }
                Event::Bid(quote) | Event::Offer(quote) => News::Offer(self.mirror(quote.price)),
                Event::Trade(trade) => {
                    let (price, is_mine) = (
                        self.mirror(trade.price),
                        self.period.id == if is_buyer { trade.buyer } else { trade.seller },
                    );
                    self.prices = Some(
                        self.prices.map_or((price, price), |(low, high)| (low.min(price), high.max(price))),
                    );
                    self.last_trade = trade.time;
                    if is_mine {
                        self.own_last_trade = trade.time;
                    }
                    News::Trade { price, took_offer: trade.taker == self.role, is_mine }
                }
            };
            self.trader.observe(news);
        }
    }

    pub fn make_quote(&mut self, step: Step) -> Option<u32> {
        let view = self.view(step);
        let price = self.trader.bid(&view)?.clamp(view.lowest, view.highest);
        view.bid.is_none_or(|bid| price > bid).then(|| view.real(price) as u32)
    }

    pub fn accept(&mut self, step: Step) -> bool {
        let view = self.view(step);
        view.offer.is_some_and(|offer| self.trader.buy(&view, offer))
    }

    fn mirror(&self, price: u32) -> i32 {
        if self.role == Role::Buyer {
            price as i32
        } else {
            (self.period.min_price + self.period.max_price) as i32 - price as i32
        }
    }

    fn view(&self, step: Step) -> View {
        let (own, other) =
            if self.role == Role::Buyer { (step.bid, step.offer) } else { (step.offer, step.bid) };
        let price = |quote: Quote| self.mirror(quote.price);
        let tokens = &self.period.tokens;
        View {
            role: self.role,
            lowest: self.period.min_price as i32,
            highest: self.period.max_price as i32,
            value: self.mirror(tokens[step.trades as usize]),
            first: self.mirror(tokens[0]),
            last: self.mirror(tokens[tokens.len() - 1]),
            bid: own.map(price),
            offer: other.map(price),
            holds_bid: own.is_some_and(|quote| quote.trader == self.period.id),
            time: step.time as i32,
            times: self.times as i32,
            idle: (step.time - self.last_trade) as i32,
            own_idle: (step.time - self.own_last_trade) as i32,
            previous_prices: self.previous_prices,
            status: step.status,
        }
    }
}
