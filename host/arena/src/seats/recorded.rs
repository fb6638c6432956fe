//! A seat that answers from an old record, and runs no WebAssembly.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use serde_json::value::RawValue;
use wasmatch_core::{Failure, Halt, Removal};
use wasmatch_sandbox::{Budget, Spent};

use super::{Protocol, Seat, Table};
use crate::{Damage, Event, Record};

pub(super) struct RecordedSeat<'a> {
    index: usize,
    answers: Rc<RefCell<Answers<'a>>>,
    memory: u64,
}

/// A record may have millions of lines, so each is read only when the referee has got there.
struct Answers<'a> {
    unread: Box<dyn Iterator<Item = Result<Event<'a>, Damage>> + 'a>,
    /// By seat, those that were read before they were asked for. A sound record has none.
    early: Vec<VecDeque<Event<'a>>>,
}

/// The seats of a recorded match, for a referee to play again.
pub fn replay<G: Protocol>(record: &Record) -> Table<'_, G> {
    let seats = recorded_seats(record).into_iter().map(|seat| Box::new(seat) as _);
    Table::new(record.header.clone(), seats.collect())
}

pub(super) fn recorded_seats(record: &Record) -> Vec<RecordedSeat<'_>> {
    let players = &record.result.players;
    let early = players.iter().map(|_| VecDeque::new()).collect();
    let answers = Rc::new(RefCell::new(Answers { unread: Box::new(record.events()), early }));
    let seat = |index: usize| RecordedSeat { index, answers: answers.clone(), memory: players[index].memory };
    (0..players.len()).map(seat).collect()
}

impl<'a> Answers<'a> {
    fn next_of(&mut self, seat: usize) -> Result<Option<Event<'a>>, Damage> {
        if let Some(event) = self.early[seat].pop_front() {
            return Ok(Some(event));
        }
        for event in &mut self.unread {
            let event = event?;
            let Some(asked) = event.seat.filter(|_| event.is_a_call()) else { continue };
            if asked == seat {
                return Ok(Some(event));
            }
            if let Some(early) = self.early.get_mut(asked) {
                early.push_back(event);
            }
        }
        Ok(None)
    }
}

impl<G: Protocol> Seat<G> for RecordedSeat<'_> {
    fn ask(&mut self, request: &G::Request<'_>, _: Budget) -> Result<Spent<Option<G::Reply>>, Failure> {
        let missing = |what: &str| {
            Failure::Host(Halt::input(format!("the record has {what} for {}", G::moment(request))))
        };
        let event = self.answers.borrow_mut().next_of(self.index);
        let event =
            event.map_err(|damage| Failure::Host(Halt::input(damage)))?.ok_or_else(|| missing("no reply"))?;
        if let Some(cause) = event.failed {
            // The table puts the moment in front again.
            let detail =
                event.detail.strip_prefix(&format!("{}: ", G::moment(request))).unwrap_or(&event.detail);
            return Err(Failure::Player(Box::new(Removal {
                cause,
                detail: detail.into(),
                backtrace: event.backtrace,
                machine_dependent: event.machine_dependent,
            })));
        }
        let read = |reply: &RawValue| {
            G::recorded_reply(request, reply.get()).ok_or_else(|| missing("a malformed reply"))
        };
        Ok(Spent { reply: event.reply.map(read).transpose()?, fuel: event.fuel.unwrap_or(0) })
    }

    fn memory(&self) -> u64 {
        self.memory
    }
}
