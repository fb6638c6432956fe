//! The limit on a seat's CPU time. Fuel alone does not bound it: a load that misses every cache
//! costs one unit, and takes hundreds of times as long as an ordinary instruction.
//!
//! Each unit of fuel earns some CPU time, and a seat is too slow once it is far enough in debt.
//! What it has not needed cannot be saved up. Every doubt is settled in the player's favour.
//!
//! Reading a thread's CPU time takes longer than a short call does. So a seat's calls are timed only
//! once a tick has fallen inside one of them, which happens as soon as they add up to any time.
//! Before metering 3, only the time between two ticks of one call counts.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use cpu_time::ThreadTime;
use wasmtime::{Engine, Instance, Module, Result, Store};

use super::Stop;
use super::stack::spawn_with_player_stack;
use crate::engine::{Engines, Ticks};
use crate::{AddressSpace, Metering};

/// Following a linked list that misses every cache takes about half of this.
const NANOS_PER_FUEL: f64 = 50.0;
/// A unit also earns this many times what one of `yardstick.wat` takes. That is little in native
/// code, and much in an interpreter or an emulator.
const YARDSTICKS_PER_FUEL: f64 = 20.0;
/// Collecting garbage costs no fuel, and in a full heap takes time in proportion to its size. So a
/// unit earns this much more for each MiB of the heap beyond `SMALL_HEAP_MIB`.
const NANOS_PER_HEAP_MIB: f64 = 0.5;
const SMALL_HEAP_MIB: u64 = 64;
const MAX_DEBT_NANOS: f64 = 10e9;
/// The most that one tick counts, in case a suspended virtual machine books its pause as CPU time.
const MAX_TICK: Duration = Duration::from_secs(2);
/// A call earns as much as this much fuel does, for the host's part in it.
const FUEL_PER_CALL: u64 = 1000;
/// Timing stops after this many calls without debt. A seat can thus hide a tick's time in so many calls.
const TIMED_CALLS: u32 = 1000;

/// The CPU time that fuel earns on this machine.
pub(crate) struct Allowance {
    engine: Engine,
    ticks: Ticks,
    factor: f64,
    /// A memory that grows may then have to be moved, which is the host's work.
    memories_move: bool,
    /// Measured only when some seat is in debt, so that ordinary runs never pay for it.
    yardstick_nanos: OnceLock<f64>,
}

impl Allowance {
    pub fn new(Engines { options, copying, ticks, .. }: &Engines) -> Self {
        Allowance {
            engine: copying.clone(),
            ticks: ticks.clone(),
            factor: options.cpu_percent as f64 / 100.0,
            memories_move: options.address_space == AddressSpace::Scarce,
            yardstick_nanos: OnceLock::new(),
        }
    }

    fn earned_by(&self, fuel: u64, heap: u64) -> f64 {
        let yardstick = self.yardstick_nanos.get().copied().unwrap_or(0.0);
        let for_the_heap = (heap >> 20).saturating_sub(SMALL_HEAP_MIB) as f64 * NANOS_PER_HEAP_MIB;
        fuel as f64 * (NANOS_PER_FUEL + YARDSTICKS_PER_FUEL * yardstick + for_the_heap) * self.factor
    }

    fn max_debt(&self) -> f64 {
        MAX_DEBT_NANOS * self.factor
    }

