//! From a player's file to a program that is ready to run: check, wrap, instrument, compile, link.

mod adapter;
mod cache;
mod compile;
mod contained;
mod features;
mod image;
mod in_use;
mod instrument;
mod prepare;
mod program;
mod start;

use std::hash::{DefaultHasher, Hash, Hasher};

pub(crate) use cache::Cache;
pub(crate) use compile::CompileLimits;
pub use compile::{COMPILE_COMMAND, compile_worker};
pub use contained::panic_is_contained;
pub(crate) use image::Data;
pub(crate) use in_use::InUse;
pub(crate) use instrument::{OVERFLOW_NAME, Overflow};
pub use prepare::{MAX_PLAYER_BYTES, has_first_adapter, is_wasm, prepare, wrap};
pub(crate) use program::MAX_MEMORIES;
pub use program::{Export, Program};
use wasmtime::Engine;
use wasmtime::component::Component;

use crate::{Code, Metering, Pack, PlayerFile, Sandbox};

#[derive(Clone, Debug, thiserror::Error)]
pub enum LoadError {
    /// The file is at fault, on any machine. The message says how to mend it.
    #[error("{0}")]
    Unfit(String),
    /// Compiling took too much time or memory here. Another machine might manage.
    #[error("{0}")]
    CompileLimit(String),
    #[error("the host failed: {0}")]
    Host(String),
}

impl LoadError {
    /// Why the player is an `invalid-player`, unless the failure is the host's.
    pub fn invalidity(&self) -> Option<&str> {
        match self {
            LoadError::Unfit(reason) | LoadError::CompileLimit(reason) => Some(reason),
            LoadError::Host(_) => None,
        }
    }

    /// Whether a stored reason is that of a `CompileLimit`.
    pub fn is_compile_limit(reason: &str) -> bool {
        reason.starts_with(compile::LIMIT_WORDS)
    }
}

/// Loads players for the matches of one metering.
#[derive(Clone, Copy)]
pub struct Loader<'a> {
    sandbox: &'a Sandbox,
    metering: Metering,
}

impl Sandbox {
    pub fn under(&self, metering: Metering) -> Loader<'_> {
        Loader { sandbox: self, metering }
    }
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
        let (wasm, allowance) = (code.bytes(), self.sandbox.allowance.clone());
        self.sandbox.in_use.share(code, self.metering, || {
            let data = Data::of(wasm, self.metering);
            let mut program =
                Program::link(self.compiled(code, data, before_compiling)?, self.metering, allowance)?;
            if image::is_runtime(wasm, self.metering) {
                program.make_runtime(data)?;
            }
            Ok(program)
        })
    }

    /// For our own small programs, which need neither the compile limits nor the cache.
    pub(crate) fn load_trusted(self, wasm: &[u8]) -> Result<Program, LoadError> {
        let component = Component::new(&self.sandbox.engine, prepare(wasm, self.metering)?)
            .map_err(|error| LoadError::Host(format!("{error:#}")))?;
        Program::link(component, self.metering, self.sandbox.allowance.clone())
    }

    fn compiled(
        self,
        code: &Code,
        data: Data,
        before_compiling: impl FnOnce(),
    ) -> Result<Component, LoadError> {
        let options = &self.sandbox.options;
        let engine = self.sandbox.engine_for(data).map_err(|error| LoadError::Host(format!("{error:#}")))?;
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

#[allow(unsafe_code, reason = "Wasmtime has no safe way to load compiled code")]
fn deserialize(engine: &Engine, code: &[u8]) -> Result<Component, LoadError> {
    // SAFETY: `code` is the output of our own compile worker, either straight from its pipe or
    // from a folder that only this user can write to, with its checksum intact. It never comes
    // from a player or a run folder.
    unsafe { Component::deserialize(engine, code) }.map_err(|error| LoadError::Host(format!("{error:#}")))
}
