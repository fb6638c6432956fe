//! A match: each player gives a brain, and the host runs the ants.

use serde::{Deserialize, Serialize};
use ts_rs::TS;
use wasmatch_core::settings::{Change, Schema};
use wasmatch_core::{Answer, Game, Halt, InputError, Inputs, Score, Seats, Setup};

use crate::{Brain, Settings, Simulation, Statistics, World, settings};

/// A default match has this many samples of its statistics, and a hash with every thirtieth.
const SAMPLES: u32 = 300;
const SAMPLES_PER_HASH: u32 = 30;

pub struct Ants;

/// What the record has of one round.
#[derive(Serialize, Deserialize, TS)]
pub struct Sample {
    round: u32,
    #[serde(flatten)]
    statistics: Statistics,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    hash: Option<String>,
}

impl Game for Ants {
    const NAME: &str = "ants";
    const TITLE: &str = "Ants";
    const SCORE_UNIT: &str = "food";
    const RULES_VERSION: u32 = 1;

    type Settings = Settings;
    type Request<'a> = ();
    type Notice<'a> = std::convert::Infallible;
    type Reply = Brain;

    fn schema() -> &'static Schema<Settings> {
        &settings::SCHEMA
    }

    fn configure(changes: &[Change], inputs: &mut Inputs) -> Result<Settings, InputError> {
        Settings::from_changes(changes, inputs)
    }

    fn warnings(_: &Settings, changes: &[Change]) -> Vec<String> {
        settings::world_warnings(changes)
    }

    fn seating(_: &Settings, players: usize) -> Result<Vec<usize>, InputError> {
        if players != 2 {
            return Err(InputError::new("ants takes exactly 2 players, red and then black"));
        }
        Ok(vec![0, 1])
    }

    fn default_fuel(_: &Settings) -> u64 {
        10_000_000_000
    }

    fn moment((): &()) -> String {
        "building its brain".into()
    }

    /// Room for 10,000 states with long comments.
    fn reply_bytes((): &()) -> u64 {
        4 << 20
    }

    fn referee(setup: &Setup<'_, Self>, seats: &mut impl Seats<Self>) -> Result<Vec<Score>, Halt> {
        let mut simulation = set_up(setup, seats)?;
        let rounds = setup.settings.rounds;
        let interval = rounds.div_ceil(SAMPLES).max(100);
        for sample in 0..=rounds.div_ceil(interval) {
            let round = rounds.min(sample * interval);
            simulation.run_to(round);
            let hash = (sample % SAMPLES_PER_HASH == 0 || round == rounds).then(|| simulation.hash());
            seats.note(&Sample { round, statistics: simulation.statistics(), hash });
        }
        let Statistics { food, kills, alive, moves, marks } = simulation.statistics();
        let markers = simulation.markers_left();
        let score = |side: usize| {
            Score::new(food[side] as i64)
                .with("food", food[side])
                .with("kills", kills[side])
                .with("alive", alive[side])
                .with("moves", moves[side])
                .with("marks", marks[side])
                .with_unrecorded("markers", markers[side])
        };
        Ok(vec![score(0), score(1)])
    }
}

/// Asks for the brains, and returns the match before its first round.
pub fn set_up(setup: &Setup<'_, Ants>, seats: &mut impl Seats<Ants>) -> Result<Simulation, Halt> {
    let world = match &setup.settings.world {
        Some(id) => World::check(setup.inputs.get(id)?.as_bytes())
            .into_result()
            .map_err(|error| Halt::input(format!("the world: {error}")))?,
        None => World::generate(setup.seed),
    };
    let mut brain = |seat| match seats.ask(seat, &())? {
        Answer::Reply(brain) => Ok(brain),
        Answer::Removed(_) => Ok(Brain::idle()),
        Answer::Late => Err(Halt::input("a player cannot be late in this game")),
    };
    Ok(Simulation::new(world, [&brain(0)?, &brain(1)?], setup.seed))
}
