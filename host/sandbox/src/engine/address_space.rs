//! How much address space a player reserves. It changes the speed of a match, and nothing else.

use wasmtime::Config;

use crate::metering::{MAX_MEMORIES, NATIVE_STACK_BYTES};

/// What a memory reserves beyond its size where space is scarce. When it outgrows that, it moves.
const ROOM_TO_GROW_MIB: u64 = 16;
const GUARD_BYTES: u64 = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AddressSpace {
    /// Each memory reserves 4 GiB, so that no access needs a check.
    Ample,
    /// For `ulimit -v`, which clusters set.
    Scarce,
}

impl AddressSpace {
    /// This process's limit, if it has one.
    #[cfg(unix)]
    pub fn limit_mib() -> Option<u64> {
        rustix::process::getrlimit(rustix::process::Resource::As).current.map(|bytes| bytes >> 20)
    }

    #[cfg(not(unix))]
    pub fn limit_mib() -> Option<u64> {
        None
    }

    /// What one match may reserve where space is scarce: each seat's memory and stack, a second
    /// copy of the memory that is moving, and the stack and heap of the match's thread.
    pub fn mib_for_a_match(seats: u64, memory_mib: u64) -> u64 {
        const THREAD_MIB: u64 = 160;
        let memories_and_heap = u64::from(MAX_MEMORIES) + 1;
        let memory = memory_mib + memories_and_heap * ROOM_TO_GROW_MIB;
        let stack = (NATIVE_STACK_BYTES as u64 >> 20) + 2;
        seats * (memory + stack) + memory + THREAD_MIB
    }

    pub(crate) fn configure(self, config: &mut Config) {
        if self == AddressSpace::Scarce {
            config
                .memory_reservation(0)
                .memory_reservation_for_growth(ROOM_TO_GROW_MIB << 20)
                .memory_guard_size(GUARD_BYTES)
                .memory_may_move(true)
                .gc_heap_reservation(0)
                .gc_heap_reservation_for_growth(ROOM_TO_GROW_MIB << 20)
                .gc_heap_guard_size(GUARD_BYTES)
                .gc_heap_may_move(true);
        }
    }
}
