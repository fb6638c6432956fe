//! Libraries assert what they expect of a file, so a damaged one can make them panic. That need not
//! end the host.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

thread_local!(static IS_CONTAINED: Cell<bool> = const { Cell::new(false) });

/// For a panic hook: whether this thread's panic will be turned into an error.
pub fn panic_is_contained() -> bool {
    IS_CONTAINED.get()
}

/// For a pool's thread, whose panics the pool passes on to a thread that is in `contained`.
pub(super) fn contain_panics_of_this_thread() {
    IS_CONTAINED.set(true);
}

/// An error is the message of a panic. `work` must leave nothing half done that outlives it.
pub(super) fn contained<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    let was_contained = IS_CONTAINED.replace(true);
    let result = catch_unwind(AssertUnwindSafe(work));
    IS_CONTAINED.set(was_contained);
    result.map_err(|panic| match panic.downcast::<String>() {
        Ok(message) => *message,
        Err(panic) => panic.downcast_ref::<&str>().copied().unwrap_or("a panic").into(),
    })
}
