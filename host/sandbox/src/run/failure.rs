//! Names the cause when a call ends without a reply, and tells the player's faults from the host's.
//!
//! A removal needs positive evidence. An error that is not recognised here is the host's.

use wasmatch_core::text::{grouped, one_line};
use wasmatch_core::{Cause, Failure, Removal};
use wasmtime::{
    AsContextMut, Error, GcHeapOutOfMemory, Store, ThrownException, Trap, WasmBacktrace, WasmCoreDump,
};
use wasmtime_wasi::I32Exit;

use super::abi::{self, Misuse};
use super::{Budget, Confinement, Console, MAX_HANDLES, State, source};
use crate::metering::{MAX_BACKTRACE_FRAMES, OVERFLOW_NAME, Overflow, STACK_SLOTS};

/// Raised by the host's own functions to end a call.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Stop {
    #[error("out of fuel")]
    OutOfFuel,
    #[error("exit")]
    Exit { success: bool },
    #[error("too many handles")]
    TooManyHandles,
    #[error("reply too long")]
    ReplyTooLong,
    #[error("stack overflow")]
    StackOverflow,
    #[error("too slow")]
    TooSlow,
    /// The player has broken the contract of a function of the host's.
    #[error("{0}")]
    BadCall(String),
    /// A runtime says that its source has failed.
    #[error("{detail}")]
    Reported { cause: Cause, detail: String, frames: Vec<String> },
    #[error("{0}")]
    Host(String),
}

impl Stop {
    /// Whether the player has exited with success, if it has exited.
    pub fn exit_in(error: &Error) -> Option<bool> {
        match (error.downcast_ref(), error.downcast_ref()) {
            (Some(&Stop::Exit { success }), _) => Some(success),
            (_, Some(&I32Exit(status))) => Some(status == 0),
            _ => None,
        }
    }

