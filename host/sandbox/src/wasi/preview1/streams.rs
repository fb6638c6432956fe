//! Reading, writing and seeking.

use bytes::Bytes;
use wasmtime_wasi::p1::types::{Errno, Fdflags, Whence};

use super::call::{Buffer, Call, Fault, Outcome};
use super::descriptors::{Descriptor, Open};
use crate::pack::NodeId;
use crate::wasi::stdio::{Stdin, WantsInput};

pub(super) fn read(call: &mut Call<'_>) -> Outcome {
    let [fd, list, count, result] = call.arguments();
    let Descriptor { open, flags } = *call.descriptors.get(fd)?;
    let buffers = call.buffers(list, count)?;
    let bytes = match open {
        Open::Stdin => read_stdin(call, room_in(&buffers), flags)?,
        Open::File { id, position } => {
            let bytes = call.state.files.node(id).read(position, room_in(&buffers))?;
            call.descriptors.get(fd)?.open = Open::File { id, position: position + bytes.len() as u64 };
            bytes
        }
        Open::Output(_) | Open::Folder { .. } => return Err(Errno::Badf.into()),
    };
    scatter(call, bytes, &buffers, result)
}

fn read_stdin(call: &Call<'_>, most: u64, flags: Fdflags) -> Outcome<Bytes> {
    match call.state.console.stdin() {
        Stdin::NotYet => Err(WantsInput.into()),
        Stdin::Empty if most > 0 && flags.contains(Fdflags::NONBLOCK) => Err(Errno::Again.into()),
        Stdin::Empty if most > 0 => Err(WantsInput.into()),
        _ => Ok(call.state.console.take_input(most).unwrap_or_default().into()),
    }
}

pub(super) fn read_at(call: &mut Call<'_>) -> Outcome {
    let [fd, list, count, _, result] = call.arguments();
    let offset = call.wide_argument(3);
    let (id, _) = seekable(call, fd)?;
    let buffers = call.buffers(list, count)?;
    let bytes = call.state.files.node(id).read(offset, room_in(&buffers))?;
    scatter(call, bytes, &buffers, result)
}

fn room_in(buffers: &[Buffer]) -> u64 {
    buffers.iter().map(|buffer| u64::from(buffer.length)).sum()
}

fn scatter(call: &mut Call<'_>, mut bytes: Bytes, buffers: &[Buffer], result: u32) -> Outcome {
    let length = bytes.len() as u32;
    for buffer in buffers {
        call.write(buffer.address, bytes.split_to(bytes.len().min(buffer.length as usize)))?;
    }
    call.write_u32(result, length)
}

pub(super) fn write(call: &mut Call<'_>) -> Outcome {
    let [fd, list, count, result] = call.arguments();
    let Open::Output(output) = call.descriptors.get(fd)?.open else { return Err(Errno::Badf.into()) };
    let buffers = call.buffers(list, count)?;
    let length = u32::try_from(room_in(&buffers)).map_err(|_| Errno::Inval)?;
    for buffer in buffers {
        let bytes = call.read(buffer.address, buffer.length.into())?;
        call.state.console.print(output, bytes).map_err(Fault::Stop)?;
    }
    call.write_u32(result, length)
}

pub(super) fn write_at(call: &mut Call<'_>) -> Outcome {
    let [fd] = call.arguments();
    seekable(call, fd)?;
    Err(Errno::Badf.into())
}

pub(super) fn seek(call: &mut Call<'_>) -> Outcome {
    let [fd, _, whence, result] = call.arguments();
    let offset = call.wide_argument(1) as i64;
    let (id, position) = seekable(call, fd)?;
    let from = match Whence::try_from(whence as i32).map_err(|_| Errno::Inval)? {
        Whence::Set => 0,
        Whence::Cur => position,
        Whence::End => call.state.files.node(id).size(),
    };
    let position = from.checked_add_signed(offset).filter(|&position| i64::try_from(position).is_ok());
    let position = position.ok_or(Errno::Inval)?;
    call.descriptors.get(fd)?.open = Open::File { id, position };
    call.write_u64(result, position)
}

pub(super) fn tell(call: &mut Call<'_>) -> Outcome {
    let [fd, result] = call.arguments();
    let (_, position) = seekable(call, fd)?;
    call.write_u64(result, position)
}

/// A file, and the position in it.
fn seekable(call: &mut Call<'_>, fd: u32) -> Result<(NodeId, u64), Errno> {
    match call.descriptors.get(fd)?.open {
        Open::File { id, position } => Ok((id, position)),
        Open::Stdin | Open::Output(_) => Err(Errno::Spipe),
        Open::Folder { .. } => Err(Errno::Badf),
    }
}
