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
pub use prepare::{has_first_adapter, prepare, wrap};
use wasmtime::Engine;
use wasmtime::component::Component;

use self::compile::deserialize;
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
        let wasm = code.bytes();
        self.in_use.share(code, self.metering, || {
            let data = image::data_of(wasm, self.metering);
            let mut program = Program::link(
                self.compiled(code, data, before_compiling)?,
                self.metering,
                self.allowance.clone(),
            )?;
            if image::is_runtime(wasm, self.metering) {
                program.make_runtime(data)?;
            }
            Ok(program)
        })
    }

    /// For our own small programs, which need neither the compile limits nor the cache.
    pub(crate) fn load_trusted(self, wasm: &[u8]) -> Result<Program, LoadError> {
        let component = Component::new(&self.engines.copying, prepare(wasm, self.metering)?)
            .map_err(|error| LoadError::Host(format!("{error:#}")))?;
        Program::link(component, self.metering, self.allowance.clone())
    }

    fn compiled(
        self,
        code: &Code,
        data: Data,
        before_compiling: impl FnOnce(),
    ) -> Result<Component, LoadError> {
        let options = &self.engines.options;
        let engine = self.engines.engine_for(data).map_err(|error| LoadError::Host(format!("{error:#}")))?;
        let key = self.cache_key(code, engine);
        let cache = options.cache.as_ref().filter(|cache| cache.is_usable());
        let cached = || deserialize(engine, &cache?.get(&key)?).ok();
        if let Some(component) = cached() {
            return Ok(component);
        }
        before_compiling();
        let _lock = cache.and_then(|cache| cache.lock(&key, options.compile_limits.seconds));
        if let Some(component) = cached() {
            return Ok(component);
        }
        let native = compile::in_child(options, self.metering, code.bytes())?;
        if let Some(cache) = cache {
            cache.put(&key, &native);
        }
        deserialize(engine, &native)
    }

    fn cache_key(self, code: &Code, engine: &Engine) -> String {
        let mut compiler = DefaultHasher::new();
        engine.precompile_compatibility_hash().hash(&mut compiler);
        (self.metering, env!("LOADER_CHECKSUM")).hash(&mut compiler);
        format!("{}-{:016x}", code.sha256(), compiler.finish())
    }
}
