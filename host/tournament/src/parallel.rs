//! Work on several threads, each able to run players.

use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result};
use wasmatch_arena::Limits;
use wasmatch_sandbox::spawn_with_player_stack;

/// How much may run at once. It never changes a result.
#[derive(Clone, Copy, Debug, Default)]
pub struct Jobs {
    /// All cores by default.
    pub threads: Option<usize>,
    /// Half of the machine's memory by default.
    pub memory_mib: Option<u64>,
}

impl Jobs {
    /// The threads that fit the budget even if every player uses all of its memory.
    pub fn count(self, seats: usize, limits: Limits) -> usize {
        const HOST_MIB: u64 = 64;
        let budget =
            self.memory_mib.or(self.threads.is_none().then(|| machine_mib() / 2)).unwrap_or(u64::MAX);
        let fitting = budget / (seats as u64 * u64::from(limits.memory) + HOST_MIB);
        let threads =
            self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        threads.min(usize::try_from(fitting).unwrap_or(usize::MAX)).max(1)
    }
}

/// What Linux, its control group or Slurm allows. Elsewhere, a modest laptop's.
fn machine_mib() -> u64 {
    let first_number = |path: &str| {
        std::fs::read_to_string(path).ok()?.split_whitespace().find_map(|word| word.parse::<u64>().ok())
    };
    let slurm = std::env::var("SLURM_MEM_PER_NODE").ok().and_then(|mib| mib.parse().ok());
    let limits = [
        first_number("/proc/meminfo").map(|kib| kib >> 10),
        first_number("/sys/fs/cgroup/memory.max").map(|bytes| bytes >> 20),
        slurm,
    ];
    limits.into_iter().flatten().min().unwrap_or(8192)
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
        workers.into_iter().try_for_each(|worker| {
            worker
                .context("cannot start a thread")?
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })
}

/// As `for_each`, with the results in order.
pub(crate) fn map<T: Send + Sync>(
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
