//! Opening, listing and describing the packed files.

use wasmtime_wasi::p1::types::{Errno, Fdflags, Filetype, Oflags, Rights};

use super::call::{Call, Outcome, record};
use super::descriptors::{Descriptor, Open};
use crate::pack::NodeId;
use crate::wasi::{NANOS_PER_SECOND, START_SECONDS};

fn folder(call: &mut Call<'_>, fd: u32) -> Result<NodeId, Errno> {
    match call.descriptors.get(fd)?.open {
        Open::Folder { id, .. } => Ok(id),
        _ => Err(Errno::Notdir),
    }
}

fn find(call: &mut Call<'_>, fd: u32, path: u32, length: u32) -> Outcome<NodeId> {
    let start = folder(call, fd)?;
    Ok(call.state.files.find(start, call.path(path, length)?)?)
}

fn filetype(call: &Call<'_>, id: NodeId) -> Filetype {
    if call.state.files.node(id).is_folder() { Filetype::Directory } else { Filetype::RegularFile }
}

pub(super) fn open(call: &mut Call<'_>) -> Outcome {
    let [fd, _, path, length, how, _, _, flags, result] = call.arguments();
    let how = Oflags::from_bits_truncate(how as u16);
    let rights = Rights::from_bits_truncate(call.wide_argument(5));
    if how.intersects(Oflags::CREAT | Oflags::TRUNC) || rights.contains(Rights::FD_WRITE) {
        return refuse_change_in(call, 0);
    }
    let id = find(call, fd, path, length)?;
    let open = match filetype(call, id) {
        Filetype::Directory => Open::Folder { id, is_preopen: false },
        _ if how.contains(Oflags::DIRECTORY) => return Err(Errno::Notdir.into()),
        _ => Open::File { id, position: 0 },
    };
    let opened =
        call.descriptors.add(Descriptor { open, flags: Fdflags::from_bits_truncate(flags as u16) })?;
    call.write_u32(result, opened)
}

pub(super) fn stat(call: &mut Call<'_>) -> Outcome {
    let [fd, result] = call.arguments();
    match call.descriptors.get(fd)?.open {
        Open::File { id, .. } | Open::Folder { id, .. } => write_stat(call, id, result),
        Open::Stdin | Open::Output(_) => call.write(result, record(&[0; 8])),
    }
}

pub(super) fn stat_at(call: &mut Call<'_>) -> Outcome {
    let [fd, _, path, length, result] = call.arguments();
    let id = find(call, fd, path, length)?;
    write_stat(call, id, result)
}

fn write_stat(call: &mut Call<'_>, id: NodeId, result: u32) -> Outcome {
    const DEVICE: u64 = 1;
    const LINKS: u64 = 1;
    const DATE: u64 = START_SECONDS * NANOS_PER_SECOND;
    let size = call.state.files.node(id).size();
    call.write(
        result,
        record(&[DEVICE, id.inode(), filetype(call, id) as u64, LINKS, size, DATE, DATE, DATE]),
    )
}

/// The cookie is an entry's place. The last entry is cut off where the buffer ends.
pub(super) fn list(call: &mut Call<'_>) -> Outcome {
    let [fd, buffer, room, _, result] = call.arguments();
    let cookie = call.wide_argument(3);
    let id = folder(call, fd)?;
    let entries = call.state.files.node(id).entries()?;
    let entry_at = |place: u64| match place {
        0 => Some((".", id)),
        1 => Some(("..", id)),
        _ => entries.get(usize::try_from(place - 2).ok()?).map(|(name, id)| (name.as_str(), *id)),
    };
    let mut bytes = Vec::new();
    let mut place = cookie;
    while let Some((name, id)) = entry_at(place).filter(|_| bytes.len() < room as usize) {
        place += 1;
        bytes.extend(record(&[place, id.inode(), name.len() as u64 | (filetype(call, id) as u64) << 32]));
        bytes.extend(name.as_bytes());
    }
    bytes.truncate(room as usize);
    let length = bytes.len() as u32;
    call.write(buffer, bytes)?;
    call.write_u32(result, length)
}

/// There are no links.
pub(super) fn read_link(call: &mut Call<'_>) -> Outcome {
    let [fd, path, length] = call.arguments();
    find(call, fd, path, length)?;
    Err(Errno::Inval.into())
}

/// Advice and syncing mean nothing to a file in memory.
pub(super) fn needless(call: &mut Call<'_>) -> Outcome {
    let [fd] = call.arguments();
    match call.descriptors.get(fd)?.open {
        Open::File { .. } | Open::Folder { .. } => Ok(()),
        Open::Stdin | Open::Output(_) => Err(Errno::Badf.into()),
    }
}

pub(super) fn refuse_change(call: &mut Call<'_>) -> Outcome {
    needless(call)?;
    Err(Errno::Perm.into())
}

/// The folder is the argument at `place`.
pub(super) fn refuse_change_in(call: &mut Call<'_>, place: usize) -> Outcome {
    folder(call, call.wide_argument(place) as u32)?;
    Err(Errno::Perm.into())
}
