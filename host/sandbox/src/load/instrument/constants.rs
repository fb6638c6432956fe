//! Makes a module pay for the structs and arrays that its constant expressions allocate.
//!
//! Wasmtime evaluates those with no look at the fuel, and no code can be injected into them. So the
//! module gets a new `start` function:
//!
//! - What a global, a table or a passive segment holds stays alive, so the limit on memory bounds it.
//!   The function pays for that afterwards. The exception is the element of an empty array, and a
//!   module may have only a few of those.
//! - Active segments can overwrite each other without end. The function does their work in their
//!   place, and pays as any code does.

use std::convert::Infallible;

use wasm_encoder::reencode::{Error, Reencode};
use wasm_encoder::{Encode, InstructionSink};
use wasmparser::{
    BinaryReaderError, ConstExpr, Element, ElementItems, ElementKind, Operator, Payload, SubType, TableInit,
};

use super::allocation::Allocation;
use super::fuel::spend;
use super::heap::ALIGNMENT;
use super::nans::Draft;
use crate::metering::REF_FUNC_FUEL;

/// How the functions are named in backtraces and profiles.
pub(super) const NAME: &str = "(making constants)";

/// In one module. Each may cost a collection before anything is paid.
pub(super) const MAX_ARRAYS_THAT_MAY_DROP_AN_OBJECT: usize = 100;

/// The code goes on in a new function after this, since a long one takes the compiler gigabytes.
const LONG_FUNCTION_BYTES: usize = 2048;

#[derive(Default)]
pub(super) struct ConstantsSurvey {
    pub allocate: bool,
    pub allocate_in_active_segments: bool,
    /// Outside active segments.
    pub arrays_that_may_drop_an_object: usize,
}

impl ConstantsSurvey {
    pub fn read(&mut self, payload: &Payload<'_>) -> Result<(), BinaryReaderError> {
        for Constant { expression, is_in_an_active_segment } in constants_in(payload)? {
            let operators = operators(&expression)?;
            let Some(first_object) = operators.iter().position(allocates) else { continue };
            self.allocate = true;
            if is_in_an_active_segment {
                self.allocate_in_active_segments = true;
            } else {
                let later = operators[first_object..].array_windows();
                self.arrays_that_may_drop_an_object +=
                    later.filter(|pair| may_be_an_empty_array(pair)).count();
            }
        }
        Ok(())
    }
}

struct Constant<'a> {
    expression: ConstExpr<'a>,
    is_in_an_active_segment: bool,
}

/// Those of a section that are evaluated and can be references. An offset cannot allocate.
fn constants_in<'a>(payload: &Payload<'a>) -> Result<Vec<Constant<'a>>, BinaryReaderError> {
    let mut constants = Vec::new();
    let kept = |expression| Constant { expression, is_in_an_active_segment: false };
    match payload {
        Payload::GlobalSection(globals) => {
            for global in globals.clone() {
                constants.push(kept(global?.init_expr));
            }
        }
        Payload::TableSection(tables) => {
            for table in tables.clone() {
                if let TableInit::Expr(expression) = table?.init {
                    constants.push(kept(expression));
                }
            }
        }
        Payload::ElementSection(segments) => {
            for segment in segments.clone() {
                let Element { kind, items: ElementItems::Expressions(_, items), .. } = segment? else {
                    continue;
                };
                let is_in_an_active_segment = match kind {
                    ElementKind::Active { .. } => true,
                    ElementKind::Passive => false,
                    ElementKind::Declared => continue,
                };
                for expression in items {
                    constants.push(Constant { expression: expression?, is_in_an_active_segment });
                }
            }
        }
        _ => {}
    }
    Ok(constants)
}

fn operators<'a>(expression: &ConstExpr<'a>) -> Result<Vec<Operator<'a>>, BinaryReaderError> {
    let mut operators = expression.get_operators_reader().into_iter().collect::<Result<Vec<_>, _>>()?;
    operators.pop_if(|last| matches!(last, Operator::End));
    Ok(operators)
}

fn allocates(operator: &Operator<'_>) -> bool {
    use Operator::{ArrayNew, ArrayNewDefault, ArrayNewFixed, StructNew, StructNewDefault};
    matches!(
        operator,
        StructNew { .. }
            | StructNewDefault { .. }
            | ArrayNew { .. }
            | ArrayNewDefault { .. }
            | ArrayNewFixed { .. }
    )
}

