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
        Kind::Bool | Kind::Integer { .. } | Kind::Enum(_) => write(bytes, of.size, flats[0]),
        Kind::String | Kind::List(_) => write(bytes, 8, flats[0] | flats[1] << 32),
        Kind::Record(fields) => {
            let mut rest = flats;
            for field in fields {
                unflatten(&field.of, rest, &mut bytes[field.offset..]);
                rest = &rest[field.of.flats..];
            }
        }
        Kind::Variant { payload, cases } => {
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
                (_, false) => (bits as u32).into_js(ctx),
            }
        }
        Kind::String => String::from_utf8_lossy(&contents(bytes, 1)).as_ref().into_js(ctx),
        Kind::List(item) => list(ctx, item, &contents(bytes, item.size)),
        Kind::Record(fields) => {
            let record = Object::new(ctx.clone())?;
            for field in fields {
                record.set(field.js.as_str(), lift(ctx, &field.of, &bytes[field.offset..])?)?;
            }
            Ok(record.into_value())
        }
        Kind::Enum(names) => names[read(bytes, of.size) as usize].as_str().into_js(ctx),
        Kind::Variant { payload, cases } => {
            let case = &cases[read(bytes, tag_size(cases.len())) as usize];
            let variant = Object::new(ctx.clone())?;
            variant.set("tag", case.name.as_str())?;
            if let Some(of) = &case.of {
                variant.set("val", lift(ctx, of, &bytes[*payload..])?)?;
            }
            Ok(variant.into_value())
        }
        Kind::Option { .. } if bytes[0] == 0 => Ok(Value::new_undefined(ctx.clone())),
        Kind::Option { payload, some } => lift(ctx, some, &bytes[*payload..]),
    }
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
        _ => {
            let array = Array::new(ctx.clone())?;
            for (index, bytes) in block.chunks(item.size).enumerate() {
                array.set(index, lift(ctx, item, bytes)?)?;
            }
            Ok(array.into_value())
        }
    }
}
