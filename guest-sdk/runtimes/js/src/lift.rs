//! From the canonical ABI to JavaScript's values, in the shapes that `jco` has made usual.

use rquickjs::{Array, BigInt, Ctx, IntoJs, Object, Result, TypedArray, Value};

use crate::interface::{Kind, Type, tag_size};
use crate::memory::{self, read, write};

/// More than this are passed in memory.
const MAX_FLAT_PARAMS: usize = 16;

pub fn arguments<'js>(ctx: &Ctx<'js>, params: &Type, flats: &[u64]) -> Result<Vec<Value<'js>>> {
    let bytes = if params.flats > MAX_FLAT_PARAMS {
        memory::take(flats[0] as u32)
    } else {
        let mut bytes = vec![0; params.size];
        unflatten(params, flats, &mut bytes);
        bytes
    };
    let Kind::Record(fields) = &params.kind else { unreachable!("parameters are a record") };
    fields.iter().map(|field| lift(ctx, &field.of, &bytes[field.offset..])).collect()
}

/// Lays flattened values out as they would be in memory.
fn unflatten(of: &Type, flats: &[u64], bytes: &mut [u8]) {
    match &of.kind {
        Kind::Bool | Kind::Integer { .. } | Kind::Float | Kind::Char | Kind::Flags(_) | Kind::Enum(_) => {
            write(bytes, of.size, flats[0])
        }
        Kind::String | Kind::List(_) => write(bytes, 8, flats[0] | flats[1] << 32),
        Kind::Record(fields) | Kind::Tuple(fields) => {
            let mut rest = flats;
            for field in fields {
                unflatten(&field.of, rest, &mut bytes[field.offset..]);
                rest = &rest[field.of.flats..];
            }
        }
        Kind::Variant { payload, cases } | Kind::Result { payload, cases } => {
            write(bytes, tag_size(cases.len()), flats[0]);
            if let Some(of) = &cases[flats[0] as usize].of {
                unflatten(of, &flats[1..], &mut bytes[*payload..]);
            }
        }
        Kind::Option { payload, some } => {
            write(bytes, 1, flats[0]);
            if flats[0] != 0 {
                unflatten(some, &flats[1..], &mut bytes[*payload..]);
            }
        }
    }
}

fn lift<'js>(ctx: &Ctx<'js>, of: &Type, bytes: &[u8]) -> Result<Value<'js>> {
    match &of.kind {
        Kind::Bool => (bytes[0] != 0).into_js(ctx),
        Kind::Integer { signed } => {
            let (bits, unused) = (read(bytes, of.size), 64 - 8 * of.size);
            match (of.size, signed) {
                (8, true) => BigInt::from_i64(ctx.clone(), bits as i64)?.into_js(ctx),
                (8, false) => BigInt::from_u64(ctx.clone(), bits)?.into_js(ctx),
                (_, true) => (((bits << unused) as i64 >> unused) as i32).into_js(ctx),
                // rquickjs would wrap a `u32` into an `i32`.
                (_, false) if bits > i32::MAX as u64 => Ok(Value::new_float(ctx.clone(), bits as f64)),
                (_, false) => (bits as i32).into_js(ctx),
            }
        }
        Kind::Float if of.size == 4 => {
            Ok(Value::new_float(ctx.clone(), f32::from_bits(read(bytes, 4) as u32).into()))
        }
        Kind::Float => Ok(Value::new_float(ctx.clone(), f64::from_bits(read(bytes, 8)))),
        Kind::Char => String::from_iter(char::from_u32(read(bytes, 4) as u32)).into_js(ctx),
        Kind::String => String::from_utf8_lossy(&contents(bytes, 1)).as_ref().into_js(ctx),
        Kind::List(item) => list(ctx, item, &contents(bytes, item.size)),
        Kind::Record(fields) => {
            let record = Object::new(ctx.clone())?;
            for field in fields {
                record.set(field.js.as_str(), lift(ctx, &field.of, &bytes[field.offset..])?)?;
            }
            Ok(record.into_value())
        }
        Kind::Tuple(fields) => {
            let tuple = Array::new(ctx.clone())?;
            for (index, field) in fields.iter().enumerate() {
                tuple.set(index, lift(ctx, &field.of, &bytes[field.offset..])?)?;
            }
            Ok(tuple.into_value())
        }
        Kind::Flags(flags) => {
            let object = Object::new(ctx.clone())?;
            for (bit, flag) in flags.iter().enumerate() {
                object.set(flag.js.as_str(), read(bytes, of.size) >> bit & 1 == 1)?;
            }
            Ok(object.into_value())
        }
        Kind::Enum(names) => names[read(bytes, of.size) as usize].as_str().into_js(ctx),
        Kind::Variant { payload, cases } | Kind::Result { payload, cases } => {
            let case = &cases[read(bytes, tag_size(cases.len())) as usize];
            tagged(ctx, &case.name, case.of.as_ref(), &bytes[*payload..])
        }
        Kind::Option { some, .. } if some.is_option() && bytes[0] == 0 => tagged(ctx, "none", None, &[]),
        Kind::Option { payload, some } if some.is_option() => {
            tagged(ctx, "some", Some(some), &bytes[*payload..])
        }
        Kind::Option { .. } if bytes[0] == 0 => Ok(Value::new_undefined(ctx.clone())),
        Kind::Option { payload, some } => lift(ctx, some, &bytes[*payload..]),
    }
}

fn tagged<'js>(ctx: &Ctx<'js>, tag: &str, of: Option<&Type>, payload: &[u8]) -> Result<Value<'js>> {
    let variant = Object::new(ctx.clone())?;
    variant.set("tag", tag)?;
    if let Some(of) = of {
        variant.set("val", lift(ctx, of, payload)?)?;
    }
    Ok(variant.into_value())
}

/// The block that an address and a length stand for.
fn contents(bytes: &[u8], item_size: usize) -> Vec<u8> {
    let mut block = memory::take(read(bytes, 4) as u32);
    block.truncate(read(&bytes[4..], 4) as usize * item_size);
    block
}

fn list<'js>(ctx: &Ctx<'js>, item: &Type, block: &[u8]) -> Result<Value<'js>> {
    macro_rules! typed_array {
        ($number:ty) => {{
            let numbers: Vec<_> =
                block.as_chunks().0.iter().map(|&bytes| <$number>::from_le_bytes(bytes)).collect();
            TypedArray::<$number>::new_copy(ctx.clone(), numbers)?.into_js(ctx)
        }};
    }
    match (&item.kind, item.size) {
        (Kind::Integer { signed: false }, 1) => typed_array!(u8),
        (Kind::Integer { signed: true }, 1) => typed_array!(i8),
        (Kind::Integer { signed: false }, 2) => typed_array!(u16),
        (Kind::Integer { signed: true }, 2) => typed_array!(i16),
        (Kind::Integer { signed: false }, 4) => typed_array!(u32),
        (Kind::Integer { signed: true }, 4) => typed_array!(i32),
        (Kind::Integer { signed: false }, _) => typed_array!(u64),
        (Kind::Integer { signed: true }, _) => typed_array!(i64),
        (Kind::Float, 4) => typed_array!(f32),
        (Kind::Float, _) => typed_array!(f64),
        _ => {
            let array = Array::new(ctx.clone())?;
            for (index, bytes) in block.chunks(item.size).enumerate() {
                array.set(index, lift(ctx, item, bytes)?)?;
            }
            Ok(array.into_value())
        }
    }
}
