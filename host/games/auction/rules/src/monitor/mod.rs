//! The monitor: a whole game of rounds, periods and steps.

mod replies;
mod steps;

use serde_json::{Value, json};
use wasmatch_core::settings::{Change, Schema};
use wasmatch_core::{Game, Halt, InputError, Inputs, Score, Seats, Setup};

use crate::{
    Equilibrium, Killed, Market, Notice, Reply, Request, Role, Settings, StepKind, Trade, Trader,
    draw_tokens, efficiency,
};

pub struct Auction;

impl Game for Auction {
    const NAME: &str = "auction";
    const TITLE: &str = "Santa Fe double auction";
    const SCORE_UNIT: &str = "profit";
    const RULES_VERSION: u32 = 1;

    type Settings = Settings;
    type Request<'a> = Request<'a>;
    type Notice<'a> = Notice<'a>;
    type Reply = Reply;

    fn schema() -> &'static Schema<Settings> {
        &crate::settings::SCHEMA
    }

    fn configure(changes: &[Change], _: &mut Inputs) -> Result<Settings, InputError> {
        Settings::from_changes(changes)
    }

    fn check(settings: &Settings) -> Result<(), InputError> {
        settings.check()
    }

    /// A full list fills the buyers' seats and then the sellers'. A shorter one is dealt round on
    /// both sides, the sellers' going on from the buyers' only if that is needed to seat everyone.
    fn seating(settings: &Settings, players: usize) -> Result<Vec<usize>, InputError> {
        let buyers = settings.nbuyers as usize;
        let sellers = settings.nsellers as usize;
        if !(1..=buyers + sellers).contains(&players) {
            let message = format!(
                "there are {players} players for {buyers} buyers' and {sellers} sellers' seats; name fewer, or set nbuyers and nsellers"
            );
            return Err(InputError::new(message));
        }
        let first_seller = if players > buyers.max(sellers) { buyers } else { 0 };
        Ok((0..buyers).chain(first_seller..first_seller + sellers).map(|deal| deal % players).collect())
    }

    fn default_fuel(_: &Settings) -> u64 {
        50_000_000
    }

    fn moment(request: &Request<'_>) -> String {
        match request {
            Request::Game { .. } | Request::Players { .. } => "initialization".into(),
            Request::Test(round) => format!("the test before round {round}"),
            Request::Round { round, .. } => format!("round {round}"),
            Request::Period { round, period } | Request::Overdue { round, period } => {
                format!("round {round}, period {period}")
            }
            Request::Step(step) => {
                let kind = if step.kind == StepKind::BidOffer { "bid-offer" } else { "buy-sell" };
                format!("round {}, period {}, {kind} step {}", step.round, step.period, step.time)
            }
        }
    }

    fn reply_bytes(_: &Request<'_>) -> u64 {
        crate::protocol::MAX_LINE_BYTES as u64
    }

    /// Most replies are this one.
    #[inline]
    fn write_reply(reply: &Reply, json: &mut Vec<u8>) {
        match reply {
            Reply::None => json.extend_from_slice(b"\"none\""),
            _ => serde_json::to_writer(json, reply).expect("it writes to memory"),
        }
    }

    fn referee(setup: &Setup<'_, Self>, seats: &mut impl Seats<Self>) -> Result<Vec<Score>, Halt> {
        play(setup, seats, |_, _| {})
    }
}

/// What a spectator is shown, along with the market.
pub enum Sight {
    Round(u32, Equilibrium),
    Period(u32),
    BidOffer { time: u32 },
    BuySell(Option<Trade>),
}

/// What the monitor knows of a trader beyond the market.
struct Chair {
    seat: usize,
    is_live: bool,
    /// The kind of step that it has yet to answer.
    behind: Option<StepKind>,
    trades: u32,
    predicted_halves: i64,
}

struct Monitor<'a, S, W> {
    settings: &'a Settings,
    seats: &'a mut S,
    watch: W,
    market: Market,
    /// One for each of the market's traders.
    chairs: Vec<Chair>,
}

/// Plays a game, and shows it to `watch`.
pub fn play(
    setup: &Setup<'_, Auction>,
    seats: &mut impl Seats<Auction>,
    watch: impl FnMut(Sight, &Market),
) -> Result<Vec<Score>, Halt> {
    let settings = setup.settings;
    let role = |seat: usize| if seat < settings.nbuyers as usize { Role::Buyer } else { Role::Seller };
    let chair = |seat| Chair { seat, is_live: true, behind: None, trades: 0, predicted_halves: 0 };
    let trader = |seat| Trader { role: role(seat), id: 0, tokens: Vec::new(), trades: 0, profit: 0 };
    let market = Market::new(settings, (0..settings.seats()).map(trader).collect(), setup.seed);
    let mut monitor =
        Monitor { settings, seats, watch, market, chairs: (0..settings.seats()).map(chair).collect() };

    replies::ask_all(monitor.seats, &mut monitor.chairs, &monitor.market.traders, |trader| Request::Game {
        role: trader.role,
        settings,
    })?;
    monitor.seat_those_who_accepted(setup.seed);
    if monitor.has_both_sides() {
        monitor.play_rounds(setup.seed)?;
    } else {
        monitor.tell_all(|_, _| Notice::Killed(Killed::Abandoned));
    }
    let mut scores: Vec<Score> = (0..settings.seats()).map(|seat| score(role(seat), 0, 0, 0)).collect();
    for (chair, trader) in monitor.chairs.iter().zip(&monitor.market.traders) {
        scores[chair.seat] = score(trader.role, trader.profit, chair.trades, chair.predicted_halves);
    }
    Ok(scores)
}

