//! The calls that work on any descriptor.

use wasmtime_wasi::p1::types::{Errno, Fdflags, Rights};

use super::call::{Call, Outcome, record};
use super::descriptors::{Descriptor, Open};

pub(super) fn close(call: &mut Call<'_>) -> Outcome {
    let [fd] = call.arguments();
    Ok(call.descriptors.remove(fd).map(drop)?)
}

pub(super) fn renumber(call: &mut Call<'_>) -> Outcome {
    let [from, to] = call.arguments();
    call.descriptors.get(to)?;
    let moved = call.descriptors.remove(from)?;
    call.descriptors.put(to, moved);
    Ok(())
}

pub(super) fn describe(call: &mut Call<'_>) -> Outcome {
    let [fd, result] = call.arguments();
    let Descriptor { open, flags } = *call.descriptors.get(fd)?;
    let own = match open {
        Open::Stdin => Rights::FD_READ | Rights::POLL_FD_READWRITE | Rights::FD_FDSTAT_SET_FLAGS,
        Open::Output(_) => Rights::FD_WRITE | Rights::POLL_FD_READWRITE | Rights::FD_FDSTAT_SET_FLAGS,
        Open::File { .. } => Rights::all() - Rights::FD_WRITE,
        Open::Folder { .. } => Rights::all() - Rights::FD_WRITE - Rights::FD_SEEK,
    };
    // A C library asks only for rights that the folder hands down, and must get to ask for writing to be refused.
    let handed_down = if matches!(open, Open::Folder { .. }) { Rights::all() } else { own };
    let kind = open.filetype() as u64 | u64::from(flags.bits()) << 16;
    call.write(result, record(&[kind, own.bits(), handed_down.bits()]))
}

pub(super) fn set_flags(call: &mut Call<'_>) -> Outcome {
    let [fd, flags] = call.arguments();
    let descriptor = call.descriptors.get(fd)?;
    let known = Fdflags::from_bits(flags as u16)
        .filter(|flags| (Fdflags::APPEND | Fdflags::NONBLOCK).contains(*flags));
    descriptor.flags = known.ok_or(Errno::Inval)?;
    Ok(())
}

fn ensure_preopen(call: &mut Call<'_>, fd: u32) -> Outcome {
    match call.descriptors.get(fd)?.open {
        Open::Folder { is_preopen: true, .. } => Ok(()),
        _ => Err(Errno::Badf.into()),
    }
}

pub(super) fn preopen(call: &mut Call<'_>) -> Outcome {
    const FOLDER_WITH_A_NAME_OF_ONE_BYTE: u64 = 1 << 32;
    let [fd, result] = call.arguments();
    ensure_preopen(call, fd)?;
    call.write_u64(result, FOLDER_WITH_A_NAME_OF_ONE_BYTE)
}

pub(super) fn preopen_name(call: &mut Call<'_>) -> Outcome {
    let [fd, name, room] = call.arguments();
    ensure_preopen(call, fd)?;
    if room == 0 { Err(Errno::Nametoolong.into()) } else { call.write(name, "/") }
}

pub(super) fn unsupported(call: &mut Call<'_>) -> Outcome {
    fail_if_open(call, Errno::Notsup)
}

pub(super) fn no_socket(call: &mut Call<'_>) -> Outcome {
    fail_if_open(call, Errno::Notsock)
}

fn fail_if_open(call: &mut Call<'_>, errno: Errno) -> Outcome {
    let [fd] = call.arguments();
    call.descriptors.get(fd)?;
    Err(errno.into())
}
