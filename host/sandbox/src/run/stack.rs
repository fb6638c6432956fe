//! Components run on the calling thread, and Wasmtime aborts the process if that has less stack
//! than a player may use.

use std::cell::Cell;
use std::io;
use std::thread::{Builder, Scope, ScopedJoinHandle};

use crate::metering::NATIVE_STACK_BYTES;

thread_local!(static IS_LARGE: Cell<bool> = const { Cell::new(false) });

pub(super) fn is_large() -> bool {
    IS_LARGE.get()
}

/// Starts a thread on which players may run.
pub fn spawn_with_player_stack<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> io::Result<ScopedJoinHandle<'scope, T>> {
    Builder::new()
        .stack_size(NATIVE_STACK_BYTES + (16 << 20))
        .spawn_scoped(scope, || {
            IS_LARGE.set(true);
            work()
        })
        .map_err(|error| io::Error::new(error.kind(), format!("cannot start a thread ({error})")))
}

/// Does `work` on a thread on which players may run: this one, if it can.
pub fn with_player_stack<T: Send>(work: impl FnOnce() -> T + Send) -> io::Result<T> {
    if is_large() {
        return Ok(work());
    }
    std::thread::scope(|scope| {
        let thread = spawn_with_player_stack(scope, work)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
