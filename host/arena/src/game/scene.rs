//! What a page draws. A scene comes from refereeing the record again with a spectator, so a page can
//! show nothing that the rules did not do.

use std::cell::Cell;

use wasmatch_core::{Answer, Cause, Game, Halt, Seats};

pub struct Scene<T> {
    pub data: T,
    /// For each frame, how many calls had been made by its end.
    pub calls: Vec<usize>,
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

    fn note(&mut self, fact: &impl serde::Serialize) {
        self.seats.note(fact);
    }
}
