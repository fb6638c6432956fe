//! Virtual time: a nanosecond for each unit of fuel. Sleeping moves the clock on at once.

use wasmtime::Result;
use wasmtime::component::{ComponentType, Lower};

use super::{Function, Handle, Input, Object, object, open};
use crate::run::{Context, State, Stop, charge, fuel_used};
use crate::wasi::stdio::Stdin;
use crate::wasi::{FUEL_PER_HANDLE, NANOS_PER_SECOND, START_SECONDS};

#[derive(ComponentType, Lower)]
#[component(record)]
struct Datetime {
    seconds: u64,
    nanoseconds: u32,
}

pub(super) fn define(function: &mut Function<'_, '_>) -> Result<bool> {
    match (function.interface, function.name) {
        ("wasi:clocks/monotonic-clock", "now") => function.is(|store, ()| Ok((now(store)?,))),
        ("wasi:clocks/monotonic-clock", "resolution") => function.is(|_, ()| Ok((1u64,))),
        ("wasi:clocks/monotonic-clock", "subscribe-instant") => {
            function.is(|store, (when,): (u64,)| open(store, Object::Timer(when)))
        }
        ("wasi:clocks/monotonic-clock", "subscribe-duration") => function.is(|store, (wait,): (u64,)| {
            let when = now(store)?.saturating_add(wait);
            open(store, Object::Timer(when))
        }),
        ("wasi:clocks/wall-clock", "now") => function.is(|store, ()| {
            let now = now(store)?;
            Ok((Datetime {
                seconds: START_SECONDS + now / NANOS_PER_SECOND,
                nanoseconds: (now % NANOS_PER_SECOND) as u32,
            },))
        }),
        ("wasi:clocks/wall-clock", "resolution") => {
            function.is(|_, ()| Ok((Datetime { seconds: 0, nanoseconds: 1 },)))
        }
        ("wasi:io/poll", "poll") => function.may_pause(
            |state, (handles,): &(Vec<Handle>,)| input(state, handles),
            |store, (handles,)| Ok((poll(store, &handles)?,)),
        ),
        ("wasi:io/poll", "[method]pollable.block") => function.may_pause(
            |state, (handle,): &(Handle,)| input(state, std::slice::from_ref(handle)),
            |store, (handle,)| poll(store, &[handle]).map(drop),
        ),
        ("wasi:io/poll", "[method]pollable.ready") => function.may_pause(
            |state, (handle,): &(Handle,)| if is_stdin(state, handle) { Input::Peeks } else { Input::Unused },
            |store, (handle,)| {
                Ok((ready_at(store.data(), &handle)?
                    .is_some_and(|when| now(store).is_ok_and(|now| when <= now)),))
            },
        ),
        ("wasmatch:preview1/host", "now") => function.is(|store, (is_wall_clock,): (bool,)| {
            Ok((now(store)?.saturating_add(u64::from(is_wall_clock) * START_SECONDS * NANOS_PER_SECOND),))
        }),
        ("wasmatch:preview1/host", "sleep") => function.is(|store, (wait,): (u64,)| {
            store.data_mut().clock = store.data().clock.saturating_add(wait);
            Ok(())
        }),
        _ => Ok(false),
    }
}

fn now(store: &Context<'_>) -> Result<u64> {
    Ok(store.data().clock.saturating_add(fuel_used(store)?))
}

fn is_stdin(state: &State, handle: &Handle) -> bool {
    object(state, handle).is_ok_and(|object| object == Object::Stdin)
}

fn input(state: &State, handles: &[Handle]) -> Input {
    match handles.iter().filter(|handle| is_stdin(state, handle)).count() {
        0 => Input::Unused,
        all if all == handles.len() => Input::Awaits,
        _ => Input::Peeks,
    }
}

/// None for a stdin that has nothing to read: no amount of waiting changes that.
fn ready_at(state: &State, handle: &Handle) -> Result<Option<u64>> {
    Ok(match object(state, handle)? {
        Object::Timer(when) => Some(when),
        _ => (state.console.stdin() != Stdin::Empty).then_some(0),
    })
}

fn poll(store: &mut Context<'_>, handles: &[Handle]) -> Result<Vec<u32>> {
    charge(store, FUEL_PER_HANDLE * handles.len() as u64)?;
    let times: Vec<Option<u64>> =
        handles.iter().map(|handle| ready_at(store.data(), handle)).collect::<Result<_>>()?;
    let Some(&first) = times.iter().flatten().min() else {
        return Err(Stop::bad_call("polled an empty list"));
    };
    let now = now(store)?;
    store.data_mut().clock += first.saturating_sub(now);
    Ok((0..)
        .zip(times)
        .filter(|(_, when)| when.is_some_and(|when| when <= first.max(now)))
        .map(|(index, _)| index)
        .collect())
}