    pub fn bad_call(what: impl Into<String>) -> Error {
        Stop::BadCall(what.into()).into()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    StartUp,
    Call,
}

impl Budget {
    pub fn reply_too_long(&self) -> String {
        format!("its reply is longer than the limit of {} bytes", grouped(self.reply_bytes))
    }
}

/// A runtime's frames, in place of Wasmtime's.
#[derive(Debug, thiserror::Error)]
#[error("in the player's source")]
struct SourceFrames(Vec<String>);

/// Adds to an error what only the store knows.
pub(super) fn examine(error: Error, store: &mut Store<State>) -> Error {
    let error = note_overflow(error, store);
    match source::frames_at(&error, &mut store.as_context_mut()) {
        Some(frames) => error.context(SourceFrames(frames)),
        None => error,
    }
}

/// Marks a trap as a stack overflow, if the injected code says that it is one.
fn note_overflow(error: Error, store: &mut Store<State>) -> Error {
    let overflow = match error.downcast_ref() {
        Some(Trap::UnreachableCodeReached) => Overflow::Raised,
        Some(Trap::MemoryOutOfBounds) => Overflow::Suspected,
        _ => return error,
    };
    let instances = error.downcast_ref::<WasmCoreDump>().map_or(&[][..], WasmCoreDump::instances);
    let is_overflow = instances.iter().any(|instance| {
        let flag = instance.get_global(&mut *store, OVERFLOW_NAME);
        flag.and_then(|flag| flag.get(&mut *store).i32()) == Some(overflow as i32)
    });
    if is_overflow { error.context(Stop::StackOverflow) } else { error }
}

pub(super) fn explain(
    error: &Error,
    phase: Phase,
    budget: Budget,
    confinement: &Confinement,
    console: &Console,
) -> Failure {
    let pipes = console.lock();
    if let Some(fault) = &pipes.host_failure {
        return Failure::host(fault);
    }
    if let Some(removal) = by_the_machine(error) {
        return Failure::Player(Box::new(removal));
    }
    let limit = if phase == Phase::StartUp { budget.fuel } else { confinement.fuel };
    let (mut cause, mut detail) =
        match blame(error, Circumstances { phase, budget, limit, growth_refused: pipes.growth_refused }) {
            Ok(blamed) => blamed,
            Err(fault) => return Failure::host(fault),
        };
    if (pipes.growth_refused || error.is::<GcHeapOutOfMemory<()>>()) && cause != Cause::BadReply {
        let refusal = format!("needed more than its {} MiB of memory", confinement.memory_mib);
        if matches!(cause, Cause::Trap | Cause::Exit) {
            cause = Cause::OutOfMemory;
            detail = refusal;
        } else {
            detail = format!("{detail}, and {refusal}");
        }
    }
    let needs_words = matches!(cause, Cause::Trap | Cause::Exit)
        && !matches!(error.downcast_ref(), Some(Stop::Reported { .. }));
    if let Some(words) = last_words(&pipes.printed.text()).filter(|_| needs_words) {
        detail = format!("{detail}; it printed: {words}");
    }
    if phase == Phase::StartUp {
        detail = format!("in start-up, {detail}");
    }
    Failure::Player(Box::new(Removal { backtrace: backtrace(error), ..Removal::new(cause, detail) }))
}

/// The removals that another machine might not make. They leave out all that would differ even
/// between two that do, such as the backtrace.
fn by_the_machine(error: &Error) -> Option<Removal> {
    let (cause, what) = match (error.downcast_ref(), error.downcast_ref()) {
        (Some(Stop::TooSlow), _) => (
            Cause::TooSlow,
            "took far more CPU time than its fuel allows, as code does that misses every cache",
        ),
        (_, Some(Trap::StackOverflow)) => {
            (Cause::StackOverflow, "recursed until the native stack ran out, with very large frames")
        }
        _ => return None,
    };
    let detail = format!("{what}; this removal depends on the machine");
    Some(Removal { machine_dependent: true, ..Removal::new(cause, detail) })
}

/// Of the call that failed.
struct Circumstances {
    phase: Phase,
    budget: Budget,
    /// On its fuel, as the player knows it.
    limit: u64,
    growth_refused: bool,
}

/// The player's fault, or else the host's.
fn blame(error: &Error, circumstances: Circumstances) -> Result<(Cause, String), String> {
    let Circumstances { phase, budget, limit, growth_refused } = circumstances;
    let in_wasm = error.downcast_ref::<WasmBacktrace>().is_some();
    // Only the root is the same on every back end: around it may be a fault's address.
    let root = error.root_cause().to_string();
    let out_of_fuel = || (Cause::OutOfFuel, format!("used all of its {} fuel", grouped(limit)));
    let too_many_handles =
        || (Cause::OutOfMemory, format!("held more than {} handles", grouped(MAX_HANDLES as u64)));
    let bad_call = || (Cause::Trap, format!("made a bad call to the host ({})", one_line(&root, 200)));
    let bad_reply =
        || (Cause::BadReply, format!("its reply is not a value of the WIT type ({})", one_line(&root, 200)));
    let unrecognised = || match phase {
        Phase::StartUp => format!("cannot start a player: {root}"),
        Phase::Call => format!("cannot run a player: {root}"),
    };

    let exit = Stop::exit_in(error).map(|success| Stop::Exit { success });
    if let Some(stop) = exit.as_ref().or(error.downcast_ref()) {
        return Ok(match stop {
            Stop::OutOfFuel => out_of_fuel(),
            Stop::Exit { success: true } => (Cause::Exit, "exited before it had replied".into()),
            Stop::Exit { success: false } => (Cause::Exit, "exited with an error".into()),
            Stop::TooManyHandles => too_many_handles(),
            Stop::ReplyTooLong => (Cause::BadReply, budget.reply_too_long()),
            Stop::StackOverflow => (Cause::StackOverflow, stack_overflow()),
            Stop::BadCall(_) => bad_call(),
            Stop::Reported { cause, detail, .. } => (*cause, detail.clone()),
            Stop::TooSlow | Stop::Host(_) => return Err(stop.to_string()),
        });
    }
    if error.is::<GcHeapOutOfMemory<()>>() || matches!(error.downcast_ref(), Some(Trap::AllocationTooLarge)) {
        return Ok((Cause::OutOfMemory, "filled its garbage-collected heap".into()));
    }
    if error.is::<ThrownException>() {
        return Ok((Cause::Trap, "threw an exception that nothing caught".into()));
    }
    if let Some(trap) = error.downcast_ref::<Trap>() {
        return Ok(match trap {
            Trap::Interrupt | Trap::DisabledOpcode => return Err(unrecognised()),
            Trap::OutOfFuel => out_of_fuel(),
            _ if in_wasm || phase == Phase::StartUp => (Cause::Trap, root),
            _ => bad_reply(),
        });
    }
    Ok(match abi::misuse(error).ok_or_else(unrecognised)? {
        Misuse::StartsTooLarge if !growth_refused => return Err(unrecognised()),
        Misuse::TooManyHandles if in_wasm => too_many_handles(),
        _ if in_wasm => bad_call(),
        _ if phase == Phase::StartUp => (Cause::Trap, root),
        Misuse::TooMuchData => (Cause::BadReply, budget.reply_too_long()),
        _ => bad_reply(),
    })
}

fn stack_overflow() -> String {
    let slots = grouped(STACK_SLOTS);
    format!("recursed past the limit of {slots} stack slots, or past the stack that it was built with")
}

/// The end of what a failed call printed, which is where a panic or an exception is.
fn last_words(printed: &str) -> Option<String> {
    let is_noise = |line: &&str| line.is_empty() || line.starts_with("note: run with `RUST_BACKTRACE");
    let lines: Vec<&str> = printed.lines().map(str::trim).filter(|line| !is_noise(line)).collect();
    let last = |is_it: &dyn Fn(&str) -> bool| lines.iter().rposition(|line| is_it(line));
    // Python's and JavaScript's own reports come first: their runtimes then panic or abort as well.
    let python = last(&|line| line.starts_with("File \""))
        .map(|at| (at, lines[at..].iter().take_while(|line| !line.contains("panicked at")).count()));
    let javascript = last(&|line| line == "Stack:").map(|at| (at.saturating_sub(1), 3));
    let panic = last(&|line| line.contains("panicked at") || line.starts_with("panic: ")).map(|at| (at, 4));
    let (start, count) = python.or(javascript).or(panic).unwrap_or((lines.len().saturating_sub(3), 3));
    let words: Vec<String> =
        lines[start..].iter().take(count.min(4)).map(|line| one_line(line, 200)).collect();
    (!words.is_empty()).then(|| words.join(" "))
}

fn backtrace(error: &Error) -> Vec<String> {
    let frames = error.downcast_ref::<WasmBacktrace>().map_or(&[][..], WasmBacktrace::frames);
    let names: Vec<String> = match error.downcast_ref() {
        Some(SourceFrames(frames)) => frames.clone(),
        None => frames.iter().map(function_name).collect(),
    };
    let runs = names.chunk_by(|a, b| a == b).take(MAX_BACKTRACE_FRAMES);
    runs.map(|run| if run.len() > 1 { format!("{} (repeated)", run[0]) } else { run[0].clone() }).collect()
}

pub(super) fn function_name(frame: &wasmtime::FrameInfo) -> String {
    match frame.func_name() {
        Some(name) => one_line(&format!("{:#}", rustc_demangle::demangle(name)), 200),
        None => format!("function {}", frame.func_index()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_that_nobody_recognises_is_the_hosts() {
        let mmap = Error::from(std::io::Error::from(std::io::ErrorKind::OutOfMemory)).context("mmap failed");
        let errors = [mmap, Error::msg("something new"), Error::from(Trap::Interrupt)];
        for error in errors {
            for (phase, growth_refused) in
                [(Phase::StartUp, false), (Phase::StartUp, true), (Phase::Call, true)]
            {
                let circumstances =
                    Circumstances { phase, budget: Budget::new(1, 1), limit: 1, growth_refused };
                assert!(blame(&error, circumstances).is_err(), "{error}");
            }
        }
    }
}