fn may_be_an_empty_array([length, operator]: &[Operator<'_>; 2]) -> bool {
    matches!(operator, Operator::ArrayNew { .. }) && !matches!(length, Operator::I32Const { value: 1.. })
}

/// The functions of a valid module that pay for its constants. The last is its new `start` function, which calls the
/// others and then the module's own. They follow `heap::function`, whose index is `allocator`.
pub(super) fn functions(
    copier: &mut impl Reencode<Error = Infallible>,
    sections: &[Payload<'_>],
    types: &[SubType],
    survey: &ConstantsSurvey,
    allocator: u32,
) -> Result<Vec<Draft>, Error> {
    let mut writer = Writer { copier, types, allocator, code: Vec::new(), finished: Vec::new() };
    let mut own_start = None;
    writer.pay_for_what_is_kept(sections)?;
    for section in sections {
        match section {
            Payload::StartSection { func, .. } => own_start = Some(*func),
            Payload::ElementSection(segments) if survey.allocate_in_active_segments => {
                (0..)
                    .zip(segments.clone())
                    .try_for_each(|(index, segment)| writer.fill_table(index, segment?))?;
            }
            _ => {}
        }
    }
    writer.finish_function();
    for function in (allocator + 1..).take(writer.finished.len()).chain(own_start) {
        writer.instructions().call(function);
    }
    writer.finish_function();
    Ok(writer.finished)
}

struct Writer<'a, R> {
    copier: &'a mut R,
    types: &'a [SubType],
    allocator: u32,
    /// Of the function that is being written.
    code: Vec<u8>,
    finished: Vec<Draft>,
}

impl<R: Reencode<Error = Infallible>> Writer<'_, R> {
    fn pay_for_what_is_kept(&mut self, sections: &[Payload<'_>]) -> Result<(), Error> {
        let mut fixed_bytes = 0;
        for section in sections {
            for constant in constants_in(section)?.iter().filter(|constant| !constant.is_in_an_active_segment)
            {
                fixed_bytes += self.pay_for_arrays(&operators(&constant.expression)?)?;
            }
        }
        // A compiler may make thousands of small constants, and one payment is quicker to compile.
        if fixed_bytes > 0 {
            self.pay(Allocation::Fixed { bytes: u32::try_from(fixed_bytes).unwrap_or(u32::MAX) });
        }
        Ok(())
    }

    /// Returns the bytes of the expression's other objects, whose sizes are fixed.
    fn pay_for_arrays(&mut self, expression: &[Operator<'_>]) -> Result<u64, Error> {
        let mut fixed_bytes = 0;
        for (place, operator) in expression.iter().enumerate() {
            match self.allocation(operator) {
                Some(Allocation::Fixed { bytes }) => {
                    fixed_bytes += u64::from(bytes).next_multiple_of(ALIGNMENT as u64)
                }
                Some(array) => {
                    self.evaluate(last_number(&expression[..place]))?;
                    self.pay(array);
                    self.instructions().drop();
                    self.end_statement();
                }
                None => {}
            }
        }
        Ok(fixed_bytes)
    }

    /// Does what an active segment would have done. The segment itself becomes a declared one, which is empty.
    fn fill_table(&mut self, index: u32, segment: Element<'_>) -> Result<(), Error> {
        let ElementKind::Active { table_index, offset_expr } = segment.kind else { return Ok(()) };
        let table = table_index.unwrap_or(0);
        let offset = operators(&offset_expr)?;
        let items: Result<Vec<Vec<Operator<'_>>>, BinaryReaderError> = match segment.items {
            ElementItems::Functions(functions) => functions
                .into_iter()
                .map(|index| Ok(vec![Operator::RefFunc { function_index: index? }]))
                .collect(),
            ElementItems::Expressions(_, items) => items.into_iter().map(|item| operators(&item?)).collect(),
        };
        // Even a segment without items traps if it begins past the table's end.
        self.evaluate(&offset)?;
        self.instructions().i32_const(0).i32_const(0).table_init(table, index);
        self.end_statement();
        for (place, item) in (0..).zip(items?) {
            self.evaluate(&offset)?;
            self.instructions().i32_const(place).i32_add();
            self.evaluate(&item)?;
            self.instructions().table_set(table);
            self.end_statement();
        }
        Ok(())
    }

    fn evaluate(&mut self, expression: &[Operator<'_>]) -> Result<(), Error> {
        for operator in expression {
            if let Some(allocation) = self.allocation(operator) {
                self.pay(allocation);
            } else if let Operator::RefFunc { .. } = operator {
                spend(&mut self.instructions(), REF_FUNC_FUEL - 1);
            }
            self.copier.instruction(operator.clone())?.encode(&mut self.code);
        }
        Ok(())
    }

    fn end_statement(&mut self) {
        if self.code.len() > LONG_FUNCTION_BYTES {
            self.finish_function();
        }
    }

    fn finish_function(&mut self) {
        self.instructions().end();
        self.finished.push(Draft {
            locals: Vec::new(),
            local_count: 0,
            code: std::mem::take(&mut self.code),
        });
    }

    fn allocation(&self, operator: &Operator<'_>) -> Option<Allocation> {
        Allocation::of_object(operator, |index| self.types.get(index as usize))
    }

    fn pay(&mut self, allocation: Allocation) {
        allocation.pay(&mut InstructionSink::new(&mut self.code), self.allocator);
    }

    fn instructions(&mut self) -> InstructionSink<'_> {
        InstructionSink::new(&mut self.code)
    }
}

/// The end of `operators` that computes the `i32` on top of the stack.
fn last_number<'a, 'b>(operators: &'a [Operator<'b>]) -> &'a [Operator<'b>] {
    let mut missing = 1;
    let start = operators.iter().rposition(|operator| {
        let takes_two = matches!(operator, Operator::I32Add | Operator::I32Sub | Operator::I32Mul);
        missing += if takes_two { 1 } else { -1 };
        missing == 0
    });
    &operators[start.unwrap_or(0)..]
}
