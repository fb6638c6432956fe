//! What the seats were sent in a recorded match. A record has only replies, so the referee runs again.

use std::cell::RefCell;
use std::marker::PhantomData;

use wasmatch_core::{Cause, Failure, Game, Halt, Inputs};
use wasmatch_sandbox::{Budget, Spent};

use super::recorded::{RecordedSeat, recorded_seats};
use super::{Seat, Table};
use crate::Record;
use crate::game::{Binding, Notice, Reply, Request};

#[derive(Clone, Copy)]
pub enum Wording {
    /// What a command reads on stdin.
    Protocol,
    ForPeople,
}

pub trait Listener {
    /// None if it has no use for what this seat is sent just now.
    fn wording(&self, seat: usize) -> Option<Wording>;

    fn sent(&mut self, seat: usize, text: &[u8]);

    /// Follows the request of each call, in the record's order.
    fn called(&mut self, _seat: usize, _moment: &dyn Fn() -> String) {}

    /// If so after a call, the rest of the match need not be refereed. That may be nearly all of it.
    fn has_heard_enough(&self) -> bool {
        false
    }
}

struct Transcriber<'a, 'l, B> {
    index: usize,
    seat: RecordedSeat<'a>,
    listener: &'a RefCell<&'l mut dyn Listener>,
    /// A player that is still thinking is asked nothing new.
    is_late: bool,
    binding: PhantomData<B>,
}

pub(crate) fn requests<B: Binding>(
    record: &Record,
    inputs: &Inputs,
    listener: &mut dyn Listener,
) -> Result<(), Halt> {
    let listener = &RefCell::new(listener);
    let transcriber = |(index, seat)| -> Box<dyn Seat<B::Rules>> {
        Box::new(Transcriber::<B> { index, seat, listener, is_late: false, binding: PhantomData })
    };
    let seats = recorded_seats(record).into_iter().enumerate().map(transcriber).collect();
    let ending = Table::new(record.header.clone(), seats).unrecorded().referee(inputs, B::Rules::referee);
    if listener.borrow().has_heard_enough() { Ok(()) } else { ending.map(drop) }
}

impl<B: Binding> Seat<B::Rules> for Transcriber<'_, '_, B> {
    fn ask(&mut self, request: &Request<'_, B>, budget: Budget) -> Result<Spent<Option<Reply<B>>>, Failure> {
        let answer = Seat::<B::Rules>::ask(&mut self.seat, request, budget);
        let is_given_up =
            matches!(&answer, Err(Failure::Player(removal)) if removal.cause == Cause::OutOfFuel);
        let mut listener = self.listener.borrow_mut();
        if let Some(wording) = listener.wording(self.index).filter(|_| !self.is_late || is_given_up) {
            let mut sent = Vec::new();
            let written = match wording {
                Wording::Protocol => B::write_request(request, &mut sent),
                Wording::ForPeople => B::describe_request(request, &mut sent),
            };
            written.map_err(|error| Failure::host(error.to_string()))?;
            listener.sent(self.index, &sent);
        }
        listener.called(self.index, &|| B::Rules::moment(request));
        if listener.has_heard_enough() {
            return Err(Failure::host("the listener has heard enough"));
        }
        self.is_late = matches!(answer, Ok(Spent { reply: None, .. }));
        answer
    }

    fn tell(&mut self, notice: &Notice<'_, B>) {
        let mut listener = self.listener.borrow_mut();
        let mut sent = Vec::new();
        match listener.wording(self.index) {
            Some(Wording::Protocol) => B::write_notice(notice, &mut sent),
            Some(Wording::ForPeople) => B::describe_notice(notice, &mut sent),
            None => return,
        }
        listener.sent(self.index, &sent);
    }
}
