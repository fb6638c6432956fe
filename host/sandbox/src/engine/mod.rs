//! The Wasmtime engine, set up so that nothing of the machine shows through.

mod address_space;
mod cache;
mod options;
pub(crate) mod pool;

use std::num::NonZeroUsize;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

pub use address_space::AddressSpace;
use anyhow::{Context, Result};
pub(crate) use options::CompileLimits;
pub use options::{Backend, Options, cache_home};
use wasmtime::{Collector, Config, Engine, WasmFeatures};

use crate::metering::{self, FIRST_HEAP_BYTES, MAX_BACKTRACE_FRAMES, MAX_PLAYER_BYTES, NATIVE_STACK_BYTES};

/// How often a running player is looked at.
pub(crate) const TICK: Duration = Duration::from_millis(100);

/// The release that this program is built with. No match depends on it.
pub fn wasmtime_version() -> &'static str {
    let pinned = include_str!("../../../../Cargo.toml").split_once("\nwasmtime = { version = \"=");
    pinned.and_then(|(_, rest)| rest.split('"').next()).unwrap_or("unknown")
}

/// How a program's data gets into its memory. Each way has an engine of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Data {
    Copied,
    Mapped,
}

pub(crate) struct Engines {
    pub options: Options,
    pub copying: Engine,
    mapping: Arc<Mapping>,
    pub ticks: Ticks,
}

/// Most runs never need these.
#[derive(Default)]
struct Mapping {
    /// With a pool, if the machine can have one.
    usual: OnceLock<Engine>,
    without_a_pool: OnceLock<Engine>,
}

/// Counts each `TICK`. Reading it is far quicker than reading any clock.
#[derive(Clone, Default)]
pub(crate) struct Ticks(Arc<AtomicU64>);

impl Ticks {
    pub fn now(&self) -> u64 {
        self.0.load(Relaxed)
    }

    pub fn advance(&self) {
        self.0.fetch_add(1, Relaxed);
    }
}

impl Engines {
    /// Also starts the thread that ticks for them.
    pub fn new(options: Options) -> Result<Self> {
        let copying = Engine::new(&config(&options, Data::Copied)?)?;
        let engines = Engines { options, copying, mapping: Arc::default(), ticks: Ticks::default() };
        let copying = engines.copying.weak();
        let mapping = engines.mapping.clone();
        let ticks = engines.ticks.clone();
        let tick = move || {
            loop {
                thread::sleep(TICK);
                let Some(copying) = copying.upgrade() else { return };
                ticks.advance();
                for engine in
                    [Some(&copying), mapping.usual.get(), mapping.without_a_pool.get()].into_iter().flatten()
                {
                    engine.increment_epoch();
                }
            }
        };
        thread::Builder::new().name("watchdog".into()).spawn(tick).context("cannot start the watchdog")?;
        Ok(engines)
    }

    pub fn engine_for(&self, data: Data) -> Result<&Engine> {
        match data {
            Data::Copied => Ok(&self.copying),
            Data::Mapped => made_once(&self.mapping.usual, || {
                pool::engine(&config(&self.options, data)?, self.options.address_space)
            }),
        }
    }

    pub fn mapping_without_a_pool(&self) -> Result<&Engine> {
        made_once(&self.mapping.without_a_pool, || Engine::new(&config(&self.options, Data::Mapped)?))
    }
}

fn made_once(slot: &OnceLock<Engine>, make: impl FnOnce() -> wasmtime::Result<Engine>) -> Result<&Engine> {
    if let Some(engine) = slot.get() {
        return Ok(engine);
    }
    let engine = make()?;
    Ok(slot.get_or_init(|| engine))
}

pub(crate) fn config(options: &Options, data: Data) -> wasmtime::Result<Config> {
    // Players are checked against their own metering's list first.
    let features = WasmFeatures::WASM2
        | WasmFeatures::TAIL_CALL
        | WasmFeatures::EXTENDED_CONST
        | WasmFeatures::COMPONENT_MODEL
        | WasmFeatures::MULTI_MEMORY
        | WasmFeatures::FUNCTION_REFERENCES
        | WasmFeatures::GC
        | WasmFeatures::EXCEPTIONS;
    let mut config = Config::new();
    config
        .wasm_features(WasmFeatures::all(), false)
        .wasm_features(features, true)
        // `load::instrument::nans` does that, or asks the compile worker to.
        .cranelift_nan_canonicalization(false)
        // Only the compile worker turns this on: each thread takes address space for good.
        .parallel_compilation(false)
        .consume_fuel(true)
        .operator_cost(metering::operator_cost())
        .epoch_interruption(true)
        // The collector decides when a player is out of memory, so it is part of the metering.
        .collector(Collector::Copying)
        .gc_heap_initial_size(FIRST_HEAP_BYTES.into())
        .memory_init_cow(data == Data::Mapped)
        .memory_guaranteed_dense_image_size(MAX_PLAYER_BYTES)
        .max_wasm_stack(NATIVE_STACK_BYTES)
        .async_stack_size(NATIVE_STACK_BYTES + (2 << 20))
        // It is the only way to read the injected globals after a trap.
        .coredump_on_trap(true)
        .wasm_backtrace_max_frames(NonZeroUsize::new(MAX_BACKTRACE_FRAMES));
    options.address_space.configure(&mut config);
    if options.backend == Backend::Portable {
        // With a target named, Wasmtime does not ask the processor what else it can do.
        config.target(env!("TARGET"))?;
    }
    if options.backend == Backend::Pulley {
        config.target(match (cfg!(target_pointer_width = "64"), cfg!(target_endian = "little")) {
            (true, true) => "pulley64",
            (true, false) => "pulley64be",
            (false, true) => "pulley32",
            (false, false) => "pulley32be",
        })?;
    }
    Ok(config)
}
