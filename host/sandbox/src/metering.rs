//! What everything costs, and the versions of that. `tests/prices` pins it all.

use serde::{Deserialize, Serialize};
use wasmtime::{OperatorCost, VariableOperatorCost};

pub const MAX_PLAYER_BYTES: u64 = 64 << 20;
/// Each memory reserves address space.
pub(crate) const MAX_MEMORIES: u32 = 8;
pub(crate) const MAX_BACKTRACE_FRAMES: usize = 40;

/// The injected global that holds an [`Overflow`], for the host to read after a trap.
pub(crate) const OVERFLOW_NAME: &str = "wasmatch:overflow";

#[derive(Clone, Copy)]
pub(crate) enum Overflow {
    /// The injected code has raised the trap.
    Raised = 1,
    /// What looks like the pointer to a stack in linear memory has gone below zero.
    Suspected = 2,
}

/// All of the sandbox that can decide a match: prices, injected code, WASI and causes.
///
/// A released metering never changes, faults included, since its records must re-run exactly. It
/// does not depend on the Wasmtime that this program is built with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "u32", try_from = "u32")]
pub enum Metering {
    One = 1,
    Two = 2,
    Three = 3,
}

impl Metering {
    /// For every new run.
    pub const NEWEST: Metering = Metering::Three;
    pub const ALL: [Metering; 3] = [Metering::One, Metering::Two, Metering::Three];

    pub fn version(self) -> u32 {
        self as u32
    }

    /// The fuel that `probe.wat` uses on any host that keeps this metering.
    pub fn probe_fuel(self) -> u64 {
        4401
    }

    /// The Wasmtime on which its prices were first measured. Records name it.
    pub fn reference_wasmtime(self) -> &'static str {
        "48.0.11"
    }
}

impl From<Metering> for u32 {
    fn from(metering: Metering) -> u32 {
        metering.version()
    }
}

impl TryFrom<u32> for Metering {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        let known = Metering::ALL.into_iter().find(|metering| metering.version() == version);
        known.ok_or_else(|| format!("there is no metering {version}"))
    }
}

/// The price of any call to the host, on top of one fuel for each byte or handle that it moves.
pub(crate) const HOST_CALL_FUEL: u64 = 500;

/// A referee pays this for each value and each byte of text that it passes to the host.
pub(crate) const FUEL_PER_VALUE: u64 = 20;
/// How many of those it may pass in one call.
pub(crate) const MAX_REFEREE_VALUES: u64 = 1_000_000;

/// The price of asking for a socket. The refusal must decode arguments of unknown size.
pub(crate) const REFUSED_CALL_FUEL: u64 = 10_000_000;

/// Start-up may use this much even when calls get less, since it pays for the data segments.
pub(crate) const START_UP_FUEL: u64 = 1_000_000_000;

/// The price of `ref.func` in a function. It is injected, because in the table it would also
/// reach constant expressions in some releases of Wasmtime.
pub(crate) const REF_FUNC_FUEL: u32 = 20;

/// The GC heap grows by doubling. From 15/16 of a power of two, it ends just under such a limit.
pub(crate) const FIRST_HEAP_BYTES: u32 = 15 << 16;

/// The stack that a player may use, in the slots that `load::instrument` counts.
pub(crate) const STACK_SLOTS: u32 = 1 << 20;

/// A slot takes at most 16 native bytes in ordinary code, so the count runs out well before this.
pub(crate) const NATIVE_STACK_BYTES: usize = 64 * STACK_SLOTS as usize;

/// An instruction costs 1, and more if it leaves compiled code. Those that only give structure are free.
pub(crate) fn operator_cost() -> OperatorCost {
    let mut cost = OperatorCost::new();
    // Injected code pays with `nop`, which compiles to nothing. A player's own are dropped.
    cost.Nop = 1;
    // The check of a NaN is made of these. A player's own get a `nop` each.
    for price in [
        &mut cost.LocalGet,
        &mut cost.LocalTee,
        &mut cost.F32Const,
        &mut cost.F64Const,
        &mut cost.V128Const,
        &mut cost.F32Eq,
        &mut cost.F64Eq,
        &mut cost.F32x4Eq,
        &mut cost.F64x2Eq,
        &mut cost.TypedSelect,
        &mut cost.V128Bitselect,
    ] {
        *price = 0;
    }
    for price in [&mut cost.MemoryGrow, &mut cost.TableGrow, &mut cost.Throw, &mut cost.ThrowRef] {
        *price = 200;
    }
    for price in [&mut cost.MemoryCopy, &mut cost.MemoryFill, &mut cost.MemoryInit, &mut cost.DataDrop] {
        *price = 10;
    }
    for price in [&mut cost.ArrayCopy, &mut cost.ArrayFill, &mut cost.ArrayInitData, &mut cost.ArrayInitElem]
    {
        *price = 10;
    }
    for price in [&mut cost.TableCopy, &mut cost.TableFill, &mut cost.TableInit, &mut cost.ElemDrop] {
        *price = 20;
    }
    // Spelled out, since Wasmtime's defaults change between releases.
    cost.variable = VariableOperatorCost {
        memory_copy_per_byte: 1,
        memory_fill_per_byte: 1,
        memory_init_per_byte: 1,
        memory_grow_per_page: 0,
        table_copy_per_element: 1,
        table_fill_per_element: 1,
        table_init_per_element: 1,
        table_grow_per_element: 1,
        array_copy_per_element: 1,
        array_fill_per_element: 1,
        array_init_data_per_element: 1,
        array_init_elem_per_element: 1,
        // A new array is paid for by its bytes, in injected code.
        array_new_per_element: 0,
        array_new_default_per_element: 0,
        array_new_data_per_element: 0,
        array_new_elem_per_element: 0,
    };
    cost
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    #[test]
    fn every_instruction_costs_one_but_for_these() {
        let table = serde_json::to_value(super::operator_cost()).unwrap();
        let mut by_price: BTreeMap<u64, Vec<&str>> = BTreeMap::new();
        for (instruction, price) in table.as_object().unwrap() {
            if let Some(price) = price.as_u64().filter(|&price| price != 1) {
                by_price.entry(price).or_default().push(instruction);
            }
        }
        let found: Vec<_> = by_price.iter().map(|(price, names)| (*price, names.join(" "))).collect();
        let expected = [
            (
                0,
                "Block Drop Else End F32Const F32Eq F32x4Eq F64Const F64Eq F64x2Eq LocalGet LocalTee Loop Return \
                 TypedSelect Unreachable V128Bitselect V128Const",
            ),
            (10, "ArrayCopy ArrayFill ArrayInitData ArrayInitElem DataDrop MemoryCopy MemoryFill MemoryInit"),
            (20, "ElemDrop TableCopy TableFill TableInit"),
            (200, "MemoryGrow TableGrow Throw ThrowRef"),
        ];
        assert_eq!(found, expected.map(|(price, names)| (price, names.to_owned())));
    }
}
