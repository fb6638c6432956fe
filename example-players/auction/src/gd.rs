//! Gjerstad and Dickhaut's trader (1998), adapted to steps: it bids what maximises its expected
//! gain, believing what the quotes around the last five trades suggest.

use wasmatch_sdk::auction::{Attendance, Game, News, Period, Trader, View};

const TRADES_REMEMBERED: usize = 5;
/// With this few steps left, waiting for a better price is not worth it.
const LAST_STEPS: i32 = 5;

#[derive(Default)]
struct Gd {
    /// The quotes that led to each remembered trade, and last those since.
    spans: Vec<Span>,
}

#[derive(Default)]
struct Span {
    /// Offers and accepted bids: a bid at such a price or above would have been taken.
    taken: Vec<i32>,
    /// Unaccepted bids: a bid at such a price or below would not.
    refused: Vec<i32>,
}

impl Gd {
    /// The belief at each remembered price, ascending, from 0 at the standing bid to 1 at the top.
    fn beliefs(&self, view: &View) -> Vec<(i32, f64)> {
        let remembered = |list: fn(&Span) -> &Vec<i32>, standing: Option<i32>| {
            let mut prices: Vec<i32> = self.spans.iter().flat_map(list).copied().collect();
            prices.pop_if(|last| Some(*last) == standing);
            prices.sort_unstable();
            prices
        };
        let (taken, refused) =
            (remembered(|span| &span.taken, view.offer), remembered(|span| &span.refused, view.bid));
        let (floor, ceiling) = (view.bid.unwrap_or(view.lowest - 1), view.offer.unwrap_or(view.highest));
        let mut prices: Vec<i32> =
            taken.iter().chain(&refused).copied().filter(|&price| floor < price && price < ceiling).collect();
        prices.sort_unstable();
        prices.dedup();
        let belief = |price: i32| {
            let (yes, no) = (
                taken.partition_point(|&p| p <= price),
                refused.len() - refused.partition_point(|&p| p < price),
            );
            (price, yes as f64 / (yes + no) as f64)
        };
        [(floor, 0.0)].into_iter().chain(prices.into_iter().map(belief)).chain([(ceiling, 1.0)]).collect()
    }

    /// The best bid and its expected gain. Between remembered prices, belief is a cubic with flat ends.
    fn best(&self, view: &View) -> Option<(i32, f64)> {
        let mut best = None;
        for pair in self.beliefs(view).windows(2) {
            let ((from, low), (to, high)) = (pair[0], pair[1]);
            for price in from + 1..=to.min(view.value - 1) {
                let along = f64::from(price - from) / f64::from(to - from);
                let gain = f64::from(view.value - price)
                    * (low + (high - low) * along * along * (3.0 - 2.0 * along));
                if gain > best.map_or(0.0, |(_, most)| most) {
                    best = Some((price, gain));
                }
            }
        }
        best
    }
}

impl Trader for Gd {
    fn start(&mut self, _: &Game) -> Attendance {
        Attendance::QuotesAndTrades
    }

    fn begin_period(&mut self, period: &Period) {
        if period.number == 1 {
            self.spans = vec![Span::default()];
        }
    }

    fn observe(&mut self, news: News) {
        let Some(span) = self.spans.last_mut() else { return };
        match news {
            News::Bid(price) => span.refused.push(price),
            News::Offer(price) => span.taken.push(price),
            News::Trade { took_offer, .. } => {
                if !took_offer {
                    span.taken.extend(span.refused.pop());
                }
                self.spans.push(Span::default());
                self.spans.drain(..self.spans.len().saturating_sub(TRADES_REMEMBERED + 1));
            }
        }
    }

    fn bid(&mut self, view: &View) -> Option<i32> {
        self.best(view).map(|(price, _)| price)
    }

    fn buy(&mut self, view: &View, offer: i32) -> bool {
        let is_best = self.best(view).is_none_or(|(_, gain)| f64::from(view.value - offer) >= gain);
        offer < view.value && (is_best || view.times - view.time < LAST_STEPS)
    }
}

wasmatch_sdk::export_auction_player!(Gd);
