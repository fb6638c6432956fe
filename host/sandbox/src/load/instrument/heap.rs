//! The function that runs before each allocation on the GC heap. It takes a unit of fuel for each
//! byte, and keeps the collector from running all the time.
//!
//! Wasmtime grows the heap only once a collection leaves too little room for one object, so a
//! nearly full heap is copied over and over, for no fuel. Hence, each time that the player has
//! allocated a period's bytes, this makes one array of that size and drops it. Either there is room
//! for the next period, or the heap grows, or the player is out of memory.

use wasm_encoder::{BlockType, ValType};

use super::counters::{FIRST_PERIOD_BYTES, HEAP_PERIOD, HEAP_ROOM};
use super::fuel::{STEP_FUEL, spend_in_steps};
use super::nans::Draft;

const LAST_PERIOD_BYTES: u32 = 8 * FIRST_PERIOD_BYTES;

pub(super) const ALIGNMENT: i64 = STEP_FUEL;
const ARRAY_HEADER_BYTES: i32 = 32;

/// How it is named in backtraces and profiles.
pub(super) const NAME: &str = "(allocating)";

/// The length, the bytes of an element and the bytes before those. It returns the length.
pub(super) const PARAMS: [ValType; 3] = [ValType::I32; 3];

pub(super) fn function(byte_array_type: u32) -> Draft {
    const LENGTH: u32 = 0;
    const ELEMENT: u32 = 1;
    const HEADER: u32 = 2;
    const BYTES: u32 = 3;
    const UNPAID: u32 = 4;
    let mut function = Draft { locals: vec![(2, ValType::I64)], local_count: UNPAID + 1, code: Vec::new() };
    let mut code = function.instructions();
    code.local_get(LENGTH).i64_extend_i32_u().local_get(ELEMENT).i64_extend_i32_u().i64_mul();
    code.local_get(HEADER).i64_extend_i32_u().i64_add().i64_const(ALIGNMENT - 1).i64_add();
    code.i64_const(-ALIGNMENT).i64_and().local_tee(BYTES).local_set(UNPAID);
    spend_in_steps(&mut code, UNPAID);

    code.local_get(BYTES).global_get(HEAP_ROOM).i64_extend_i32_s().i64_gt_s().if_(BlockType::Empty);
    code.global_get(HEAP_PERIOD)
        .i32_const(ARRAY_HEADER_BYTES)
        .i32_sub()
        .array_new_default(byte_array_type)
        .drop();
    code.global_get(HEAP_PERIOD).global_set(HEAP_ROOM);
    code.global_get(HEAP_PERIOD)
        .global_get(HEAP_PERIOD)
        .i32_const(LAST_PERIOD_BYTES as i32)
        .i32_lt_u()
        .i32_shl();
    code.global_set(HEAP_PERIOD);
    code.end();

    code.global_get(HEAP_ROOM).local_get(BYTES).i32_wrap_i64().i32_sub().global_set(HEAP_ROOM);
    code.local_get(LENGTH).end();
    function
}
