//! Repeats the body of a small loop, since Wasmtime's checks of fuel and time at the head of each turn
//! can take longer than the turn does.
//!
//! A turn costs the same fuel as before: the branch back gives way to an instruction of its price.
//! Only an empty tank is noticed a few turns later.

use wasm_encoder::{BlockType, InstructionSink};
use wasmparser::{BinaryReader, BinaryReaderError, Operator, OperatorsReader};

/// Between two checks lie as many turns as these allow. More would only slow the compiler.
const MAX_TURNS: usize = 8;
const MAX_INSTRUCTIONS: usize = 256;
/// Past this, a function's other loops stay as they are, so that it keeps within WebAssembly's limits.
const MAX_ADDED_BYTES: usize = 16 << 10;

struct Instruction<'a> {
    operator: Operator<'a>,
    bytes: &'a [u8],
}

pub(super) fn unroll(code: &[u8]) -> Result<Vec<u8>, BinaryReaderError> {
    let mut output = Vec::with_capacity(code.len());
    // All since the head of the latest loop, for as long as that may be one to unroll.
    let mut candidate: Option<Body<'_>> = None;
    let mut operators = OperatorsReader::new(BinaryReader::new(code, 0));
    while !operators.eof() {
        let (operator, start) = operators.read_with_offset()?;
        let bytes = &code[start as usize..operators.original_position() as usize];
        candidate = match (&operator, candidate) {
            _ if output.len() > start as usize + MAX_ADDED_BYTES => None,
            (Operator::Loop { blockty: wasmparser::BlockType::Empty }, _) => {
                Some(Body { start: output.len() + bytes.len(), instructions: Vec::new(), open_blocks: 0 })
            }
            (Operator::End, Some(body)) if body.open_blocks == 0 => {
                body.repeat(&mut output);
                None
            }
            (_, body) => body.and_then(|body| body.with(Instruction { operator, bytes })),
        };
        output.extend(bytes);
    }
    Ok(output)
}

struct Body<'a> {
    /// Its place in the output.
    start: usize,
    instructions: Vec<Instruction<'a>>,
    open_blocks: u32,
}

impl<'a> Body<'a> {
    fn with(mut self, instruction: Instruction<'a>) -> Option<Self> {
        if self.instructions.len() == MAX_INSTRUCTIONS / 2 || !can_be_repeated(&instruction.operator) {
            return None;
        }
        self.open_blocks = blocks_after(&instruction.operator, self.open_blocks);
        self.instructions.push(instruction);
        Some(self)
    }

    /// Writes it anew, if it ends in a branch back to its head.
    fn repeat(&self, output: &mut Vec<u8>) {
        let Some((last, turn)) = self.instructions.split_last() else { return };
        let turns = (MAX_INSTRUCTIONS / self.instructions.len()).min(MAX_TURNS) as u32;
        match last.operator {
            Operator::Br { relative_depth: 0 } => {
                output.truncate(self.start);
                for _ in 1..turns {
                    copy(turn, 0, output);
                    InstructionSink::new(output).nop();
                }
                copy(&self.instructions, 0, output);
            }
            Operator::BrIf { relative_depth: 0 } => {
                output.truncate(self.start);
                for nesting in 0..turns - 1 {
                    copy(turn, nesting, output);
                    InstructionSink::new(output).if_(BlockType::Empty);
                }
                copy(&self.instructions, turns - 1, output);
                for _ in 1..turns {
                    InstructionSink::new(output).end();
                }
            }
            _ => {}
        }
    }
}

/// The copy lies in `nesting` more blocks, which its branches out must pass.
fn copy(instructions: &[Instruction<'_>], nesting: u32, output: &mut Vec<u8>) {
    let mut open_blocks = 0;
    for Instruction { operator, bytes } in instructions {
        match *operator {
            Operator::Br { relative_depth } if relative_depth >= open_blocks => {
                InstructionSink::new(output).br(relative_depth + nesting);
            }
            Operator::BrIf { relative_depth } if relative_depth >= open_blocks => {
                InstructionSink::new(output).br_if(relative_depth + nesting);
            }
            _ => output.extend(*bytes),
        }
        open_blocks = blocks_after(operator, open_blocks);
    }
}

fn blocks_after(operator: &Operator<'_>, open_blocks: u32) -> u32 {
    match operator {
        Operator::Block { .. } | Operator::If { .. } => open_blocks + 1,
        Operator::End => open_blocks - 1,
        _ => open_blocks,
    }
}

/// A call has checks of its own. The others name labels, which `copy` does not move.
fn can_be_repeated(operator: &Operator<'_>) -> bool {
    use Operator::*;
    !super::survey::is_call(operator)
        && !matches!(
            operator,
            Loop { .. }
                | TryTable { .. }
                | BrTable { .. }
                | BrOnNull { .. }
                | BrOnNonNull { .. }
                | BrOnCast { .. }
                | BrOnCastFail { .. }
        )
}
