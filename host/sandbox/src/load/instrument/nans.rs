//! Makes every NaN that arithmetic yields the canonical one, since processors differ in its bits.
//!
//! Cranelift can do this too, but it checks each result, in a way that the next instruction has to
//! wait for. Here a result that goes straight into more arithmetic is left alone, and a scalar's check
//! compiles to a branch. No player can tell the two apart, by bits or by fuel: the instructions of a
//! check are free in the price table, and any other use of them pays with a `nop`.
//!
//! A function that has no room for the checks is left to Cranelift.

use std::ops::Range;

use wasm_encoder::{Function, Ieee32, Ieee64, InstructionSink, ValType};
use wasmparser::{
    BinaryReader, BinaryReaderError, BlockType, ContType, FrameKind, FuncType, ModuleArity, Operator,
    OperatorsReader, RefType, SubType,
};

use super::floats::{self, Shape};

const NAN_32: u32 = 0x7fc0_0000;
const NAN_64: u64 = 0x7ff8_0000_0000_0000;

/// The locals that a check keeps its value in.
const SCRATCH: [ValType; 3] = [ValType::F32, ValType::F64, ValType::V128];

/// WebAssembly's limits on one function.
const MAX_LOCALS: u32 = 50_000;
const MAX_FUNCTION_BYTES: usize = 7_654_321;

/// Who makes a program's NaNs canonical. It changes the program's speed, and nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NanChecks {
    Injected,
    /// The compiler must be told to.
    LeftToCranelift,
}

/// A function that is not yet encoded.
pub(super) struct Draft {
    pub locals: Vec<(u32, ValType)>,
    /// Parameters included.
    pub local_count: u32,
    pub code: Vec<u8>,
}

impl Draft {
    pub fn instructions(&mut self) -> InstructionSink<'_> {
        InstructionSink::new(&mut self.code)
    }
}

struct Step {
    bytes: Range<usize>,
    is_free: bool,
    /// What it leaves on the stack, if that may be a NaN whose bits can be seen.
    to_check: Option<Shape>,
}

pub(super) fn finish(draft: &Draft) -> Result<(Function, NanChecks), BinaryReaderError> {
    let steps = steps(&draft.code)?;
    if steps.iter().all(|step| step.to_check.is_none()) {
        return Ok((encode(draft, &steps, None), NanChecks::Injected));
    }
    if draft.local_count + SCRATCH.len() as u32 <= MAX_LOCALS {
        let checked = encode(draft, &steps, Some(draft.local_count));
        if checked.byte_len() <= MAX_FUNCTION_BYTES {
            return Ok((checked, NanChecks::Injected));
        }
    }
    Ok((encode(draft, &steps, None), NanChecks::LeftToCranelift))
}

/// Without a place for the scratch locals, it has no checks.
fn encode(draft: &Draft, steps: &[Step], first_scratch: Option<u32>) -> Function {
    let mut locals = draft.locals.clone();
    if first_scratch.is_some() {
        locals.extend(SCRATCH.map(|of_type| (1, of_type)));
    }
    let mut function = Function::new(locals);
    for step in steps {
        if step.is_free {
            function.instructions().nop();
        }
        function.raw(draft.code[step.bytes.clone()].iter().copied());
        if let Some((shape, first_scratch)) = step.to_check.zip(first_scratch) {
            check(&mut function.instructions(), shape, first_scratch);
        }
    }
    function
}

fn steps(code: &[u8]) -> Result<Vec<Step>, BinaryReaderError> {
    let mut steps: Vec<Step> = Vec::new();
    // The top of the operand stack as far as it is known, as the step that has pushed each value.
    let mut stack: Vec<usize> = Vec::new();
    let mut operators = OperatorsReader::new(BinaryReader::new(code, 0));
    while !operators.eof() {
        let (operator, start) = operators.read_with_offset()?;
        match operator.operator_arity(&NoModule).filter(|_| !begins_a_block(&operator)) {
            Some((taken, pushed)) => {
                let unseen = floats::operands_whose_bits_are_unseen(&operator);
                for producer in stack.drain(stack.len().saturating_sub(taken as usize)..) {
                    steps[producer].to_check.take_if(|shape| Some(*shape) == unseen);
                }
                stack.extend((0..pushed).map(|_| steps.len()));
            }
            None => stack.clear(),
        }
        steps.push(Step {
            bytes: start as usize..operators.original_position() as usize,
            is_free: is_part_of_a_check(&operator),
            to_check: floats::result_that_may_be_any_nan(&operator),
        });
    }
    Ok(steps)
}

/// Code in a block cannot take the values below it, though dead code may seem to: after `unreachable`
/// or a throw, an instruction needs no operands.
fn begins_a_block(operator: &Operator<'_>) -> bool {
    use Operator::{Block, If, Loop, TryTable};
    matches!(operator, Block { .. } | Loop { .. } | If { .. } | TryTable { .. })
}

/// Only a NaN differs from itself.
fn check(code: &mut InstructionSink<'_>, shape: Shape, first_scratch: u32) {
    let [f32, f64, vector] = [0, 1, 2].map(|place| first_scratch + place);
    match shape {
        Shape::F32 => {
            code.local_tee(f32).f32_const(Ieee32::new(NAN_32));
            code.local_get(f32).local_get(f32).f32_eq().typed_select(ValType::F32);
        }
        Shape::F64 => {
            code.local_tee(f64).f64_const(Ieee64::new(NAN_64));
            code.local_get(f64).local_get(f64).f64_eq().typed_select(ValType::F64);
        }
        Shape::F32x4 => {
            code.local_tee(vector).v128_const(in_both_halves(u64::from(NAN_32) << 32 | u64::from(NAN_32)));
            code.local_get(vector).local_get(vector).f32x4_eq().v128_bitselect();
        }
        Shape::F64x2 => {
            code.local_tee(vector).v128_const(in_both_halves(NAN_64));
            code.local_get(vector).local_get(vector).f64x2_eq().v128_bitselect();
        }
    }
}

fn in_both_halves(bits: u64) -> i128 {
    i128::from(bits) << 64 | i128::from(bits)
}

/// `metering::operator_cost` makes the same ones free.
fn is_part_of_a_check(operator: &Operator<'_>) -> bool {
    use Operator::*;
    matches!(
        operator,
        LocalGet { .. }
            | LocalTee { .. }
            | F32Const { .. }
            | F64Const { .. }
            | V128Const { .. }
            | F32Eq
            | F64Eq
            | F32x4Eq
            | F64x2Eq
            | TypedSelect { .. }
            | V128Bitselect
    )
}

/// Knows nothing, so a call or a branch has no known arity, and all that is on the stack is checked.
struct NoModule;

impl ModuleArity for NoModule {
    fn sub_type_at(&self, _: u32) -> Option<&SubType> {
        None
    }

    fn tag_type_arity(&self, _: u32) -> Option<(u32, u32)> {
        None
    }

    fn type_index_of_function(&self, _: u32) -> Option<u32> {
        None
    }

    fn func_type_of_cont_type(&self, _: &ContType) -> Option<&FuncType> {
        None
    }

    fn sub_type_of_ref_type(&self, _: &RefType) -> Option<&SubType> {
        None
    }

    fn control_stack_height(&self) -> u32 {
        0
    }

    fn label_block(&self, _: u32) -> Option<(BlockType, FrameKind)> {
        None
    }
}
