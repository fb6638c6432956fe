//! wasmtime-wasi finds what is ready. If nothing is, sleeping moves the clock on at once.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use wasmtime::Result;
use wasmtime::component::{LinkerInstance, Resource};
use wasmtime_wasi::p2::bindings::sync::io::poll::{Host, HostPollable};
use wasmtime_wasi::p2::{DynPollable, Pollable};
use wasmtime_wasi_io::bindings::wasi::io::poll as theirs;

use super::{borrowed, if_ready};
use crate::run::{State, Stop};
use crate::wasi::FUEL_PER_HANDLE;
use crate::wasi::conversation::define_pausing;
use crate::wasi::stdio::WantsInput;

type Handle = Resource<DynPollable>;

/// What the pollables are told of the time, and what those that are not ready tell of themselves.
#[derive(Clone, Default)]
pub(super) struct Waits(Arc<Mutex<Round>>);

#[derive(Clone, Copy, Default)]
pub(super) struct Round {
    now: u64,
    earliest_timer: Option<u64>,
    pub ends_start_up: bool,
}

impl Waits {
    pub fn lock(&self) -> MutexGuard<'_, Round> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct Timer {
    pub when: u64,
    pub waits: Waits,
}

#[wasmtime_wasi::async_trait]
impl Pollable for Timer {
    async fn ready(&mut self) {
        {
            let mut round = self.waits.lock();
            if self.when <= round.now {
                return;
            }
            round.earliest_timer = Some(round.earliest_timer.map_or(self.when, |other| other.min(self.when)));
        }
        std::future::pending().await
    }
}

impl State {
    /// The places of those that are ready now, or None.
    fn look(&mut self, handles: &[Handle]) -> Result<Option<Vec<u32>>> {
        *self.preview2.waits.lock() = Round { now: self.time(), ..Round::default() };
        let ready = if_ready(theirs::Host::poll(&mut self.handles, handles.iter().map(borrowed).collect()));
        if self.preview2.waits.lock().ends_start_up {
            return Err(WantsInput.into());
        }
        ready.transpose()
    }

    fn wait(&mut self, handles: &[Handle]) -> Result<Vec<u32>> {
        if handles.is_empty() {
            return Err(Stop::bad_call("polled an empty list"));
        }
        self.spend(FUEL_PER_HANDLE * handles.len() as u64)?;
        loop {
            if let Some(ready) = self.look(handles)? {
                return Ok(ready);
            }
            let earliest_timer = self.preview2.waits.lock().earliest_timer;
            self.sleep_until(earliest_timer.ok_or(WantsInput)?);
        }
    }
}

impl Host for State {
    fn poll(&mut self, handles: Vec<Handle>) -> Result<Vec<u32>> {
        self.wait(&handles)
    }
}

impl HostPollable for State {
    fn ready(&mut self, handle: Handle) -> Result<bool> {
        Ok(self.look(&[handle])?.is_some())
    }

    fn block(&mut self, handle: Handle) -> Result<()> {
        self.wait(&[handle]).map(drop)
    }

    fn drop(&mut self, handle: Handle) -> Result<()> {
        theirs::HostPollable::drop(&mut self.handles, handle)
    }
}

pub(super) fn define_pauses(poll: &mut LinkerInstance<'_, State>) -> Result<()> {
    define_pausing(poll, "poll", |store, (handles,): &(Vec<Handle>,)| {
        Ok((store.data_mut().wait(handles)?,))
    })?;
    define_pausing(poll, "[method]pollable.ready", |store, (handle,): &(Handle,)| {
        Ok((HostPollable::ready(store.data_mut(), borrowed(handle))?,))
    })?;
    define_pausing(poll, "[method]pollable.block", |store, (handle,): &(Handle,)| {
        store.data_mut().block(borrowed(handle))
    })
}
