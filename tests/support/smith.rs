//! Random valid modules, from wasm-smith.

use arbitrary::Unstructured;
use wasm_smith::{Config, InstructionKind, InstructionKinds, Module};
use wasmatch_core::random::Stream;

/// What the newest metering takes, in sizes that are quick to compile and to run.
pub fn config(random: &mut Stream) -> Config {
    use InstructionKind::*;
    // With every kind, few instructions are about floats.
    let allowed_instructions = match random.index(4) {
        0 => InstructionKinds::new(&[Numeric, Control, Variable, Parametric]),
        1 => InstructionKinds::new(&[Numeric, Vector, Control, Variable, Parametric, Memory]),
        2 => InstructionKinds::new(&[NumericInt, Control, Variable, Reference, Aggregate, Table]),
        _ => InstructionKinds::all(),
    };
    Config {
        allowed_instructions,
        // Most programs would trap at once.
        disallow_traps: random.index(2) == 0,
        memory64_enabled: false,
        relaxed_simd_enabled: false,
        threads_enabled: false,
        max_imports: 0,
        min_types: 3,
        max_types: 20,
        min_funcs: 2,
        max_funcs: 8,
        max_instructions: 400,
        max_globals: 12,
        max_tags: 4,
        max_memories: 2,
        max_tables: 3,
        max_memory32_bytes: 4 << 16,
        memory_max_size_required: true,
        max_table_elements: 1000,
        table_max_size_required: true,
        max_data_segments: 3,
        max_element_segments: 4,
        max_elements: 10,
        limit_arrays_in_const_exprs: random.index(10) > 0,
        ..Config::default()
    }
}

pub fn noise(random: &mut Stream) -> Vec<u8> {
    let mut bytes = vec![0; 200 + random.index(8000)];
    random.fill(&mut bytes);
    bytes
}

/// Its loops and calls trap after a while. None if the noise has made no module.
pub fn module(config: Config, random: &mut Stream) -> Option<Vec<u8>> {
    let mut module = Module::new(config, &mut Unstructured::new(&noise(random))).ok()?;
    module.ensure_termination(200).unwrap();
    Some(module.to_bytes())
}
