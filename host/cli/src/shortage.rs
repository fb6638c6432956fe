//! Shortages that would kill the process. They are the host's failure, with exit status 2.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

/// Makes a write past `ulimit -f` an error like any other.
#[cfg(unix)]
#[allow(unsafe_code, reason = "the system has no safe way to ignore a signal")]
pub fn survive_a_limit_on_file_size() {
    // SAFETY: ignoring a signal installs no code.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

#[cfg(not(unix))]
pub fn survive_a_limit_on_file_size() {}

/// When there is no memory left, Rust would abort.
struct ExitWhenFull;

#[global_allocator]
static ALLOCATOR: ExitWhenFull = ExitWhenFull;

#[allow(unsafe_code, reason = "stable Rust has no other way to see that an allocation has failed")]
// SAFETY: each method is the system allocator's, with the same arguments and the same result.
unsafe impl GlobalAlloc for ExitWhenFull {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        or_exit(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        or_exit(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Allocates nothing. Every file appears whole or not at all, so it is safe to stop anywhere.
fn or_exit(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        let _ = std::io::stderr().write_all(b"error: the machine ran out of memory\n");
        std::process::exit(wasmatch_terminal::ERROR.into());
    }
    block
}
