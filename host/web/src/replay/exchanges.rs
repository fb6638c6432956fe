//! What each player was sent in each call, and what it replied.

use serde::Serialize;
use ts_rs::TS;
use wasmatch_arena::{Event, Listener, Packed, Record, SeatResult, Viewing, Wording};
use wasmatch_core::text::printable;

use super::step_of;

/// Of one request or reply.
const MAX_TEXT_BYTES: usize = 200_000;
/// Before it is packed. The page unpacks a whole bundle to show one call.
const BUNDLE_BYTES: usize = 500_000;
const BYTES_PER_EXCHANGE: usize = 100;
/// A page takes calls until it has either of these.
const MAX_PACKED_BYTES: usize = 4 << 20;
const MAX_UNPACKED_BYTES: usize = 60 << 20;

#[derive(Clone, Serialize, TS)]
pub(super) struct Exchange {
    step: usize,
    seat: usize,
    /// It also heads what the player printed in this call, in its log.
    moment: String,
    /// All since the player's last call.
    sent: Text,
    /// As the record has it. Null if there was none.
    reply: Option<Text>,
    late: bool,
    /// The player was late in its last call, and this is the answer to that.
    overdue: bool,
    fuel: Option<u64>,
}

#[derive(Clone, Default, Serialize, TS)]
struct Text {
    start: String,
    /// How many more bytes it has.
    cut: usize,
}

/// The calls of some steps. A step with many may be in several.
#[derive(Serialize, TS)]
pub(super) struct Bundle {
    first: usize,
    last: usize,
    exchanges: Packed<Vec<Exchange>>,
}

#[derive(Default)]
pub(super) struct Transcript {
    pub bundles: Vec<Bundle>,
    /// The first step of which a call has not fitted.
    pub cut_at: Option<usize>,
    /// By seat, the last call of a player that was removed, wherever it is.
    pub last_calls: Vec<Option<Exchange>>,
}

pub(super) struct Scribe<'a> {
    calls: Box<dyn Iterator<Item = Event<'a>> + 'a>,
    /// None after the last.
    next_call: Option<Event<'a>>,
    calls_by_step: &'a [usize],
    from: usize,
    hides_replies: bool,
    made: usize,
    seats: Vec<SeatNotes>,
    open: Vec<Exchange>,
    open_bytes: usize,
    packed_bytes: usize,
    unpacked_bytes: usize,
    transcript: Transcript,
}

#[derive(Default)]
struct SeatNotes {
    sent: Text,
    is_late: bool,
    /// None unless the player was removed.
    calls_left: Option<usize>,
    /// How many of its calls are still to come before the page's first step.
    calls_before_the_page: usize,
}

impl<'a> Scribe<'a> {
    pub fn new(record: &'a Record, calls_by_step: &'a [usize], viewing: Viewing) -> Self {
        let from = viewing.from;
        let notes = |result: &SeatResult| SeatNotes {
            calls_left: result.removed.as_ref().map(|_| 0),
            ..SeatNotes::default()
        };
        let mut seats: Vec<SeatNotes> = record.result.players.iter().map(notes).collect();
        let before_the_page = from.checked_sub(1).map_or(0, |step| calls_by_step[step]);
        let needed =
            if seats.iter().any(|seat| seat.calls_left.is_some()) { usize::MAX } else { before_the_page };
        for (number, call) in record.calls().take(needed).enumerate() {
            let Some(notes) = call.seat.and_then(|seat| seats.get_mut(seat)) else { continue };
            notes.calls_left = notes.calls_left.map(|calls| calls + 1);
            notes.calls_before_the_page += usize::from(number < before_the_page);
        }
        let mut calls = Box::new(record.calls());
        Scribe {
            next_call: calls.next(),
            calls,
            calls_by_step,
            from,
            hides_replies: viewing.hides_brains,
            made: 0,
            transcript: Transcript { last_calls: vec![None; seats.len()], ..Transcript::default() },
            seats,
            open: Vec::new(),
            open_bytes: 0,
            packed_bytes: 0,
            unpacked_bytes: 0,
        }
    }

    pub fn finish(mut self) -> Transcript {
        self.close_bundle();
        self.transcript
    }

    fn add(&mut self, exchange: Exchange) {
        if self.packed_bytes > MAX_PACKED_BYTES || self.unpacked_bytes > MAX_UNPACKED_BYTES {
            self.transcript.cut_at.get_or_insert(exchange.step);
            return;
        }
        let reply_bytes = exchange.reply.as_ref().map_or(0, |reply| reply.start.len());
        self.open_bytes += BYTES_PER_EXCHANGE + exchange.sent.start.len() + reply_bytes;
        self.open.push(exchange);
        if self.open_bytes > BUNDLE_BYTES {
            self.close_bundle();
        }
    }

    fn close_bundle(&mut self) {
        let open = std::mem::take(&mut self.open);
        let Some((first, last)) = open.first().zip(open.last()) else { return };
        let exchanges = Packed::json(&open);
        self.packed_bytes += exchanges.size();
        self.unpacked_bytes += std::mem::take(&mut self.open_bytes);
        self.transcript.bundles.push(Bundle { first: first.step, last: last.step, exchanges });
    }
}

impl Listener for Scribe<'_> {
    fn wording(&self, seat: usize) -> Option<Wording> {
        let notes = &self.seats[seat];
        let is_in_the_page = notes.calls_before_the_page == 0 && self.transcript.cut_at.is_none();
        (is_in_the_page || notes.calls_left == Some(1)).then_some(Wording::ForPeople)
    }

    fn has_heard_enough(&self) -> bool {
        let awaits_a_last_call =
            || self.seats.iter().any(|notes| notes.calls_left.is_some_and(|calls| calls > 0));
        self.next_call.is_none() || (self.transcript.cut_at.is_some() && !awaits_a_last_call())
    }

    fn sent(&mut self, seat: usize, text: &[u8]) {
        self.seats[seat].sent.add(text);
    }

    fn called(&mut self, seat: usize, moment: &dyn Fn() -> String) {
        let is_wanted = self.wording(seat).is_some();
        let notes = &mut self.seats[seat];
        let sent = std::mem::take(&mut notes.sent);
        let is_last = notes.calls_left == Some(1);
        notes.calls_left = notes.calls_left.map(|calls| calls.saturating_sub(1));
        notes.calls_before_the_page = notes.calls_before_the_page.saturating_sub(1);
        let number = self.made;
        self.made += 1;
        let call = std::mem::replace(&mut self.next_call, self.calls.next());
        let overdue = std::mem::replace(&mut notes.is_late, call.as_ref().is_some_and(|call| call.late));
        let Some(call) = call.filter(|_| is_wanted) else { return };
        let reply = call.reply.map(|reply| Text::of(if self.hides_replies { "" } else { reply.get() }));
        let step = step_of(number, self.calls_by_step);
        let exchange =
            Exchange { step, seat, moment: moment(), sent, reply, late: call.late, overdue, fuel: call.fuel };
        if is_last {
            self.transcript.last_calls[seat] = Some(exchange.clone());
        }
        if step >= self.from {
            self.add(exchange);
        }
    }
}

impl Text {
    fn of(whole: &str) -> Self {
        let mut text = Text::default();
        text.add(whole.as_bytes());
        text
    }

    fn add(&mut self, bytes: &[u8]) {
        let (kept, rest) = bytes.split_at(bytes.len().min(MAX_TEXT_BYTES.saturating_sub(self.start.len())));
        self.start += &printable(&String::from_utf8_lossy(kept));
        self.cut += rest.len();
    }
}
