//! Files, sockets and terminals. Language runtimes import them, so they link; but there are none.

use wasmtime::Result;
use wasmtime::component::Val;

use super::{Function, Handle, Object, open};
use crate::metering::REFUSED_CALL_FUEL;
use crate::run::{Stop, charge};

pub(super) fn define(function: &mut Function<'_, '_>) -> Result<bool> {
    match (function.interface, function.name) {
        ("wasi:cli/terminal-stdin", "get-terminal-stdin")
        | ("wasi:cli/terminal-stdout", "get-terminal-stdout")
        | ("wasi:cli/terminal-stderr", "get-terminal-stderr") => function.is(|_, ()| Ok((None::<Handle>,))),
        ("wasi:filesystem/preopens", "get-directories") => {
            function.is(|_, ()| Ok((Vec::<(Handle, String)>::new(),)))
        }
        ("wasi:sockets/instance-network", "instance-network") => {
            function.is(|store, ()| open(store, Object::Network))
        }
        ("wasi:sockets/tcp-create-socket", "create-tcp-socket")
        | ("wasi:sockets/udp-create-socket", "create-udp-socket")
        | ("wasi:sockets/ip-name-lookup", "resolve-addresses") => {
            function.linker.func_new(function.name, |mut store, _, _, results| {
                charge(&mut store, REFUSED_CALL_FUEL)?;
                results.fill(Val::Result(Err(Some(Box::new(Val::Enum("access-denied".into()))))));
                Ok(())
            })?;
            Ok(true)
        }
        // The rest take a file, socket or error, which no player can have been given.
        (
            "wasi:io/error"
            | "wasi:filesystem/types"
            | "wasi:sockets/network"
            | "wasi:sockets/tcp"
            | "wasi:sockets/udp"
            | "wasi:sockets/ip-name-lookup",
            _,
        ) => {
            function
                .linker
                .func_new(function.name, |_, _, _, _| Err(Stop::bad_call("there are no files or sockets")))?;
            Ok(true)
        }
        _ => Ok(false),
    }
}
