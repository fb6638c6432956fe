//! From a JavaScript reply to the canonical ABI. Nothing is coerced: what does not fit is named.

use rquickjs::{Coerced, Object, Value};

use crate::interface::{Case, Field, Flag, Kind, Type, tag_size};
use crate::memory::{self, write};
use crate::native;

/// No game takes a list this long, and a sparse array could ask for all the memory.
const MAX_ITEMS: usize = 1 << 24;

pub enum Unfit {
    /// A getter has thrown.
    Thrown(rquickjs::Error),
    Value {
        /// From the reply down to the value, such as `[0].val.price`.
        path: String,
        /// What follows the path in a sentence.
        complaint: String,
    },
}

impl From<rquickjs::Error> for Unfit {
    fn from(error: rquickjs::Error) -> Self {
        Unfit::Thrown(error)
    }
}

impl Unfit {
    fn under(mut self, step: &str) -> Self {
        if let Unfit::Value { path, .. } = &mut self {
            path.insert_str(0, step);
        }
        self
    }
}

/// A result of one core value is that value, and a larger one its address.
pub fn result(of: &Type, reply: &Value<'_>) -> Result<u64, Unfit> {
    let mut bytes = vec![0; of.size];
    lower(of, reply, &mut bytes)?;
    Ok(if of.flats > 1 { memory::keep(bytes).into() } else { memory::read(&bytes, of.size) })
}

fn lower(of: &Type, value: &Value<'_>, bytes: &mut [u8]) -> Result<(), Unfit> {
    let unfit = || mismatch(value, &expected(of));
    match &of.kind {
        Kind::Bool => bytes[0] = value.as_bool().ok_or_else(unfit)?.into(),
        Kind::Integer { signed } => {
            let (least, most) = range(of.size, *signed);
            let number = whole(value).filter(|number| (least..=most).contains(number)).ok_or_else(unfit)?;
            write(bytes, of.size, number as u64);
        }
        Kind::Float => {
            let number = value.as_number().ok_or_else(unfit)?;
            write(
                bytes,
                of.size,
                if of.size == 4 { (number as f32).to_bits().into() } else { number.to_bits() },
            );
        }
        Kind::Char => {
            let character: Option<char> =
                value.as_string().and_then(|text| text.to_string().ok()?.parse().ok());
            write(bytes, 4, character.ok_or_else(unfit)?.into());
        }
        Kind::String => {
            let text = value.as_string().ok_or_else(unfit)?.to_string();
            let text = text.map_err(|_| mismatch(value, "a string without lone surrogates"))?;
            point_to(bytes, text.len(), text.into_bytes());
        }
        Kind::List(item) => list(item, value.as_object().filter(|it| is_list(it)).ok_or_else(unfit)?, bytes)?,
        Kind::Record(fields) => record(fields, plain_object(value).ok_or_else(unfit)?, bytes)?,
        Kind::Tuple(fields) => {
            let items = value.as_array().filter(|items| items.len() == fields.len()).ok_or_else(unfit)?;
            for (index, field) in fields.iter().enumerate() {
                lower(&field.of, &items.get(index)?, &mut bytes[field.offset..])
                    .map_err(|unfit| unfit.under(&format!("[{index}]")))?;
            }
        }
        Kind::Flags(flags) => write(bytes, of.size, bits(flags, plain_object(value).ok_or_else(unfit)?)?),
        Kind::Enum(names) => {
            write(bytes, of.size, place(value, names.iter()).ok_or_else(unfit)? as u64);
        }
        Kind::Variant { payload, cases } | Kind::Result { payload, cases } => {
            variant(cases, *payload, plain_object(value).ok_or_else(unfit)?, bytes)?;
        }
        Kind::Option { payload, some } if some.is_option() => {
            let option = plain_object(value).ok_or_else(unfit)?;
            let tags = ["none", "some"].map(String::from);
            if place(&option.get("tag")?, tags.iter()).ok_or_else(unfit)? == 1 {
                bytes[0] = 1;
                lower(some, &option.get("val")?, &mut bytes[*payload..])
                    .map_err(|unfit| unfit.under(".val"))?;
            }
        }
        Kind::Option { .. } if value.is_undefined() || value.is_null() => {}
        Kind::Option { payload, some } => {
            bytes[0] = 1;
            lower(some, value, &mut bytes[*payload..]).map_err(|inner| match &inner {
                Unfit::Value { path, .. } if path.is_empty() => unfit(),
                _ => inner,
            })?;
        }
    }
    Ok(())
}

fn list(item: &Type, list: &Object<'_>, bytes: &mut [u8]) -> Result<(), Unfit> {
    let length = list.get::<_, f64>("length")? as usize;
    if length > MAX_ITEMS {
        return Err(mismatch(list, &format!("an array of at most {MAX_ITEMS} items")));
    }
    let mut block = vec![0; length * item.size];
    for (index, bytes) in block.chunks_mut(item.size).enumerate() {
        lower(item, &list.get(index as u32)?, bytes).map_err(|unfit| unfit.under(&format!("[{index}]")))?;
    }
    point_to(bytes, length, block);
    Ok(())
}

fn record(fields: &[Field], record: &Object<'_>, bytes: &mut [u8]) -> Result<(), Unfit> {
    for field in fields {
        if let Err(unfit) = lower(&field.of, &record.get(field.js.as_str())?, &mut bytes[field.offset..]) {
            let known: Vec<&str> = fields.iter().map(|field| field.js.as_str()).collect();
            return Err(in_field(unfit, record, &field.js, &known));
        }
    }
    Ok(())
}

