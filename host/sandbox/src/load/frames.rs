//! Weighs each function's stack frame from the wasm alone, so that every platform agrees.

use wasmparser::{BinaryReaderError, FuncValidator, FunctionBody, Operator, OperatorsReader, Parser};
use wasmparser::{ValidPayload, Validator, ValidatorResources};

use super::prepare::PLAYER_FEATURES;

/// For the return address and saved registers.
const BASE_SLOTS: u32 = 8;

/// A long function may keep more values alive than it has locals.
const CODE_BYTES_PER_SLOT: usize = 256;

/// A function's weight in slots. One that calls nothing is not counted: only one such frame can
/// be on the stack, and hot little functions stay fast.
pub(super) type Frame = Option<u32>;

/// Validates a component, and weighs its functions in the order in which they stand.
pub(super) fn measure(component: &[u8]) -> Result<Vec<Frame>, BinaryReaderError> {
    let mut validator = Validator::new_with_features(PLAYER_FEATURES);
    let mut frames = Vec::new();
    for payload in Parser::new(0).parse_all(component) {
        if let ValidPayload::Func(function, body) = validator.payload(&payload?)? {
            frames.push(weigh(function.into_validator(Default::default()), &body)?);
        }
    }
    Ok(frames)
}

fn weigh(
    mut validator: FuncValidator<ValidatorResources>,
    body: &FunctionBody<'_>,
) -> Result<Frame, BinaryReaderError> {
    let mut reader = body.get_binary_reader();
    reader.set_features(PLAYER_FEATURES);
    validator.read_locals(&mut reader)?;
    let mut operators = OperatorsReader::new(reader);
    let (mut operands, mut calls) = (0, false);
    while !operators.eof() {
        let (operator, offset) = operators.read_with_offset()?;
        validator.op(offset, &operator)?;
        operands = operands.max(validator.operand_stack_height());
        calls |= matches!(operator, Operator::Call { .. } | Operator::CallIndirect { .. });
    }
    operators.finish()?;
    let code = (body.as_bytes().len() / CODE_BYTES_PER_SLOT) as u32;
    Ok(calls.then(|| (BASE_SLOTS + validator.len_locals() + code).saturating_add(operands)))
}
