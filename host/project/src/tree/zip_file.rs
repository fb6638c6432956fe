//! Keeps a forged zip from leading its reader past the file's end, or through the file over and over.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use zip::ZipArchive;
use zip::result::ZipResult;

/// Twice what the list of a million files takes.
const MAX_LISTING_BYTES: u64 = 512 << 20;

pub(super) struct ZipFile {
    file: File,
    length: u64,
    /// Shared, since the archive takes the file and does not lend it back.
    bytes_left: Arc<AtomicU64>,
}

pub(super) fn open(file: File) -> ZipResult<ZipArchive<ZipFile>> {
    let bytes_left = Arc::new(AtomicU64::new(MAX_LISTING_BYTES));
    let archive =
        ZipArchive::new(ZipFile { length: file.metadata()?.len(), file, bytes_left: bytes_left.clone() });
    bytes_left.store(u64::MAX, Relaxed);
    archive
}

impl Read for ZipFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.bytes_left.load(Relaxed).checked_sub(buffer.len() as u64);
        self.bytes_left.store(left.unwrap_or(0), Relaxed);
        left.ok_or_else(|| io::Error::other("its list of files cannot be found"))?;
        self.file.read(buffer)
    }
}

impl Seek for ZipFile {
    /// The system would refuse some positions, which would look like its own failure.
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.file.stream_position()?.checked_add_signed(offset),
        };
        let position = position.filter(|&position| position <= self.length);
        self.file
            .seek(SeekFrom::Start(position.ok_or_else(|| io::Error::other("it points past its own end"))?))
    }
}
