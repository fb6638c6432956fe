//! From a player's file to a program that is ready to run: check, wrap, instrument, compile, link.

mod cache;
mod compile;
mod contained;
mod depth;
mod frames;
mod prepare;
mod preview1;
mod program;

use std::hash::{DefaultHasher, Hash, Hasher};

pub(crate) use cache::Cache;
pub(crate) use compile::CompileLimits;
pub use compile::{COMPILE_COMMAND, compile_worker};
pub use contained::panic_is_contained;
pub use prepare::{MAX_PLAYER_BYTES, is_wasm, prepare, wrap};
pub use program::{Export, Program};
use wasmatch_core::random::sha256_hex;
use wasmtime::component::Component;

use crate::{METERING_VERSION, Sandbox};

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

impl Sandbox {
    pub fn load(&self, wasm: &[u8]) -> Result<Program, LoadError> {
        prepare::check_file(wasm)?;
        Program::link(self.compiled(wasm)?)
    }

    fn compiled(&self, wasm: &[u8]) -> Result<Component, LoadError> {
        let key = self.cache_key(wasm);
        let cache = self.options.cache.as_ref().filter(|cache| cache.is_usable());
        let cached = || self.deserialize(&cache?.get(&key)?).ok();
        if let Some(component) = cached() {
            return Ok(component);
        }
        let _lock = cache.and_then(|cache| cache.lock(&key, self.options.compile_limits.seconds));
        if let Some(component) = cached() {
            return Ok(component);
        }
        let code = compile::in_child(&self.options, wasm)?;
        if let Some(cache) = cache {
            cache.put(&key, &code);
        }
        self.deserialize(&code)
    }

    fn cache_key(&self, wasm: &[u8]) -> String {
        let mut engine = DefaultHasher::new();
        (self.engine.precompile_compatibility_hash(), METERING_VERSION, env!("CARGO_PKG_VERSION"))
            .hash(&mut engine);
        format!("{}-{:016x}", sha256_hex(wasm), engine.finish())
    }

    #[allow(unsafe_code, reason = "Wasmtime has no safe way to load compiled code")]
    fn deserialize(&self, code: &[u8]) -> Result<Component, LoadError> {
        // SAFETY: `code` is the output of our own compile worker, either straight from its pipe or
        // from a folder that only this user can write to, with its checksum intact. It never comes
        // from a player or a run folder.
        unsafe { Component::deserialize(&self.engine, code) }
            .map_err(|error| LoadError::Host(format!("{error:#}")))
    }
}
