//! Validates a component, and learns from the wasm alone what the injected code must know.

use wasmparser::{
    BinaryReaderError, FuncValidator, FunctionBody, Operator, OperatorsReader, Parser, Payload, ValidPayload,
    Validator, ValidatorResources, WasmModuleResources,
};

use super::allocation::Allocation;
use super::constants::ConstantsSurvey;
use crate::Metering;

/// For the return address and saved registers.
const BASE_SLOTS: u32 = 8;

/// A long function may keep more values alive than it has locals.
const CODE_BYTES_PER_SLOT: usize = 256;

#[derive(Default)]
pub(super) struct ModuleSurvey {
    /// Imports included.
    pub function_count: u32,
    pub bodies: Vec<BodySurvey>,
    /// Empty before metering 3, which is the first to price them.
    pub constants: ConstantsSurvey,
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

impl ModuleSurvey {
    /// Whether it needs `heap::function`.
    pub fn makes_objects(&self) -> bool {
        let mut all = self.bodies.iter().flat_map(|body| &body.allocations);
        self.constants.allocate
            || all.any(|(_, allocation)| !matches!(allocation, Allocation::Unguarded { .. }))
    }
}

/// The modules come in the order in which they stand.
pub(super) fn survey(component: &[u8], metering: Metering) -> Result<Vec<ModuleSurvey>, BinaryReaderError> {
    let features = metering.features();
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
                    metering,
                )?);
            }
            (ValidPayload::End(types), Some(module)) => {
                module.function_count = types.as_ref().function_count();
                modules.extend(current.take());
            }
            (_, Some(module)) if metering >= Metering::Three => module.constants.read(&payload)?,
            _ => {}
        }
    }
    Ok(modules)
}

fn survey_body(
    mut validator: FuncValidator<ValidatorResources>,
    body: &FunctionBody<'_>,
    metering: Metering,
) -> Result<BodySurvey, BinaryReaderError> {
    let mut reader = body.get_binary_reader();
    reader.set_features(metering.features());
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
        let made = allocation(&operator, validator.resources(), metering);
        survey.allocations.extend(made.map(|made| (place, made)));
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

fn allocation(
    operator: &Operator<'_>,
    module: &ValidatorResources,
    metering: Metering,
) -> Option<Allocation> {
    match *operator {
        Operator::Throw { tag_index } => Some(Allocation::of_exception(module.tag_at(tag_index)?, metering)),
        _ => Allocation::of_object(operator, |index| module.sub_type_at(index)),
    }
}
