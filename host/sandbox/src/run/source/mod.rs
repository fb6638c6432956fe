//! Players that are source on a runtime: its exports, and the source's own frames.
//!
//! `guest-sdk/runtimes/runtime.wit` has the interfaces. Nothing that a runtime says is trusted, but
//! all that it can do with them is to choose the words of its own removal.

mod cpython;

use std::sync::Arc;

use wasmatch_core::Cause;
use wasmatch_core::text::one_line;
use wasmtime::component::{ComponentType, Lift, Linker, WasmList, WasmStr};
use wasmtime::{Error, Result};

pub(super) use self::cpython::Cpython;
use super::{Context, State, Stop, charge};
use crate::metering::HOST_CALL_FUEL;
use crate::{Export, LoadError, Program};

pub(crate) const REPORT: &str = "wasmatch:runtime/report@1.0.0";
const SOURCE: &str = "wasmatch:runtime/source@1.0.0";
const CPYTHON: &str = "wasmatch:runtime/cpython@1.0.0";
/// It lifts the address that it is given, so that the host can look at the memory later.
pub const WINDOWS_INTERFACE: &str = "wasmatch:runtime/windows@1.0.0";

const MAX_DETAIL_CHARS: usize = 1000;
const MAX_FRAME_CHARS: usize = 200;
const MAX_FRAMES: usize = 2000;

/// The n-th is the first n pages of a memory.
pub(super) type Windows = WasmList<WasmList<u8>>;

pub(crate) struct SourceExports {
    pub(super) start: Export<(), ()>,
    pub(super) cpython: Option<CpythonExports>,
}

pub(super) struct CpythonExports {
    pub address: Export<(), (u32,)>,
    pub windows_at: Export<(u32,), (Windows,)>,
    pub compile: Export<(), (Vec<u8>,)>,
    pub use_compiled: Export<(Arc<[u8]>,), ()>,
}

impl SourceExports {
    pub fn of(program: &Program) -> Result<Self, LoadError> {
        let cpython = || {
            Ok(CpythonExports {
                address: program.export(CPYTHON, "windows-address")?,
                windows_at: program.export(WINDOWS_INTERFACE, "at")?,
                compile: program.export(CPYTHON, "compile")?,
                use_compiled: program.export(CPYTHON, "use-compiled")?,
            })
        };
        let is_cpython = program.component().get_export_index(None, CPYTHON).is_some();
        Ok(SourceExports {
            start: program.export(SOURCE, "start")?,
            cpython: is_cpython.then(cpython).transpose()?,
        })
    }
}

/// How the host knows where a player is.
pub(super) enum Position {
    /// From Wasmtime: it has no runtime.
    Compiled,
    /// From what its runtime last said.
    Reported {
        frames: String,
        is_of_this_call: bool,
    },
    Cpython(Cpython),
}

impl Position {
    pub fn at_start(program: &Program) -> Self {
        match program.source {
            Some(_) => Position::Reported { frames: String::new(), is_of_this_call: false },
            None => Position::Compiled,
        }
    }

    pub fn begin_call(&mut self) {
        if let Position::Reported { is_of_this_call, .. } = self {
            *is_of_this_call = false;
        }
    }
}

/// The source's frames, innermost first, as far as they are known. None if it has no runtime.
pub(super) fn latest_frames(store: &mut Context<'_>) -> Option<Vec<String>> {
    match &store.data().position {
        Position::Compiled => None,
        Position::Reported { frames, .. } => Some(lines(frames)),
        Position::Cpython(cpython) => Some(cpython.clone().frames(store)),
    }
}

/// Like `latest_frames`, for a call that has failed.
pub(super) fn frames_at(error: &Error, store: &mut Context<'_>) -> Option<Vec<String>> {
    match (error.downcast_ref(), &store.data().position) {
        (Some(Stop::Reported { frames, .. }), _) => Some(frames.clone()),
        (_, Position::Reported { is_of_this_call: false, .. }) => Some(Vec::new()),
        _ => latest_frames(store),
    }
}

/// `finish (player.py)` for `finish (player.py:12)`.
pub(super) fn without_line(frame: &str) -> String {
    let place = frame.strip_suffix(')').and_then(|frame| frame.rsplit_once(':'));
    place.map_or(frame.into(), |(function_and_file, _)| format!("{function_and_file})"))
}

fn lines(frames: &str) -> Vec<String> {
    frames.lines().take(MAX_FRAMES).map(|frame| one_line(frame, MAX_FRAME_CHARS)).collect()
}

#[derive(Clone, Copy, ComponentType, Lift)]
#[component(enum)]
#[repr(u8)]
#[allow(dead_code, reason = "only Wasmtime makes one")]
enum ReportedCause {
    #[component(name = "trap")]
    Trap,
    #[component(name = "bad-reply")]
    BadReply,
    #[component(name = "stack-overflow")]
    StackOverflow,
    #[component(name = "exit")]
    Exit,
}

pub(crate) fn define_report(linker: &mut Linker<State>) -> Result<()> {
    let mut report = linker.instance(REPORT)?;
    report.func_wrap("fail", fail)?;
    report.func_wrap("at", at)
}

fn fail(store: Context<'_>, (cause, detail, frames): (ReportedCause, WasmStr, WasmStr)) -> Result<()> {
    let cause = match cause {
        ReportedCause::Trap => Cause::Trap,
        ReportedCause::BadReply => Cause::BadReply,
        ReportedCause::StackOverflow => Cause::StackOverflow,
        ReportedCause::Exit => Cause::Exit,
    };
    let detail = one_line(&detail.to_str(&store)?, MAX_DETAIL_CHARS);
    Err(Stop::Reported { cause, detail, frames: lines(&frames.to_str(&store)?) }.into())
}

fn at(mut store: Context<'_>, (frames,): (WasmStr,)) -> Result<()> {
    let frames = frames.to_str(&store)?;
    let length = frames.len();
    let kept = frames[..frames.floor_char_boundary(MAX_FRAMES * MAX_FRAME_CHARS)].to_owned();
    store.data_mut().position = Position::Reported { frames: kept, is_of_this_call: true };
    charge(&mut store, HOST_CALL_FUEL + length as u64)
}
