//! A run with everything that it takes to play its matches.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, anyhow};
use serde_json::{Map, Value};
use wasmatch_core::{Blame, Game, Inputs};
use wasmatch_sandbox::{Call, LoadError, Metering, PlayerFile, Sandbox, Watch, with_player_stack};

use crate::loaded::LoadedPlayers;
use crate::seats::{Seat, Table};
use crate::{
    Binding, Configured, Entry, Fixture, Loaded, Record, Run, Schedule, SharedGame, make_names_unique,
};

pub struct Contest {
    pub game: SharedGame,
    pub run: Run,
    pub inputs: Inputs,
    pub watching: Watching,
    entries: Vec<Entry>,
    loaded: Mutex<LoadedPlayers>,
}

/// What a match notes besides its record and logs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Watching {
    /// The record may then lack them.
    NotEvenEvents,
    Nothing,
    Fuel,
    CallsTo(usize),
}

impl Watching {
    pub(crate) fn of(self, seat: usize) -> Watch {
        match self {
            Watching::Fuel => Watch::Fuel,
            Watching::CallsTo(watched) if watched == seat => Watch::Calls,
            _ => Watch::Nothing,
        }
    }
}

pub struct Played {
    pub record: Record,
    /// By seat.
    pub logs: Vec<String>,
    pub profiles: Vec<wasmatch_sandbox::Profile>,
    /// Of the seat that `Watching::CallsTo` names.
    pub calls: Vec<Call>,
    /// By seat. Empty for a match that was read, and not refereed.
    pub unrecorded_stats: Vec<Map<String, Value>>,
    /// What a referee that is a component has printed. It is not stored.
    pub referee_log: String,
}

impl Contest {
    pub fn new(configured: Configured, mut entries: Vec<Entry>, seed: u64, schedule: Schedule) -> Self {
        make_names_unique(&mut entries);
        let Configured { game, settings, limits, metering, inputs, .. } = configured;
        let metering = metering.unwrap_or(Metering::NEWEST);
        if metering == Metering::One {
            // It has no runtimes, and its format no word for them.
            for entry in entries.iter_mut() {
                entry.entrant.runtime = None;
            }
        }
        let run = Run {
            format: Run::format_of(metering),
            game: game.name().into(),
            game_sha256: game.about().sha256().map(String::from),
            rules: game.about().rules_version,
            settings,
            limits,
            metering,
            seed,
            entrants: entries.iter().map(|entry| entry.entrant.clone()).collect(),
            inputs: inputs.iter().map(|(sha256, _)| sha256.into()).collect(),
            schedule,
            previous: None,
        };
        Contest::of_run(game, run, inputs, entries)
    }

    /// One match, with the players dealt to the seats as the game has it.
    pub fn single(configured: Configured, players: &[Entry], seed: u64) -> Result<Self> {
        let seating = configured.game.seating(&configured.settings, players.len())?;
        Ok(Contest::new(
            configured,
            seating.iter().map(|&player| players[player].clone()).collect(),
            seed,
            Schedule::Single,
        ))
    }

    pub(crate) fn of_run(game: SharedGame, run: Run, inputs: Inputs, entries: Vec<Entry>) -> Self {
        Contest { game, run, inputs, watching: Watching::Nothing, entries, loaded: Mutex::default() }
    }

