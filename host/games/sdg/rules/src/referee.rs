//! A whole match: ask each player in turn until the game is over.

use serde::Serialize;
use wasmatch_core::settings::Schema;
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
    pub settings: &'a Settings,
}

fn serialize_store<S: serde::Serializer>(market: &Market, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(market.store())
}

impl Turn<'_> {
    pub fn store(&self) -> impl Iterator<Item = &Derivative> {
        self.market.store()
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

    fn seating(_: &Settings, players: usize) -> Result<Vec<usize>, InputError> {
        if players < 2 {
            return Err(InputError::new("sdg needs at least 2 players; the same one may sit twice"));
        }
        Ok((0..players).collect())
    }

    fn default_fuel(settings: &Settings) -> u64 {
        u64::from(settings.time_limit) * FUEL_PER_SECOND
    }

    fn moment(turn: &Turn<'_>) -> String {
        format!("round {}", turn.round)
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
            for step in &report.steps {
                match transactions[step.index] {
                    Transaction::Create { .. } => counts.created += 1,
                    Transaction::Buy(_) => counts.bought += 1,
                    Transaction::Deliver { .. } => counts.delivered += 1,
                    Transaction::Finish { .. } => {}
                }
            }
        })?;
        let score = |(account, counts): (&Account, Counts)| {
            Score::new(account.money)
                .with("created", counts.created)
                .with("bought", counts.bought)
                .with("delivered", counts.delivered)
        };
        Ok(market.accounts().iter().zip(by_seat).map(score).collect())
    }
}

#[derive(Clone, Default)]
struct Counts {
    created: u64,
    bought: u64,
    delivered: u64,
}

/// Plays a match, and shows `watch` each turn with the market as it left it.
pub fn play(
    setup: &Setup<'_, Sdg>,
    seats: &mut impl Seats<Sdg>,
    mut watch: impl FnMut(&Market, &[Transaction], &Report),
) -> Result<Market, Halt> {
    let mut market = Market::new(setup.settings, setup.names);
    while !market.is_over() {
        let turn = Turn {
            round: market.round(),
            closing: market.is_closing(),
            me: market.current(),
            accounts: market.accounts(),
            market: &market,
            duties: market.duties(),
            settings: setup.settings,
        };
        // In a closing round, a player who owes nothing has nothing that it could do.
        let is_idle = turn.closing && turn.duties.is_empty();
        let answer = if is_idle { Answer::Reply(Vec::new()) } else { seats.ask(turn.me, &turn)? };
        let transactions = match answer {
            Answer::Reply(transactions) => transactions,
            Answer::Late => return Err(Halt("a player cannot be late in this game".into())),
            Answer::Removed(cause) => {
                let report = market.forfeit(cause, String::new());
                watch(&market, &[], &report);
                continue;
            }
        };
        let report = market.take_turn(&transactions);
        for Removed { seat, cause, detail } in &report.removals {
            seats.remove(*seat, *cause, format!("round {}: {detail}", report.round));
        }
        watch(&market, &transactions, &report);
    }
    Ok(market)
}
