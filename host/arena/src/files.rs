//! Reading with a size limit, and writing whole or not at all.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

/// For config and TOML files.
pub const MAX_SETTINGS_BYTES: u64 = 1 << 20;

/// For scenarios and other small text that people write.
pub const MAX_TEXT_BYTES: u64 = 16 << 20;

/// What `build` writes in a project folder.
pub const BUILT_PLAYER: &str = "player.wasm";

pub const PROJECT_MANIFEST: &str = "wasmatch.toml";

/// Of the file that `build` makes of a user's own game, without the dot.
pub const GAME_ENDING: &str = "game";

/// Marks a file that is still being written, or whose writer was killed.
pub(crate) const PARTIAL: &str = ".partial-";

pub fn read(path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    let name = path.display();
    ensure!(!path.is_dir(), "{name} is a folder, but must be a file");
    let file = File::open(path).with_context(|| format!("cannot read {name}"))?;
    let too_large = || format!("{name} is too large: the limit is {} MiB", max_bytes >> 20);
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    ensure!(size <= max_bytes, too_large());
    // A pipe has no size to ask for.
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(max_bytes + 1).read_to_end(&mut bytes).with_context(|| format!("cannot read {name}"))?;
    ensure!(bytes.len() as u64 <= max_bytes, too_large());
    Ok(bytes)
}

/// The machine lacks something, or has failed, in a way that is no I/O error.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct HostFailure(pub String);

/// Whether the machine has failed to read a file, which says nothing about that file or its author.
pub fn is_host_failure(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    error.is::<HostFailure>()
        || causes.any(|cause| cause.raw_os_error().is_some() && cause.kind() != io::ErrorKind::NotFound)
}

/// Writes `bytes` to disk under a temporary name in `folder`.
pub(crate) fn stage(folder: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    // Opened as any new file is: tempfile's own would be private to this user.
    let mut file = tempfile::Builder::new().prefix(PARTIAL).make_in(folder, |path| File::create_new(path))?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok(file)
}

/// Replaces several files. None is touched until all are on disk.
pub fn replace_all<P: AsRef<Path>, B: AsRef<[u8]>>(files: &[(P, B)]) -> Result<()> {
    let cannot_write = |path: &Path| format!("cannot write {}", path.display());
    let mut staged = Vec::new();
    for (path, bytes) in files {
        let path = path.as_ref();
        ensure!(!path.is_dir(), "{} is a folder, but must be a file", path.display());
        staged.push((
            path,
            stage(path.parent().unwrap_or(path), bytes.as_ref()).with_context(|| cannot_write(path))?,
        ));
    }
    for (path, file) in staged {
        file.persist(path).map_err(|failure| failure.error).with_context(|| cannot_write(path))?;
    }
    Ok(())
}

pub fn replace(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    replace_all(&[(path, bytes)])
}
