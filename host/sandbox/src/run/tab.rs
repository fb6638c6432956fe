//! What a call to the host costs.
//!
//! wasmtime-wasi's traits see a player's state, but not its store and fuel. So a host function runs
//! up a tab, which is paid before any WebAssembly runs again.

use wasmtime::Result;

use super::{Context, State, Stop, charge};
use crate::metering::HOST_CALL_FUEL;

#[derive(Default)]
pub(super) struct Tab {
    /// The fuel that the player's call had used when it came to the host.
    pub used_before: u64,
    owed: u64,
}

impl State {
    /// Charges the price of any call. The bindings may ask for the state twice in one.
    pub fn enter(&mut self) -> &mut State {
        self.owe_at_least(HOST_CALL_FUEL);
        self
    }

    pub fn owe_at_least(&mut self, fuel: u64) {
        self.tab.owed = self.tab.owed.max(fuel);
    }

    pub fn owe(&mut self, fuel: u64) {
        self.tab.owed = self.tab.owed.saturating_add(fuel);
    }

    /// As `owe`, for work that should not be done if it cannot be paid for.
    pub fn spend(&mut self, fuel: u64) -> Result<()> {
        let left = self.fuel_left();
        self.owe(fuel);
        if fuel > left { Err(Stop::OutOfFuel.into()) } else { Ok(()) }
    }

    /// For a call that has done nothing, and will be made again.
    pub fn waive(&mut self) {
        self.tab.owed = 0;
    }

    fn used(&self) -> u64 {
        self.tab.used_before.saturating_add(self.tab.owed)
    }

    pub fn fuel_left(&self) -> u64 {
        self.budget.total().saturating_sub(self.used())
    }

    /// The virtual clock, in nanoseconds.
    pub fn time(&self) -> u64 {
        self.clock.saturating_add(self.used())
    }

    pub fn sleep_until(&mut self, when: u64) {
        self.clock += when.saturating_sub(self.time());
    }
}

pub(crate) fn settle(store: &mut Context<'_>) -> Result<()> {
    match std::mem::take(&mut store.data_mut().tab.owed) {
        0 => Ok(()),
        owed => charge(store, owed),
    }
}
