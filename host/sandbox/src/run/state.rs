//! What a player's store holds, and the fuel of the call in progress.

use wasmatch_core::random::Stream;
use wasmtime::component::ResourceTable;
use wasmtime::{AsContextMut, Engine, Result, Store, StoreContextMut};

use super::memory::MemoryLimit;
use super::{Budget, Confinement, Console, Stop};
use crate::engine::TICK;
use crate::metering::START_UP_FUEL;

pub(crate) const MAX_HANDLES: usize = 10_000;

/// No value takes more than this many times its JSON's size in the host's memory. So Wasmtime's
/// limit, which depends on the host's layout, only ever stops a reply that is too long anyway.
const HOST_BYTES_PER_JSON_BYTE: u64 = 8;

/// A call gets this long and `WATCHDOG_NANOS_PER_FUEL` more for each unit. That is above the
/// slowest instruction, a load that misses every cache, on a busy machine.
const WATCHDOG_SECONDS: u64 = 120;
const WATCHDOG_NANOS_PER_FUEL: u64 = 200;

pub(crate) type Context<'a> = StoreContextMut<'a, State>;

pub(crate) struct State {
    pub console: Console,
    pub handles: ResourceTable,
    pub random: Stream,
    pub fuel_limit: u64,
    /// The virtual clock, in nanoseconds, but for the fuel of the call in progress.
    pub clock: u64,
    memory: MemoryLimit,
    pub is_profiled: bool,
    /// Of the call in progress.
    pub budget: Budget,
}

impl Confinement {
    pub(super) fn start_up(&self) -> Budget {
        Budget::new(self.fuel.max(START_UP_FUEL), 16 << 20)
    }
}

pub(super) fn new_store(engine: &Engine, confinement: &Confinement, console: &Console) -> Store<State> {
    let mut handles = ResourceTable::new();
    handles.set_max_capacity(MAX_HANDLES);
    let state = State {
        console: console.clone(),
        handles,
        random: confinement.random.clone(),
        fuel_limit: confinement.fuel,
        clock: 0,
        is_profiled: confinement.is_profiled,
        memory: MemoryLimit::new(confinement.memory_mib, console.clone()),
        budget: confinement.start_up(),
    };
    let mut store = Store::new(engine, state);
    store.limiter(|state| &mut state.memory);
    store.set_max_component_handles(2 * MAX_HANDLES);
    if confinement.is_profiled {
        super::profile::attach(&mut store);
    }
    store
}

pub(super) fn begin_call(mut store: impl AsContextMut<Data = State>, budget: Budget) -> Result<()> {
    let mut store = store.as_context_mut();
    store.data_mut().budget = budget;
    store.data_mut().memory.forget_refusal();
    let host_bytes = budget.reply_bytes.max(1 << 16).saturating_mul(HOST_BYTES_PER_JSON_BYTE);
    store.set_hostcall_fuel(usize::try_from(host_bytes).unwrap_or(usize::MAX));
    let seconds = WATCHDOG_SECONDS + budget.total() / (1_000_000_000 / WATCHDOG_NANOS_PER_FUEL);
    store.set_epoch_deadline(seconds / TICK.as_secs());
    if store.data().is_profiled {
        super::profile::begin_call(&mut store)?;
    }
    // Wasmtime traps on reaching zero and hides any overspending. With one unit to spare, a call
    // that uses exactly its budget passes, and one that uses more is seen to.
    store.set_fuel(budget.total() + 1)
}

/// The fuel that the call in progress has used, if that is within its budget.
pub(crate) fn fuel_used(store: &Context<'_>) -> Result<u64> {
    match store.get_fuel()? {
        0 => Err(Stop::OutOfFuel.into()),
        left => Ok(store.data().budget.total().saturating_sub(left - 1)),
    }
}

pub(super) fn end_call(mut store: impl AsContextMut<Data = State>) -> Result<u64> {
    let mut store = store.as_context_mut();
    let used = fuel_used(&store)?;
    store.data_mut().clock = store.data().clock.saturating_add(used);
    Ok(used)
}

/// Takes fuel for work that the host does.
pub(crate) fn charge(store: &mut Context<'_>, fuel: u64) -> Result<()> {
    match store.get_fuel()?.saturating_sub(fuel) {
        0 => Err(Stop::OutOfFuel.into()),
        left => store.set_fuel(left),
    }
}
