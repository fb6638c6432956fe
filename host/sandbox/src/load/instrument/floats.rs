//! What each instruction does with a NaN.

use wasmparser::Operator::{self, *};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    F32,
    F64,
    F32x4,
    F64x2,
}

/// WebAssembly leaves the sign and payload of such a NaN to the processor. Every other instruction,
/// such as `neg`, `copysign` and `pmin`, is exact to the bit.
pub(super) fn result_that_may_be_any_nan(operator: &Operator<'_>) -> Option<Shape> {
    match operator {
        F32DemoteF64 => Some(Shape::F32),
        F64PromoteF32 => Some(Shape::F64),
        F32x4DemoteF64x2Zero => Some(Shape::F32x4),
        F64x2PromoteLowF32x4 => Some(Shape::F64x2),
        _ => arithmetic(operator),
    }
}

/// It does the same with any NaN among its operands, provided that they have this shape.
pub(super) fn operands_whose_bits_are_unseen(operator: &Operator<'_>) -> Option<Shape> {
    match operator {
        F32Eq | F32Ne | F32Lt | F32Gt | F32Le | F32Ge | F64PromoteF32 => Some(Shape::F32),
        F64Eq | F64Ne | F64Lt | F64Gt | F64Le | F64Ge | F32DemoteF64 => Some(Shape::F64),
        F32x4Eq | F32x4Ne | F32x4Lt | F32x4Gt | F32x4Le | F32x4Ge => Some(Shape::F32x4),
        F64x2Eq | F64x2Ne | F64x2Lt | F64x2Gt | F64x2Le | F64x2Ge => Some(Shape::F64x2),
        _ => arithmetic(operator),
    }
}

fn arithmetic(operator: &Operator<'_>) -> Option<Shape> {
    match operator {
        F32Add | F32Sub | F32Mul | F32Div | F32Min | F32Max | F32Sqrt | F32Ceil | F32Floor | F32Trunc
        | F32Nearest => Some(Shape::F32),
        F64Add | F64Sub | F64Mul | F64Div | F64Min | F64Max | F64Sqrt | F64Ceil | F64Floor | F64Trunc
        | F64Nearest => Some(Shape::F64),
        F32x4Add | F32x4Sub | F32x4Mul | F32x4Div | F32x4Min | F32x4Max | F32x4Sqrt | F32x4Ceil
        | F32x4Floor | F32x4Trunc | F32x4Nearest => Some(Shape::F32x4),
        F64x2Add | F64x2Sub | F64x2Mul | F64x2Div | F64x2Min | F64x2Max | F64x2Sqrt | F64x2Ceil
        | F64x2Floor | F64x2Trunc | F64x2Nearest => Some(Shape::F64x2),
        _ => None,
    }
}