fn score(role: Role, profit: i64, trades: u32, predicted_halves: i64) -> Score {
    let decimal = |number: i64, unit: i64| {
        if number % unit == 0 { Value::from(number / unit) } else { Value::from(number as f64 / unit as f64) }
    };
    Score::new(profit)
        .with("role", json!(role))
        .with("trades", trades)
        .with("predicted_profit", decimal(predicted_halves, 2))
        .with(
            "efficiency",
            efficiency(profit, predicted_halves, 10_000).map(|hundredths| decimal(hundredths, 100)),
        )
}

impl<S: Seats<Auction>, W: FnMut(Sight, &Market)> Monitor<'_, S, W> {
    fn seat_those_who_accepted(&mut self, seed: u64) {
        let mut accepted: Vec<Trader> = Vec::new();
        for (trader, chair) in self.market.traders.iter().zip(&self.chairs) {
            if chair.is_live {
                let before_it = accepted.iter().filter(|other| other.role == trader.role).count();
                accepted.push(Trader { id: before_it as u32 + 1, ..trader.clone() });
            }
        }
        self.market = Market::new(self.settings, accepted, seed);
        self.chairs.retain(|chair| chair.is_live);
    }

    fn live(&self, role: Role) -> u32 {
        self.chairs
            .iter()
            .zip(&self.market.traders)
            .filter(|(chair, trader)| chair.is_live && trader.role == role)
            .count() as u32
    }

    fn has_both_sides(&self) -> bool {
        self.live(Role::Buyer) > 0 && self.live(Role::Seller) > 0
    }

    fn play_rounds(&mut self, seed: u64) -> Result<(), Halt> {
        let Settings { minprice, maxprice, nrounds, nperiods, .. } = *self.settings;
        let buyers = self.live(Role::Buyer);
        let sellers = self.live(Role::Seller);
        replies::ask_all(self.seats, &mut self.chairs, &self.market.traders, |trader| Request::Players {
            buyers,
            sellers,
            minprice,
            maxprice,
            id: trader.id,
        })?;
        'game: for round in 1..=nrounds {
            let equilibrium = self.begin_round(seed, round)?;
            for period in 1..=nperiods {
                replies::ask_all(self.seats, &mut self.chairs, &self.market.traders, |_| Request::Period {
                    round,
                    period,
                })?;
                self.play_period(round, period)?;
                for (chair, trader) in self.chairs.iter_mut().zip(&self.market.traders) {
                    chair.trades += trader.trades;
                    chair.predicted_halves += equilibrium.predicted_halves(trader);
                }
                if !self.has_both_sides() {
                    break 'game;
                }
            }
        }
        self.tell_all(|chair, trader| {
            let without_bound = trader.profit.signum() * i64::MAX;
            Notice::End {
                profit: trader.profit,
                efficiency: efficiency(trader.profit, chair.predicted_halves, 100).unwrap_or(without_bound),
            }
        });
        Ok(())
    }

    fn begin_round(&mut self, seed: u64, round: u32) -> Result<Equilibrium, Halt> {
        if self.settings.test {
            replies::ask_all(self.seats, &mut self.chairs, &self.market.traders, |_| {
                Request::Test(round.into())
            })?;
        }
        let tokens = draw_tokens(self.settings, seed, round);
        for (chair, trader) in self.chairs.iter().zip(&mut self.market.traders) {
            trader.tokens = tokens[chair.seat].clone();
        }
        let equilibrium = Equilibrium::of(&self.market.traders);
        self.seats.note(&json!({ "round": round, "tokens": tokens, "equilibrium": equilibrium }));
        (self.watch)(Sight::Round(round, equilibrium), &self.market);
        replies::ask_all(self.seats, &mut self.chairs, &self.market.traders, |trader| Request::Round {
            round,
            tokens: &trader.tokens,
        })?;
        Ok(equilibrium)
    }

    fn tell_all(&mut self, notice: impl Fn(&Chair, &Trader) -> Notice<'static>) {
        for (chair, trader) in self.chairs.iter().zip(&self.market.traders).filter(|(chair, _)| chair.is_live)
        {
            self.seats.tell(chair.seat, &notice(chair, trader));
        }
    }
}
