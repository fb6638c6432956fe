//! Cliff and Bruten's ZIP (1997), adapted to steps: it learns from each trade and from each standing
//! bid. Its margin is a share of a real price, so it undoes the view's mirror.

use wasmatch_sdk::Random;
use wasmatch_sdk::auction::{Attendance, Game, News, Role, Trader, View};

#[derive(Default)]
struct Zip {
    random: Random,
    /// The share of its token that it keeps.
    margin: f64,
    rate: f64,
    momentum: f64,
    change: f64,
    /// Each trade since its last decision: the price, and whether it took an offer.
    trades: Vec<(i32, bool)>,
}

impl Zip {
    fn token(view: &View) -> f64 {
        f64::from(view.real(view.value).max(1))
    }

    fn price(&self, view: &View) -> f64 {
        f64::from(view.value) - self.margin * Zip::token(view)
    }

    /// Moves toward a target a little above (`sign` 1) or below (-1) a price that it has seen.
    fn aim(&mut self, view: &View, seen: i32, sign: f64) {
        let beyond =
            0.05 * self.random.fraction() * f64::from(view.real(seen)) + 5.0 * self.random.fraction();
        let step = self.rate * (f64::from(seen) + sign * beyond - self.price(view));
        self.change = self.momentum * self.change + (1.0 - self.momentum) * step;
        let most = if view.role == Role::Buyer { 1.0 } else { f64::MAX };
        self.margin = (self.margin - self.change / Zip::token(view)).clamp(0.0, most);
    }
}

impl Trader for Zip {
    fn start(&mut self, _: &Game) -> Attendance {
        self.margin = 0.05 + 0.3 * self.random.fraction();
        self.rate = 0.1 + 0.4 * self.random.fraction();
        self.momentum = 0.1 * self.random.fraction();
        Attendance::Trades
    }

    fn observe(&mut self, news: News) {
        if let News::Trade { price, took_offer, .. } = news {
            self.trades.push((price, took_offer));
        }
    }

    fn bid(&mut self, view: &View) -> Option<i32> {
        // Trades from before this period began were made with other tokens in hand.
        for (price, took_offer) in std::mem::take(&mut self.trades).into_iter().filter(|_| view.time > 1) {
            if self.price(view) >= f64::from(price) {
                self.aim(view, price, -1.0);
            } else if took_offer {
                self.aim(view, price, 1.0);
            }
        }
        if let Some(bid) = view.bid.filter(|&bid| self.price(view).floor() <= f64::from(bid)) {
            self.aim(view, bid, 1.0);
        }
        Some(self.price(view).floor() as i32).filter(|&price| price >= view.lowest)
    }

    fn buy(&mut self, view: &View, offer: i32) -> bool {
        f64::from(offer) <= self.price(view)
    }
}

wasmatch_sdk::export_auction_player!(Zip);
