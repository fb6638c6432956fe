//! What a command has open.

use wasmtime_wasi::p1::types::{Errno, Fdflags, Filetype};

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

    /// In place of one that is or has been open.
    pub fn put(&mut self, fd: u32, descriptor: Descriptor) {
        self.0[fd as usize] = Some(descriptor);
    }

    pub fn remove(&mut self, fd: u32) -> Result<Descriptor, Errno> {
        self.0.get_mut(fd as usize).and_then(Option::take).ok_or(Errno::Badf)
    }
}
