//! A whole match: ask each player in turn until the game is over.

use serde::Serialize;
use wasmatch_core::settings::Change;
use wasmatch_core::{Answer, Game, Halt, InputError, Inputs, Score, Seats, Setup};

use crate::{Account, Derivative, Duties, Market, Report, Settings, Transaction};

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
    const KEYS: &[&str] = Settings::KEYS;

    type Settings = Settings;
    type Request<'a> = Turn<'a>;
    type Notice<'a> = std::convert::Infallible;
    type Reply = Vec<Transaction>;

    fn configure(changes: &[Change], _: &mut Inputs) -> Result<Settings, InputError> {
        let mut settings = Settings::default();
        changes.iter().try_for_each(|change| settings.apply(change))?;
        Ok(settings)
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

    fn referee(setup: &Setup<'_, Self>, seats: &mut impl Seats<Self>) -> Result<Vec<Score>, Halt> {
        let mut counts = vec![[0u64; 3]; setup.names.len()];
        let market = play(setup, seats, |_, transactions, report| {
            for step in &report.steps {
                match transactions[step.index] {
                    Transaction::Create { .. } => counts[report.seat][0] += 1,
                    Transaction::Buy(_) => counts[report.seat][1] += 1,
                    Transaction::Deliver { .. } => counts[report.seat][2] += 1,
                    Transaction::Finish { .. } => {}
                }
            }
        })?;
        let score = |(account, [created, bought, delivered]): (&Account, [u64; 3])| {
            Score::new(account.money)
                .with("created", created)
                .with("bought", bought)
                .with("delivered", delivered)
        };
        Ok(market.accounts().iter().zip(counts).map(score).collect())
    }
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
        let transactions =
            match if is_idle { Answer::Reply(Vec::new()) } else { seats.ask(turn.me, &turn)? } {
                Answer::Reply(transactions) => transactions,
                Answer::Late => return Err(Halt("a player cannot be late in this game".into())),
                Answer::Removed(cause) => {
                    let report = market.forfeit(cause, String::new());
                    watch(&market, &[], &report);
                    continue;
                }
            };
        let report = market.take_turn(&transactions);
        for (seat, cause, detail) in &report.removals {
            seats.remove(*seat, *cause, format!("round {}: {detail}", report.round));
        }
        watch(&market, &transactions, &report);
    }
    Ok(market)
}
