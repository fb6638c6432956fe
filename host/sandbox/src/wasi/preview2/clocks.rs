//! Virtual time: a nanosecond for each unit of fuel.

use wasmtime::Result;
use wasmtime::component::Resource;
use wasmtime_wasi::p2::bindings::clocks::{monotonic_clock, wall_clock};
use wasmtime_wasi::p2::{DynPollable, subscribe};

use super::poll::Timer;
use crate::run::State;
use crate::wasi::{NANOS_PER_SECOND, START_SECONDS};

impl monotonic_clock::Host for State {
    fn now(&mut self) -> Result<u64> {
        Ok(self.time())
    }

    fn resolution(&mut self) -> Result<u64> {
        Ok(1)
    }

    fn subscribe_instant(&mut self, when: u64) -> Result<Resource<DynPollable>> {
        let timer = self.handles.push(Timer { when, waits: self.preview2.waits.clone() })?;
        subscribe(&mut self.handles, timer)
    }

    fn subscribe_duration(&mut self, wait: u64) -> Result<Resource<DynPollable>> {
        self.subscribe_instant(self.time().saturating_add(wait))
    }
}

impl wall_clock::Host for State {
    fn now(&mut self) -> Result<wall_clock::Datetime> {
        let time = self.time();
        Ok(wall_clock::Datetime {
            seconds: START_SECONDS + time / NANOS_PER_SECOND,
            nanoseconds: (time % NANOS_PER_SECOND) as u32,
        })
    }

    fn resolution(&mut self) -> Result<wall_clock::Datetime> {
        Ok(wall_clock::Datetime { seconds: 0, nanoseconds: 1 })
    }
}
