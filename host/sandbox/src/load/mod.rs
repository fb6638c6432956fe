//! From a player's file to a program that is ready to run: check, wrap, instrument, compile, link.

mod adapter;
mod cache;
mod compile;
mod contained;
mod features;
mod instrument;
mod prepare;
mod program;
mod start;

use std::hash::{DefaultHasher, Hash, Hasher};

pub(crate) use cache::Cache;
pub(crate) use compile::CompileLimits;
pub use compile::{COMPILE_COMMAND, compile_worker};
pub use contained::panic_is_contained;
pub(crate) use instrument::{OVERFLOW_NAME, Overflow};
pub use prepare::{MAX_PLAYER_BYTES, has_first_adapter, is_wasm, prepare, wrap};
pub(crate) use program::MAX_MEMORIES;
pub use program::{Export, Program};
use wasmatch_core::random::sha256_hex;
use wasmtime::component::Component;

use crate::{Metering, Pack, Sandbox, split_pack};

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
    pub fn load(self, player: &[u8]) -> Result<Program, LoadError> {
        prepare::check_file(player)?;
        let (wasm, section) = split_pack(player);
        if self.metering == Metering::One && !section.is_empty() {
            return Err(prepare::needs_newer_metering());
        }
        let pack = Pack::read(section).map_err(LoadError::Unfit)?;
        self.link(self.compiled(wasm)?, pack)
    }

    /// For our own small programs, which need neither the compile limits nor the cache.
    pub(crate) fn load_trusted(self, wasm: &[u8]) -> Result<Program, LoadError> {
        let component = Component::new(&self.sandbox.engine, prepare(wasm, self.metering)?);
        self.link(component.map_err(|error| LoadError::Host(format!("{error:#}")))?, Pack::default())
    }

    fn link(self, component: Component, pack: Pack) -> Result<Program, LoadError> {
        Program::link(component, pack, self.metering, self.sandbox.allowance.clone())
    }

    fn compiled(self, wasm: &[u8]) -> Result<Component, LoadError> {
        let options = &self.sandbox.options;
        let key = self.cache_key(wasm);
        let cache = options.cache.as_ref().filter(|cache| cache.is_usable());
        let cached = || self.deserialize(&cache?.get(&key)?).ok();
        if let Some(component) = cached() {
            return Ok(component);
        }
        let _lock = cache.and_then(|cache| cache.lock(&key, options.compile_limits.seconds));
        if let Some(component) = cached() {
            return Ok(component);
        }
        let code = compile::in_child(options, self.metering, wasm)?;
        if let Some(cache) = cache {
            cache.put(&key, &code);
        }
        self.deserialize(&code)
    }

    fn cache_key(self, wasm: &[u8]) -> String {
        let mut compiler = DefaultHasher::new();
        self.sandbox.engine.precompile_compatibility_hash().hash(&mut compiler);
        (self.metering, env!("LOADER_CHECKSUM")).hash(&mut compiler);
        format!("{}-{:016x}", sha256_hex(wasm), compiler.finish())
    }

    #[allow(unsafe_code, reason = "Wasmtime has no safe way to load compiled code")]
    fn deserialize(self, code: &[u8]) -> Result<Component, LoadError> {
        // SAFETY: `code` is the output of our own compile worker, either straight from its pipe or
        // from a folder that only this user can write to, with its checksum intact. It never comes
        // from a player or a run folder.
        unsafe { Component::deserialize(&self.sandbox.engine, code) }
            .map_err(|error| LoadError::Host(format!("{error:#}")))
    }
}
