//! Reads JSON as a value of a WIT type. Each part is read from its own text, so no number is rounded on the way.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::Deserialize;
use serde_json::value::RawValue;
use wasmatch_core::text::excerpt;
use wasmatch_project::interface::{Case, Field, Kind, Names, Type};
use wasmtime::component::Val;

use super::{integer, make_canonical, of_case, range};

type Members<'a> = BTreeMap<String, &'a RawValue>;

/// Without a type, only `null` will do. An error says where the JSON is wrong, and what would be right.
pub fn read(of: Option<&Type>, json: &[u8]) -> Result<Option<Val>, String> {
    let json: &RawValue = serde_json::from_slice(json).map_err(|error| error.to_string())?;
    let mut value = payload(of, json, "the reply")?;
    value.iter_mut().for_each(make_canonical);
    Ok(value)
}

fn payload(of: Option<&Type>, json: &RawValue, path: &str) -> Result<Option<Val>, String> {
    match of {
        Some(of) => value(of, json, path).map(Some),
        None if json.get() == "null" => Ok(None),
        None => Err(format!("{path} must be null")),
    }
}

fn value(of: &Type, json: &RawValue, path: &str) -> Result<Val, String> {
    let wrong = || format!("{path} must be {}", expected(of));
    Ok(match &of.kind {
        Kind::List(item) => {
            let items: Vec<&RawValue> = parse(json).ok_or_else(wrong)?;
            Val::List(items_of(std::iter::repeat(&**item), items, path)?)
        }
        Kind::Tuple(fields) => {
            let items =
                parse(json).filter(|items: &Vec<&RawValue>| items.len() == fields.len()).ok_or_else(wrong)?;
            Val::Tuple(items_of(fields.iter().map(|field| &field.of), items, path)?)
        }
        Kind::Record(fields) => record(fields, parse(json).ok_or_else(wrong)?, path)?,
        Kind::Variant { cases, .. } | Kind::Result { cases, .. } => {
            let (case, json) = case_of(cases, json).ok_or_else(wrong)?;
            let payload = payload(case.of.as_ref(), json, &format!("{path}.{}", case.name))?.map(Box::new);
            of_case(of, case, payload)
        }
        Kind::Option { .. } if json.get() == "null" => Val::Option(None),
        Kind::Option { some, .. } if of.is_nested_option() => {
            let (_, json) = only_member(json).filter(|(name, _)| name == "some").ok_or_else(wrong)?;
            Val::Option(Some(value(some, json, &format!("{path}.some"))?.into()))
        }
        Kind::Option { some, .. } => Val::Option(Some(value(some, json, path)?.into())),
        _ => simple(of, json).ok_or_else(wrong)?,
    })
}

fn simple(of: &Type, json: &RawValue) -> Option<Val> {
    match &of.kind {
        Kind::Bool => parse(json).map(Val::Bool),
        Kind::Integer { .. } => integer(of, json.get().parse().ok()?),
        Kind::Float if of.size == 4 => float(json).map(Val::Float32),
        Kind::Float => float(json).map(Val::Float64),
        Kind::Char => parse(json).map(Val::Char),
        Kind::String => parse(json).map(Val::String),
        Kind::Enum(names) => parse(json).filter(|name| names.contains(name)).map(Val::Enum),
        Kind::Flags(flags) => {
            let given: Vec<String> = parse(json)?;
            let set: Vec<String> =
                flags.iter().map(|flag| flag.name.clone()).filter(|name| given.contains(name)).collect();
            given.iter().all(|name| set.contains(name)).then_some(Val::Flags(set))
        }
        _ => None,
    }
}

fn parse<'a, T: Deserialize<'a>>(json: &'a RawValue) -> Option<T> {
    serde_json::from_str(json.get()).ok()
}

fn float<T: FromStr>(json: &RawValue) -> Option<T> {
    let words = ["\"NaN\"", "\"Infinity\"", "\"-Infinity\""];
    let text = json.get();
    if words.contains(&text) { text.trim_matches('"') } else { text }.parse().ok()
}

fn items_of<'a>(
    types: impl Iterator<Item = &'a Type>,
    items: Vec<&RawValue>,
    path: &str,
) -> Result<Vec<Val>, String> {
    types
        .zip(items)
        .enumerate()
        .map(|(index, (of, json))| value(of, json, &format!("{path}[{index}]")))
        .collect()
}

/// An option may be left out.
fn record(fields: &[Field], members: Members<'_>, path: &str) -> Result<Val, String> {
    if let Some(stray) = members.keys().find(|key| fields.iter().all(|field| field.names.name != **key)) {
        return Err(format!(
            "{path} has {}, but its fields are {}",
            excerpt(stray),
            listed(fields.iter().map(|field| &field.names))
        ));
    }
    let mut values = Vec::new();
    for Field { names: Names { name, .. }, of, .. } in fields {
        let json = members.get(name).copied().unwrap_or(RawValue::NULL);
        values.push((name.clone(), value(of, json, &format!("{path}.{name}"))?));
    }
    Ok(Val::Record(values))
}

/// One without a payload may be its name alone.
fn case_of<'a, 'b>(cases: &'a [Case], json: &'b RawValue) -> Option<(&'a Case, &'b RawValue)> {
    let (name, payload) = only_member(json).or_else(|| Some((parse(json)?, RawValue::NULL)))?;
    Some((cases.iter().find(|case| case.name == name)?, payload))
}

fn only_member(json: &RawValue) -> Option<(String, &RawValue)> {
    parse(json).filter(|members: &Members<'_>| members.len() == 1)?.pop_first()
}

fn listed<'a>(names: impl Iterator<Item = &'a Names>) -> String {
    names.map(|names| names.name.as_str()).collect::<Vec<_>>().join(", ")
}

fn expected(of: &Type) -> String {
    match &of.kind {
        Kind::Bool => "true or false".into(),
        Kind::Integer { .. } => format!("a whole number from {} to {}", range(of).start(), range(of).end()),
        Kind::Float => "a number".into(),
        Kind::Char => "a string of one character".into(),
        Kind::String => "a string".into(),
        Kind::List(_) => "an array".into(),
        Kind::Tuple(fields) => format!("an array of {} items", fields.len()),
        Kind::Record(fields) => format!("an object with {}", listed(fields.iter().map(|field| &field.names))),
        Kind::Flags(flags) => format!("an array with any of the strings {}", listed(flags.iter())),
        Kind::Enum(names) => format!("one of the strings {}", names.join(", ")),
        Kind::Variant { cases, .. } | Kind::Result { cases, .. } => {
            let names: Vec<&str> = cases.iter().map(|case| case.name.as_str()).collect();
            format!("an object with one of the keys {}", names.join(", "))
        }
        Kind::Option { .. } => "null, or an object with the key some".into(),
    }
}
