//! Arguments, exit and randomness.

use wasmtime::Result;

use super::Function;
use crate::run::{Context, Stop, charge};
use crate::wasi::MAX_RANDOM_BYTES;

pub(super) fn define(function: &mut Function<'_, '_>) -> Result<bool> {
    match (function.interface, function.name) {
        ("wasi:cli/environment", "get-environment") => {
            function.is(|_, ()| Ok((Vec::<(String, String)>::new(),)))
        }
        ("wasi:cli/environment", "get-arguments") => function.is(|_, ()| Ok((vec!["player"],))),
        ("wasi:cli/environment", "initial-cwd") => function.is(|_, ()| Ok((None::<String>,))),
        ("wasi:cli/exit", "exit") => {
            function.is(|_, (status,): (Result<(), ()>,)| exit(status.is_err().into()))
        }
        ("wasi:cli/exit", "exit-with-code") => function.is(|_, (code,): (u8,)| exit(code.into())),

        // All three of WASI's random sources draw on the seat's one stream.
        ("wasi:random/random", "get-random-u64") | ("wasi:random/insecure", "get-insecure-random-u64") => {
            function.is(|store, ()| Ok((store.data().chance.next_u64(),)))
        }
        ("wasi:random/random", "get-random-bytes")
        | ("wasi:random/insecure", "get-insecure-random-bytes") => function.is(random_bytes),
        ("wasi:random/insecure-seed", "insecure-seed") => function.is(|store, ()| {
            let random = &store.data().chance;
            Ok(((random.next_u64(), random.next_u64()),))
        }),

        ("wasmatch:preview1/host", "random") => {
            function.is(|store, (length,): (u32,)| random_bytes(store, (length.into(),)))
        }
        ("wasmatch:preview1/host", "exit") => function.is(|_, (status,): (u32,)| exit(status)),
        _ => Ok(false),
    }
}

fn exit(status: u32) -> Result<()> {
    Err(Stop::Exit { success: status == 0 }.into())
}

fn random_bytes(store: &mut Context<'_>, (length,): (u64,)) -> Result<(Vec<u8>,)> {
    charge(store, length)?;
    if length > MAX_RANDOM_BYTES {
        let mib = MAX_RANDOM_BYTES >> 20;
        return Err(Stop::bad_call(format!("asked for more than {mib} MiB of random bytes at once")));
    }
    Ok((store.data().chance.bytes(length as usize),))
}
