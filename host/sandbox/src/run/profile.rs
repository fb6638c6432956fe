//! Samples where a player's fuel goes, without changing what it does or uses.
//!
//! Wasmtime can yield after a given amount of fuel, but shows the stack only in an epoch callback.
//! So at a yield the host moves the epoch on, and the callback follows at the same instruction.

use std::collections::{BTreeMap, BTreeSet};
use std::pin::Pin;
use std::task::{Poll, Waker};

use wasmtime::{Engine, Result, Store, UpdateDeadline, WasmBacktrace};

use super::failure::function_name;
use super::{Console, Context, State, fuel_used};

/// By function name.
pub type Profile = BTreeMap<String, Share>;

#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct Share {
    /// In the function itself.
    pub own: u64,
    /// In it and in what it called.
    pub total: u64,
}

#[derive(Default)]
pub(crate) struct Sampler {
    pub profile: Profile,
    is_due: bool,
    /// The fuel of the call in progress that is accounted for.
    counted: u64,
}

pub(super) fn attach(store: &mut Store<State>) {
    store.epoch_deadline_callback(|store| {
        let mut pipes = store.data().console.lock();
        if std::mem::take(&mut pipes.sampler.is_due) {
            let used = fuel_used(&store).unwrap_or(0);
            let fuel = used.saturating_sub(std::mem::replace(&mut pipes.sampler.counted, used));
            let names: Vec<String> =
                WasmBacktrace::capture(&store).frames().iter().map(function_name).collect();
            for name in names.iter().collect::<BTreeSet<_>>() {
                let share = pipes.sampler.profile.entry(name.clone()).or_default();
                share.total += fuel;
                share.own += if *name == names[0] { fuel } else { 0 };
            }
        }
        Ok(UpdateDeadline::Continue(1))
    });
}

/// Aims at a few hundred samples a call, going by the call before.
pub(super) fn begin_call(store: &mut Context<'_>) -> Result<()> {
    let last_call = std::mem::take(&mut store.data().console.lock().sampler.counted);
    store.set_epoch_deadline(1);
    // An odd interval, so that it does not keep step with a loop.
    store.fuel_async_yield_interval(Some((last_call / 300).clamp(200, 100_000) | 1))
}

/// Polls until `running` ends or a command pauses. Every other yield is the profiler's.
pub(super) fn drive<T>(
    mut running: Pin<&mut (impl Future<Output = T> + ?Sized)>,
    engine: &Engine,
    console: &Console,
) -> Poll<T> {
    let (mut yields, mut next_sample) = (0u64, 0);
    loop {
        let polled = running.as_mut().poll(&mut std::task::Context::from_waker(Waker::noop()));
        let mut pipes = console.lock();
        if polled.is_ready() || pipes.command.as_ref().is_some_and(|dialogue| dialogue.paused.is_some()) {
            return polled;
        }
        yields += 1;
        // Ever more seldom, so that an endless loop is not sampled endlessly.
        if yields > next_sample {
            next_sample = yields + yields / 300;
            pipes.sampler.is_due = true;
            engine.increment_epoch();
        }
    }
}

pub(super) fn complete<T>(
    running: impl Future<Output = Result<T>>,
    engine: &Engine,
    console: &Console,
) -> Result<T> {
    match drive(std::pin::pin!(running), engine, console) {
        Poll::Ready(result) => result,
        Poll::Pending => Err(super::Stop::Host("a component paused".into()).into()),
    }
}
