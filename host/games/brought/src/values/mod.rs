//! Values of any WIT type, and the JSON that mirrors them. `docs/own-game.md` has the table.

mod read;
mod twist;
mod types;
mod wild;
mod write;

use std::ops::RangeInclusive;

pub use read::read;
pub(crate) use twist::{Bounds, count_twists, twist};
pub(crate) use types::has_signature;
use wasmatch_project::interface::{Case, Kind, Type};
use wasmtime::component::Val;
pub(crate) use wild::wild;
pub use write::Json;

/// A record knows one NaN, so the referee must not be able to tell a live player's from that.
pub(crate) fn make_canonical(value: &mut Val) {
    match value {
        Val::Float32(number) if number.is_nan() => *number = f32::from_bits(0x7fc0_0000),
        Val::Float64(number) if number.is_nan() => *number = f64::from_bits(0x7ff8_0000_0000_0000),
        Val::List(items) | Val::Tuple(items) => items.iter_mut().for_each(make_canonical),
        Val::Record(fields) => fields.iter_mut().for_each(|(_, field)| make_canonical(field)),
        Val::Variant(_, Some(payload))
        | Val::Option(Some(payload))
        | Val::Result(Ok(Some(payload)) | Err(Some(payload))) => {
            make_canonical(payload);
        }
        _ => {}
    }
}

/// A variant's value, or a result's.
fn of_case(of: &Type, case: &Case, payload: Option<Box<Val>>) -> Val {
    match of.kind {
        Kind::Result { .. } => Val::Result(if case.name == "ok" { Ok(payload) } else { Err(payload) }),
        _ => Val::Variant(case.name.clone(), payload),
    }
}

/// What an integer type holds.
fn range(of: &Type) -> RangeInclusive<i128> {
    let values = 1 << (8 * of.size);
    if is_signed(of) { -values / 2..=values / 2 - 1 } else { 0..=values - 1 }
}

fn is_signed(of: &Type) -> bool {
    matches!(of.kind, Kind::Integer { signed: true })
}

/// None if the type cannot hold it.
fn integer(of: &Type, number: i128) -> Option<Val> {
    Some(match (of.size, is_signed(of)) {
        (1, false) => Val::U8(number.try_into().ok()?),
        (2, false) => Val::U16(number.try_into().ok()?),
        (4, false) => Val::U32(number.try_into().ok()?),
        (_, false) => Val::U64(number.try_into().ok()?),
        (1, true) => Val::S8(number.try_into().ok()?),
        (2, true) => Val::S16(number.try_into().ok()?),
        (4, true) => Val::S32(number.try_into().ok()?),
        (_, true) => Val::S64(number.try_into().ok()?),
    })
}