    /// On a thread of its own, since this one is in the middle of a player's call.
    fn measure(&self) -> Result<()> {
        let nanos = std::thread::scope(|scope| {
            let thread = spawn_with_player_stack(scope, || time_yardstick(&self.engine))?;
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        let nanos =
            nanos.map_err(|error| Stop::Host(format!("cannot time this machine: {}", error.root_cause())))?;
        let _ = self.yardstick_nanos.set(nanos);
        Ok(())
    }
}

/// The CPU time of one unit of fuel in ordinary code, in nanoseconds.
fn time_yardstick(engine: &Engine) -> Result<f64> {
    const FUEL: u64 = 1 << 60;
    // Several steps of the coarsest CPU clock, which is Windows's.
    const LONG_ENOUGH: Duration = Duration::from_millis(60);
    let module = Module::new(engine, wat::parse_str(include_str!("yardstick.wat"))?)?;
    let mut store = Store::new(engine, ());
    store.set_fuel(FUEL)?;
    store.set_epoch_deadline(1 << 60);
    let run = Instance::new(&mut store, &module, &[])?.get_typed_func::<(), ()>(&mut store, "run")?;
    let start = ThreadTime::try_now()?;
    while start.try_elapsed()? < LONG_ENOUGH {
        run.call(&mut store, ())?;
    }
    Ok(start.try_elapsed()?.as_nanos() as f64 / (FUEL - store.get_fuel()?) as f64)
}

/// How far the call in progress has got.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    /// What it is known to have used, and how much more it may have used.
    pub fuel: u64,
    pub unseen_fuel: u64,
    pub memory: u64,
    pub heap: u64,
}

#[derive(Clone, Copy)]
struct Sample {
    cpu: Duration,
    progress: Progress,
}

impl Sample {
    fn now(progress: Progress) -> Result<Self> {
        let cpu = ThreadTime::try_now()
            .map_err(|error| Stop::Host(format!("cannot read the CPU time: {error}")))?;
        Ok(Sample { cpu: cpu.as_duration(), progress })
    }
}

/// One seat's account.
pub(super) struct Watchdog {
    allowance: Arc<Allowance>,
    counts_short_calls: bool,
    debt_nanos: f64,
    heap: u64,
    /// In the call in progress.
    last: Option<Sample>,
    /// When it last looked at the call in progress.
    tick: u64,
    /// How many more calls are timed from their beginning.
    calls_to_time: u32,
}

impl Watchdog {
    pub fn new(allowance: Arc<Allowance>, metering: Metering) -> Self {
        let counts_short_calls = metering >= Metering::Three;
        Watchdog {
            allowance,
            counts_short_calls,
            debt_nanos: 0.0,
            heap: 0,
            last: None,
            tick: 0,
            calls_to_time: 0,
        }
    }

    /// Also for a referee that goes on after a pause, since the time in that was not its own.
    pub fn begin_call(&mut self, progress: Progress) -> Result<()> {
        self.tick = self.allowance.ticks.now();
        self.last = if self.calls_to_time > 0 { Some(Sample::now(progress)?) } else { None };
        Ok(())
    }

    /// The host has work of its own in the call that begins, which would be worth this much fuel.
    pub fn excuse(&mut self, fuel: impl FnOnce() -> u64) {
        if let Some(start) = &mut self.last {
            start.cpu += Duration::from_nanos(self.allowance.earned_by(fuel(), self.heap) as u64);
        }
    }

    /// Whether there has been a tick that no loop or function of the player's has noticed yet.
    pub fn has_missed_a_tick(&self) -> bool {
        self.counts_short_calls && self.tick != self.allowance.ticks.now()
    }

    pub fn on_tick(&mut self, progress: Progress) -> Result<()> {
        self.tick = self.allowance.ticks.now();
        if self.counts_short_calls {
            self.calls_to_time = TIMED_CALLS;
        }
        self.look(progress)
    }

    /// Whether the call in progress must end with `end_timed_call`.
    pub fn is_timing(&self) -> bool {
        self.calls_to_time > 0 || self.has_missed_a_tick()
    }

    pub fn end_timed_call(&mut self, progress: Progress) -> Result<()> {
        let is_suspect = self.has_missed_a_tick();
        self.look(Progress { fuel: progress.fuel + FUEL_PER_CALL, ..progress })?;
        self.calls_to_time =
            if is_suspect || self.debt_nanos > 0.0 { TIMED_CALLS } else { self.calls_to_time - 1 };
        Ok(())
    }

    fn look(&mut self, progress: Progress) -> Result<()> {
        if self.debt_nanos > self.allowance.max_debt() / 10.0
            && self.allowance.yardstick_nanos.get().is_none()
        {
            self.allowance.measure()?;
        }
        self.add(Sample::now(progress)?)
    }

    fn add(&mut self, now: Sample) -> Result<()> {
        self.heap = now.progress.heap;
        let Some(last) = self.last.replace(now) else { return Ok(()) };
        let has_grown_by_a_page = now.progress.memory >> 16 != last.progress.memory >> 16;
        if !(has_grown_by_a_page && self.allowance.memories_move) {
            self.debt_nanos += now.cpu.saturating_sub(last.cpu).min(MAX_TICK).as_nanos() as f64;
        }
        self.settle(now.progress.fuel.saturating_sub(last.progress.fuel), now.progress.unseen_fuel)
    }

