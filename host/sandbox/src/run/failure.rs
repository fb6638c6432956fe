//! Names the cause when a call ends without a reply, and tells the player's faults from the host's.

use wasmatch_core::text::{grouped, one_line};
use wasmatch_core::{Cause, Failure, Removal};
use wasmtime::{Error, Trap, WasmBacktrace};

use super::{Budget, Confinement, Console, MAX_HANDLES};
use crate::metering::STACK_SLOTS;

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
    #[error("{0}")]
    Host(String),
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

pub(super) fn explain(
    error: &Error,
    phase: Phase,
    budget: Budget,
    confinement: &Confinement,
    console: &Console,
) -> Failure {
    let pipes = console.lock();
    let limit = if phase == Phase::StartUp { budget.fuel } else { confinement.fuel };
    let (mut cause, mut detail) = match blame(error, phase, budget, limit, pipes.growth_refused) {
        Ok(blamed) => blamed,
        Err(fault) => return Failure::host(fault),
    };
    if pipes.growth_refused && cause != Cause::BadReply {
        let refusal = format!("needed more than its {} MiB of memory", confinement.memory_mib);
        if matches!(cause, Cause::Trap | Cause::Exit) {
            (cause, detail) = (Cause::OutOfMemory, refusal);
        } else {
            detail = format!("{detail}, and {refusal}");
        }
    }
    if let Some(words) =
        last_words(&pipes.printed.text()).filter(|_| matches!(cause, Cause::Trap | Cause::Exit))
    {
        detail = format!("{detail}; it printed: {words}");
    }
    if phase == Phase::StartUp {
        detail = format!("in start-up, {detail}");
    }
    Failure::Player(Box::new(Removal { cause, detail, backtrace: backtrace(error) }))
}

fn blame(
    error: &Error,
    phase: Phase,
    budget: Budget,
    limit: u64,
    growth_refused: bool,
) -> Result<(Cause, String), String> {
    let in_wasm = error.downcast_ref::<WasmBacktrace>().is_some();
    // Only the root is the same on every back end: around it may be a fault's address.
    let root = error.root_cause().to_string();
    let too_many_handles =
        || (Cause::OutOfMemory, format!("held more than {} handles", grouped(MAX_HANDLES as u64)));
    Ok(match (error.downcast_ref::<Stop>(), error.downcast_ref::<Trap>()) {
        (Some(Stop::Host(fault)), _) => return Err(fault.clone()),
        (_, Some(Trap::Interrupt)) => {
            return Err("the watchdog stopped a call that still had fuel; run the match again".into());
        }
        (_, Some(Trap::StackOverflow)) => {
            return Err("the native stack ran out before the player's counted stack did".into());
        }
        _ if error.is::<wasmtime::OutOfMemory>() => return Err("the machine ran out of memory".into()),

        (Some(Stop::OutOfFuel), _) | (_, Some(Trap::OutOfFuel)) => {
            (Cause::OutOfFuel, format!("used all of its {} fuel", grouped(limit)))
        }
        (Some(Stop::Exit { success: true }), _) => (Cause::Exit, "exited before it had replied".into()),
        (Some(Stop::Exit { success: false }), _) => (Cause::Exit, "exited with an error".into()),
        (Some(Stop::TooManyHandles), _) => too_many_handles(),
        (Some(Stop::ReplyTooLong), _) => (Cause::BadReply, budget.reply_too_long()),
        (_, Some(Trap::NullReference)) => {
            let slots = grouped(STACK_SLOTS);
            (
                Cause::StackOverflow,
                format!(
                    "recursed past the limit of {slots} stack slots, or past the stack that it was built with"
                ),
            )
        }
        (_, Some(_)) if in_wasm || phase == Phase::StartUp => (Cause::Trap, root),
        _ if in_wasm && root.contains("handle limit exceeded") => too_many_handles(),
        _ if in_wasm => (Cause::Trap, format!("made a bad call to the host ({})", one_line(&root, 200))),
        // Wasmtime refused to make a memory or table that the limit does not allow.
        _ if phase == Phase::StartUp && growth_refused => (Cause::Trap, root),
        _ if phase == Phase::StartUp => return Err(format!("cannot start a player: {error:#}")),
        _ if root.contains("too much data") => (Cause::BadReply, budget.reply_too_long()),
        _ => {
            (Cause::BadReply, format!("its reply is not a value of the WIT type ({})", one_line(&root, 200)))
        }
    })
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
    let names: Vec<String> = frames.iter().map(function_name).collect();
    let runs = names.chunk_by(|a, b| a == b);
    runs.map(|run| if run.len() > 1 { format!("{} (repeated)", run[0]) } else { run[0].clone() }).collect()
}

pub(super) fn function_name(frame: &wasmtime::FrameInfo) -> String {
    match frame.func_name() {
        Some(name) => one_line(&format!("{:#}", rustc_demangle::demangle(name)), 200),
        None => format!("function {}", frame.func_index()),
    }
}
