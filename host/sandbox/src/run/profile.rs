//! Samples where a player's fuel goes, without changing what it does or uses.
//!
//! Wasmtime can yield after a given amount of fuel, but shows the stack only in an epoch callback.
//! So at a yield the host moves the epoch on, and the callback follows at the same instruction.

use std::collections::{BTreeMap, BTreeSet};

use wasmtime::{Engine, Result, WasmBacktrace};

use super::failure::function_name;
use super::{Context, fuel_used, source};

const OUTSIDE_THE_SOURCE: &str = "(starting, and passing values)";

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
    /// In the call in progress.
    yields: u64,
    next_sample: u64,
}

impl Sampler {
    pub(super) fn on_yield(&mut self, engine: &Engine) {
        self.yields += 1;
        // Ever more seldom, so that an endless loop is not sampled endlessly.
        if self.yields > self.next_sample {
            self.next_sample = self.yields + self.yields / 300;
            self.is_due = true;
            engine.increment_epoch();
        }
    }
}

pub(super) fn on_epoch(store: &mut Context<'_>) {
    let console = store.data().console.clone();
    let sampler = &mut console.lock().sampler;
    if !std::mem::take(&mut sampler.is_due) {
        return;
    }
    let used = fuel_used(store).unwrap_or(0);
    let fuel = used.saturating_sub(std::mem::replace(&mut sampler.counted, used));
    let names: Vec<String> = match source::latest_frames(store) {
        None => WasmBacktrace::capture(store).frames().iter().map(function_name).collect(),
        Some(frames) if frames.is_empty() => vec![OUTSIDE_THE_SOURCE.into()],
        Some(frames) => frames.iter().map(|frame| source::without_line(frame)).collect(),
    };
    for name in names.iter().collect::<BTreeSet<_>>() {
        let share = sampler.profile.entry(name.clone()).or_default();
        share.total += fuel;
        share.own += if *name == names[0] { fuel } else { 0 };
    }
}

/// Aims at a few hundred samples a call, going by the call before.
pub(super) fn begin_call(store: &mut Context<'_>) -> Result<()> {
    let last_call = {
        let sampler = &mut store.data().console.lock().sampler;
        sampler.yields = 0;
        sampler.next_sample = 0;
        std::mem::take(&mut sampler.counted)
    };
    // An odd interval, so that it does not keep step with a loop.
    store.fuel_async_yield_interval(Some((last_call / 300).clamp(200, 100_000) | 1))
}
