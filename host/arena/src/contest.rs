//! A run with everything that it takes to play its matches.

use std::borrow::Cow;
use std::collections::{BTreeMap, VecDeque};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, anyhow};
use wasmatch_core::Inputs;
use wasmatch_sandbox::{LoadError, Metering, Sandbox, with_player_stack};

use crate::binding::Loaded;
use crate::{AnyGame, Configured, Entry, Fixture, Record, Run, Schedule, Source, make_names_unique};

/// Players stay loaded up to this many bytes of their files. Compiled, they take about three times as much.
const MAX_LOADED_BYTES: usize = 128 << 20;

pub struct Contest {
    pub game: &'static dyn AnyGame,
    pub run: Run,
    pub inputs: Inputs,
    /// Whether matches also sample where each player's fuel goes.
    pub is_profiled: bool,
    entries: Vec<Entry>,
    /// Each player's SHA-256, file size and program, the one used longest ago first.
    loaded: Mutex<VecDeque<(String, usize, Loaded)>>,
}

pub struct Played {
    pub record: Record,
    /// By seat.
    pub logs: Vec<String>,
    pub profiles: Vec<wasmatch_sandbox::Profile>,
}

impl Contest {
    pub fn new(configured: Configured, mut entries: Vec<Entry>, seed: u64, schedule: Schedule) -> Self {
        make_names_unique(&mut entries);
        let Configured { game, settings, limits, metering, inputs } = configured;
        let metering = metering.unwrap_or(Metering::NEWEST);
        let run = Run {
            format: Run::format_of(metering),
            game: game.name().into(),
            rules: game.rules_version(),
            settings,
            limits,
            metering,
            seed,
            entrants: entries.iter().map(|entry| entry.entrant.clone()).collect(),
            inputs: inputs.iter().map(|(sha256, _)| sha256.into()).collect(),
            schedule,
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

    pub(crate) fn of_run(game: &'static dyn AnyGame, run: Run, inputs: Inputs, entries: Vec<Entry>) -> Self {
        Contest { game, run, inputs, is_profiled: false, entries, loaded: Mutex::default() }
    }

    /// Each distinct file, by its SHA-256.
    pub fn sources(&self) -> impl Iterator<Item = (&str, &Source)> {
        let files = self
            .entries
            .iter()
            .filter_map(|entry| entry.entrant.sha256.as_deref().zip(entry.source.as_ref()));
        files.collect::<BTreeMap<_, _>>().into_iter()
    }

    /// An entrant's file.
    pub fn bytes(&self, entrant: usize) -> Result<Cow<'_, [u8]>> {
        let (sha256, source) = self.file(entrant)?;
        source.read(sha256)
    }

    fn file(&self, entrant: usize) -> Result<(&String, &Source)> {
        let Entry { entrant, origin, source } = &self.entries[entrant];
        entrant.sha256.as_ref().zip(source.as_ref()).with_context(|| format!("{origin} is a remote player"))
    }

    /// Compiles an entrant if need be. An error names its file, and holds a [`LoadError`] if the
    /// sandbox refused that.
    pub fn load(&self, sandbox: &Sandbox, entrant: usize) -> Result<Loaded> {
        let ((sha256, source), origin) = (self.file(entrant)?, &self.entries[entrant].origin);
        let lock = || self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        let known = {
            let mut loaded = lock();
            let found =
                loaded.iter().rposition(|(known, ..)| known == sha256).and_then(|at| loaded.remove(at));
            found.map(|found| loaded.push_back_mut(found).2.clone())
        };
        if let Some(player) = known {
            return Ok(player);
        }
        let bytes = source.read(sha256)?;
        let player =
            self.game.load(sandbox.under(self.run.metering), &bytes).map_err(|error| match error {
                LoadError::Unfit(_) => anyhow!(error).context(format!("{origin} is not a fit player")),
                _ => anyhow!(error).context(format!("cannot load {origin}")),
            })?;
        let mut loaded = lock();
        loaded.push_back((sha256.clone(), bytes.len(), player.clone()));
        while loaded.iter().map(|(_, size, _)| size).sum::<usize>() > MAX_LOADED_BYTES {
            loaded.pop_front();
        }
        Ok(player)
    }

    /// Why an entrant is an `invalid-player`, if it is one. An error is the host's failure.
    pub fn invalidity(&self, sandbox: &Sandbox, entrant: usize) -> Result<Option<String>> {
        let Err(error) = self.load(sandbox, entrant) else { return Ok(None) };
        match error.downcast_ref().and_then(LoadError::invalidity) {
            Some(reason) => Ok(Some(reason.into())),
            None => Err(error),
        }
    }

    /// Refuses an unfit player before anything is played or written.
    pub fn load_all(&self, sandbox: &Sandbox) -> Result<()> {
        (0..self.entries.len())
            .filter(|&entrant| self.entries[entrant].source.is_some())
            .try_for_each(|entrant| self.load(sandbox, entrant).map(drop))
    }

    /// An error is the host's failure, and leaves the match unplayed.
    pub fn play(&self, sandbox: &Sandbox, fixture: &Fixture) -> Result<Played> {
        let players: Vec<Loaded> =
            fixture.seats.iter().map(|&entrant| self.load(sandbox, entrant)).collect::<Result<_>>()?;
        sandbox.check_prices(self.run.metering)?;
        let header = self.run.header(fixture);
        with_player_stack(|| self.game.play(header, &self.inputs, &players, self.is_profiled))?
            .context("the host failed, so the match has no result")
    }
}
