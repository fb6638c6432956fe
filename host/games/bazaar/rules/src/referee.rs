//! A whole game: set-up, turns, the bonus and the news of who won.

use serde::{Deserialize, Serialize};
use ts_rs::TS;
use wasmatch_core::random::Stream;
use wasmatch_core::settings::Schema;
use wasmatch_core::{Answer, Cause, Game, Halt, InputError, Score, Seats, Setup};

use crate::state::MAX_PLAYERS;
use crate::{Bonus, Card, Draw, Equations, Player, Settings, State, Trade, Turn, deal};

pub struct Bazaar;

#[derive(Clone, Copy)]
pub enum Request<'a> {
    Setup(&'a Equations),
    /// Each with the number of the turn, which is for messages only.
    PebbleOrTrades(&'a Turn, u32),
    Cards(&'a Turn, u32),
    Win(bool),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Reply {
    Void,
    Draw,
    Trades(Vec<Trade>),
    Cards(Vec<Card>),
}

/// How the game ended for one seat.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub player: Player,
    pub bonus: u32,
    /// Among the top scorers when the game ended, even if it then failed to take the news.
    pub came_first: bool,
    pub is_eliminated: bool,
}

impl Request<'_> {
    /// The course's name for the call.
    pub fn method(&self) -> &'static str {
        match self {
            Request::Setup(_) => "setup",
            Request::PebbleOrTrades(..) => "request-pebble-or-trades",
            Request::Cards(..) => "request-cards",
            Request::Win(_) => "win",
        }
    }
}

impl Game for Bazaar {
    const NAME: &str = "bazaar";
    const TITLE: &str = "Bazaar";
    const SCORE_UNIT: &str = "points";
    const RULES_VERSION: u32 = 1;

    type Settings = Settings;
    type Request<'a> = Request<'a>;
    type Notice<'a> = std::convert::Infallible;
    type Reply = Reply;

    fn schema() -> &'static Schema<Settings> {
        &crate::settings::SCHEMA
    }

    fn seating(_: &Settings, players: usize) -> Result<Vec<usize>, InputError> {
        if !(2..=MAX_PLAYERS).contains(&players) {
            return Err(InputError::new(format!("bazaar takes 2 to {MAX_PLAYERS} players, not {players}")));
        }
        Ok((0..players).collect())
    }

    fn default_fuel(_: &Settings) -> u64 {
        4_000_000_000
    }

    fn moment(request: &Request<'_>) -> String {
        match request {
            Request::PebbleOrTrades(_, turn) | Request::Cards(_, turn) => {
                format!("turn {turn}, {}", request.method())
            }
            _ => request.method().into(),
        }
    }

    fn reply_bytes(_: &Request<'_>) -> u64 {
        1 << 20
    }

    fn referee(setup: &Setup<'_, Self>, seats: &mut impl Seats<Self>) -> Result<Vec<Score>, Halt> {
        let (equations, state) = deal(setup.seed, setup.names.len());
        let outcomes = play(*setup.settings, setup.seed, &equations, state, seats, |_, _, _| {})?;
        let has_winner = outcomes.iter().any(|outcome| outcome.came_first && !outcome.is_eliminated);
        let score = |Outcome { player, bonus, came_first, is_eliminated }: &Outcome| {
            Score { misses_first: !has_winner, ..Score::new(player.score.capped().into()) }
                .with("cards", player.cards.as_ref().map_or(0, Vec::len))
                .with("bonus", *bonus)
                .with("winner", *came_first && !is_eliminated)
        };
        Ok(outcomes.iter().map(score).collect())
    }
}

