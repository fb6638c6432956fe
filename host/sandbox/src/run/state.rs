//! What a player's store holds, and the fuel of the call in progress.

use std::sync::Arc;

use wasmtime::component::ResourceTable;
use wasmtime::{AsContextMut, CallHook, Result, Store, StoreContextMut, UpdateDeadline};

use super::component::Line;
use super::fiber::{self, Runner};
use super::memory::MemoryLimit;
use super::source::Position;
use super::tab::{Tab, settle};
use super::watchdog::{Progress, Watchdog};
use super::{Budget, Confinement, Console, Stop, Watch, profile};
use crate::metering::{MAX_REFEREE_VALUES, START_UP_FUEL};
use crate::pack::Tree;
use crate::wasi::{Chance, Preview1, Preview2};
use crate::{Metering, Program};

pub(crate) const MAX_HANDLES: usize = 10_000;

/// No value takes more than this many times its JSON's size in the host's memory. So Wasmtime's
/// limit, which depends on the host's layout, only ever stops a reply that is too long anyway.
const HOST_BYTES_PER_JSON_BYTE: u64 = 8;

/// Likewise, Wasmtime's limit on a referee's call only ever stops one that has too many values anyway.
const HOST_BYTES_PER_VALUE: usize = 128;

pub(crate) type Context<'a> = StoreContextMut<'a, State>;

pub(crate) struct State {
    pub console: Console,
    pub handles: ResourceTable,
    pub chance: Chance,
    pub arguments: Arc<[String]>,
    pub files: Tree,
    pub preview1: Preview1,
    pub preview2: Preview2,
    pub(super) tab: Tab,
    pub fuel_limit: u64,
    /// The virtual clock, in nanoseconds, but for the fuel of the call in progress.
    pub clock: u64,
    memory: MemoryLimit,
    pub(super) watchdog: Watchdog,
    pub(super) runner: Runner,
    is_profiled: bool,
    pub(super) position: Position,
    /// Of the call in progress.
    pub budget: Budget,
    /// What Wasmtime may copy out for one call to the host.
    max_argument_bytes: usize,
    /// Only a referee has one, and only while it plays.
    pub(super) line: Option<Arc<Line>>,
}

impl Confinement {
    pub(super) fn start_up(&self) -> Budget {
        let fuel = self.fuel.min(self.match_fuel.unwrap_or(u64::MAX));
        Budget::new(fuel.max(START_UP_FUEL), 16 << 20)
    }
}

pub(super) fn new_store(
    program: &Program,
    confinement: &Confinement,
    console: &Console,
    runner: Runner,
) -> Result<Store<State>> {
    let mut handles = ResourceTable::new();
    // In wasmtime-wasi a timer takes two places.
    handles.set_max_capacity(if program.metering == Metering::One { MAX_HANDLES } else { 2 * MAX_HANDLES });
    let state = State {
        console: console.clone(),
        handles,
        chance: Chance::new(confinement.random.clone()),
        arguments: program.arguments.clone(),
        files: program.files.clone(),
        preview1: Preview1::default(),
        preview2: Preview2::default(),
        tab: Tab::default(),
        fuel_limit: confinement.fuel,
        clock: 0,
        is_profiled: confinement.watch == Watch::Fuel,
        position: Position::at_start(program),
        memory: MemoryLimit::new(confinement.memory_mib, program, console.clone()),
        watchdog: Watchdog::new(program.allowance.clone(), program.metering),
        runner,
        budget: confinement.start_up(),
        // No other call can take more than the player's memory, but a `Val` can repeat one list any number of times.
        max_argument_bytes: if program.has_referees_imports {
            MAX_REFEREE_VALUES as usize * HOST_BYTES_PER_VALUE
        } else {
            usize::MAX
        },
        line: None,
    };
    let mut store = Store::new(program.linked.engine(), state);
    store.limiter(|state| &mut state.memory);
    store.set_max_component_handles(2 * MAX_HANDLES);
    store.epoch_deadline_callback(on_epoch);
    if runner == Runner::Fiber {
        store.fuel_async_yield_interval(Some(fiber::YIELD_FUEL))?;
    }
    if program.metering != Metering::One {
        store.call_hook(on_crossing);
    }
    Ok(store)
}

fn on_epoch(mut store: Context<'_>) -> Result<UpdateDeadline> {
    if store.data().is_profiled {
        profile::on_epoch(&mut store);
    }
    on_tick(&mut store)?;
    Ok(UpdateDeadline::Continue(1))
}

fn on_tick(store: &mut Context<'_>) -> Result<()> {
    let total = store.data().budget.total();
    let fuel = fuel_used(store).unwrap_or(total);
    let state = store.data_mut();
    let unseen_fuel = if state.runner == Runner::Thread { total - fuel } else { 0 };
    state.watchdog.on_tick(Progress { unseen_fuel, ..state.progress(fuel) })
}

impl State {
    /// Where the call in progress is known to have used this much fuel.
    pub(super) fn progress(&self, fuel: u64) -> Progress {
        Progress { fuel, unseen_fuel: 0, memory: self.memory.used(), heap: self.memory.heap() }
    }
}

/// Wasmtime comes here for its own functions too, at times that depend on the machine. So nothing
/// may be charged here but what a host function has put on the tab.
fn on_crossing(mut store: Context<'_>, crossing: CallHook) -> Result<()> {
    match crossing {
        CallHook::CallingHost => {
            store.data_mut().tab.used_before = fuel_used(&store).unwrap_or(u64::MAX);
            let limit = store.data().max_argument_bytes;
            store.set_hostcall_fuel(limit);
            // Code without a loop or a call meets no check of the epoch, however long Wasmtime works for it.
            if store.data().watchdog.has_missed_a_tick() { on_tick(&mut store) } else { Ok(()) }
        }
        CallHook::ReturningFromHost => {
            limit_reply(&mut store);
            settle(&mut store)
        }
        CallHook::CallingWasm => settle(&mut store),
        CallHook::ReturningFromWasm => Ok(()),
    }
}

/// Bounds what Wasmtime copies out of a player, since a reply can repeat one list any number of times.
fn limit_reply(store: &mut Context<'_>) {
    let host_bytes = store.data().budget.reply_bytes.max(1 << 16).saturating_mul(HOST_BYTES_PER_JSON_BYTE);
    store.set_hostcall_fuel(usize::try_from(host_bytes).unwrap_or(usize::MAX));
}

pub(super) fn begin_call(mut store: impl AsContextMut<Data = State>, budget: Budget) -> Result<()> {
    let mut store = store.as_context_mut();
    store.data_mut().budget = budget;
    store.data_mut().tab = Tab::default();
    store.data_mut().memory.forget_refusal();
    store.data_mut().position.begin_call();
    let progress = store.data().progress(0);
    store.data_mut().watchdog.begin_call(progress)?;
    limit_reply(&mut store);
    store.set_epoch_deadline(1);
    if store.data().is_profiled {
        profile::begin_call(&mut store)?;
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
    let state = store.data_mut();
    state.memory.check_machine()?;
    if state.watchdog.is_timing() {
        state.watchdog.end_timed_call(state.progress(used))?;
    } else {
        state.watchdog.end_call(used)?;
    }
    state.clock = state.clock.saturating_add(used);
    Ok(used)
}

/// Takes fuel for work that the host does.
pub(crate) fn charge(store: &mut Context<'_>, fuel: u64) -> Result<()> {
    match store.get_fuel()?.saturating_sub(fuel) {
        0 => Err(Stop::OutOfFuel.into()),
        left => store.set_fuel(left),
    }
}
