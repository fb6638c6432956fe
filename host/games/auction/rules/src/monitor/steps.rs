//! A period's steps, and traders who fall behind in them.

use serde::Serialize;
use wasmatch_core::{Answer, Halt, Seats};

use super::{Auction, Monitor, Sight, replies};
use crate::status::LATE;
use crate::{Market, Notice, Outcome, Quote, Quotes, Request, Step, StepKind, Trade};

#[derive(Serialize)]
struct TradeNote {
    round: u32,
    period: u32,
    trade: Trade,
}

impl<S: Seats<Auction>, W: FnMut(Sight, &Market)> Monitor<'_, S, W> {
    pub(super) fn play_period(&mut self, round: u32, period: u32) -> Result<(), Halt> {
        self.market.begin_period();
        (self.watch)(Sight::Period(period), &self.market);
        let mut dead_times = 0;
        let mut prices = vec![None; self.chairs.len()];
        for time in 1..=self.settings.ntimes {
            if let Some(deadsteps) = self.settings.deadsteps.filter(|_| !self.market.can_gain()) {
                dead_times += 1;
                if dead_times > deadsteps {
                    break;
                }
            }
            if !self.has_both_sides() {
                break;
            }
            let steps_left = 2 * (self.settings.ntimes - time);
            let step = Step {
                kind: StepKind::BuySell,
                round,
                period,
                time,
                bars: 0,
                quotes: Quotes::default(),
                trades: 0,
                steps_left,
            };
            self.play_step(
                Step { kind: StepKind::BidOffer, steps_left: steps_left + 1, ..step },
                &mut prices,
            )?;
            self.play_step(step, &mut prices)?;
        }
        for chair in self.chairs.iter_mut().filter(|chair| chair.is_live && chair.behind.is_some()) {
            let Answer::Removed(_) = self.seats.ask(chair.seat, &Request::Overdue { round, period })? else {
                return Err(Halt::input("a trader that is behind at the end of a period must be removed"));
            };
            chair.is_live = false;
        }
        Ok(())
    }

    fn play_step(&mut self, step: Step, prices: &mut [Option<i64>]) -> Result<(), Halt> {
        let caught_up = self.collect(step, prices)?;
        let market = &mut self.market;
        let mut bids: &[Quote] = &[];
        let mut offers: &[Quote] = &[];
        let mut trade = None;
        if step.kind == StepKind::BidOffer {
            market.bid_offer(prices);
            (self.watch)(Sight::BidOffer { time: step.time }, market);
            bids = &market.bids;
            offers = &market.offers;
        } else {
            trade = market.buy_sell(step.time, prices);
            if let Some(trade) = trade {
                self.seats.note(&TradeNote { round: step.round, period: step.period, trade });
            }
            (self.watch)(Sight::BuySell(trade), market);
        }
        for (index, chair) in
            self.chairs.iter().enumerate().filter(|(_, chair)| chair.is_live && chair.behind.is_none())
        {
            let status = market.statuses[index];
            let trades = market.traders[index].trades;
            let on_time =
                Outcome { kind: step.kind, status, trades, bids, offers, trade, quotes: market.quotes };
            // A late trader waits for the result packet of the step that it answered.
            let outcome = match caught_up.iter().find(|(late, _)| *late == index) {
                None => on_time,
                Some(&(_, kind)) if kind == step.kind => Outcome { status: LATE, ..on_time },
                Some(&(_, kind)) => {
                    Outcome { kind, status: LATE, bids: &[], offers: &[], trade: None, ..on_time }
                }
            };
            self.seats.tell(chair.seat, &Notice::Outcome(outcome));
        }
        Ok(())
    }

    /// Fills `prices` with the replies that came on time. Returns the traders who have caught up,
    /// each with the kind of step that it answered.
    fn collect(&mut self, step: Step, prices: &mut [Option<i64>]) -> Result<Vec<(usize, StepKind)>, Halt> {
        let market = &self.market;
        let request = |index: usize| {
            let bars = if step.kind == StepKind::BidOffer {
                market.bars_to_quoting(index)
            } else {
                market.bars_to_taking(index)
            };
            Request::Step(Step { bars, quotes: market.quotes, trades: market.traders[index].trades, ..step })
        };
        if self.seats.think_at_once() {
            for (index, chair) in
                self.chairs.iter().enumerate().filter(|(_, chair)| chair.is_live && chair.behind.is_none())
            {
                self.seats.tell(chair.seat, &Notice::Coming(&request(index)));
            }
        }
        prices.fill(None);
        let mut caught_up = Vec::new();
        for (index, chair) in self.chairs.iter_mut().enumerate().filter(|(_, chair)| chair.is_live) {
            let request = request(index);
            let answering = chair.behind.unwrap_or(step.kind);
            match self.seats.ask(chair.seat, &request)? {
                Answer::Removed(_) => chair.is_live = false,
                Answer::Late => chair.behind = Some(answering),
                Answer::Reply(reply) => {
                    let was_behind = chair.behind.take();
                    match (replies::price(reply, answering, market.traders[index].role), was_behind) {
                        (Ok(price), None) => prices[index] = price,
                        (Ok(_), Some(kind)) => caught_up.push((index, kind)),
                        (Err(expected), _) => chair.dismiss(self.seats, &request, reply, expected),
                    }
                }
            }
        }
        Ok(caught_up)
    }
}
