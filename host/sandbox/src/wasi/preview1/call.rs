//! One call in progress: its arguments, the command's memory, and what it has cost.

use std::collections::VecDeque;

use bytes::Bytes;
use wasmtime_wasi::p1::types::Errno;
use wasmtime_wasi::p2::bindings::filesystem::types::ErrorCode;

use super::descriptors::Descriptors;
use super::{ARGUMENTS, Patch};
use crate::run::{State, Stop};
use crate::wasi::stdio::WantsInput;

/// As in POSIX. It bounds what one call can make the host keep.
const MAX_BUFFERS: u32 = 1024;

pub(super) enum Fault {
    Errno(Errno),
    /// Ends the call into the player, or pauses it.
    Stop(wasmtime::Error),
}

pub(super) type Outcome<T = ()> = Result<T, Fault>;

impl From<Errno> for Fault {
    fn from(errno: Errno) -> Self {
        Fault::Errno(errno)
    }
}

impl From<ErrorCode> for Fault {
    fn from(code: ErrorCode) -> Self {
        Fault::Errno(code.into())
    }
}

impl From<WantsInput> for Fault {
    fn from(wish: WantsInput) -> Self {
        Fault::Stop(wish.into())
    }
}

#[derive(Clone, Copy)]
pub(super) struct Buffer {
    pub address: u32,
    pub length: u32,
}

pub(super) struct Call<'a> {
    pub state: &'a State,
    pub descriptors: &'a mut Descriptors,
    memory: &'a [u8],
    arguments: [u64; ARGUMENTS],
    pub patches: VecDeque<Patch>,
    /// On top of the price of any call.
    pub fuel: u64,
    /// The time until which it sleeps.
    pub wakes_at: u64,
}

impl<'a> Call<'a> {
    pub fn new(
        state: &'a State,
        descriptors: &'a mut Descriptors,
        memory: &'a [u8],
        arguments: [u64; ARGUMENTS],
    ) -> Self {
        Call { state, descriptors, memory, arguments, patches: VecDeque::new(), fuel: 0, wakes_at: 0 }
    }

    /// The first arguments, as i32s.
    pub fn arguments<const N: usize>(&self) -> [u32; N] {
        std::array::from_fn(|at| self.arguments[at] as u32)
    }

    pub fn wide_argument(&self, at: usize) -> u64 {
        self.arguments[at]
    }

    pub fn spend(&mut self, fuel: u64) -> Outcome {
        self.fuel = self.fuel.saturating_add(fuel);
        if self.fuel > self.state.fuel_left() { Err(Fault::Stop(Stop::OutOfFuel.into())) } else { Ok(()) }
    }

    /// As on Wasmtime's own WASI, a wild pointer is a trap.
    fn slice(&self, address: u32, length: u64) -> Outcome<&'a [u8]> {
        let rest = self.memory.get(address as usize..);
        let bytes = rest.zip(usize::try_from(length).ok()).and_then(|(rest, length)| rest.get(..length));
        bytes.ok_or_else(|| Fault::Stop(Stop::bad_call("a pointer is out of bounds of memory")))
    }

    /// Fails as `write` would, before any work is done for it.
    pub fn ensure_room(&self, address: u32, length: u32) -> Outcome {
        self.slice(address, length.into())?;
        if u64::from(length) > self.state.fuel_left() {
            Err(Fault::Stop(Stop::OutOfFuel.into()))
        } else {
            Ok(())
        }
    }

    pub fn read(&mut self, address: u32, length: u64) -> Outcome<&'a [u8]> {
        let bytes = self.slice(address, length)?;
        self.spend(length).map(|()| bytes)
    }

    pub fn path(&mut self, address: u32, length: u32) -> Outcome<&'a str> {
        Ok(str::from_utf8(self.read(address, length.into())?).map_err(|_| Errno::Ilseq)?)
    }

    /// A list of `iovec`s, without the empty ones.
    pub fn buffers(&mut self, address: u32, count: u32) -> Outcome<Vec<Buffer>> {
        if count > MAX_BUFFERS {
            return Err(Errno::Inval.into());
        }
        let (entries, _) = self.read(address, 8 * u64::from(count))?.as_chunks::<8>();
        let buffer = |entry: &[u8; 8]| Buffer { address: u32_at(entry, 0), length: u32_at(entry, 4) };
        Ok(entries.iter().map(buffer).filter(|buffer| buffer.length > 0).collect())
    }

    pub fn write(&mut self, mut address: u32, bytes: impl Into<Bytes>) -> Outcome {
        let mut bytes: Bytes = bytes.into();
        self.read(address, bytes.len() as u64)?;
        // The adapter borrows the 8 bytes at 0 or those at 8, so one of the two must be free.
        if address < 8 && address as usize + bytes.len() > 8 {
            self.patches.push_back(Patch { address, bytes: bytes.split_to(8 - address as usize) });
            address = 8;
        }
        if !bytes.is_empty() {
            self.patches.push_back(Patch { address, bytes });
        }
        Ok(())
    }

    pub fn write_u32(&mut self, address: u32, number: u32) -> Outcome {
        self.write(address, number.to_le_bytes().to_vec())
    }

    pub fn write_u64(&mut self, address: u32, number: u64) -> Outcome {
        self.write(address, number.to_le_bytes().to_vec())
    }
}

pub(super) fn u32_at(bytes: &[u8], offset: usize) -> u32 {
    u32::from_le_bytes(std::array::from_fn(|at| bytes[offset + at]))
}

pub(super) fn u64_at(bytes: &[u8], offset: usize) -> u64 {
    u64::from_le_bytes(std::array::from_fn(|at| bytes[offset + at]))
}

/// A record of the ABI's. Its small fields are packed into the words by hand.
pub(super) fn record(words: &[u64]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}
