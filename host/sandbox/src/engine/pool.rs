//! Keeps runtimes' memories between matches, since page faults are most of the cost of seating one.
//!
//! It changes the speed of a match, and nothing else: `check_fit` holds on every machine, and without
//! a pool a new memory is mapped each time.

use std::thread;

use wasmtime::component::Component;
use wasmtime::{Config, Enabled, Engine, PoolingAllocationConfig, Result};

use super::address_space::AddressSpace;
use crate::LoadError;

const MAX_TABLES: u32 = 8;
pub(crate) const MAX_TABLE_ELEMENTS: usize = 1 << 16;

/// Room for two of the largest matches on each core.
const SEATS_PER_CORE: usize = 80;
const MAX_SEATS: usize = 10_000;
/// Of the pages that a player has written, this much is restored in place, in this many idle memories.
const KEPT_BYTES: usize = 4 << 20;
const KEPT_MEMORIES: u32 = 40;

/// What a program with mapped data must keep to.
pub(crate) fn check_fit(component: &Component) -> Result<(), LoadError> {
    let fits = component.resources_required().is_some_and(|needs| {
        let elements = needs.max_initial_table_size.unwrap_or(0);
        needs.num_memories <= 1 && needs.num_tables <= MAX_TABLES && elements <= MAX_TABLE_ELEMENTS as u64
    });
    if fits {
        return Ok(());
    }
    Err(LoadError::Unfit(format!(
        "a runtime may have one memory, and {MAX_TABLES} tables of {MAX_TABLE_ELEMENTS} elements"
    )))
}

/// With a pool, if the machine has the room and can say which pages were written.
pub(crate) fn engine(config: &Config, address_space: AddressSpace) -> Result<Engine> {
    if address_space == AddressSpace::Ample
        && PoolingAllocationConfig::is_pagemap_scan_available()
        && let Ok(engine) = Engine::new(config.clone().allocation_strategy(pool()))
    {
        return Ok(engine);
    }
    Engine::new(config)
}

fn pool() -> PoolingAllocationConfig {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let seats = (cores.max(8) * SEATS_PER_CORE).min(MAX_SEATS) as u32;
    let mut pool = PoolingAllocationConfig::new();
    // A garbage-collected heap takes a memory's place too.
    pool.total_memories(2 * seats).total_gc_heaps(seats).total_stacks(seats).total_tables(MAX_TABLES * seats);
    pool.max_tables_per_module(MAX_TABLES).table_elements(MAX_TABLE_ELEMENTS);
    // These are only counted, and the sandbox has its own limits on them.
    pool.total_component_instances(u32::MAX).total_core_instances(u32::MAX);
    pool.max_component_instance_size(1 << 30).max_core_instance_size(1 << 30);
    pool.pagemap_scan(Enabled::Auto).max_unused_warm_slots(KEPT_MEMORIES);
    pool.linear_memory_keep_resident(KEPT_BYTES).table_keep_resident(KEPT_BYTES);
    pool
}
