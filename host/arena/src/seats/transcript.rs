//! What a seat was sent in a recorded match. A record has only replies, so the referee runs again.

use wasmatch_core::{Cause, Failure, Halt, Inputs};
use wasmatch_sandbox::{Budget, Spent};

use super::recorded::{RecordedSeat, recorded_seats};
use super::{Seat, Table};
use crate::Record;
use crate::binding::Binding;

struct Transcriber<'a> {
    seat: RecordedSeat<'a>,
    out: &'a mut dyn FnMut(&[u8]),
    /// A player that is still thinking is asked nothing new.
    is_late: bool,
}

pub(crate) fn requests<G: Binding>(
    record: &Record,
    inputs: &Inputs,
    watched: usize,
    out: &mut dyn FnMut(&[u8]),
) -> Result<(), Halt> {
    let mut out = Some(out);
    let seats = recorded_seats(record)?.into_iter().enumerate().map(|(index, seat)| {
        match out.take_if(|_| index == watched) {
            Some(out) => Box::new(Transcriber { seat, out, is_late: false }) as Box<dyn Seat<G>>,
            None => Box::new(seat),
        }
    });
    Table::new(record.header.clone(), seats.collect()).referee(inputs, G::referee).map(drop)
}

impl<G: Binding> Seat<G> for Transcriber<'_> {
    fn ask(&mut self, request: &G::Request<'_>, budget: Budget) -> Result<Spent<Option<G::Reply>>, Failure> {
        let answer = Seat::<G>::ask(&mut self.seat, request, budget);
        let is_given_up =
            matches!(&answer, Err(Failure::Player(removal)) if removal.cause == Cause::OutOfFuel);
        if !self.is_late || is_given_up {
            let mut sent = Vec::new();
            G::write_request(request, &mut sent).map_err(|error| Failure::host(error.to_string()))?;
            (self.out)(&sent);
        }
        self.is_late = matches!(answer, Ok(Spent { reply: None, .. }));
        answer
    }

    fn tell(&mut self, notice: &G::Notice<'_>) {
        let mut sent = Vec::new();
        G::write_notice(notice, &mut sent);
        (self.out)(&sent);
    }
}