/// Plays from any state, whose i-th player is seat i. After each legal step, `watch` gets the
/// state, the seat of each player in it, and the move.
pub fn play(
    settings: Settings,
    seed: u64,
    equations: &Equations,
    state: State,
    seats: &mut impl Seats<Bazaar>,
    mut watch: impl FnMut(&State, &[usize], &Reply),
) -> Result<Vec<Outcome>, Halt> {
    let count = state.players.len();
    let mut game =
        Referee { state, queue: (0..count).collect(), outcomes: vec![Outcome::default(); count], seats };
    game.call_each(|_| Request::Setup(equations))?;

    let mut random = Stream::new(seed, "draws", 0);
    let mut number = 0;
    while let Some(turn) = game.next_turn() {
        number += 1;
        let exchanged = game.call(Request::PebbleOrTrades(&turn, number), |state, reply| match reply {
            Reply::Draw => {
                state.draw(|pebbles| if settings.draw == Draw::Random { random.index(pebbles) } else { 0 })
            }
            Reply::Trades(trades) => state.trade(equations, trades),
            _ => Err("it must ask for a pebble or for trades".into()),
        })?;
        let Some(reply) = exchanged else { continue };
        watch(&game.state, &game.queue, &reply);
        let Some(turn) = game.next_turn() else { break };
        let bought = game.call(Request::Cards(&turn, number), |state, reply| match reply {
            Reply::Cards(cards) => state.buy(cards),
            _ => Err("it must name a list of cards".into()),
        })?;
        if let Some(reply) = bought {
            watch(&game.state, &game.queue, &reply);
            game.pass_on();
        }
    }

    game.settle(settings.bonus);
    game.call_each(|outcome| Request::Win(outcome.came_first))?;
    Ok(game.outcomes)
}

struct Referee<'a, S> {
    state: State,
    /// The seat of each of the state's players.
    queue: Vec<usize>,
    outcomes: Vec<Outcome>,
    seats: &'a mut S,
}

impl<S: Seats<Bazaar>> Referee<'_, S> {
    fn next_turn(&self) -> Option<Turn> {
        self.state.turn().filter(|_| !self.state.is_over())
    }

    fn pass_on(&mut self) {
        self.queue.rotate_left(1);
        self.state.players.rotate_left(1);
    }

    /// Adds the bonus, and finds who came first.
    fn settle(&mut self, bonus: Option<Bonus>) {
        for (player, &seat) in self.state.players.iter_mut().zip(&self.queue) {
            self.outcomes[seat].bonus =
                bonus.map_or(0, |bonus| bonus.for_cards(player.cards.as_deref().unwrap_or_default()));
            player.score.add(self.outcomes[seat].bonus);
        }
        let best = self.state.players.iter().map(|player| player.score.clone()).max();
        for (player, &seat) in self.state.players.iter().zip(&self.queue) {
            self.outcomes[seat].player = player.clone();
            self.outcomes[seat].came_first = Some(&player.score) == best.as_ref();
        }
    }

    fn call_each<'a>(&mut self, request: impl Fn(&Outcome) -> Request<'a>) -> Result<(), Halt> {
        for _ in 0..self.queue.len() {
            if self.call(request(&self.outcomes[self.queue[0]]), |_, _| Ok(()))?.is_some() {
                self.pass_on();
            }
        }
        Ok(())
    }

    /// Calls the active player and applies its reply. None if that eliminated it, with its pebbles.
    fn call(
        &mut self,
        request: Request<'_>,
        apply: impl FnOnce(&mut State, &Reply) -> Result<(), String>,
    ) -> Result<Option<Reply>, Halt> {
        let seat = self.queue[0];
        match self.seats.ask(seat, &request)? {
            Answer::Reply(reply) => match apply(&mut self.state, &reply) {
                Ok(()) => return Ok(Some(reply)),
                Err(violation) => self.seats.remove(
                    seat,
                    Cause::RuleViolation,
                    format!("{}: {violation}", Bazaar::moment(&request)),
                ),
            },
            Answer::Late => return Err(Halt::input("a player cannot be late in this game")),
            Answer::Removed(_) => {}
        }
        self.queue.remove(0);
        self.outcomes[seat].player = self.state.players.remove(0);
        self.outcomes[seat].is_eliminated = true;
        Ok(None)
    }
}
