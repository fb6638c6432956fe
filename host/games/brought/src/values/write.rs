use std::fmt::Debug;

use serde::ser::Error;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;
use wasmtime::component::Val;

pub struct Json<'a>(pub &'a Val);

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Val::Bool(value) => value.serialize(out),
            Val::U8(number) => number.serialize(out),
            Val::U16(number) => number.serialize(out),
            Val::U32(number) => number.serialize(out),
            Val::U64(number) => number.serialize(out),
            Val::S8(number) => number.serialize(out),
            Val::S16(number) => number.serialize(out),
            Val::S32(number) => number.serialize(out),
            Val::S64(number) => number.serialize(out),
            Val::Float32(number) => float(*number, out),
            Val::Float64(number) => float(*number, out),
            Val::Char(character) => character.serialize(out),
            Val::String(text) | Val::Enum(text) => text.serialize(out),
            Val::List(items) | Val::Tuple(items) => out.collect_seq(items.iter().map(Json)),
            Val::Record(fields) => out.collect_map(fields.iter().map(|(name, field)| (name, Json(field)))),
            Val::Flags(names) => names.serialize(out),
            Val::Variant(name, payload) => case(name, payload.as_deref(), out),
            Val::Result(Ok(payload)) => case("ok", payload.as_deref(), out),
            Val::Result(Err(payload)) => case("err", payload.as_deref(), out),
            Val::Option(Some(inner)) if matches!(**inner, Val::Option(_)) => case("some", Some(inner), out),
            Val::Option(inner) => inner.as_deref().map(Json).serialize(out),
            _ => Err(Error::custom("that is no plain value")),
        }
    }
}

fn case<S: Serializer>(name: &str, payload: Option<&Val>, out: S) -> Result<S::Ok, S::Error> {
    out.collect_map([(name, payload.map(Json))])
}

/// It enters the digest, and serde_json has changed how it spells numbers between versions.
fn float<S: Serializer>(number: impl Into<f64> + Debug + Copy, out: S) -> Result<S::Ok, S::Error> {
    match number.into() {
        f64::INFINITY => "Infinity".serialize(out),
        f64::NEG_INFINITY => "-Infinity".serialize(out),
        wide if wide.is_nan() => "NaN".serialize(out),
        _ => RawValue::from_string(format!("{number:?}")).map_err(Error::custom)?.serialize(out),
    }
}
