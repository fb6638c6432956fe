//! Validates a component, and learns from the wasm alone what the injected code must know.

use wasmparser::{
    BinaryReaderError, CompositeInnerType, FuncValidator, FunctionBody, Operator, OperatorsReader, Parser,
    Payload, StorageType, ValType, ValidPayload, Validator, ValidatorResources, WasmFeatures,
    WasmModuleResources,
};

/// For the return address and saved registers.
const BASE_SLOTS: u32 = 8;

/// A long function may keep more values alive than it has locals.
const CODE_BYTES_PER_SLOT: usize = 256;

/// What the pinned collector puts before a struct's fields, and at most before an array's or an exception's.
const STRUCT_HEADER_BYTES: u32 = 16;
const LONG_HEADER_BYTES: u32 = 32;

#[derive(Default)]
pub(super) struct ModuleSurvey {
    /// Imports included.
    pub function_count: u32,
    pub bodies: Vec<BodySurvey>,
}

pub(super) struct BodySurvey {
    /// The weight of its frame. A function that calls nothing is not counted: only one such frame
    /// can be on the stack, and hot little functions stay fast.
    pub slots: Option<u32>,
    /// Parameters included.
    pub locals: u32,
    pub catches: bool,
    /// By the instruction's place in the body.
    pub allocations: Vec<(usize, Allocation)>,
}

#[derive(Clone, Copy)]
pub(super) enum Allocation {
    Fixed {
        bytes: u32,
    },
    /// The length is the last operand.
    Array {
        header: u32,
        element: u32,
    },
    Exception {
        bytes: u32,
    },
}

impl ModuleSurvey {
    /// Exceptions are short-lived, so a module that only throws needs no room kept for it.
    pub fn makes_objects(&self) -> bool {
        let mut all = self.bodies.iter().flat_map(|body| &body.allocations);
        all.any(|(_, allocation)| !matches!(allocation, Allocation::Exception { .. }))
    }
}

/// The modules come in the order in which they stand.
pub(super) fn survey(
    component: &[u8],
    features: WasmFeatures,
) -> Result<Vec<ModuleSurvey>, BinaryReaderError> {
    let mut validator = Validator::new_with_features(features);
    let mut modules = Vec::new();
    let mut current = None;
    for payload in Parser::new(0).parse_all(component) {
        let payload = payload?;
        if let Payload::ModuleSection { .. } = payload {
            current = Some(ModuleSurvey::default());
        }
        match (validator.payload(&payload)?, &mut current) {
            (ValidPayload::Func(function, body), Some(module)) => {
                module.bodies.push(survey_body(
                    function.into_validator(Default::default()),
                    &body,
                    features,
                )?);
            }
            (ValidPayload::End(types), Some(module)) => {
                module.function_count = types.as_ref().function_count();
                modules.extend(current.take());
            }
            _ => {}
        }
    }
    Ok(modules)
}

fn survey_body(
    mut validator: FuncValidator<ValidatorResources>,
    body: &FunctionBody<'_>,
    features: WasmFeatures,
) -> Result<BodySurvey, BinaryReaderError> {
    let mut reader = body.get_binary_reader();
    reader.set_features(features);
    validator.read_locals(&mut reader)?;
    let mut survey =
        BodySurvey { slots: None, locals: validator.len_locals(), catches: false, allocations: Vec::new() };
    let mut operators = OperatorsReader::new(reader);
    let mut place = 0;
    let mut operands = 0;
    let mut calls = false;
    while !operators.eof() {
        let (operator, offset) = operators.read_with_offset()?;
        validator.op(offset, &operator)?;
        operands = operands.max(validator.operand_stack_height());
        calls |= is_call(&operator);
        survey.catches |= matches!(operator, Operator::TryTable { .. });
        survey.allocations.extend(allocation(&operator, validator.resources()).map(|made| (place, made)));
        place += 1;
    }
    operators.finish()?;
    let code = (body.as_bytes().len() / CODE_BYTES_PER_SLOT) as u32;
    survey.slots = calls.then(|| (BASE_SLOTS + survey.locals + code).saturating_add(operands));
    Ok(survey)
}

/// Whether it calls and comes back.
pub(super) fn is_call(operator: &Operator<'_>) -> bool {
    matches!(operator, Operator::Call { .. } | Operator::CallIndirect { .. } | Operator::CallRef { .. })
}

fn allocation(operator: &Operator<'_>, module: &ValidatorResources) -> Option<Allocation> {
    let shape = |index: u32| Some(&module.sub_type_at(index)?.composite_type.inner);
    let element_bytes = |index: u32| match shape(index)? {
        CompositeInnerType::Array(array) => Some(bytes_of(array.0.element_type)),
        _ => None,
    };
    Some(match *operator {
        Operator::StructNew { struct_type_index } | Operator::StructNewDefault { struct_type_index } => {
            let CompositeInnerType::Struct(of_type) = shape(struct_type_index)? else { return None };
            Allocation::Fixed {
                bytes: laid_out(STRUCT_HEADER_BYTES, of_type.fields.iter().map(|field| field.element_type)),
            }
        }
        Operator::ArrayNewFixed { array_type_index, array_size } => {
            let elements = array_size.saturating_mul(element_bytes(array_type_index)?);
            Allocation::Fixed { bytes: elements.saturating_add(LONG_HEADER_BYTES) }
        }
        Operator::ArrayNew { array_type_index }
        | Operator::ArrayNewDefault { array_type_index }
        | Operator::ArrayNewData { array_type_index, .. }
        | Operator::ArrayNewElem { array_type_index, .. } => {
            Allocation::Array { header: LONG_HEADER_BYTES, element: element_bytes(array_type_index)? }
        }
        Operator::Throw { tag_index } => {
            let payload = module.tag_at(tag_index)?.params().iter().copied().map(StorageType::Val);
            Allocation::Exception { bytes: laid_out(LONG_HEADER_BYTES, payload) }
        }
        _ => return None,
    })
}

/// The bytes of an object whose fields stand in order, each aligned to its size.
fn laid_out(header: u32, fields: impl Iterator<Item = StorageType>) -> u32 {
    fields.map(bytes_of).fold(header, |end, bytes| end.next_multiple_of(bytes) + bytes)
}

fn bytes_of(field: StorageType) -> u32 {
    match field {
        StorageType::I8 => 1,
        StorageType::I16 => 2,
        StorageType::Val(ValType::I32 | ValType::F32 | ValType::Ref(_)) => 4,
        StorageType::Val(ValType::I64 | ValType::F64) => 8,
        StorageType::Val(ValType::V128) => 16,
    }
}
