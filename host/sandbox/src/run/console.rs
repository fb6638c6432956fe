//! What the host can see of a player from outside its store, also after a trap has poisoned that.

use std::collections::VecDeque;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Budget;
use super::log::Log;

/// One player's log and memory use, and a command's stdin and stdout.
#[derive(Clone, Default)]
pub struct Console(Arc<Shared>);

#[derive(Default)]
struct Shared {
    pipes: Mutex<Pipes>,
    /// Since output was last filed. Most calls print nothing, and asking this is quicker than locking.
    was_locked: AtomicBool,
}

#[derive(Default)]
pub(crate) struct Pipes {
    /// What the call in progress has printed.
    pub printed: Log,
    log: Log,
    pub memory: u64,
    pub growth_refused: bool,
    /// The machine has failed the player. It is kept here, since Wasmtime discards some errors.
    pub host_failure: Option<String>,
    pub sampler: super::profile::Sampler,
    pub calls: Vec<Call>,

    /// None for a component, whose stdin is closed and whose stdout is its log.
    pub command: Option<Dialogue>,
}

/// What a component was asked.
pub struct Call {
    pub function: &'static str,
    /// A JSON array, with the names that Rust's bindings give.
    pub arguments: String,
}

/// The conversation with a WASI command.
pub(crate) struct Dialogue {
    pub stdin: VecDeque<u8>,
    /// With stdin closed, the reply is all that the command prints before it exits.
    pub stdin_closed: bool,
    pub stdout: VecDeque<u8>,
    /// How much of `stdout` is known to hold no line end.
    searched: usize,
    /// False while its memories and tables are being made.
    pub is_instantiated: bool,
    /// True until the command first looks at its stdin.
    pub starting: bool,
    pub budget: Budget,
    /// Why the command has stopped running, and the fuel that it used.
    pub paused: Option<(Pause, u64)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pause {
    Replied,
    WantsInput,
}

impl Dialogue {
    pub fn new(budget: Budget) -> Self {
        Dialogue {
            stdin: VecDeque::new(),
            stdin_closed: false,
            stdout: VecDeque::new(),
            searched: 0,
            is_instantiated: false,
            starting: true,
            budget,
            paused: None,
        }
    }

    /// The length of the first whole line on stdout. Blank lines are dropped.
    pub fn line_length(&mut self) -> Option<usize> {
        if self.stdin_closed {
            return None;
        }
        loop {
            let found = self.stdout.range(self.searched..).position(|&byte| byte == b'\n');
            let Some(length) = found.map(|offset| self.searched + offset + 1) else {
                self.searched = self.stdout.len();
                return None;
            };
            self.searched = 0;
            if !self.stdout.range(..length).all(u8::is_ascii_whitespace) {
                return Some(length);
            }
            self.stdout.drain(..length);
        }
    }
}

impl Console {
    pub(crate) fn lock(&self) -> MutexGuard<'_, Pipes> {
        let pipes = self.0.pipes.lock().unwrap_or_else(PoisonError::into_inner);
        self.0.was_locked.store(true, Relaxed);
        pipes
    }

    /// Files what the player has printed since the last time, if anything, under a heading.
    pub fn file_output(&self, heading: impl FnOnce() -> String) {
        if !self.0.was_locked.load(Relaxed) {
            return;
        }
        let mut pipes = self.lock();
        self.0.was_locked.store(false, Relaxed);
        if !pipes.printed.is_empty() {
            let printed = std::mem::take(&mut pipes.printed);
            pipes.log.write(format!("--- {} ---\n", heading()).as_bytes());
            pipes.log.append(printed);
            pipes.log.end_line();
        }
    }

    /// Empty unless the player is profiled.
    pub fn take_profile(&self) -> super::Profile {
        std::mem::take(&mut self.lock().sampler.profile)
    }

    /// Empty unless they are watched.
    pub fn take_calls(&self) -> Vec<Call> {
        std::mem::take(&mut self.lock().calls)
    }

    /// The log so far, safe to print.
    pub fn log(&self) -> String {
        self.lock().log.text()
    }

    /// The bytes of all its memories and tables. They never shrink, so this is also the peak.
    pub fn memory(&self) -> u64 {
        self.lock().memory
    }
}
