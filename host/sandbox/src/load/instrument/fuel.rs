//! Injected code that takes fuel, and next to no time.

use wasm_encoder::{BlockType, InstructionSink};

/// `spend_in_steps` takes this much at a time.
pub(super) const STEP_FUEL: i64 = 16;

pub(super) fn spend(code: &mut InstructionSink<'_>, fuel: u32) {
    for _ in 0..fuel {
        code.nop();
    }
}

/// Takes as much fuel as the `i64` in the local `unpaid` says, which is a positive multiple of `STEP_FUEL`.
pub(super) fn spend_in_steps(code: &mut InstructionSink<'_>, unpaid: u32) {
    const LOOPS_OWN_FUEL: u32 = 7;
    code.loop_(BlockType::Empty);
    spend(code, STEP_FUEL as u32 - LOOPS_OWN_FUEL);
    code.local_get(unpaid).i64_const(STEP_FUEL).i64_sub().local_tee(unpaid).i64_const(0).i64_ne().br_if(0);
    code.end();
}
