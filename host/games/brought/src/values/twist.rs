//! A legal reply with one part taken to an extreme, so that the referee's tests of the other parts let it through.

use wasmatch_project::interface::{Kind, Type};
use wasmtime::component::Val;

use super::{Json, integer, range};

const EXTREMES: usize = 3;

/// Of the ways to twist a value of this type.
pub(crate) fn count_twists(of: &Type) -> usize {
    match &of.kind {
        Kind::Integer { .. } | Kind::Float | Kind::String => EXTREMES,
        Kind::List(item) => EXTREMES + count_twists(item),
        Kind::Option { some, .. } => count_twists(some),
        Kind::Record(fields) | Kind::Tuple(fields) => {
            fields.iter().map(|field| count_twists(&field.of)).sum()
        }
        Kind::Variant { cases, .. } | Kind::Result { cases, .. } => {
            cases.iter().flat_map(|case| &case.of).map(count_twists).max().unwrap_or(0)
        }
        Kind::Bool | Kind::Char | Kind::Enum(_) | Kind::Flags(_) => 0,
    }
}

/// Applies the twist with this number, if the value has that part. A long part takes up to `room` bytes as JSON.
pub(crate) fn twist(of: &Type, value: &mut Val, mut number: usize, room: usize) {
    match (&of.kind, value) {
        (Kind::List(item), Val::List(items)) if number >= EXTREMES => {
            items.iter_mut().take(1).for_each(|first| twist(item, first, number - EXTREMES, room));
        }
        (Kind::Option { some, .. }, Val::Option(Some(inner))) => twist(some, inner, number, room),
        (Kind::Record(fields) | Kind::Tuple(fields), value) => {
            for (field, part) in fields.iter().zip(parts_of(value)) {
                match number.checked_sub(count_twists(&field.of)) {
                    Some(rest) => number = rest,
                    None => return twist(&field.of, part, number, room),
                }
            }
        }
        (Kind::Variant { cases, .. } | Kind::Result { cases, .. }, value) => {
            let (name, payload) = match value {
                Val::Variant(name, Some(payload)) => (name.as_str(), payload),
                Val::Result(Ok(Some(payload))) => ("ok", payload),
                Val::Result(Err(Some(payload))) => ("err", payload),
                _ => return,
            };
            if let Some(of) = cases.iter().find(|case| case.name == name).and_then(|case| case.of.as_ref()) {
                twist(of, payload, number, room);
            }
        }
        (_, value) => {
            if let Some(extreme) = extreme(of, value, number, room) {
                *value = extreme;
            }
        }
    }
}

fn parts_of(value: &mut Val) -> Vec<&mut Val> {
    match value {
        Val::Record(fields) => fields.iter_mut().map(|(_, part)| part).collect(),
        Val::Tuple(parts) => parts.iter_mut().collect(),
        _ => Vec::new(),
    }
}

fn extreme(of: &Type, legal: &Val, number: usize, room: usize) -> Option<Val> {
    let float = || [f64::NAN, f64::INFINITY, -1e30].get(number).copied();
    match legal {
        Val::Float32(_) => Some(Val::Float32(float()? as f32)),
        Val::Float64(_) => Some(Val::Float64(float()?)),
        Val::String(_) => {
            [String::new(), "R&D <3 \"\0".into(), "9".repeat(room)].into_iter().nth(number).map(Val::String)
        }
        Val::List(items) => {
            let first = items.first()?;
            let fitting = room / (serde_json::to_vec(&Json(first)).ok()?.len() + 1);
            Some(Val::List(vec![first.clone(); *[0, items.len() + 1, fitting].get(number)?]))
        }
        _ if matches!(of.kind, Kind::Integer { .. }) => {
            integer(of, *[*range(of).start(), *range(of).end(), 0].get(number)?)
        }
        _ => None,
    }
}
