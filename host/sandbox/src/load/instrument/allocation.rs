//! How many bytes an instruction takes of the GC heap, and the code that pays for them.

use wasm_encoder::InstructionSink;
use wasmparser::{CompositeInnerType, FuncType, Operator, StorageType, SubType, ValType};

use super::fuel::spend;
use crate::Metering;

/// What the pinned collector puts before a struct's fields, and at most before an array's or an exception's.
const STRUCT_HEADER_BYTES: u32 = 16;
const LONG_HEADER_BYTES: u32 = 32;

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
    /// An exception under metering 2. It is paid for, but `heap::function` keeps no room for it.
    Unguarded {
        bytes: u32,
    },
}

impl Allocation {
    /// None unless the instruction makes a struct or an array.
    pub fn of_object<'a>(
        operator: &Operator<'_>,
        type_at: impl Fn(u32) -> Option<&'a SubType>,
    ) -> Option<Self> {
        let shape = |index: u32| Some(&type_at(index)?.composite_type.inner);
        let element_bytes = |index: u32| match shape(index)? {
            CompositeInnerType::Array(array) => Some(bytes_of(array.0.element_type)),
            _ => None,
        };
        Some(match *operator {
            Operator::StructNew { struct_type_index } | Operator::StructNewDefault { struct_type_index } => {
                let CompositeInnerType::Struct(of_type) = shape(struct_type_index)? else { return None };
                let fields = of_type.fields.iter().map(|field| field.element_type);
                Allocation::Fixed { bytes: laid_out(STRUCT_HEADER_BYTES, fields) }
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
            _ => return None,
        })
    }

    pub fn of_exception(tag: &FuncType, metering: Metering) -> Self {
        let bytes = laid_out(LONG_HEADER_BYTES, tag.params().iter().copied().map(StorageType::Val));
        if metering >= Metering::Three {
            Allocation::Fixed { bytes }
        } else {
            Allocation::Unguarded { bytes }
        }
    }

    /// Goes just before the instruction, and leaves its operands as they are. `allocator` is the index
    /// of `heap::function`.
    pub fn pay(self, code: &mut InstructionSink<'_>, allocator: u32) {
        match self {
            Allocation::Fixed { bytes } => {
                code.i32_const(0).i32_const(0).i32_const(bytes as i32).call(allocator).drop();
            }
            Allocation::Array { header, element } => {
                code.i32_const(element as i32).i32_const(header as i32).call(allocator);
            }
            Allocation::Unguarded { bytes } => spend(code, bytes),
        }
    }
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
