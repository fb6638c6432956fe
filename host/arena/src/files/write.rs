//! Writes a file whole or not at all, also on network shares and on volumes without hard links.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use tempfile::TempPath;

/// Marks a file that is still being written, or whose writer was killed.
pub(crate) const PARTIAL: &str = ".partial-";

/// A file that is on disk under a temporary name, and is removed unless it is moved.
pub(crate) struct Staged(TempPath);

impl Staged {
    pub fn new(folder: &Path, bytes: &[u8]) -> io::Result<Self> {
        let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        // Opened as any new file is: tempfile's own would be private to this user.
        let mut file =
            tempfile::Builder::new().prefix(PARTIAL).make_in(folder, |path| File::create_new(path))?;
        file.write_all(bytes)?;
        match sync(file.as_file()) {
            Err(error) if !is_unsupported(&error) => Err(error),
            _ => Ok(Staged(file.into_temp_path())),
        }
    }

    /// Takes the place of any file that is there.
    pub fn move_over(mut self, path: &Path) -> io::Result<()> {
        // Not tempfile's `persist`, which stops at 260 characters on Windows.
        fs::rename(&self.0, path)?;
        self.0.disable_cleanup(true);
        Ok(())
    }

    /// Does nothing if a file is there, or another process gets there first.
    pub fn move_unless_taken(self, path: &Path) -> io::Result<()> {
        let Err(failure) = self.0.persist_noclobber(path) else { return Ok(()) };
        // The volume cannot do that in one step, or the path is too long for it. So processes take turns, where
        // the volume has locks.
        let lock = File::create(failure.path.with_file_name(format!("{PARTIAL}lock")));
        let _lock = lock.and_then(|file| file.lock().map(|()| file));
        if path.try_exists()? { Ok(()) } else { Staged(failure.path).move_over(path) }
    }
}

/// On a Mac, `sync_all` also empties the drive's own cache, which is slow and which SMB shares refuse.
#[cfg(unix)]
fn sync(file: &File) -> io::Result<()> {
    Ok(rustix::fs::fsync(file)?)
}

#[cfg(not(unix))]
fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    let codes = [rustix::io::Errno::NOTSUP, rustix::io::Errno::NOTTY].map(|errno| errno.raw_os_error());
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED
    #[cfg(not(unix))]
    let codes = [1, 50];
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

/// Replaces several files. None is touched until all are on disk.
pub fn replace_all<P: AsRef<Path>, B: AsRef<[u8]>>(files: &[(P, B)]) -> Result<()> {
    let cannot_write = |path: &Path| format!("cannot write {}", path.display());
    let mut staged = Vec::new();
    for (path, bytes) in files {
        let path = path.as_ref();
        ensure!(!path.is_dir(), "{} is a folder, but must be a file", path.display());
        let file = Staged::new(path.parent().unwrap_or(path), bytes.as_ref());
        staged.push((path, file.with_context(|| cannot_write(path))?));
    }
    staged.into_iter().try_for_each(|(path, file)| file.move_over(path).with_context(|| cannot_write(path)))
}

pub fn replace(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    replace_all(&[(path, bytes)])
}
