//! The code that is injected into each function.

use wasm_encoder::reencode::{Error, Reencode};
use wasm_encoder::{BlockType, Encode, InstructionSink, ValType};
use wasmparser::{FunctionBody, Operator, OperatorsReader};

use super::counters::{self, FREE_SLOTS, OVERFLOW};
use super::fuel::spend;
use super::nans::Draft;
use super::survey::{BodySurvey, is_call};
use crate::metering::{Overflow, REF_FUNC_FUEL};

/// LLVM keeps a second stack in linear memory, with its pointer in the module's first global.
const STACK_POINTER: u32 = 0;

/// What is the same for all the functions of a module.
#[derive(Clone, Copy)]
pub(super) struct Surroundings {
    /// What it means if the first global would go below zero. None if that is no stack pointer.
    pub wrapped_pointer: Option<Overflow>,
    /// The index of `heap::function`.
    pub allocator: u32,
}

/// A frame that is counted.
#[derive(Clone, Copy)]
struct Frame {
    slots: i32,
    /// A throw skips the code that gives slots back. So a function that may catch keeps its own
    /// count in this local, and goes by that.
    kept_in: Option<u32>,
}

/// `results` is the type of a block that yields what the function does.
pub(super) fn instrument(
    copier: &mut impl Reencode<Error = std::convert::Infallible>,
    body: &FunctionBody<'_>,
    survey: &BodySurvey,
    results: BlockType,
    surroundings: Surroundings,
) -> Result<Draft, Error> {
    let kept_in = survey.catches.then_some(survey.locals);
    let frame = survey.slots.map(|slots| Frame { slots: slots.min(i32::MAX as u32) as i32, kept_in });
    let mut locals = Vec::new();
    for declared in body.get_locals_reader()? {
        let (count, of_type) = declared?;
        locals.push((count, copier.val_type(of_type)?));
    }
    let mut draft = Draft { locals, local_count: survey.locals, code: Vec::new() };
    if frame.and(kept_in).is_some() {
        draft.locals.push((1, ValType::I32));
        draft.local_count += 1;
    }
    if let Some(frame) = frame {
        frame.enter(&mut draft.instructions());
        // A branch out of the function now lands at the end of this block, where it is counted.
        draft.instructions().block(results);
    }
    let mut allocations = survey.allocations.iter().peekable();
    let mut operators = body.get_operators_reader()?;
    for place in 0.. {
        if operators.eof() {
            break;
        }
        let operator = operators.read()?;
        let code = &mut draft.instructions();
        if let Some(&(_, allocation)) = allocations.next_if(|(at, _)| *at == place) {
            allocation.pay(code, surroundings.allocator);
        }
        if let Some(frame) = frame {
            frame.before(code, &operator);
        }
        match (&operator, surroundings.wrapped_pointer) {
            (Operator::Nop, _) => continue,
            (Operator::RefFunc { .. }, _) => spend(code, REF_FUNC_FUEL - 1),
            // A throw that passes it is matched against each clause.
            (Operator::TryTable { try_table }, _) => spend(code, try_table.catches.len() as u32),
            // Unchecked, the pointer would wrap and the cause would read as a wild access.
            (Operator::GlobalGet { global_index: STACK_POINTER }, Some(overflow)) => {
                if let Some(bytes) = frame_reserved(operators.get_binary_reader()) {
                    overflow_if_below(code, STACK_POINTER + counters::COUNT, bytes, overflow);
                }
            }
            _ => {}
        }
        copier.instruction(operator)?.encode(&mut draft.code);
    }
    if let Some(frame) = frame {
        frame.leave(&mut draft.instructions());
        draft.instructions().end();
    }
    Ok(draft)
}

impl Frame {
    fn enter(self, code: &mut InstructionSink<'_>) {
        overflow_if_below(code, FREE_SLOTS, self.slots, Overflow::Raised);
        code.global_get(FREE_SLOTS).i32_const(-self.slots).i32_add();
        if let Some(local) = self.kept_in {
            code.local_tee(local);
        }
        code.global_set(FREE_SLOTS);
    }

    fn before(self, code: &mut InstructionSink<'_>, operator: &Operator<'_>) {
        use Operator::{Return, ReturnCall, ReturnCallIndirect, ReturnCallRef};
        if matches!(operator, Return | ReturnCall { .. } | ReturnCallIndirect { .. } | ReturnCallRef { .. }) {
            self.leave(code);
        } else if let Some(local) = self.kept_in.filter(|_| is_call(operator)) {
            code.local_get(local).global_set(FREE_SLOTS);
        }
    }

    fn leave(self, code: &mut InstructionSink<'_>) {
        match self.kept_in {
            Some(local) => code.local_get(local),
            None => code.global_get(FREE_SLOTS),
        };
        code.i32_const(self.slots).i32_add().global_set(FREE_SLOTS);
    }
}

/// The `N` of `i32.const N; i32.sub`, with which LLVM makes room on its stack.
fn frame_reserved(rest: wasmparser::BinaryReader<'_>) -> Option<i32> {
    let mut operators = OperatorsReader::new(rest);
    let Operator::I32Const { value } = operators.read().ok()? else { return None };
    (value > 0 && value % 16 == 0 && matches!(operators.read(), Ok(Operator::I32Sub))).then_some(value)
}

fn overflow_if_below(code: &mut InstructionSink<'_>, global: u32, needed: i32, overflow: Overflow) {
    code.global_get(global).i32_const(needed).i32_lt_u();
    code.if_(BlockType::Empty).i32_const(overflow as i32).global_set(OVERFLOW);
    if let Overflow::Raised = overflow {
        code.unreachable();
    }
    code.end();
}
