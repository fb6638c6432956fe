//! What a seat was sent in a recorded match. A record has only replies, so the referee runs again.

use std::marker::PhantomData;

use wasmatch_core::{Cause, Failure, Game, Halt, Inputs};
use wasmatch_sandbox::{Budget, Spent};

use super::recorded::{RecordedSeat, recorded_seats};
use super::{Seat, Table};
use crate::Record;
use crate::game::{Binding, Notice, Reply, Request};

struct Transcriber<'a, B> {
    seat: RecordedSeat<'a>,
    out: &'a mut dyn FnMut(&[u8]),
    /// A player that is still thinking is asked nothing new.
    is_late: bool,
    binding: PhantomData<B>,
}

pub(crate) fn requests<B: Binding>(
    record: &Record,
    inputs: &Inputs,
    watched: usize,
    out: &mut dyn FnMut(&[u8]),
) -> Result<(), Halt> {
    let mut out = Some(out);
    let mut seats: Vec<Box<dyn Seat<B::Rules>>> = Vec::new();
    for (index, seat) in recorded_seats(record)?.into_iter().enumerate() {
        seats.push(match out.take_if(|_| index == watched) {
            Some(out) => Box::new(Transcriber::<B> { seat, out, is_late: false, binding: PhantomData }),
            None => Box::new(seat),
        });
    }
    Table::new(record.header.clone(), seats).referee(inputs, B::Rules::referee).map(drop)
}

impl<B: Binding> Seat<B::Rules> for Transcriber<'_, B> {
    fn ask(&mut self, request: &Request<'_, B>, budget: Budget) -> Result<Spent<Option<Reply<B>>>, Failure> {
        let answer = Seat::<B::Rules>::ask(&mut self.seat, request, budget);
        let is_given_up =
            matches!(&answer, Err(Failure::Player(removal)) if removal.cause == Cause::OutOfFuel);
        if !self.is_late || is_given_up {
            let mut sent = Vec::new();
            B::write_request(request, &mut sent).map_err(|error| Failure::host(error.to_string()))?;
            (self.out)(&sent);
        }
        self.is_late = matches!(answer, Ok(Spent { reply: None, .. }));
        answer
    }

    fn tell(&mut self, notice: &Notice<'_, B>) {
        let mut sent = Vec::new();
        B::write_notice(notice, &mut sent);
        (self.out)(&sent);
    }
}
