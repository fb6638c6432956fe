//! The Wasmtime engine, set up so that nothing of the machine shows through.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::{env, thread};

use anyhow::{Context, Result, bail};
use wasmtime::{Collector, Config, Engine, WasmFeatures};

use crate::load::{Cache, CompileLimits, Data, InUse};
use crate::metering::{self, FIRST_HEAP_BYTES, NATIVE_STACK_BYTES};
use crate::run::{Allowance, MAX_BACKTRACE_FRAMES, TICK};
use crate::{AddressSpace, pool};

/// The release that this program is built with. No match depends on it.
pub fn wasmtime_version() -> &'static str {
    let pinned = include_str!("../../../Cargo.toml").split_once("\nwasmtime = { version = \"=");
    pinned.and_then(|(_, rest)| rest.split('"').next()).unwrap_or("unknown")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    /// Native code.
    Cranelift,
    /// Native code for any processor of this kind, so that a cache can move between machines.
    Portable,
    /// Wasmtime's interpreter: much slower, and a second opinion on any match.
    Pulley,
}

/// What depends on the machine. Only the limits on time and on compiling can change a result.
#[derive(Clone, Debug)]
pub struct Options {
    pub backend: Backend,
    pub address_space: AddressSpace,
    /// Scales the CPU time that a seat may take.
    pub(crate) cpu_percent: u64,
    pub(crate) cache: Option<Cache>,
    pub(crate) compile_limits: CompileLimits,
    /// The program that runs `compile_worker` when given `COMPILE_COMMAND`.
    pub compiler: PathBuf,
}

impl Options {
    pub fn from_env() -> Result<Self> {
        let backend = match variable("WASMATCH_BACKEND").as_deref() {
            None | Some("cranelift") => Backend::Cranelift,
            Some("portable") => Backend::Portable,
            Some("pulley") => Backend::Pulley,
            Some(other) => bail!("WASMATCH_BACKEND is `{other}`, but must be cranelift, portable or pulley"),
        };
        let address_space = match variable("WASMATCH_ADDRESS_SPACE").as_deref() {
            None if AddressSpace::limit_mib().is_some() => AddressSpace::Scarce,
            None | Some("ample") => AddressSpace::Ample,
            Some("scarce") => AddressSpace::Scarce,
            Some(other) => bail!("WASMATCH_ADDRESS_SPACE is `{other}`, but must be ample or scarce"),
        };
        let cache_mib = number("WASMATCH_CACHE_MIB", 2048)?;
        Ok(Options {
            backend,
            address_space,
            cpu_percent: number("WASMATCH_CPU_PERCENT", 100)?,
            cache: cache_home().map(|home| Cache::new(home.join("compiled"), cache_mib << 20)),
            compile_limits: CompileLimits {
                seconds: number("WASMATCH_COMPILE_SECONDS", 120)?,
                mib: number("WASMATCH_COMPILE_MIB", 2048)?,
            },
            compiler: match path("WASMATCH_COMPILER") {
                Some(compiler) => compiler,
                None => env::current_exe().context("cannot find the wasmatch program itself")?,
            },
        })
    }

    /// For a program other than `wasmatch` itself, such as a test or a benchmark.
    pub fn using(compiler: PathBuf, cache_home: PathBuf) -> Result<Self> {
        Ok(Options {
            compiler,
            cache: Some(Cache::new(cache_home.join("compiled"), 1 << 30)),
            ..Options::from_env()?
        })
    }
}

/// The folder for all that is made once on a machine.
pub fn cache_home() -> Option<PathBuf> {
    path("WASMATCH_CACHE_DIR").or_else(|| Some(dirs::cache_dir()?.join("wasmatch")))
}

fn path(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn variable(name: &str) -> Option<String> {
    let value = env::var_os(name)?.to_string_lossy().trim().to_lowercase();
    (!value.is_empty()).then_some(value)
}

fn number(name: &str, default: u64) -> Result<u64> {
    let Some(text) = variable(name) else { return Ok(default) };
    let number: u32 =
        text.parse().ok().with_context(|| format!("{name} is `{text}`, but must be a whole number"))?;
    Ok(number.into())
}

/// The engines with their compile cache. Any number of threads may share it.
pub struct Sandbox {
    pub(crate) engine: Engine,
    /// For `Data::Mapped`, which most runs never need.
    mapping_engine: Arc<OnceLock<Engine>>,
    pub(crate) in_use: InUse,
    pub(crate) options: Options,
    pub(crate) allowance: Arc<Allowance>,
    /// Set once the probe has shown that this build counts fuel as it should.
    pub(crate) is_probed: OnceLock<()>,
}

impl Sandbox {
    pub fn new(options: Options) -> Result<Self> {
        let engine = Engine::new(&config(&options, Data::Copied)?)?;
        let mapping_engine = Arc::new(OnceLock::<Engine>::new());
        let (weak, other) = (engine.weak(), mapping_engine.clone());
        let tick = move || {
            loop {
                thread::sleep(TICK);
                let Some(engine) = weak.upgrade() else { return };
                engine.increment_epoch();
                other.get().into_iter().for_each(Engine::increment_epoch);
            }
        };
        thread::Builder::new().name("watchdog".into()).spawn(tick).context("cannot start the watchdog")?;
        let allowance = Arc::new(Allowance::new(&engine, &options));
        Ok(Sandbox {
            engine,
            mapping_engine,
            in_use: InUse::default(),
            options,
            allowance,
            is_probed: OnceLock::new(),
        })
    }

    pub(crate) fn engine_for(&self, data: Data) -> Result<&Engine> {
        match (data, self.mapping_engine.get()) {
            (Data::Copied, _) => Ok(&self.engine),
            (Data::Mapped, Some(engine)) => Ok(engine),
            (Data::Mapped, None) => {
                let engine = pool::engine(&config(&self.options, data)?, self.options.address_space)?;
                Ok(self.mapping_engine.get_or_init(|| engine))
            }
        }
    }

    /// For benchmarks that compare a player's call with a bare one.
    pub fn engine(&self) -> &Engine {
        &self.engine
    }
}

pub(crate) fn config(options: &Options, data: Data) -> Result<Config> {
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
        .cranelift_nan_canonicalization(true)
        // Only the compile worker turns this on: each thread takes address space for good.
        .parallel_compilation(false)
        .consume_fuel(true)
        .operator_cost(metering::operator_cost())
        .epoch_interruption(true)
        // The collector decides when a player is out of memory, so it is part of the metering.
        .collector(Collector::Copying)
        .gc_heap_initial_size(FIRST_HEAP_BYTES.into())
        .memory_init_cow(data == Data::Mapped)
        .memory_guaranteed_dense_image_size(crate::MAX_PLAYER_BYTES)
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
