//! The clocks, and waiting for them and for streams.

use wasmtime_wasi::p1::types::{Clockid, Errno, Eventrwflags, Eventtype, Subclockflags};

use super::call::{Call, Outcome, record, u32_at, u64_at};
use super::descriptors::Open;
use crate::wasi::stdio::{CHUNK_BYTES, Stdin, WantsInput};
use crate::wasi::{NANOS_PER_SECOND, START_SECONDS};

const SUBSCRIPTION_BYTES: usize = 48;
const MAX_SUBSCRIPTIONS: u32 = 65_536;

/// What a clock shows when the match begins.
fn start_of(clock: u32) -> Result<u64, Errno> {
    match Clockid::try_from(clock as i32).map_err(|_| Errno::Inval)? {
        Clockid::Realtime => Ok(START_SECONDS * NANOS_PER_SECOND),
        _ => Ok(0),
    }
}

pub(super) fn time(call: &mut Call<'_>) -> Outcome {
    let [clock, _, result] = call.arguments();
    call.write_u64(result, start_of(clock)?.saturating_add(call.state.time()))
}

pub(super) fn resolution(call: &mut Call<'_>) -> Outcome {
    let [clock, result] = call.arguments();
    start_of(clock)?;
    call.write_u64(result, 1)
}

/// What a subscription will report, and when.
#[derive(Default)]
struct Event {
    /// None for an empty stdin, which no amount of waiting changes.
    at: Option<u64>,
    errno: u16,
    bytes: u64,
    flags: u16,
}

impl Event {
    fn at_once(bytes: u64) -> Event {
        Event { at: Some(0), bytes, ..Event::default() }
    }

    fn failed(errno: Errno) -> Event {
        Event { errno: errno.into(), ..Event::at_once(0) }
    }
}

/// Reports every subscription that is ready, after sleeping until one is.
pub(super) fn poll(call: &mut Call<'_>) -> Outcome {
    let [list, buffer, count, result] = call.arguments();
    if !(1..=MAX_SUBSCRIPTIONS).contains(&count) {
        return Err(Errno::Inval.into());
    }
    let bytes = call.read(list, u64::from(count) * SUBSCRIPTION_BYTES as u64)?;
    let (subscriptions, _) = bytes.as_chunks::<SUBSCRIPTION_BYTES>();
    let events: Vec<Event> =
        subscriptions.iter().map(|subscription| event_of(call, subscription)).collect::<Outcome<_>>()?;
    call.wakes_at = events.iter().filter_map(|event| event.at).min().ok_or(WantsInput)?;

    let now = call.wakes_at.max(call.state.time());
    let mut reported = Vec::new();
    let mut ready = 0;
    for (subscription, event) in
        subscriptions.iter().zip(events).filter(|(_, event)| event.at.is_some_and(|at| at <= now))
    {
        let user_data = u64_at(subscription, 0);
        let kind = u64::from(subscription[8]);
        reported.extend(record(&[
            user_data,
            u64::from(event.errno) | kind << 16,
            event.bytes,
            event.flags.into(),
        ]));
        ready += 1;
    }
    call.write(buffer, reported)?;
    call.write_u32(result, ready)
}

fn event_of(call: &mut Call<'_>, subscription: &[u8; SUBSCRIPTION_BYTES]) -> Outcome<Event> {
    let kind = Eventtype::try_from(subscription[8]).map_err(|_| Errno::Inval)?;
    let source = u32_at(subscription, 16);
    if kind == Eventtype::Clock {
        let timeout = u64_at(subscription, 24);
        let flags = u32_at(subscription, 40) as u16;
        let is_absolute = flags & Subclockflags::SUBSCRIPTION_CLOCK_ABSTIME.bits() != 0;
        return Ok(match start_of(source) {
            Ok(start) if is_absolute => Event { at: Some(timeout.saturating_sub(start)), ..Event::default() },
            Ok(_) => Event { at: Some(call.state.time().saturating_add(timeout)), ..Event::default() },
            Err(errno) => Event::failed(errno),
        });
    }
    Ok(match (call.descriptors.get(source).map(|descriptor| descriptor.open), kind) {
        (Ok(Open::Stdin), Eventtype::FdRead) => match call.state.console.stdin() {
            Stdin::NotYet => return Err(WantsInput.into()),
            Stdin::Empty => Event::default(),
            Stdin::Holds(bytes) => Event::at_once(bytes),
            Stdin::Closed => Event { flags: Eventrwflags::FD_READWRITE_HANGUP.bits(), ..Event::at_once(0) },
        },
        (Ok(Open::File { id, position }), Eventtype::FdRead) => {
            Event::at_once(call.state.files.node(id).size().saturating_sub(position))
        }
        (Ok(Open::Output(_)), Eventtype::FdWrite) => Event::at_once(CHUNK_BYTES),
        _ => Event::failed(Errno::Badf),
    })
}
