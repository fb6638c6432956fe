//! The library that decodes a module's WIT asserts what it expects, so a damaged file can make it
//! panic. That is the file's fault, and no crash of the host.

use std::cell::Cell;
use std::panic::{UnwindSafe, catch_unwind};

use anyhow::{Result, anyhow};

thread_local!(static IS_CONTAINED: Cell<bool> = const { Cell::new(false) });

/// For a panic hook: whether this thread's panic will be turned into an error.
pub fn panic_is_contained() -> bool {
    IS_CONTAINED.get()
}

pub(super) fn contained<T>(decode: impl FnOnce() -> Result<T> + UnwindSafe) -> Result<T> {
    IS_CONTAINED.set(true);
    let result = catch_unwind(decode);
    IS_CONTAINED.set(false);
    result.unwrap_or_else(|_| Err(anyhow!("the WIT that it carries is damaged")))
}
