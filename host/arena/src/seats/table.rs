//! Stands between a referee and the seats, and records all that passes.

use serde::Serialize;
use wasmatch_core::text::grouped;
use wasmatch_core::{Answer, Cause, Failure, Game, Halt, Inputs, Removal, Score, Seats, Setup, ranks};
use wasmatch_sandbox::{Budget, Call, Spent};

use super::{Protocol, Seat};
use crate::game::typed_settings;
use crate::record::Recorder;
use crate::{Header, Played, SeatResult};

pub struct Table<'a, G> {
    header: Header,
    places: Vec<Place<'a, G>>,
    recorder: Recorder,
    has_remote_players: bool,
}

/// A match that its referee could not finish.
pub struct Unfinished {
    /// The record, as far as it got.
    pub text: String,
    pub halt: Halt,
}

struct Place<'a, G> {
    /// None once the player has left, which frees its memory.
    seat: Option<Box<dyn Seat<G> + 'a>>,
    fuel_limit: u64,
    match_limit: u64,
    result: SeatResult,
    log: String,
    profile: wasmatch_sandbox::Profile,
    calls: Vec<Call>,
}

impl<'a, G: Protocol> Table<'a, G> {
    pub fn new(header: Header, seats: Vec<Box<dyn Seat<G> + 'a>>) -> Self {
        let place = |(index, seat)| Place {
            seat: Some(seat),
            fuel_limit: header.fuel_limit(index),
            match_limit: header.match_fuel_limit(index).unwrap_or(u64::MAX),
            result: SeatResult::default(),
            log: String::new(),
            profile: Default::default(),
            calls: Vec::new(),
        };
        Table {
            has_remote_players: seats.iter().any(|seat| seat.is_remote()),
            places: seats.into_iter().enumerate().map(place).collect(),
            recorder: Recorder::new(&header),
            header,
        }
    }

    /// For a match whose record nobody will read. That then has no events, and the same digest.
    pub fn unrecorded(mut self) -> Self {
        self.recorder.drop_events();
        self
    }

    pub fn ask(&mut self, seat: usize, request: &G::Request<'_>) -> Result<Answer<G::Reply>, Halt> {
        let place = &mut self.places[seat];
        let player = place.seat.as_mut().ok_or_else(|| Halt::input("the referee asked a removed player"))?;
        let match_left = place.match_limit - place.result.fuel_total;
        let budget = Budget { match_left, ..Budget::new(place.fuel_limit, G::reply_bytes(request)) };
        let answer = player.ask(request, budget);
        if let Some(console) = player.console() {
            console.file_output(|| G::moment(request));
        }
        let removal = match answer {
            // A late player pays for a whole step, which may be more than the match has left.
            Ok(Spent { fuel, .. }) if fuel > match_left => Removal::new(Cause::OutOfFuel, ""),
            Ok(Spent { reply, fuel })
                if self.recorder.answer::<G>(seat, reply.as_ref(), fuel, budget.reply_bytes) =>
            {
                place.spend(fuel);
                return Ok(reply.map_or(Answer::Late, Answer::Reply));
            }
            Ok(_) => Removal::new(Cause::BadReply, budget.reply_too_long()),
            Err(Failure::Player(removal)) => *removal,
            Err(Failure::Host(halt)) => {
                let name = &self.header.players[seat].name;
                return Err(Halt { detail: format!("{name} in {}: {halt}", G::moment(request)), ..halt });
            }
        };
        Ok(Answer::Removed(self.fail(seat, removal, &G::moment(request), budget)))
    }

    pub fn remove(&mut self, seat: usize, cause: Cause, detail: String) {
        let removal = Removal::new(cause, detail);
        self.recorder.removal(seat, &removal);
        self.places[seat].remove(removal);
    }

    pub fn note(&mut self, fact: &impl Serialize) {
        self.recorder.note(fact);
    }

    pub fn header(&self) -> &Header {
        &self.header
    }

    pub fn removal(&self, seat: usize) -> Option<&Removal> {
        self.places[seat].result.removed.as_ref()
    }

    /// The size of the record so far.
    pub fn recorded_bytes(&self) -> usize {
        self.recorder.bytes()
    }

    /// Ends the match as its referee has.
    pub fn conclude(self, scores: Result<Vec<Score>, Halt>) -> Result<Played, Unfinished> {
        match scores {
            Ok(scores) => Ok(self.finish(scores)),
            Err(halt) => Err(Unfinished { text: self.recorder.abandon(), halt }),
        }
    }

