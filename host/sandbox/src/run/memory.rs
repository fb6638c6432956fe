//! One limit over all of a player's memories and tables.

use wasmtime::{Error, ResourceLimiter, Result};

use super::{Console, Stop};
use crate::engine::{Data, pool};
use crate::metering::FIRST_HEAP_BYTES;
use crate::{Metering, Program};

/// Fixed, so that the limit does not depend on the host's pointer width.
const TABLE_ELEMENT_BYTES: u64 = 8;

pub(super) struct MemoryLimit {
    limit: u64,
    used: u64,
    /// The size of what grows as the GC heap does. Wasmtime does not say which memory that is.
    heap: u64,
    may_have_heap: bool,
    max_table_elements: usize,
    /// Whether the growth in progress is within the limit.
    allowed: bool,
    refused: bool,
    machine_failed: bool,
    console: Console,
}

impl MemoryLimit {
    pub fn new(mib: u32, program: &Program, console: Console) -> Self {
        MemoryLimit {
            limit: u64::from(mib) << 20,
            used: 0,
            heap: FIRST_HEAP_BYTES.into(),
            may_have_heap: program.metering != Metering::One,
            max_table_elements: if program.data == Data::Mapped {
                pool::MAX_TABLE_ELEMENTS
            } else {
                usize::MAX
            },
            allowed: false,
            refused: false,
            machine_failed: false,
            console,
        }
    }

    pub fn used(&self) -> u64 {
        self.used
    }

    pub fn heap(&self) -> u64 {
        self.heap
    }

    /// A player that has seen the machine run out of memory must not go on, even if it can.
    pub fn check_machine(&self) -> Result<()> {
        if self.machine_failed {
            return Err(Stop::Host("the machine ran out of memory".into()).into());
        }
        Ok(())
    }

    /// A player that got over a refusal is not blamed for it in a later call.
    pub fn forget_refusal(&mut self) {
        if std::mem::take(&mut self.refused) {
            self.console.lock().growth_refused = false;
        }
    }

    fn grow(&mut self, current: usize, desired: usize, maximum: Option<usize>, unit: u64) -> bool {
        let total = (desired.saturating_sub(current) as u64).saturating_mul(unit).saturating_add(self.used);
        self.allowed = total <= self.limit && maximum.is_none_or(|maximum| desired <= maximum);
        if !self.allowed {
            self.refuse();
        } else if total > self.used {
            self.used = total;
            self.console.lock().memory = total;
        }
        self.allowed
    }

    fn refuse(&mut self) {
        self.refused = true;
        self.console.lock().growth_refused = true;
    }

    /// Wasmtime comes here when the system has no memory, which the player must never see, and
    /// without asking first when a size does not even fit the address space.
    fn failed(&mut self, error: &Error) -> Result<()> {
        let message = error.to_string();
        if self.allowed && !message.contains("exceeds") && !message.contains("overflow") {
            let fault = format!("the machine ran out of memory ({message})");
            self.machine_failed = true;
            self.console.lock().host_failure = Some(fault.clone());
            return Err(Stop::Host(fault).into());
        }
        self.refuse();
        Ok(())
    }
}

impl ResourceLimiter for MemoryLimit {
    fn memory_growing(&mut self, current: usize, desired: usize, maximum: Option<usize>) -> Result<bool> {
        let is_heap = self.may_have_heap && current as u64 == self.heap && desired / 2 >= current;
        // The collector asks before it must, and the player may well get by without.
        if is_heap
            && self.heap > FIRST_HEAP_BYTES.into()
            && self.used + (desired - current) as u64 > self.limit
        {
            return Ok(false);
        }
        let allowed = self.grow(current, desired, maximum, 1);
        if allowed && is_heap {
            self.heap = desired as u64;
        }
        Ok(allowed)
    }

    fn table_growing(&mut self, current: usize, desired: usize, maximum: Option<usize>) -> Result<bool> {
        let maximum = Some(maximum.unwrap_or(usize::MAX).min(self.max_table_elements));
        Ok(self.grow(current, desired, maximum, TABLE_ELEMENT_BYTES))
    }

    fn memory_grow_failed(&mut self, error: Error) -> Result<()> {
        self.failed(&error)
    }

    fn table_grow_failed(&mut self, error: Error) -> Result<()> {
        self.failed(&error)
    }
}