    /// For any other call.
    pub fn end_call(&mut self, fuel: u64) -> Result<()> {
        let credited = self.last.take().map_or(0, |last| last.progress.fuel);
        if self.debt_nanos == 0.0 { Ok(()) } else { self.settle(fuel.saturating_sub(credited), 0) }
    }

    fn settle(&mut self, fuel: u64, unseen_fuel: u64) -> Result<()> {
        self.debt_nanos = (self.debt_nanos - self.allowance.earned_by(fuel, self.heap)).max(0.0);
        if self.debt_nanos > self.allowance.max_debt() + self.allowance.earned_by(unseen_fuel, self.heap) {
            return Err(Stop::TooSlow.into());
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::TICK;

    struct Seat {
        watchdog: Watchdog,
        now: Sample,
    }

    impl Seat {
        fn new(yardstick_nanos: f64) -> Self {
            let allowance = Allowance {
                engine: Engine::default(),
                ticks: Ticks::default(),
                factor: 1.0,
                memories_move: false,
                yardstick_nanos: yardstick_nanos.into(),
            };
            let now = Sample {
                cpu: Duration::ZERO,
                progress: Progress { fuel: 0, unseen_fuel: 0, memory: 0, heap: 0 },
            };
            Seat { watchdog: Watchdog::new(allowance.into(), Metering::NEWEST), now }
        }

        /// The whole seconds after which it is too slow at this pace, if within an hour.
        fn lasts(&mut self, nanos_per_fuel: f64) -> Option<u64> {
            for tick in 0..36_000 {
                self.now.cpu += TICK;
                self.now.progress.memory += 1 << 16;
                self.now.progress.fuel += (TICK.as_nanos() as f64 / nanos_per_fuel) as u64;
                if self.watchdog.add(self.now).is_err() {
                    return Some(tick / 10);
                }
            }
            None
        }
    }

    #[test]
    fn only_a_pace_far_below_the_machines_own_is_too_slow() {
        let native = [0.3, 8.0, 50.0, 160.0].map(|pace| Seat::new(0.3).lasts(pace));
        assert_eq!(native, [None, None, None, Some(15)]);
        assert_eq!(Seat::new(60.0).lasts(400.0), None, "an interpreter under an emulator");
    }

    #[test]
    fn a_large_heap_earns_the_time_to_collect_it() {
        let mut seat = Seat::new(0.3);
        seat.now.progress.heap = 960 << 20;
        assert_eq!(seat.lasts(300.0), None);
    }

    #[test]
    fn time_cannot_be_saved_up() {
        let mut seat = Seat::new(0.3);
        assert_eq!([seat.lasts(0.3), seat.lasts(160.0)], [None, Some(15)]);
    }

    #[test]
    fn a_pause_that_is_booked_as_cpu_time_removes_nobody() {
        let mut seat = Seat::new(0.3);
        seat.watchdog.add(seat.now).unwrap();
        seat.now.cpu += Duration::from_secs(3600);
        assert_eq!(seat.lasts(0.3), None);
    }

    #[test]
    fn calls_are_timed_from_the_first_tick_in_one_until_they_have_long_been_cheap() {
        let Seat { mut watchdog, now: Sample { progress, .. } } = Seat::new(0.3);
        watchdog.allowance.ticks.advance();
        watchdog.begin_call(progress).unwrap();
        assert!(!watchdog.is_timing(), "that tick fell between two calls");
        watchdog.allowance.ticks.advance();
        let mut timed = 0;
        while watchdog.is_timing() {
            timed += 1;
            watchdog.end_timed_call(Progress { fuel: 1 << 40, ..progress }).unwrap();
            watchdog.begin_call(progress).unwrap();
        }
        assert_eq!(timed, 1 + TIMED_CALLS);
    }

    #[test]
    fn fuel_that_cannot_be_seen_yet_is_credited_until_the_call_ends() {
        for (used, is_too_slow) in [(100_000_000_000, false), (1_000_000, true)] {
            let mut seat = Seat::new(0.3);
            seat.now.progress.unseen_fuel = 100_000_000_000;
            assert_eq!(seat.lasts(f64::INFINITY), None);
            assert_eq!(seat.watchdog.end_call(used).is_err(), is_too_slow);
        }
    }
}
