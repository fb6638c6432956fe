//! Says what happened when a call ends without a reply: the cause, the player's last words and its frames.

use wasmatch_core::text::{grouped, one_line};
use wasmatch_core::{Cause, Failure, Removal};
use wasmtime::{AsContextMut, Error, GcHeapOutOfMemory, Store, Trap, WasmBacktrace, WasmCoreDump};

use super::blame::{FailedCall, Phase, by_the_machine};
use super::{Budget, Confinement, Console, State, Stop, source};
use crate::metering::{MAX_BACKTRACE_FRAMES, OVERFLOW_NAME, Overflow};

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
    let call = FailedCall { error, phase, budget, limit, growth_refused: pipes.growth_refused };
    let mut removal = match call.blame() {
        Ok(removal) => removal,
        Err(fault) => return Failure::host(fault),
    };
    if pipes.growth_refused || error.is::<GcHeapOutOfMemory<()>>() {
        add_lack_of_memory(&mut removal, confinement.memory_mib);
    }
    let needs_words = matches!(removal.cause, Cause::Trap | Cause::Exit)
        && !matches!(error.downcast_ref(), Some(Stop::Reported { .. }));
    if needs_words && let Some(words) = last_words(&pipes.printed.text()) {
        removal.detail += &format!("; it printed: {words}");
    }
    if phase == Phase::StartUp {
        removal.detail.insert_str(0, "in start-up, ");
    }
    Failure::Player(Box::new(Removal { backtrace: backtrace(error), ..removal }))
}

fn add_lack_of_memory(removal: &mut Removal, limit_mib: u32) {
    let lack = format!("needed more than its {limit_mib} MiB of memory");
    match removal.cause {
        Cause::BadReply => {}
        Cause::Trap | Cause::Exit => *removal = Removal::new(Cause::OutOfMemory, lack),
        _ => removal.detail += &format!(", and {lack}"),
    }
}

/// The end of what a failed call printed, which is where a panic or an exception is.
fn last_words(printed: &str) -> Option<String> {
    const MAX_LINES: usize = 4;
    let is_noise = |line: &&str| line.is_empty() || line.starts_with("note: run with `RUST_BACKTRACE");
    let lines: Vec<&str> = printed.lines().map(str::trim).filter(|line| !is_noise(line)).collect();
    let words: Vec<String> =
        report_among(&lines).iter().take(MAX_LINES).map(|line| one_line(line, 200)).collect();
    (!words.is_empty()).then(|| words.join(" "))
}

/// Python's and JavaScript's own reports come first: their runtimes then panic or abort as well.
fn report_among<'a>(lines: &'a [&'a str]) -> &'a [&'a str] {
    let last = |is_it: fn(&&str) -> bool| lines.iter().rposition(is_it);
    if let Some(python) = last(|line| line.starts_with("File \"")) {
        let length = lines[python..].iter().take_while(|line| !line.contains("panicked at")).count();
        &lines[python..python + length]
    } else if let Some(javascript) = last(|line| *line == "Stack:") {
        let message = javascript.saturating_sub(1);
        &lines[message..lines.len().min(message + 3)]
    } else if let Some(panic) = last(|line| line.contains("panicked at") || line.starts_with("panic: ")) {
        &lines[panic..]
    } else {
        &lines[lines.len().saturating_sub(3)..]
    }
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