    /// Another version of its run, which has these entries.
    pub fn with_run(&self, run: Run, entries: Vec<Entry>) -> Self {
        Contest::of_run(self.game.clone(), run, self.inputs.clone(), entries)
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// An entry for each distinct file, by its SHA-256.
    pub fn files(&self) -> impl Iterator<Item = (&str, &Entry)> {
        let with_file = self.entries.iter().filter(|entry| entry.source.is_some());
        let files = with_file.filter_map(|entry| Some((entry.entrant.sha256.as_deref()?, entry)));
        files.collect::<BTreeMap<_, _>>().into_iter()
    }

    pub fn file(&self, entrant: usize) -> Result<PlayerFile> {
        self.entries[entrant].read()
    }

    /// Compiles an entrant if need be. An error names its file, and holds a [`LoadError`] if the
    /// sandbox refused that.
    pub fn load(&self, sandbox: &Sandbox, entrant: usize) -> Result<Loaded> {
        let entry = &self.entries[entrant];
        if let Some(player) = entry.entrant.sha256.as_ref().and_then(|sha256| self.loaded().recall(sha256)) {
            return Ok(player);
        }
        let file = entry.read()?;
        let origin = &entry.origin;
        let player =
            self.game.load(sandbox.under(self.run.metering), &file).map_err(|error| match error {
                LoadError::Unfit(_) => anyhow!(error).context(format!("{origin} is not a fit player")),
                _ => anyhow!(error).context(format!("cannot load {origin}")),
            })?;
        self.loaded().remember(&file, player.clone());
        Ok(player)
    }

    fn loaded(&self) -> MutexGuard<'_, LoadedPlayers> {
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Why an entrant is an `invalid-player`, if it is one. An error is the host's failure.
    pub fn invalidity(&self, sandbox: &Sandbox, entrant: usize) -> Result<Option<String>> {
        let Err(error) = self.load(sandbox, entrant) else { return Ok(None) };
        match error.downcast_ref().and_then(LoadError::invalidity) {
            Some(reason) => Ok(Some(reason.into())),
            None => Err(error),
        }
    }

    /// Refuses an unfit player or referee before anything is played or written.
    pub fn load_all(&self, sandbox: &Sandbox) -> Result<()> {
        self.game.prepare(self.run.metering)?;
        (0..self.entries.len())
            .filter(|&entrant| self.entries[entrant].source.is_some())
            .try_for_each(|entrant| self.load(sandbox, entrant).map(drop))
    }

    /// An error is the failure of the host or of a user's game, and leaves the match unplayed.
    pub fn play(&self, sandbox: &Sandbox, fixture: &Fixture) -> Result<Played> {
        self.play_watching(sandbox, fixture, self.watching)
    }

    /// As `play`, where only the result is wanted.
    pub fn play_for_the_result(&self, sandbox: &Sandbox, fixture: &Fixture) -> Result<Played> {
        self.play_watching(sandbox, fixture, Watching::NotEvenEvents)
    }

    fn play_watching(&self, sandbox: &Sandbox, fixture: &Fixture, watching: Watching) -> Result<Played> {
        let players: Vec<Loaded> =
            fixture.seats.iter().map(|&entrant| self.load(sandbox, entrant)).collect::<Result<_>>()?;
        sandbox.check_prices(self.run.metering)?;
        let header = self.run.header(fixture);
        let played = with_player_stack(|| self.game.play(header, &self.inputs, &players, watching))?;
        played.map_err(|halt| {
            let names: Vec<&str> =
                fixture.seats.iter().map(|&entrant| self.run.entrants[entrant].name.as_str()).collect();
            let outcome = match halt.blame {
                Blame::Game => format!("the match of {} has no result", names.join(", ")),
                Blame::Host | Blame::Input => "the host failed, so the match has no result".into(),
            };
            anyhow!(halt).context(outcome)
        })
    }

    /// Plays the single match. `remote` gives a seat for each entrant that has no file, in their order.
    pub fn play_with_remote_players<B: Binding>(
        &self,
        sandbox: &Sandbox,
        mut remote: impl FnMut() -> Option<Box<dyn Seat<B::Rules>>> + Send,
    ) -> Result<Played> {
        sandbox.check_prices(self.run.metering)?;
        with_player_stack(|| {
            let mut seats = Vec::new();
            for (seat, entrant) in self.run.entrants.iter().enumerate() {
                seats.push(match entrant.sha256 {
                    Some(_) => self.seat::<B>(sandbox, seat)?,
                    None => remote().context("a remote seat has no player")?,
                });
            }
            Ok(self.table(seats).play(&self.inputs).map_err(|unfinished| unfinished.halt)?)
        })?
    }

    /// A new instance of a player in the single match. It must be asked on the player stack.
    pub fn seat<B: Binding>(&self, sandbox: &Sandbox, seat: usize) -> Result<Box<dyn Seat<B::Rules>>> {
        let player = self.load(sandbox, seat)?;
        let player = player.downcast_ref().context("the player is of another game")?;
        Ok(B::seat(player, self.run.header(&self.run.single()).confinement(seat, Watching::Nothing)))
    }

    /// For the single match.
    pub fn table<'a, G: Game>(&self, seats: Vec<Box<dyn Seat<G> + 'a>>) -> Table<'a, G> {
        Table::new(self.run.header(&self.run.single()), seats)
    }
}