    /// Removes a player whose call has failed.
    fn fail(&mut self, seat: usize, mut removal: Removal, moment: &str, budget: Budget) -> Cause {
        let place = &mut self.places[seat];
        if removal.cause == Cause::OutOfFuel && budget.match_left < budget.fuel {
            removal.detail = format!(
                "used all of its {} fuel for the whole match (match_fuel)",
                grouped(place.match_limit)
            );
        }
        removal.detail = format!("{moment}: {}", removal.detail);
        // After any other trap Wasmtime's counter is stale, in a way that depends on the back end.
        let fuel = (removal.cause == Cause::OutOfFuel).then_some(budget.on_time());
        place.spend(fuel.unwrap_or(0));
        self.recorder.failure(seat, &removal, fuel);
        place.remove(removal)
    }

    fn finish(self, scores: Vec<Score>) -> Played {
        let keys: Vec<_> = self
            .places
            .iter()
            .zip(&scores)
            .map(|(place, score)| (place.result.removed.is_none(), score.score))
            .collect();
        let mut results = Vec::new();
        let mut logs = Vec::new();
        let mut profiles = Vec::new();
        let mut calls = Vec::new();
        let mut unrecorded_stats = Vec::new();
        for ((mut place, score), rank) in self.places.into_iter().zip(scores).zip(ranks(&keys)) {
            place.leave();
            let Score { score, misses_first, stats, unrecorded } = score;
            unrecorded_stats.push(unrecorded);
            results.push(SeatResult { score, rank: rank + usize::from(misses_first), stats, ..place.result });
            logs.push(place.log);
            profiles.push(place.profile);
            calls.extend(place.calls);
        }
        Played {
            record: self.recorder.finish(self.header, results),
            logs,
            profiles,
            calls,
            unrecorded_stats,
            referee_log: String::new(),
        }
    }
}

impl<G: Game> Table<'_, G> {
    /// Runs `referee`, which may be the game's own with a spectator added.
    pub fn referee<T>(
        &mut self,
        inputs: &Inputs,
        referee: impl FnOnce(&Setup<'_, G>, &mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let unplayable = |error: &dyn std::fmt::Display| Halt::input(format!("{error:#}"));
        let settings = typed_settings::<G>(&self.header.settings).map_err(|error| unplayable(&error))?;
        let names: Vec<String> = self.header.players.iter().map(|player| player.name.clone()).collect();
        if G::seating(&settings, names.len()).map_err(|error| unplayable(&error))?.len() != self.places.len()
        {
            return Err(Halt::input("the players do not fill the seats"));
        }
        referee(&Setup { settings: &settings, inputs, seed: self.header.seed, names: &names }, self)
    }

    pub(crate) fn play(mut self, inputs: &Inputs) -> Result<Played, Unfinished> {
        let scores = self.referee(inputs, G::referee);
        self.conclude(scores)
    }
}

impl<G: Game> Seats<G> for Table<'_, G> {
    fn ask(&mut self, seat: usize, request: &G::Request<'_>) -> Result<Answer<G::Reply>, Halt> {
        Table::ask(self, seat, request)
    }

    fn tell(&mut self, seat: usize, notice: &G::Notice<'_>) {
        if let Some(player) = &mut self.places[seat].seat {
            player.tell(notice);
        }
    }

    fn think_at_once(&self) -> bool {
        self.has_remote_players
    }

    fn remove(&mut self, seat: usize, cause: Cause, detail: String) {
        Table::remove(self, seat, cause, detail);
    }

    fn note(&mut self, fact: &impl Serialize) {
        Table::note(self, fact);
    }
}

impl<G: Protocol> Place<'_, G> {
    fn spend(&mut self, fuel: u64) {
        self.result.fuel = self.result.fuel.max(fuel);
        self.result.fuel_total = self.result.fuel_total.saturating_add(fuel);
    }

    fn remove(&mut self, removal: Removal) -> Cause {
        self.leave();
        self.result.removed.insert(removal).cause
    }

    fn leave(&mut self) {
        let Some(mut player) = self.seat.take() else { return };
        self.result.memory = player.memory();
        player.leave();
        if let Some(console) = player.console() {
            console.file_output(|| "at the end".into());
            self.log = console.log();
            self.profile = console.take_profile();
            self.calls = console.take_calls();
        }
    }
}
