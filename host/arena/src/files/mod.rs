//! Reading with a size limit, and writing whole or not at all.

mod blame;
mod write;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
pub use blame::{HostFailure, is_host_failure, read_entrants};
pub(crate) use write::{PARTIAL, Staged};
pub use write::{replace, replace_all};

/// For config and TOML files.
pub const MAX_SETTINGS_BYTES: u64 = 1 << 20;

/// For scenarios and other small text that people write.
pub const MAX_TEXT_BYTES: u64 = 16 << 20;

/// What `build` writes in a project folder.
pub const BUILT_PLAYER: &str = "player.wasm";

pub const PROJECT_MANIFEST: &str = "wasmatch.toml";

/// Of the file that `build` makes of a user's own game, without the dot.
pub const GAME_ENDING: &str = "game";

/// For a path that the user has given, which may be a link or a pipe.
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

/// Refuses a link, which may lead anywhere on the machine, and a pipe or a device, whose reader may wait for ever.
/// It is for a path that was found among other people's files, and not typed.
pub fn ensure_plain(path: &Path) -> Result<()> {
    let name = path.display();
    let kind = path.symlink_metadata().with_context(|| format!("cannot read {name}"))?.file_type();
    ensure!(
        !kind.is_symlink(),
        "{name} is a link, and links are not followed; put what it leads to in its place"
    );
    ensure!(kind.is_file() || kind.is_dir(), "{name} is neither a file nor a folder");
    Ok(())
}

/// Whether anything has this path, even a link that leads nowhere.
pub fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}
