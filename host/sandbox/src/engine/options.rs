//! What the environment can set.

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use super::address_space::AddressSpace;
use super::cache::Cache;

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

#[derive(Clone, Copy, Debug)]
pub(crate) struct CompileLimits {
    pub seconds: u64,
    pub mib: u64,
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
