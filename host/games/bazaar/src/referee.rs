//! A whole game: set-up, turns, the bonus and the news of who won.

use serde::{Deserialize, Serialize};
use wasmatch_core::random::Stream;
use wasmatch_core::settings::Change;
use wasmatch_core::{Answer, Cause, Game, Halt, InputError, Inputs, Score, Seats, Setup};

use crate::state::MAX_PLAYERS;
use crate::{Bag, Card, Equations, Player, State, Trade, Turn, deal};

pub struct Bazaar;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub draw: Draw,
    pub bonus: Option<Bonus>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Draw {
    /// Uniform over the bank's pebbles.
    Random,
    /// The first colour that the bank holds.
    Ordered,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Bonus {
    /// 10 points for red, white and blue on a player's cards.
    Rwb,
    /// 50 points for all five colours.
    Sey,
}

#[derive(Clone, Copy)]
pub enum Request<'a> {
    Setup(&'a Equations),
    /// Each with the number of the turn, which is for messages only.
    PebbleOrTrades(&'a Turn, u32),
    Cards(&'a Turn, u32),
    Win(bool),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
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

impl Bonus {
    fn for_cards(self, cards: &[Card]) -> u32 {
        let (colours, points) = match self {
            Bonus::Rwb => (Bag([1, 1, 1, 0, 0]), 10),
            Bonus::Sey => (Bag([1; 5]), 50),
        };
        if Bag::of(cards.iter().flat_map(|card| card.pebbles.pebbles())).contains(colours) {
            points
        } else {
            0
        }
    }
}

impl Game for Bazaar {
    const NAME: &str = "bazaar";
    const TITLE: &str = "Bazaar";
    const SCORE_UNIT: &str = "points";
    const RULES_VERSION: u32 = 1;
    const KEYS: &[&str] = &["draw", "bonus"];

    type Settings = Settings;
    type Request<'a> = Request<'a>;
    type Notice<'a> = std::convert::Infallible;
    type Reply = Reply;

    fn configure(changes: &[Change], _: &mut Inputs) -> Result<Settings, InputError> {
        let mut settings = Settings { draw: Draw::Random, bonus: None };
        for change in changes {
            match change.key.as_str() {
                "draw" => {
                    settings.draw = change.choice(&[("random", Draw::Random), ("ordered", Draw::Ordered)])?
                }
                _ => {
                    settings.bonus = change.choice(&[
                        ("none", None),
                        ("RWB", Some(Bonus::Rwb)),
                        ("SEY", Some(Bonus::Sey)),
                    ])?
                }
            }
        }
        Ok(settings)
    }

    fn check(_: &Settings) -> Result<(), InputError> {
        Ok(())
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

    let (mut random, mut number) = (Stream::new(seed, "draws", 0), 0);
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

    for (player, &seat) in game.state.players.iter_mut().zip(&game.queue) {
        game.outcomes[seat].bonus =
            settings.bonus.map_or(0, |bonus| bonus.for_cards(player.cards.as_deref().unwrap_or_default()));
        player.score.add(game.outcomes[seat].bonus);
    }
    let best = game.state.players.iter().map(|player| player.score.clone()).max();
    for (player, &seat) in game.state.players.iter().zip(&game.queue) {
        game.outcomes[seat].player = player.clone();
        game.outcomes[seat].came_first = Some(&player.score) == best.as_ref();
    }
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
            Answer::Late => return Err(Halt("a player cannot be late in this game".into())),
            Answer::Removed(_) => {}
        }
        self.queue.remove(0);
        self.outcomes[seat].player = self.state.players.remove(0);
        self.outcomes[seat].is_eliminated = true;
        Ok(None)
    }
}
