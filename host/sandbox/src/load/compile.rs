//! Compiles in a child process, because a small file can make Cranelift take hours or gigabytes.

use std::hint::black_box;
use std::io::{self, Read, Write};
use std::process::{self, Command, ExitCode, ExitStatus, Stdio};
use std::time::Duration;
use std::{env, thread};

use anyhow::Context;
use cpu_time::ProcessTime;
use wasmatch_core::text::one_line;
use wasmtime::Engine;
use wasmtime::component::Component;

use super::contained::{contain_panics_of_this_thread, contained};
use super::image::data_of;
use super::instrument::NanChecks;
use super::prepare::prepare;
use crate::engine::{CompileLimits, Data, config, pool};
use crate::load_error::LIMIT_WORDS;
use crate::{AddressSpace, LoadError, Metering, Options};

/// The only argument with which the host starts its own program as a compile worker.
pub const COMPILE_COMMAND: &str = "compile-worker";

const METERING_VARIABLE: &str = "WASMATCH_WORKER_METERING";
const PURPOSE_VARIABLE: &str = "WASMATCH_WORKER_PURPOSE";

const UNFIT: u8 = 10;
const TOO_SLOW: u8 = 11;
const TOO_LARGE: u8 = 12;

/// A worker that checks the machine's health first shows that it can have all the memory that a compile may take.
#[derive(Clone, Copy, Debug)]
pub(super) enum Purpose {
    Play,
    /// It only asks for that memory, which meets any limit on the process.
    CheckLimits,
    /// It also fills it, which is slow, and shows that the machine really has it.
    CheckMemory,
}

