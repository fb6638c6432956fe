//! The contract between a game's referee and whoever answers for the players.

use std::collections::BTreeMap;
use std::error::Error;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::settings::{Change, Schema};
use crate::{Cause, InputError, Score};

/// The rules of one game.
pub trait Game: Sized + 'static {
    /// The name on the command line and in records.
    const NAME: &str;
    /// The name in a sentence.
    const TITLE: &str;
    /// What a score counts, in the plural.
    const SCORE_UNIT: &str;
    /// Raised whenever the same replies would give another match.
    const RULES_VERSION: u32;

    type Settings: Serialize + DeserializeOwned + Clone + Send + Sync;
    /// A question to one player. It holds only what that player may know.
    type Request<'a>;
    /// News for one player, to which it does not reply.
    type Notice<'a>;
    type Reply: Serialize + DeserializeOwned;

    fn schema() -> &'static Schema<Self::Settings>;

    /// Applies `changes`, whose keys are all in the schema, to the defaults.
    fn configure(changes: &[Change], _inputs: &mut Inputs) -> Result<Self::Settings, InputError> {
        Self::schema().configure(changes)
    }

    /// Refuses settings that the referee cannot play. Those read from a record come here too.
    fn check(settings: &Self::Settings) -> Result<(), InputError> {
        Self::schema().check(settings)
    }

    /// What is legal in `settings`, which `changes` led to, but may not be meant.
    fn warnings(_settings: &Self::Settings, _changes: &[Change]) -> Vec<String> {
        Vec::new()
    }

    /// Deals `players` to the seats: the result has the index of each seat's player.
    fn seating(settings: &Self::Settings, players: usize) -> Result<Vec<usize>, InputError>;

    /// The fuel for one call, unless the organiser sets another limit.
    fn default_fuel(settings: &Self::Settings) -> u64;

    /// When in the match a request comes, such as "round 3".
    fn moment(request: &Self::Request<'_>) -> String;

    /// The longest reply to `request`, as JSON. It is above any legal one.
    fn reply_bytes(request: &Self::Request<'_>) -> u64;

    /// Adds a reply's JSON. A game of many short replies may have a quicker way to the same bytes.
    fn write_reply(reply: &Self::Reply, json: &mut Vec<u8>) {
        serde_json::to_writer(json, reply).expect("a reply has string keys only");
    }

    /// Plays a whole match and returns each seat's score.
    fn referee(setup: &Setup<'_, Self>, seats: &mut impl Seats<Self>) -> Result<Vec<Score>, Halt>;
}

/// Everything that decides a match, but for the players' replies.
pub struct Setup<'a, G: Game> {
    pub settings: &'a G::Settings,
    pub inputs: &'a Inputs,
    pub seed: u64,
    /// One name a seat, for messages only: renaming a player must not change a match.
    pub names: &'a [String],
}

/// The players as a referee sees them. A component, a command, a remote client or an old record
/// may be answering.
pub trait Seats<G: Game> {
    fn ask(&mut self, seat: usize, request: &G::Request<'_>) -> Result<Answer<G::Reply>, Halt>;

    fn tell(&mut self, seat: usize, notice: &G::Notice<'_>);

    /// Whether players can think at the same time, so that it pays to tell them a request ahead.
    fn think_at_once(&self) -> bool {
        false
    }

    /// Records that the rules removed a player, which must not be asked again.
    fn remove(&mut self, seat: usize, cause: Cause, detail: String);

    /// Records a fact about the match. It enters the digest.
    fn note(&mut self, fact: &impl Serialize);
}

#[derive(Debug, PartialEq, Eq)]
pub enum Answer<R> {
    Reply(R),
    /// Still thinking, in a game that lets a player miss a step. Ask again at the next one.
    Late,
    /// The player failed. Its removal is already recorded.
    Removed(Cause),
}

/// The match cannot go on, through no fault of a player's.
#[derive(Debug, thiserror::Error)]
#[error("{detail}")]
pub struct Halt {
    pub blame: Blame,
    /// Its first line says it in short.
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blame {
    /// The machine, or wasmatch. Another try may succeed.
    Host,
    /// What the referee was given. If that is a stored match, no referee has written it.
    Input,
    /// A referee that a user has brought. It would fail again.
    Game,
}

impl Halt {
    pub fn host(detail: impl ToString) -> Self {
        Halt { blame: Blame::Host, detail: detail.to_string() }
    }

    pub fn input(detail: impl ToString) -> Self {
        Halt { blame: Blame::Input, detail: detail.to_string() }
    }

    pub fn game(detail: impl ToString) -> Self {
        Halt { blame: Blame::Game, detail: detail.to_string() }
    }

    /// The failure of a user's game, if that is what `error` is about.
    pub fn of_a_game<'a>(error: &'a (dyn Error + 'static)) -> Option<&'a Halt> {
        let mut causes = std::iter::successors(Some(error), |error| (*error).source());
        causes.find_map(|cause| cause.downcast_ref::<Halt>()).filter(|halt| halt.blame == Blame::Game)
    }
}

/// Files that settings name, such as a map. A setting holds the SHA-256 and the text is here.
#[derive(Clone, Debug, Default)]
pub struct Inputs(BTreeMap<String, String>);

impl Inputs {
    /// Keeps `text` and returns its SHA-256.
    pub fn keep(&mut self, text: String) -> String {
        let id = crate::random::sha256_hex(text.as_bytes());
        self.0.insert(id.clone(), text);
        id
    }

    pub fn get(&self, id: &str) -> Result<&str, Halt> {
        let text = self.0.get(id).ok_or_else(|| Halt::input(format!("the input {id} is missing")))?;
        Ok(text)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(id, text)| (id.as_str(), text.as_str()))
    }
}
