//! A whole match: ask each player in turn until the game is over.

use std::borrow::Cow;

use serde::Serialize;
use wasmatch_core::settings::{Change, Schema};
use wasmatch_core::{Answer, Game, Halt, InputError, Score, Seats, Setup};

use crate::{Account, Derivative, Duties, Market, Removed, Report, Settings, Transaction};

const FUEL_PER_SECOND: u64 = 1_000_000_000;

pub struct Sdg;

/// What a player is shown. It serialises as the WIT's `turn`.
#[derive(Serialize)]
pub struct Turn<'a> {
    pub round: u32,
    pub closing: bool,
    pub me: usize,
    pub accounts: &'a [Account],
    #[serde(rename = "store", serialize_with = "serialize_store")]
    pub market: &'a Market,
    pub duties: Duties,
    pub settings: Settings,
}

fn serialize_store<S: serde::Serializer>(market: &Market, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(shown_store(market))
}

/// As the current player may see it.
fn shown_store(market: &Market) -> impl Iterator<Item = Cow<'_, Derivative>> {
    let me = market.current();
    market.store().map(move |derivative| {
        let is_party = derivative.creator == me || derivative.buyer == Some(me);
        if market.settings().private_material && derivative.raw_material.is_some() && !is_party {
            Cow::Owned(Derivative { raw_material: None, ..derivative.clone() })
        } else {
            Cow::Borrowed(derivative)
        }
    })
}

impl<'a> Turn<'a> {
    pub fn of(market: &'a Market) -> Self {
        Turn {
            round: market.round(),
            closing: market.is_closing(),
            me: market.current(),
            accounts: market.accounts(),
            market,
            duties: market.duties(),
            settings: market.settings().shown_to(market.current(), market.accounts().len()),
        }
    }

    pub fn store(&self) -> impl Iterator<Item = Cow<'a, Derivative>> {
        shown_store(self.market)
    }
}

impl Game for Sdg {
    const NAME: &str = "sdg";
    const TITLE: &str = "Specker Derivative Game";
    const SCORE_UNIT: &str = "dollars";
    const RULES_VERSION: u32 = 1;

    type Settings = Settings;
    type Request<'a> = Turn<'a>;
    type Notice<'a> = std::convert::Infallible;
    type Reply = Vec<Transaction>;

    fn schema() -> &'static Schema<Settings> {
        &crate::settings::SCHEMA
    }

    fn check(settings: &Settings) -> Result<(), InputError> {
        settings.check()
    }

    fn warnings(settings: &Settings, _: &[Change]) -> Vec<String> {
        settings.warnings()
    }

    fn seating(settings: &Settings, players: usize) -> Result<Vec<usize>, InputError> {
        if players < 2 {
            return Err(InputError::new("sdg needs at least 2 players; the same one may sit twice"));
        }
        settings.check_seats(players)?;
        Ok((0..players).collect())
    }

    fn default_fuel(settings: &Settings) -> u64 {
        u64::from(settings.time_limit) * FUEL_PER_SECOND
    }

    fn moment(turn: &Turn<'_>) -> String {
        turn.market.moment()
    }

    fn reply_bytes(turn: &Turn<'_>) -> u64 {
        let Turn { settings, duties, .. } = turn;
        let delivery = u64::from(settings.max_clauses) * (48 + 14 * u64::from(settings.max_clause_length));
        let product = 14 * u64::from(settings.max_vars);
        let offer = 40 * u64::from(settings.max_type_length);
        let room_for = |count: usize, each: u64| (count as u64).saturating_mul(each + 512);
        room_for(duties.deliver.len(), delivery)
            .saturating_add(room_for(duties.finish.len(), product))
            .saturating_add(room_for(duties.undercut.len(), offer))
            .saturating_add(1 << 20)
            .min(64 << 20)
    }

    fn referee(setup: &Setup<'_, Self>, seats: &mut impl Seats<Self>) -> Result<Vec<Score>, Halt> {
        let mut by_seat = vec![Counts::default(); setup.names.len()];
        let market = play(setup, seats, |_, transactions, report| {
            let counts = &mut by_seat[report.seat];
            counts.moves += u64::from(!report.closing);
            for step in &report.steps {
                match transactions[step.index] {
                    Transaction::Create { .. } => counts.created += 1,
                    Transaction::Buy(_) => counts.bought += 1,
                    Transaction::Deliver { .. } => counts.delivered += 1,
                    Transaction::Finish { .. } => {}
                }
            }
        })?;
        Ok(by_seat.iter().enumerate().map(|(seat, counts)| score(&market, seat, counts)).collect())
    }
}

#[derive(Clone, Default)]
struct Counts {
    created: u64,
    bought: u64,
    delivered: u64,
    moves: u64,
}

fn score(market: &Market, seat: usize, counts: &Counts) -> Score {
    let score = Score::new(market.score(seat))
        .with("created", counts.created)
        .with("bought", counts.bought)
        .with("delivered", counts.delivered);
    if !market.settings().is_asynchronous() {
        return score;
    }
    score
        .with("account", market.accounts()[seat].money)
        .with("joined", market.settings().first_move(seat))
        .with("moves", counts.moves)
}

/// Plays a match, and shows `watch` each turn with the market as it left it.
pub fn play(
    setup: &Setup<'_, Sdg>,
    seats: &mut impl Seats<Sdg>,
    watch: impl FnMut(&Market, &[Transaction], &Report),
) -> Result<Market, Halt> {
    let mut market = Market::new(setup.settings, setup.names, setup.seed);
    play_from(&mut market, seats, watch)?;
    Ok(market)
}

/// As `play`, from any position. A halt leaves `market` before the turn that was asked for.
pub fn play_from(
    market: &mut Market,
    seats: &mut impl Seats<Sdg>,
    mut watch: impl FnMut(&Market, &[Transaction], &Report),
) -> Result<(), Halt> {
    while !market.is_over() {
        let answer = if market.is_idle() {
            Answer::Reply(Vec::new())
        } else {
            seats.ask(market.current(), &Turn::of(market))?
        };
        let transactions = match answer {
            Answer::Reply(transactions) => transactions,
            Answer::Late => return Err(Halt::input("a player cannot be late in this game")),
            Answer::Removed(cause) => {
                let report = market.forfeit(cause, String::new());
                watch(market, &[], &report);
                continue;
            }
        };
        let report = market.take_turn(&transactions);
        for Removed { seat, cause, detail } in &report.removals {
            seats.remove(
                *seat,
                *cause,
                format!("{}: {detail}", market.settings().order.moment(report.round)),
            );
        }
        watch(market, &transactions, &report);
    }
    Ok(())
}
