//! What a page draws. A scene comes from refereeing the record again with a spectator, so a page can
//! show nothing that the rules did not do.

use std::cell::Cell;

use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};
use wasmatch_core::{Answer, Cause, Game, Halt, Seats};

pub struct Scene<T> {
    pub data: T,
    /// For each step of the whole match, how many calls had been made by its end.
    pub calls: Vec<usize>,
    /// Why a part of it is missing, where the game is at fault.
    pub problem: Option<String>,
}

impl<T> Scene<T> {
    pub fn new(data: T, calls: Vec<usize>) -> Self {
        Scene { data, calls, problem: None }
    }
}

impl<T: Serialize> Scene<T> {
    pub fn into_json(self) -> Result<Scene<Box<RawValue>>, Halt> {
        let Scene { data, calls, problem } = self;
        Ok(Scene { data: to_raw_value(&data).map_err(Halt::host)?, calls, problem })
    }
}

/// What a page is to have of a match.
#[derive(Clone, Copy, Default)]
pub struct Viewing {
    /// Where not all of a match fits, a page has what does from this step on.
    pub from: usize,
    pub hides_logs: bool,
    /// In a game whose players reply with a program.
    pub hides_brains: bool,
    /// And the digest, against which guesses at a seed could be checked.
    pub hides_seeds: bool,
}

/// Tells a spectator how many calls the referee has made.
#[derive(Default)]
pub struct CallCounter(Cell<usize>);

impl CallCounter {
    pub fn counting<G: Game>(&self, seats: &mut impl Seats<G>) -> impl Seats<G> {
        Counted { seats, calls: &self.0 }
    }

    pub fn so_far(&self) -> usize {
        self.0.get()
    }
}

struct Counted<'a, 'b, S> {
    seats: &'a mut S,
    calls: &'b Cell<usize>,
}

impl<G: Game, S: Seats<G>> Seats<G> for Counted<'_, '_, S> {
    fn ask(&mut self, seat: usize, request: &G::Request<'_>) -> Result<Answer<G::Reply>, Halt> {
        self.calls.update(|calls| calls + 1);
        self.seats.ask(seat, request)
    }

    fn tell(&mut self, seat: usize, notice: &G::Notice<'_>) {
        self.seats.tell(seat, notice);
    }

    fn remove(&mut self, seat: usize, cause: Cause, detail: String) {
        self.seats.remove(seat, cause, detail);
    }

    fn note(&mut self, fact: &impl Serialize) {
        self.seats.note(fact);
    }
}