/// A worker that ends in any way but its own gives a `LoadError::Crash`, for the caller to confirm.
pub(super) fn in_child(
    options: &Options,
    metering: Metering,
    wasm: &[u8],
    purpose: Purpose,
) -> Result<Vec<u8>, LoadError> {
    let CompileLimits { seconds, mib } = options.compile_limits;
    let cannot_run = |error: io::Error| {
        LoadError::Host(format!("cannot run the compiler {}: {error}", options.compiler.display()))
    };
    let mut worker = Command::new(&options.compiler);
    // Unless this is set, the GNU C library raises it, and then keeps the large blocks that are freed.
    worker.env("MALLOC_MMAP_THRESHOLD_", "131072");
    if options.address_space == AddressSpace::Scarce {
        // The GNU C library reserves 64 MiB for each thread that allocates, and a node may have hundreds.
        worker.env("MALLOC_ARENA_MAX", "2");
    }
    let mut child = worker
        .arg(COMPILE_COMMAND)
        .env("WASMATCH_BACKEND", format!("{:?}", options.backend))
        .env("WASMATCH_ADDRESS_SPACE", format!("{:?}", options.address_space))
        .env(METERING_VARIABLE, metering.version().to_string())
        .env(PURPOSE_VARIABLE, format!("{purpose:?}"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(cannot_run)?;
    // The worker reads all its input before it writes. If it ends early, its status says why.
    let _ = child.stdin.take().expect("stdin is piped").write_all(wasm);
    let output = child.wait_with_output().map_err(cannot_run)?;
    let message = one_line(String::from_utf8_lossy(&output.stderr).trim(), 1000);
    let limit = |amount: String, variable: &str| {
        LoadError::CompileLimit(format!(
            "{LIMIT_WORDS} of {amount}, which depends on this machine; split its largest functions, or raise \
             {variable}"
        ))
    };
    match output.status.code().and_then(|code| u8::try_from(code).ok()) {
        Some(0) => Ok(output.stdout),
        Some(UNFIT) => Err(LoadError::Unfit(message)),
        Some(TOO_SLOW) => Err(limit(format!("{seconds} s"), "WASMATCH_COMPILE_SECONDS")),
        Some(TOO_LARGE) => Err(limit(format!("{mib} MiB"), "WASMATCH_COMPILE_MIB")),
        _ => Err(LoadError::Crash {
            detail: format!("the compiler stopped ({}) {message}", output.status).trim().into(),
            was_killed: was_killed(output.status),
        }),
    }
}

#[cfg(unix)]
fn was_killed(status: ExitStatus) -> bool {
    std::os::unix::process::ExitStatusExt::signal(&status) == Some(rustix::process::Signal::KILL.as_raw())
}

#[cfg(not(unix))]
fn was_killed(_: ExitStatus) -> bool {
    false
}

/// The child's `main`: a player on stdin, its native code on stdout.
pub fn compile_worker() -> ExitCode {
    // A crash log for each such player would litter the organiser's folder.
    let compiled = contained(compile_stdin).unwrap_or_else(|panic| Err(anyhow::Error::msg(panic)));
    let Err(error) = compiled else { return ExitCode::SUCCESS };
    eprintln!("{error:#}");
    match error.downcast_ref() {
        Some(LoadError::Unfit(_)) => UNFIT.into(),
        _ => ExitCode::FAILURE,
    }
}

fn compile_stdin() -> anyhow::Result<()> {
    let options = Options::from_env()?;
    let version = env::var(METERING_VARIABLE).context("wasmatch starts this command itself")?;
    let metering = Metering::try_from(version.parse::<u32>()?).map_err(anyhow::Error::msg)?;
    let mut wasm = Vec::new();
    io::stdin().read_to_end(&mut wasm)?;
    anyhow::ensure!(memory_stats::memory_stats().is_some(), "cannot measure the compiler's memory");
    let Options { compile_limits: limits, address_space, .. } = options;
    show_room(limits)?;
    thread::Builder::new().spawn(move || enforce(limits, address_space)).context("cannot start a thread")?;
    let data = data_of(&wasm, metering);
    let prepared = prepare(&wasm, metering)?;
    // A runtime is tens of megabytes.
    drop(wasm);
    let engine = Engine::new(
        config(&options, data)?
            .parallel_compilation(start_threads(address_space))
            .cranelift_nan_canonicalization(prepared.nan_checks == NanChecks::LeftToCranelift),
    )?;
    let code = engine.precompile_component(&prepared.component).map_err(|error| {
        // Compiling asks the system for nothing but memory.
        if error.is::<wasmtime::OutOfMemory>() {
            return LoadError::Host("the machine ran out of memory".into());
        }
        LoadError::Unfit(format!(
            "it cannot be compiled ({}); build it again",
            one_line(&format!("{error:#}"), 400)
        ))
    })?;
    if data == Data::Mapped {
        pool::check_fit(&deserialize(&engine, &code)?)?;
    }
    let mut stdout = io::stdout().lock();
    stdout.write_all(&code)?;
    Ok(stdout.flush()?)
}

/// Ends the worker, one way or another, if its `Purpose` is a check that fails.
fn show_room(limits: CompileLimits) -> anyhow::Result<()> {
    let is_for = |purpose: Purpose| env::var(PURPOSE_VARIABLE) == Ok(format!("{purpose:?}"));
    if !is_for(Purpose::Play) {
        let bytes = usize::try_from(limits.mib << 20)?;
        let mut room = Vec::<u8>::with_capacity(bytes);
        if is_for(Purpose::CheckMemory) {
            room.resize(bytes, 1);
        }
        black_box(room);
    }
    Ok(())
}

/// Whether the compiler has got its threads. It can do without.
fn start_threads(address_space: AddressSpace) -> bool {
    const MOST_WHERE_SCARCE: usize = 4;
    let mut pool = rayon::ThreadPoolBuilder::new();
    if address_space == AddressSpace::Scarce {
        pool =
            pool.num_threads(thread::available_parallelism().map_or(1, usize::from).min(MOST_WHERE_SCARCE));
    }
    pool.start_handler(|_| contain_panics_of_this_thread()).build_global().is_ok()
}

/// In bytes. Where address space is scarce, that would run out before the memory in use met the limit.
fn memory_taken(address_space: AddressSpace) -> u64 {
    const PROGRAM_AND_HEAPS_BYTES: usize = 256 << 20;
    memory_stats::memory_stats().map_or(0, |used| match address_space {
        AddressSpace::Scarce if cfg!(target_os = "linux") => {
            used.physical_mem.max(used.virtual_mem.saturating_sub(PROGRAM_AND_HEAPS_BYTES)) as u64
        }
        _ => used.physical_mem as u64,
    })
}

/// The worker watches itself. That works alike on every platform, and also when its parent has died.
///
/// The seconds must have passed both on the clock, so that more cores do no harm, and in CPU time,
/// so that load does none.
fn enforce(limits: CompileLimits, address_space: AddressSpace) -> ! {
    const INTERVAL: Duration = Duration::from_millis(20);
    let mut waited = Duration::ZERO;
    loop {
        if memory_taken(address_space) > limits.mib << 20 {
            process::exit(TOO_LARGE.into());
        }
        let worked = ProcessTime::try_now().map_or(waited, |time| time.as_duration());
        if waited.min(worked).as_secs() >= limits.seconds {
            process::exit(TOO_SLOW.into());
        }
        thread::sleep(INTERVAL);
        waited += INTERVAL;
    }
}

#[allow(unsafe_code, reason = "Wasmtime has no safe way to load compiled code")]
pub(super) fn deserialize(engine: &Engine, code: &[u8]) -> Result<Component, LoadError> {
    // SAFETY: `code` is the output of our own compile worker, either straight from its pipe or
    // from a folder that only this user can write to, with its checksum intact. It never comes
    // from a player or a run folder.
    unsafe { Component::deserialize(engine, code) }.map_err(|error| {
        let message = format!("{error:#}");
        // Another process could not tell whether this one is short of something.
        let is_shortage = error.is::<wasmtime::OutOfMemory>() || message.contains("os error");
        if is_shortage { LoadError::Host(message) } else { LoadError::crash(&message) }
    })
}
