//! A seat that answers from an old record, and runs no WebAssembly.

use std::collections::VecDeque;

use serde_json::value::RawValue;
use wasmatch_core::{Failure, Halt, Removal};
use wasmatch_sandbox::{Budget, Spent};

use super::{Protocol, Seat, Table};
use crate::{Event, Record};

pub(super) struct RecordedSeat<'a> {
    answers: VecDeque<Event<'a>>,
    memory: u64,
}

/// The seats of a recorded match, for a referee to play again.
pub fn replay<G: Protocol>(record: &Record) -> Result<Table<'_, G>, Halt> {
    let seats = recorded_seats(record)?.into_iter().map(|seat| Box::new(seat) as _);
    Ok(Table::new(record.header.clone(), seats.collect()))
}

pub(super) fn recorded_seats(record: &Record) -> Result<Vec<RecordedSeat<'_>>, Halt> {
    let new_seat =
        |result: &crate::SeatResult| RecordedSeat { answers: VecDeque::new(), memory: result.memory };
    let mut seats: Vec<RecordedSeat<'_>> = record.result.players.iter().map(new_seat).collect();
    for event in record.events() {
        let event = event.map_err(Halt::input)?;
        if let Some(seat) = event.seat.filter(|_| event.is_a_call()).and_then(|seat| seats.get_mut(seat)) {
            seat.answers.push_back(event);
        }
    }
    Ok(seats)
}

impl<G: Protocol> Seat<G> for RecordedSeat<'_> {
    fn ask(&mut self, request: &G::Request<'_>, _: Budget) -> Result<Spent<Option<G::Reply>>, Failure> {
        let missing = |what: &str| {
            Failure::Host(Halt::input(format!("the record has {what} for {}", G::moment(request))))
        };
        let event = self.answers.pop_front().ok_or_else(|| missing("no reply"))?;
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
