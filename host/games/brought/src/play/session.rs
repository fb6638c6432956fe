//! Serves a referee for one match, and keeps it within the limits that fuel does not set.

use serde_json::Value;
use wasmatch_arena::{Listener, Played, Scene, Table, Unfinished};
use wasmatch_core::random::Stream;
use wasmatch_core::text::{counted, excerpt, grouped, one_line};
use wasmatch_core::{Answer, Cause, Halt};
use wasmatch_sandbox::{Confinement, Refereed, Refusal, Watch};
use wasmtime::component::Val;

use super::seats::moment;
use super::services::Service;
use super::{Call, Calls, LinkedReferee, Reply, verdict};
use crate::BroughtGame;
use crate::scene::{self, Gallery};

/// To players and to the table together.
const MAX_CALLS: u64 = 2_000_000;
const MAX_NOTED_BYTES: usize = 16 << 20;
const MAX_REASON_CHARS: usize = 1000;

/// Each seat has an equal share of this for its long replies, so that no player can make the record too large.
const LONG_REPLIES_BYTES: u64 = 256 << 20;
/// A line of the record that is no longer than this takes nothing from that share.
const SHORT_LINE_BYTES: u64 = 256;

/// A referee that draws has this many times its fuel.
const FUEL_FOR_DRAWING: u64 = 10;

pub(crate) enum Spectator<'a> {
    Nobody,
    Pictures(&'a mut Scene<Gallery>),
    /// Is given the lines that commands would read.
    Requests(&'a mut dyn Listener),
}

pub(crate) struct Ending {
    pub played: Result<Played, Unfinished>,
    /// The referee's own.
    pub fuel: u64,
    /// The places of the functions that have reached a player.
    pub called: Vec<usize>,
}

pub(crate) struct Session<'game, 'seats, 'spectator> {
    game: &'game BroughtGame,
    table: Table<'seats, Calls>,
    spectator: Spectator<'spectator>,
    accounts: Vec<Account>,
    calls: u64,
    calls_to_players: usize,
    noted_bytes: usize,
}

/// What one seat has had so far.
#[derive(Clone)]
struct Account {
    /// By function.
    calls: Vec<u32>,
    /// The place of the last one.
    latest: Option<usize>,
    spare_bytes: u64,
}

type Served = Result<Option<Val>, Refusal>;

impl<'game, 'seats, 'spectator> Session<'game, 'seats, 'spectator> {
    pub fn new(
        game: &'game BroughtGame,
        table: Table<'seats, Calls>,
        spectator: Spectator<'spectator>,
    ) -> Self {
        let seats = table.header().players.len();
        let account = Account {
            calls: vec![0; game.interface.functions.len()],
            latest: None,
            spare_bytes: LONG_REPLIES_BYTES / seats as u64,
        };
        Session {
            game,
            table,
            spectator,
            accounts: vec![account; seats],
            calls: 0,
            calls_to_players: 0,
            noted_bytes: 0,
        }
    }

    pub fn run(mut self, linked: &LinkedReferee) -> Ending {
        let manifest = &self.game.definition.manifest;
        let is_watched = matches!(self.spectator, Spectator::Pictures(_));
        let confinement = Confinement {
            memory_mib: manifest.referee_memory,
            fuel: manifest.referee_fuel * if is_watched { FUEL_FOR_DRAWING } else { 1 },
            match_fuel: None,
            random: Stream::new(self.table.header().seed, "referee", 0),
            watch: Watch::Nothing,
        };
        let seats = self.accounts.len();
        let serve = |import: usize, arguments: Vec<Val>| self.serve(linked.services[import], &arguments);
        let Refereed { outcomes, log } = linked.referee.play(confinement, (seats as u32, is_watched), serve);
        let fuel = outcomes.as_ref().map_or(0, |spent| spent.fuel);
        let was_called = |function: &usize| self.accounts.iter().any(|account| account.calls[*function] > 0);
        let called = (0..self.game.interface.functions.len()).filter(was_called).collect();
        let scores = verdict::scores(self.table.header(), outcomes.map(|spent| spent.reply), &log);
        let played = match self.table.conclude(scores) {
            Ok(played) => Ok(Played { referee_log: log, ..played }),
            Err(unfinished) => Err(verdict::with_last_reply(unfinished)),
        };
        Ending { played, fuel, called }
    }

