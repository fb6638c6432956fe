//! Arguments, exit, randomness, and wasmatch's own `host` interface.

use wasmtime::Result;
use wasmtime::component::WasmStr;

use super::Function;
use crate::run::{Context, Stop, charge, fuel_used};

const MAX_RANDOM_BYTES: u64 = 16 << 20;

pub(super) fn define(function: &mut Function<'_, '_>) -> Result<bool> {
    match (function.interface, function.name) {
        ("wasi:cli/environment", "get-environment") => {
            function.is(|_, ()| Ok((Vec::<(String, String)>::new(),)))
        }
        ("wasi:cli/environment", "get-arguments") => function.is(|_, ()| Ok((vec!["player"],))),
        ("wasi:cli/environment", "initial-cwd") => function.is(|_, ()| Ok((None::<String>,))),
        ("wasi:cli/exit", "exit") => function.is(|_, (status,): (Result<(), ()>,)| exit(status.is_ok())),
        ("wasi:cli/exit", "exit-with-code") => function.is(|_, (code,): (u8,)| exit(code == 0)),

        // All three of WASI's random sources draw on the seat's one stream.
        ("wasi:random/random", "get-random-u64")
        | ("wasi:random/insecure", "get-insecure-random-u64")
        | ("wasmatch:common/host", "random") => {
            function.is(|store, ()| Ok((store.data_mut().random.next_u64(),)))
        }
        ("wasi:random/random", "get-random-bytes")
        | ("wasi:random/insecure", "get-insecure-random-bytes") => function.is(random_bytes),
        ("wasi:random/insecure-seed", "insecure-seed") => function.is(|store, ()| {
            let random = &mut store.data_mut().random;
            Ok(((random.next_u64(), random.next_u64()),))
        }),

        ("wasmatch:common/host", "log") => function.is(log),
        ("wasmatch:common/host", "fuel-left") => {
            function.is(|store, ()| Ok((store.data().budget.on_time().saturating_sub(fuel_used(store)?),)))
        }
        ("wasmatch:common/host", "fuel-limit") => function.is(|store, ()| Ok((store.data().fuel_limit,))),
        ("wasmatch:preview1/host", "random") => {
            function.is(|store, (length,): (u32,)| random_bytes(store, (length.into(),)))
        }
        ("wasmatch:preview1/host", "exit") => function.is(|_, (status,): (u32,)| exit(status == 0)),
        _ => Ok(false),
    }
}

fn exit(success: bool) -> Result<()> {
    Err(Stop::Exit { success }.into())
}

fn random_bytes(store: &mut Context<'_>, (length,): (u64,)) -> Result<(Vec<u8>,)> {
    charge(store, length)?;
    if length > MAX_RANDOM_BYTES {
        let mib = MAX_RANDOM_BYTES >> 20;
        return Err(Stop::bad_call(format!("asked for more than {mib} MiB of random bytes at once")));
    }
    let mut bytes = vec![0; length as usize];
    store.data_mut().random.fill(&mut bytes);
    Ok((bytes,))
}

fn log(store: &mut Context<'_>, (message,): (WasmStr,)) -> Result<()> {
    let length = {
        let message = message.to_str(&*store)?;
        let printed = &mut store.data().console.lock().printed;
        printed.write(message.as_bytes());
        printed.write(b"\n");
        message.len()
    };
    charge(store, length as u64)
}
