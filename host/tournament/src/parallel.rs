//! Work on several threads, each able to run players.

use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::Result;
use wasmatch_arena::Limits;
use wasmatch_sandbox::{AddressSpace, spawn_with_player_stack};

use crate::machine;

/// How much may run at once. It never changes a result.
#[derive(Clone, Copy, Debug, Default)]
pub struct Jobs {
    /// All cores by default.
    pub threads: Option<usize>,
    /// Half of the memory that this process may use, by default.
    pub memory_mib: Option<u64>,
}

impl Jobs {
    /// The threads that fit, even if every player uses all of its memory.
    pub fn count(self, seats: usize, limits: Limits) -> usize {
        const HOST_MIB: u64 = 64;
        const PROGRAM_ADDRESS_MIB: u64 = 512;
        let seats = seats as u64;
        let memory = u64::from(limits.memory);
        let budget = self.memory_mib.unwrap_or_else(|| machine::memory_mib() / 2);
        let in_memory = budget / (seats * memory + HOST_MIB);
        let in_address_space = AddressSpace::limit_mib().map_or(u64::MAX, |limit| {
            limit.saturating_sub(PROGRAM_ADDRESS_MIB) / AddressSpace::mib_for_a_match(seats, memory)
        });
        let fitting = usize::try_from(in_memory.min(in_address_space)).unwrap_or(usize::MAX);
        self.threads.unwrap_or_else(machine::cores).min(fitting).max(1)
    }
}

/// Does `work` for 0 to `count - 1`, and stops at the first error.
pub fn for_each(threads: usize, count: u64, work: impl Fn(u64) -> Result<()> + Sync) -> Result<()> {
    let next = AtomicU64::new(0);
    let worker = || {
        let indices =
            std::iter::from_fn(|| Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < count));
        { indices }.try_for_each(&work).inspect_err(|_| next.store(count, Ordering::Relaxed))
    };
    std::thread::scope(|scope| {
        let workers: Vec<_> =
            (0..count.min(threads as u64)).map(|_| spawn_with_player_stack(scope, worker)).collect();
        workers
            .into_iter()
            .try_for_each(|worker| worker?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// As `for_each`, with the results in order.
pub fn map<T: Send + Sync>(
    threads: usize,
    count: usize,
    work: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let slots: Vec<std::sync::OnceLock<T>> = (0..count).map(|_| Default::default()).collect();
    for_each(threads, count as u64, |index| {
        work(index as usize).map(|result| _ = slots[index as usize].set(result))
    })?;
    Ok(slots.into_iter().filter_map(std::sync::OnceLock::into_inner).collect())
}