    fn serve(&mut self, service: Service, arguments: &[Val]) -> Served {
        // Drawing must not be what takes a match over the limit.
        self.calls += u64::from(!matches!(service, Service::Picture));
        if self.calls > MAX_CALLS {
            return Err(Refusal::Misuse(format!(
                "a match may have {} calls; does it ever end?",
                grouped(MAX_CALLS)
            )));
        }
        match (service, arguments) {
            (Service::Player(function), [Val::U32(seat), arguments @ ..]) => {
                self.ask(self.seat(*seat)?, function, arguments)
            }
            (Service::Integer, [Val::String(name)]) => {
                self.setting(name, "a number", |value| value.as_i64().map(Val::S64))
            }
            (Service::Boolean, [Val::String(name)]) => {
                self.setting(name, "true or false", |value| value.as_bool().map(Val::Bool))
            }
            (Service::Text, [Val::String(name)]) => {
                self.setting(name, "text", |value| Some(Val::String(value.as_str()?.into())))
            }
            (Service::Remove, [Val::U32(seat), Val::String(reason)]) => {
                self.remove(self.seat(*seat)?, reason)
            }
            (Service::IsRemoved, [Val::U32(seat)]) => {
                Ok(Some(Val::Bool(self.table.removal(self.seat(*seat)?).is_some())))
            }
            (Service::Note, [Val::String(fact)]) => self.note(fact),
            (Service::Picture, [Val::String(picture), Val::String(caption)]) => {
                if let Spectator::Pictures(scene) = &mut self.spectator {
                    scene::add(scene, picture, caption, self.calls_to_players);
                }
                Ok(None)
            }
            _ => Err(Refusal::Host(Halt::host("a referee's call does not have the types that were checked"))),
        }
    }

    fn seat(&self, seat: u32) -> Result<usize, Refusal> {
        let seats = self.accounts.len();
        let wrong = || {
            Refusal::Misuse(format!(
                "there is no seat {seat}: this match has {}, counted from 0",
                counted(seats, "seat", "seats")
            ))
        };
        Some(seat as usize).filter(|&seat| seat < seats).ok_or_else(wrong)
    }

    fn ask(&mut self, seat: usize, index: usize, arguments: &[Val]) -> Served {
        let function = &self.game.interface.functions[index];
        let removed = || function.result.as_ref().map(|_| Val::Result(Err(None)));
        if self.table.removal(seat).is_some() {
            return Ok(removed());
        }
        let account = &mut self.accounts[seat];
        account.calls[index] += 1;
        account.latest = Some(index);
        self.calls_to_players += 1;
        let reply_bytes =
            self.game.definition.manifest.reply_bytes.min(SHORT_LINE_BYTES + account.spare_bytes);
        let call = Call { function, index, arguments, number: account.calls[index], reply_bytes };
        if let Spectator::Requests(listener) = &mut self.spectator {
            if listener.wording(seat).is_some() {
                listener.sent(seat, &call.line().map_err(|error| Refusal::Host(Halt::host(error)))?);
            }
            listener.called(seat, &|| moment(function, call.number));
        }
        let before = self.table.recorded_bytes();
        let answer = self.table.ask(seat, &call).map_err(Refusal::Host)?;
        let line_bytes = (self.table.recorded_bytes() - before) as u64;
        account.spare_bytes = account.spare_bytes.saturating_sub(line_bytes.saturating_sub(SHORT_LINE_BYTES));
        match answer {
            Answer::Reply(Reply(reply)) => Ok(reply.map(|reply| Val::Result(Ok(Some(reply.into()))))),
            Answer::Removed(_) => Ok(removed()),
            Answer::Late => {
                Err(Refusal::Host(Halt::input("the record has a late reply, which this game cannot have")))
            }
        }
    }

    fn setting(&self, name: &str, kind: &str, read: impl Fn(&Value) -> Option<Val>) -> Served {
        let settings = &self.table.header().settings;
        let Some(value) = settings.get(name) else {
            return Err(Refusal::Misuse(format!("game.toml has no setting {}", excerpt(name))));
        };
        read(value).map(Some).ok_or_else(|| Refusal::Misuse(format!("the setting {name} is not {kind}")))
    }

    fn remove(&mut self, seat: usize, reason: &str) -> Served {
        if self.table.removal(seat).is_none() {
            let Account { calls, latest, .. } = &self.accounts[seat];
            let when = |index: usize| moment(&self.game.interface.functions[index], calls[index]) + ": ";
            let detail = latest.map(when).unwrap_or_default() + &one_line(reason, MAX_REASON_CHARS);
            self.table.remove(seat, Cause::RuleViolation, detail);
        }
        Ok(None)
    }

    fn note(&mut self, fact: &str) -> Served {
        self.noted_bytes += fact.len();
        if self.noted_bytes > MAX_NOTED_BYTES {
            return Err(Refusal::Misuse(format!("a match may have {} MiB of notes", MAX_NOTED_BYTES >> 20)));
        }
        self.table.note(&fact);
        Ok(None)
    }
}
