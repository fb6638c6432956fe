//! Stdin, stdout and stderr. Writing never blocks and never fails.

use wasmtime::Result;
use wasmtime::component::{ComponentType, Lower, WasmList};

use super::{Function, Handle, Input, Object, object, open};
use crate::run::{Context, State, Stop, charge};
use crate::wasi::stdio::{CHUNK_BYTES, Output};

#[derive(ComponentType, Lower)]
#[component(variant)]
enum StreamError {
    #[component(name = "last-operation-failed")]
    #[allow(dead_code, reason = "part of WASI's type, but no operation here can fail")]
    LastOperationFailed(Handle),
    #[component(name = "closed")]
    Closed,
}

type Outcome<T> = Result<(Result<T, StreamError>,)>;

pub(super) fn define(function: &mut Function<'_, '_>) -> Result<bool> {
    match (function.interface, function.name) {
        ("wasi:cli/stdin", "get-stdin") => function.is(|store, ()| open(store, Object::Stdin)),
        ("wasi:cli/stdout", "get-stdout") => function.is(|store, ()| open(store, Object::Stdout)),
        ("wasi:cli/stderr", "get-stderr") => function.is(|store, ()| open(store, Object::Stderr)),
        ("wasmatch:preview1/host", "read") => function.may_pause(
            |_, _| Input::Awaits,
            |store, (most,): (u32,)| Ok((take_input(store, most.into())?.unwrap_or_default(),)),
        ),
        ("wasmatch:preview1/host", "write") => function.may_pause(
            |_, _| Input::Unused,
            |store, (fd, bytes): (u32, WasmList<u8>)| {
                write_to(store, if fd == 1 { Object::Stdout } else { Object::Stderr }, &bytes)
            },
        ),
        ("wasi:io/streams", name) => match name.strip_prefix("[method]").unwrap_or_default() {
            "input-stream.read" => function.may_pause(|_, _| Input::Peeks, read),
            "input-stream.blocking-read" => function.may_pause(awaits_bytes, read),
            "input-stream.skip" => function.may_pause(|_, _| Input::Peeks, skip),
            "input-stream.blocking-skip" => function.may_pause(awaits_bytes, skip),
            "input-stream.subscribe" => function.is(|store, _: (Handle,)| open(store, Object::Stdin)),
            "output-stream.subscribe" => function.is(|store, _: (Handle,)| open(store, Object::Timer(0))),
            "output-stream.check-write" => function.is(|_, _: (Handle,)| done(CHUNK_BYTES)),
            "output-stream.flush" | "output-stream.blocking-flush" => function.is(|_, _: (Handle,)| done(())),
            "output-stream.write" | "output-stream.blocking-write-and-flush" => {
                function.may_pause(|_, _| Input::Unused, write)
            }
            "output-stream.write-zeroes" | "output-stream.blocking-write-zeroes-and-flush" => {
                function.is(write_zeroes)
            }
            "output-stream.splice" => function.may_pause(|_, _| Input::Peeks, splice),
            "output-stream.blocking-splice" => function.may_pause(|_, _| Input::Awaits, splice),
            _ => Ok(false),
        },
        _ => Ok(false),
    }
}

fn done<T>(value: T) -> Outcome<T> {
    Ok((Ok(value),))
}

fn awaits_bytes(_: &State, (_, length): &(Handle, u64)) -> Input {
    if *length == 0 { Input::Peeks } else { Input::Awaits }
}

fn read(store: &mut Context<'_>, (_, length): (Handle, u64)) -> Outcome<Vec<u8>> {
    Ok((take_input(store, length)?.ok_or(StreamError::Closed),))
}

/// None if stdin is closed.
fn take_input(store: &mut Context<'_>, length: u64) -> Result<Option<Vec<u8>>> {
    let Some(bytes) = store.data().console.take_input(length) else { return Ok(None) };
    charge(store, bytes.len() as u64)?;
    Ok(Some(bytes))
}

fn skip(store: &mut Context<'_>, params: (Handle, u64)) -> Outcome<u64> {
    Ok((read(store, params)?.0.map(|bytes| bytes.len() as u64),))
}

fn write(store: &mut Context<'_>, (stream, bytes): (Handle, WasmList<u8>)) -> Outcome<()> {
    let stream = object(store.data(), &stream)?;
    done(write_to(store, stream, &bytes)?)
}

fn write_to(store: &mut Context<'_>, stream: Object, bytes: &WasmList<u8>) -> Result<()> {
    charge(store, bytes.len() as u64)?;
    print(store.data(), stream, bytes.as_le_slice(&*store))
}

fn write_zeroes(store: &mut Context<'_>, (stream, length): (Handle, u64)) -> Outcome<()> {
    if length > CHUNK_BYTES {
        return Err(Stop::bad_call("wrote more than check-write allows"));
    }
    charge(store, length)?;
    let stream = object(store.data(), &stream)?;
    done(print(store.data(), stream, &vec![0; length as usize])?)
}

fn splice(store: &mut Context<'_>, (to, from, length): (Handle, Handle, u64)) -> Outcome<u64> {
    let (Ok(bytes),) = read(store, (from, length))? else { return Ok((Err(StreamError::Closed),)) };
    print(store.data(), object(store.data(), &to)?, &bytes)?;
    done(bytes.len() as u64)
}

fn print(state: &State, stream: Object, bytes: &[u8]) -> Result<()> {
    state.console.print(if stream == Object::Stdout { Output::Stdout } else { Output::Stderr }, bytes)
}
