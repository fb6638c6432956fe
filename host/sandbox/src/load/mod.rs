//! From a player's file to a program that is ready to run: check, wrap, instrument, compile, link.

mod adapter;
mod compile;
mod contained;
mod features;
mod image;
mod in_use;
mod instrument;
mod prepare;
mod start;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

pub use compile::{COMPILE_COMMAND, compile_worker};
pub use contained::panic_is_contained;
pub(crate) use in_use::InUse;
pub use instrument::{Instrumented, NanChecks};
pub use prepare::{has_first_adapter, prepare, wrap};
use wasmtime::Engine;
use wasmtime::component::Component;

use self::compile::{Purpose, deserialize};
use self::contained::contained;
use crate::engine::{Data, Engines};
use crate::run::Allowance;
use crate::{Code, LoadError, Metering, Pack, PlayerFile, Program};

/// Loads players for the matches of one metering.
#[derive(Clone, Copy)]
pub struct Loader<'a> {
    pub(crate) engines: &'a Engines,
    pub(crate) in_use: &'a InUse,
    pub(crate) allowance: &'a Arc<Allowance>,
    pub(crate) metering: Metering,
}

impl Loader<'_> {
    pub fn load(self, player: &PlayerFile) -> Result<Program, LoadError> {
        prepare::check_size(player.size())?;
        prepare::check_file(player.code().bytes())?;
        if self.metering == Metering::One && !player.pack().is_empty() {
            return Err(prepare::needs_newer_metering());
        }
        let pack = Pack::read(player.pack()).map_err(LoadError::Unfit)?;
        let program = self.load_code(player.code(), || {})?;
        if program.source.is_some() && pack.arguments.is_empty() {
            return Err(LoadError::Unfit(
                "it is a runtime, with no source to run; give it with --runtime, and your source as the player".into(),
            ));
        }
        Ok(program.with(pack))
    }

    /// A program without files. While one is alive, loading the same code again costs nothing.
    pub fn load_code(self, code: &Code, before_compiling: impl FnOnce()) -> Result<Program, LoadError> {
        self.in_use.share(code, self.metering, || match self.try_to_load(code, before_compiling) {
            // The file or the machine may be at fault, and a machine's trouble may have passed.
            Err(LoadError::Crash { detail, was_killed }) => {
                let purpose = if was_killed { Purpose::CheckMemory } else { Purpose::CheckLimits };
                self.check_health(purpose).map_err(|_| self.unhealthy(&detail))?;
                self.try_to_load(code, || {})
            }
            loaded => loaded,
        })
    }

    fn try_to_load(self, code: &Code, before_compiling: impl FnOnce()) -> Result<Program, LoadError> {
        let load = || {
            let data = image::data_of(code.bytes(), self.metering);
            let mut program = self.link(self.compiled(code, data, before_compiling)?)?;
            if image::is_runtime(code.bytes(), self.metering) {
                program.make_runtime(data)?;
            }
            Ok(program)
        };
        contained(load).unwrap_or_else(|panic| Err(LoadError::crash(&panic)))
    }

    /// Loads a known program as a player's is loaded, but not from the cache.
    fn check_health(self, purpose: Purpose) -> anyhow::Result<()> {
        let native = compile::in_child(&self.engines.options, self.metering, &probe_program()?, purpose)?;
        self.link(deserialize(&self.engines.copying, &native)?)?;
        Ok(())
    }

    fn unhealthy(self, failure: &str) -> LoadError {
        LoadError::Host(format!(
            "{failure}; a program of our own fails too. If this machine has less than {} MiB for the compiler, lower \
             WASMATCH_COMPILE_MIB, and a player that needs more is invalid",
            self.engines.options.compile_limits.mib
        ))
    }

    fn link(self, component: Component) -> Result<Program, LoadError> {
        Program::link(component, self.metering, self.allowance.clone())
    }

    /// For our own small programs, which need neither the compile limits nor the cache.
    pub(crate) fn load_trusted(self, wasm: &[u8]) -> Result<Program, LoadError> {
        let component = Component::new(&self.engines.copying, prepare(wasm, self.metering)?.component)
            .map_err(|error| LoadError::Host(format!("{error:#}")))?;
        self.link(component)
    }

    fn compiled(
        self,
        code: &Code,
        data: Data,
        before_compiling: impl FnOnce(),
    ) -> Result<Component, LoadError> {
        let options = &self.engines.options;
        let key = self.cache_key(code, self.engines.engine_for(data).map_err(no_engine)?);
        let cache = options.cache.as_ref().filter(|cache| cache.is_usable());
        let cached = || self.read_compiled(&cache?.get(&key)?, data).ok();
        if let Some(component) = cached() {
            return Ok(component);
        }
        before_compiling();
        let _lock = cache.and_then(|cache| cache.lock(&key, options.compile_limits.seconds));
        if let Some(component) = cached() {
            return Ok(component);
        }
        let native = compile::in_child(options, self.metering, code.bytes(), Purpose::Play)?;
        if let Some(cache) = cache {
            cache.put(&key, &native);
        }
        self.read_compiled(&native, data)
    }

    fn read_compiled(self, native: &[u8], data: Data) -> Result<Component, LoadError> {
        match deserialize(self.engines.engine_for(data).map_err(no_engine)?, native) {
            // A pool refuses more than `pool::check_fit` does, such as modules that are never instantiated.
            Err(LoadError::Crash { .. }) if data == Data::Mapped => {
                deserialize(self.engines.mapping_without_a_pool().map_err(no_engine)?, native)
            }
            read => read,
        }
    }

    fn cache_key(self, code: &Code, engine: &Engine) -> String {
        let mut compiler = DefaultHasher::new();
        engine.precompile_compatibility_hash().hash(&mut compiler);
        (self.metering, env!("LOADER_CHECKSUM")).hash(&mut compiler);
        format!("{}-{:016x}", code.sha256(), compiler.finish())
    }
}

/// A small program of our own, with a little of everything.
pub(crate) fn probe_program() -> anyhow::Result<Vec<u8>> {
    Ok(wat::parse_str(include_str!("probe.wat"))?)
}

fn no_engine(error: anyhow::Error) -> LoadError {
    LoadError::Host(format!("{error:#}"))
}