/// A flag that is left out is not set.
fn bits(flags: &[Flag], object: &Object<'_>) -> Result<u64, Unfit> {
    let mut bits = 0;
    for key in object.keys::<String>() {
        let key = key?;
        let Some(bit) = flags.iter().position(|flag| flag.js == key) else {
            return Err(mismatch(object, &flags_object(flags)));
        };
        let value: Value = object.get(key.as_str())?;
        let is_set = value.as_bool().or(value.is_undefined().then_some(false));
        let is_set = is_set.ok_or_else(|| mismatch(&value, "true or false").under(&format!(".{key}")))?;
        bits |= u64::from(is_set) << bit;
    }
    Ok(bits)
}

fn flags_object(flags: &[Flag]) -> String {
    let names: Vec<&str> = flags.iter().map(|flag| flag.js.as_str()).collect();
    format!("an object with true or false for any of {}", names.join(", "))
}

fn variant(cases: &[Case], payload: usize, variant: &Object<'_>, bytes: &mut [u8]) -> Result<(), Unfit> {
    let in_field = |unfit, name| in_field(unfit, variant, name, &["tag", "val"]);
    let (tag, names): (Value, _) = (variant.get("tag")?, || cases.iter().map(|case| &case.name));
    let index = place(&tag, names()).ok_or_else(|| in_field(mismatch(&tag, &one_of(names())), "tag"))?;
    write(bytes, tag_size(cases.len()), index as u64);
    let Some(of) = &cases[index].of else { return Ok(()) };
    lower(of, &variant.get("val")?, &mut bytes[payload..]).map_err(|unfit| in_field(unfit, "val"))
}

/// A field that is missing has often been given under another name.
fn in_field(mut unfit: Unfit, object: &Object<'_>, name: &str, known: &[&str]) -> Unfit {
    let strays: Vec<String> =
        object.keys::<String>().flatten().filter(|key| !known.contains(&key.as_str())).collect();
    if let Unfit::Value { complaint, .. } = &mut unfit
        && !strays.is_empty()
        && !object.contains_key(name).unwrap_or(true)
    {
        complaint.push_str(&format!("; the object has no `{name}`, but has `{}`", strays.join("`, `")));
    }
    unfit.under(&format!(".{name}"))
}

fn point_to(bytes: &mut [u8], length: usize, block: Vec<u8>) {
    write(bytes, 4, memory::keep(block).into());
    write(&mut bytes[4..], 4, length as u64);
}

fn whole(value: &Value<'_>) -> Option<i128> {
    if let Some(number) = value.as_int() {
        return Some(number.into());
    }
    if value.is_big_int() {
        return value.get::<Coerced<String>>().ok()?.parse().ok();
    }
    value.as_float().filter(|number| number.fract() == 0.0).map(|number| number as i128)
}

fn range(size: usize, signed: bool) -> (i128, i128) {
    let values = 1 << (8 * size);
    if signed { (-values / 2, values / 2 - 1) } else { (0, values - 1) }
}

fn is_list(object: &Object<'_>) -> bool {
    object.is_array() || object.contains_key("BYTES_PER_ELEMENT").unwrap_or(false)
}

fn plain_object<'a, 'js>(value: &'a Value<'js>) -> Option<&'a Object<'js>> {
    value.as_object().filter(|_| !value.is_array() && !value.is_function())
}

fn place<'a>(value: &Value<'_>, mut names: impl Iterator<Item = &'a String>) -> Option<usize> {
    let given = value.as_string()?.to_string().ok()?;
    names.position(|name| *name == given)
}

fn mismatch(value: &Value<'_>, expected: &str) -> Unfit {
    Unfit::Value {
        path: String::new(),
        complaint: format!("is {}, but must be {expected}", native::excerpt(value)),
    }
}

fn expected(of: &Type) -> String {
    match &of.kind {
        Kind::Bool => "true or false".into(),
        Kind::Integer { signed } => {
            let (least, most) = range(of.size, *signed);
            format!("a whole number from {least} to {most}")
        }
        Kind::Float => "a number".into(),
        Kind::Char => "a string of one character".into(),
        Kind::String => "a string".into(),
        Kind::Tuple(fields) => format!("an array of {} items", fields.len()),
        Kind::Flags(flags) => flags_object(flags),
        Kind::List(_) => "an array".into(),
        Kind::Record(fields) => {
            format!(
                "an object {{ {} }}",
                fields.iter().map(|field| field.js.as_str()).collect::<Vec<_>>().join(", ")
            )
        }
        Kind::Enum(names) => one_of(names.iter()),
        Kind::Variant { cases, .. } | Kind::Result { cases, .. } => {
            format!("an object {{ tag, val }} whose tag is {}", one_of(cases.iter().map(|case| &case.name)))
        }
        Kind::Option { some, .. } if some.is_option() => r#"{ tag: "none" } or { tag: "some", val }"#.into(),
        Kind::Option { some, .. } => format!("{}, or undefined", expected(some)),
    }
}

fn one_of<'a>(names: impl Iterator<Item = &'a String>) -> String {
    format!("one of {}", names.map(|name| format!("\"{name}\"")).collect::<Vec<_>>().join(", "))
}
