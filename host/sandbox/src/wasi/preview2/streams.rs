//! wasmtime-wasi's streams, charged by the byte and run without its Tokio runtime.

use wasmtime::Result;
use wasmtime::component::{LinkerInstance, Lower, Resource};
use wasmtime_wasi::p2::bindings::sync::io::streams::{self, Host, HostInputStream, HostOutputStream};
use wasmtime_wasi::p2::{DynInputStream, DynOutputStream, DynPollable, StreamError, StreamResult};
use wasmtime_wasi_io::bindings::wasi::io::streams::{
    HostInputStream as TheirInput, HostOutputStream as TheirOutput,
};

use super::{borrowed, if_ready};
use crate::run::{Context, State, Stop};
use crate::wasi::conversation::define_pausing;
use crate::wasi::stdio::{CHUNK_BYTES, WantsInput};

type Input = Resource<DynInputStream>;
type Output = Resource<DynOutputStream>;

/// Only a command's stdin can keep a stream waiting.
fn unless_waiting<T>(blocking: impl Future<Output = StreamResult<T>>) -> StreamResult<T> {
    if_ready(blocking).unwrap_or_else(|| Err(StreamError::Trap(WantsInput.into())))
}

impl State {
    fn pay(&mut self, bytes: u64) -> StreamResult<()> {
        self.spend(bytes).map_err(StreamError::Trap)
    }

    fn pay_for(&mut self, bytes: Vec<u8>) -> StreamResult<Vec<u8>> {
        self.pay(bytes.len() as u64).map(|()| bytes)
    }
}

impl Host for State {
    fn convert_stream_error(&mut self, error: StreamError) -> Result<streams::StreamError> {
        Host::convert_stream_error(&mut self.handles, error)
    }
}

impl HostInputStream for State {
    fn read(&mut self, stream: Input, most: u64) -> StreamResult<Vec<u8>> {
        let bytes = TheirInput::read(&mut self.handles, stream, most)?;
        self.pay_for(bytes)
    }

    fn blocking_read(&mut self, stream: Input, most: u64) -> StreamResult<Vec<u8>> {
        if most == 0 {
            return self.read(stream, most);
        }
        let bytes = unless_waiting(TheirInput::blocking_read(&mut self.handles, stream, most))?;
        self.pay_for(bytes)
    }

    fn skip(&mut self, stream: Input, most: u64) -> StreamResult<u64> {
        Ok(self.read(stream, most)?.len() as u64)
    }

    fn blocking_skip(&mut self, stream: Input, most: u64) -> StreamResult<u64> {
        Ok(self.blocking_read(stream, most)?.len() as u64)
    }

    fn subscribe(&mut self, stream: Input) -> Result<Resource<DynPollable>> {
        TheirInput::subscribe(&mut self.handles, stream)
    }

    fn drop(&mut self, stream: Input) -> Result<()> {
        if_ready(TheirInput::drop(&mut self.handles, stream)).unwrap_or(Ok(()))
    }
}

/// No write ever blocks, so each blocking one is the plain one, and may be of any length.
impl HostOutputStream for State {
    fn check_write(&mut self, stream: Output) -> StreamResult<u64> {
        TheirOutput::check_write(&mut self.handles, stream)
    }

    fn write(&mut self, stream: Output, bytes: Vec<u8>) -> StreamResult<()> {
        let bytes = self.pay_for(bytes)?;
        TheirOutput::write(&mut self.handles, stream, bytes)
    }

    fn blocking_write_and_flush(&mut self, stream: Output, bytes: Vec<u8>) -> StreamResult<()> {
        self.write(stream, bytes)
    }

    fn write_zeroes(&mut self, stream: Output, length: u64) -> StreamResult<()> {
        if length > CHUNK_BYTES {
            return Err(StreamError::Trap(Stop::bad_call("wrote more than check-write allows")));
        }
        self.pay(length)?;
        TheirOutput::write_zeroes(&mut self.handles, stream, length)
    }

    fn blocking_write_zeroes_and_flush(&mut self, stream: Output, length: u64) -> StreamResult<()> {
        self.write_zeroes(stream, length)
    }

    fn flush(&mut self, stream: Output) -> StreamResult<()> {
        TheirOutput::flush(&mut self.handles, stream)
    }

    fn blocking_flush(&mut self, stream: Output) -> StreamResult<()> {
        self.flush(stream)
    }

    fn splice(&mut self, to: Output, from: Input, most: u64) -> StreamResult<u64> {
        let moved = TheirOutput::splice(&mut self.handles, to, from, most)?;
        self.pay(moved).map(|()| moved)
    }

    fn blocking_splice(&mut self, to: Output, from: Input, most: u64) -> StreamResult<u64> {
        let moved = unless_waiting(TheirOutput::blocking_splice(&mut self.handles, to, from, most))?;
        self.pay(moved).map(|()| moved)
    }

    fn subscribe(&mut self, stream: Output) -> Result<Resource<DynPollable>> {
        TheirOutput::subscribe(&mut self.handles, stream)
    }

    fn drop(&mut self, stream: Output) -> Result<()> {
        if_ready(TheirOutput::drop(&mut self.handles, stream)).unwrap_or(Ok(()))
    }
}

/// Defines again, for a command, the methods that read stdin or can end a reply.
pub(super) fn define_pauses(streams: &mut LinkerInstance<'_, State>) -> Result<()> {
    type Read<T> = fn(&mut State, Input, u64) -> StreamResult<T>;
    type Splice = fn(&mut State, Output, Input, u64) -> StreamResult<u64>;
    for (name, read) in [("read", State::read as Read<_>), ("blocking-read", State::blocking_read)] {
        define_pausing(
            streams,
            &format!("[method]input-stream.{name}"),
            move |store, (from, most): &(Input, u64)| {
                answer(store, |state| read(state, borrowed(from), *most))
            },
        )?;
    }
    for (name, skip) in [("skip", State::skip as Read<_>), ("blocking-skip", State::blocking_skip)] {
        define_pausing(
            streams,
            &format!("[method]input-stream.{name}"),
            move |store, (from, most): &(Input, u64)| {
                answer(store, |state| skip(state, borrowed(from), *most))
            },
        )?;
    }
    for name in ["write", "blocking-write-and-flush"] {
        define_pausing(
            streams,
            &format!("[method]output-stream.{name}"),
            |store, (to, bytes): &(Output, Vec<u8>)| {
                answer(store, |state| state.write(borrowed(to), bytes.clone()))
            },
        )?;
    }
    for (name, splice) in [("splice", State::splice as Splice), ("blocking-splice", State::blocking_splice)] {
        let name = format!("[method]output-stream.{name}");
        define_pausing(streams, &name, move |store, (to, from, most): &(Output, Input, u64)| {
            answer(store, |state| splice(state, borrowed(to), borrowed(from), *most))
        })?;
    }
    Ok(())
}

fn answer<T: Lower>(
    store: &mut Context<'_>,
    method: impl FnOnce(&mut State) -> StreamResult<T>,
) -> Result<(Result<T, streams::StreamError>,)> {
    let state = store.data_mut();
    Ok((match method(state) {
        Ok(value) => Ok(value),
        Err(error) => Err(state.convert_stream_error(error)?),
    },))
}
