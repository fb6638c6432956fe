//! Tells whether a built game is still that of its source. Copying or cloning a folder changes its files' times.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result};
use wasmatch_arena::{RunFolder, files};
use wasmatch_core::random::sha256_hex;
use wasmatch_sandbox::{MAX_PACKED_DEPTH, MAX_PLAYER_BYTES};

/// What tools write, and not the author.
const GENERATED: [&str; 10] = [
    "Cargo.lock",
    "__pycache__",
    "bindings",
    "build",
    "node_modules",
    "player.wasm",
    "target",
    "wasmatch",
    "wit",
    "wit_world",
];

/// Of the definition's `texts`, and of all that the author has written at these paths.
pub(super) fn of<'a>(
    folder: &Path,
    texts: &[(&str, String)],
    paths: impl Iterator<Item = &'a str>,
) -> Result<String> {
    let mut hashes: BTreeMap<String, String> =
        texts.iter().map(|(name, text)| (name.to_string(), sha256_hex(text.as_bytes()))).collect();
    for path in paths.collect::<BTreeSet<_>>() {
        add(folder, path, &mut hashes)?;
    }
    Ok(sha256_hex(serde_json::to_string(&hashes)?.as_bytes()))
}

fn add(folder: &Path, relative: &str, hashes: &mut BTreeMap<String, String>) -> Result<()> {
    let path = folder.join(relative);
    if path.is_file() {
        // Version control may have changed the line ends.
        let mut bytes = files::read(&path, MAX_PLAYER_BYTES)?;
        bytes.retain(|&byte| byte != b'\r');
        hashes.insert(relative.into(), sha256_hex(&bytes));
    } else if !path.is_symlink()
        && !RunFolder::holds_a_run(&path)
        && relative.split('/').count() < MAX_PACKED_DEPTH
    {
        for entry in path.read_dir().with_context(|| format!("cannot list {}", path.display()))? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            if !name.starts_with('.') && !GENERATED.contains(&name.as_str()) {
                add(folder, &format!("{relative}/{name}"), hashes)?;
            }
        }
    }
    Ok(())
}
