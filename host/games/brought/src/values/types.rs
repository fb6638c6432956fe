//! Whether a component has the types of the game's WIT.

use wasmatch_project::interface::{Case, Function, Kind, Type};
use wasmtime::component::Type as Found;
use wasmtime::component::types::ComponentFunc;

/// Parameters may have other names.
pub(crate) fn has_signature(function: &Function, found: &ComponentFunc) -> bool {
    all_fit(function.params.fields(), found.params(), |param, (_, found)| fits(&param.of, &found))
        && both_fit(function.result.as_ref(), found.results().next())
}

fn fits(of: &Type, found: &Found) -> bool {
    match (&of.kind, found) {
        (Kind::Bool, Found::Bool) | (Kind::Char, Found::Char) | (Kind::String, Found::String) => true,
        (Kind::Integer { signed: false }, _) => {
            matches!((of.size, found), (1, Found::U8) | (2, Found::U16) | (4, Found::U32) | (8, Found::U64))
        }
        (Kind::Integer { signed: true }, _) => {
            matches!((of.size, found), (1, Found::S8) | (2, Found::S16) | (4, Found::S32) | (8, Found::S64))
        }
        (Kind::Float, _) => matches!((of.size, found), (4, Found::Float32) | (8, Found::Float64)),
        (Kind::List(item), Found::List(list)) => fits(item, &list.ty()),
        (Kind::Option { some, .. }, Found::Option(option)) => fits(some, &option.ty()),
        (Kind::Tuple(fields), Found::Tuple(tuple)) => {
            all_fit(fields, tuple.types(), |field, found| fits(&field.of, &found))
        }
        (Kind::Record(fields), Found::Record(record)) => all_fit(fields, record.fields(), |field, found| {
            field.names.name == found.name && fits(&field.of, &found.ty)
        }),
        (Kind::Flags(flags), Found::Flags(found)) => {
            all_fit(flags, found.names(), |flag, name| flag.name == name)
        }
        (Kind::Enum(names), Found::Enum(found)) => all_fit(names, found.names(), |name, found| name == found),
        (Kind::Variant { cases, .. }, Found::Variant(variant)) => {
            all_fit(cases, variant.cases(), |case, found| {
                case.name == found.name && both_fit(case.of.as_ref(), found.ty)
            })
        }
        (Kind::Result { cases, .. }, Found::Result(result)) => {
            all_fit(cases, [result.ok(), result.err()].into_iter(), |case: &Case, found| {
                both_fit(case.of.as_ref(), found)
            })
        }
        _ => false,
    }
}

fn both_fit(of: Option<&Type>, found: Option<Found>) -> bool {
    match (of, found) {
        (Some(of), Some(found)) => fits(of, &found),
        (of, found) => of.is_none() && found.is_none(),
    }
}

fn all_fit<T, F>(
    wanted: &[T],
    found: impl ExactSizeIterator<Item = F>,
    fits: impl Fn(&T, F) -> bool,
) -> bool {
    wanted.len() == found.len() && wanted.iter().zip(found).all(|(wanted, found)| fits(wanted, found))
}
