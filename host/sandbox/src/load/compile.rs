//! Compiles in a child process, because a small file can make Cranelift take hours or gigabytes.

use std::io::{self, Read, Write};
use std::process::{self, Command, ExitCode, Stdio};
use std::thread;
use std::time::Duration;

use wasmatch_core::text::one_line;

use super::LoadError;
use super::prepare::prepare;
use crate::Options;
use crate::engine::new_engine;

/// The only argument with which the host starts its own program as a compile worker.
pub const COMPILE_COMMAND: &str = "compile-worker";

const UNFIT: u8 = 10;
const TOO_SLOW: u8 = 11;
const TOO_LARGE: u8 = 12;

#[derive(Clone, Copy, Debug)]
pub(crate) struct CompileLimits {
    pub seconds: u64,
    pub mib: u64,
}

pub(super) fn in_child(options: &Options, wasm: &[u8]) -> Result<Vec<u8>, LoadError> {
    let CompileLimits { seconds, mib } = options.compile_limits;
    let cannot_run = |error: io::Error| {
        LoadError::Host(format!("cannot run the compiler {}: {error}", options.compiler.display()))
    };
    let mut child = Command::new(&options.compiler)
        .arg(COMPILE_COMMAND)
        .env("WASMATCH_BACKEND", format!("{:?}", options.backend))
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
            "compiling it hit the compile limit of {amount}. That depends on this machine and is no verdict on \
             the player; raise {variable}, or split its largest functions"
        ))
    };
    match output.status.code().and_then(|code| u8::try_from(code).ok()) {
        Some(0) => Ok(output.stdout),
        Some(UNFIT) => Err(LoadError::Unfit(message)),
        Some(TOO_SLOW) => Err(limit(format!("{seconds} s"), "WASMATCH_COMPILE_SECONDS")),
        Some(TOO_LARGE) => Err(limit(format!("{mib} MiB"), "WASMATCH_COMPILE_MIB")),
        _ => Err(LoadError::Host(format!("the compiler stopped ({}) {message}", output.status))),
    }
}

/// The child's `main`: a player on stdin, its native code on stdout.
pub fn compile_worker() -> ExitCode {
    let Err(error) = compile_stdin() else { return ExitCode::SUCCESS };
    eprintln!("{error:#}");
    match error.downcast_ref() {
        Some(LoadError::Unfit(_)) => UNFIT.into(),
        _ => ExitCode::FAILURE,
    }
}

fn compile_stdin() -> anyhow::Result<()> {
    let options = Options::from_env()?;
    let mut wasm = Vec::new();
    io::stdin().read_to_end(&mut wasm)?;
    anyhow::ensure!(memory_stats::memory_stats().is_some(), "cannot measure the compiler's memory");
    thread::Builder::new().spawn(move || enforce(options.compile_limits))?;
    let code = new_engine(options.backend)?.precompile_component(&prepare(&wasm)?).map_err(|error| {
        LoadError::Unfit(format!(
            "it cannot be compiled ({}); build it again",
            one_line(&format!("{error:#}"), 400)
        ))
    })?;
    let mut stdout = io::stdout().lock();
    stdout.write_all(&code)?;
    Ok(stdout.flush()?)
}

/// The worker watches itself. That works alike on every platform, and also when its parent has died.
fn enforce(limits: CompileLimits) -> ! {
    const CHECKS_PER_SECOND: u32 = 50;
    for _ in 0..limits.seconds * u64::from(CHECKS_PER_SECOND) {
        if memory_stats::memory_stats().is_some_and(|used| used.physical_mem as u64 > limits.mib << 20) {
            process::exit(TOO_LARGE.into());
        }
        thread::sleep(Duration::from_secs(1) / CHECKS_PER_SECOND);
    }
    process::exit(TOO_SLOW.into())
}
