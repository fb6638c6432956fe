//! What a command has open.

use wasmtime_wasi::p1::types::{Errno, Fdflags, Filetype, Rights};

use super::call::{Call, Outcome, record};
use crate::pack::{NodeId, Tree};
use crate::wasi::stdio::Output;

const MAX_OPEN: usize = 1024;

#[derive(Clone, Copy)]
pub(super) enum Open {
    Stdin,
    Output(Output),
    File { id: NodeId, position: u64 },
    Folder { id: NodeId, is_preopen: bool },
}

#[derive(Clone, Copy)]
pub(super) struct Descriptor {
    pub open: Open,
    pub flags: Fdflags,
}

pub(super) struct Descriptors(Vec<Option<Descriptor>>);

impl Open {
    pub fn filetype(self) -> Filetype {
        match self {
            Open::Stdin | Open::Output(_) => Filetype::Unknown,
            Open::File { .. } => Filetype::RegularFile,
            Open::Folder { .. } => Filetype::Directory,
        }
    }
}

impl Descriptors {
    pub fn new(files: &Tree) -> Self {
        let standard = [Open::Stdin, Open::Output(Output::Stdout), Open::Output(Output::Stderr)];
        let root = (!files.is_empty()).then_some(Open::Folder { id: NodeId::ROOT, is_preopen: true });
        Descriptors(
            standard
                .into_iter()
                .chain(root)
                .map(|open| Some(Descriptor { open, flags: Fdflags::empty() }))
                .collect(),
        )
    }

    pub fn get(&mut self, fd: u32) -> Result<&mut Descriptor, Errno> {
        self.0.get_mut(fd as usize).and_then(Option::as_mut).ok_or(Errno::Badf)
    }

    /// Gives it the lowest number that is free.
    pub fn add(&mut self, descriptor: Descriptor) -> Result<u32, Errno> {
        let fd = self.0.iter().position(Option::is_none).unwrap_or(self.0.len());
        if fd == MAX_OPEN {
            return Err(Errno::Mfile);
        }
        self.0.resize(self.0.len().max(fd + 1), None);
        self.0[fd] = Some(descriptor);
        Ok(fd as u32)
    }

    fn remove(&mut self, fd: u32) -> Result<Descriptor, Errno> {
        self.0.get_mut(fd as usize).and_then(Option::take).ok_or(Errno::Badf)
    }
}

pub(super) fn close(call: &mut Call<'_>) -> Outcome {
    let [fd] = call.arguments();
    Ok(call.descriptors.remove(fd).map(drop)?)
}

pub(super) fn renumber(call: &mut Call<'_>) -> Outcome {
    let [from, to] = call.arguments();
    call.descriptors.get(to)?;
    call.descriptors.0[to as usize] = Some(call.descriptors.remove(from)?);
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
