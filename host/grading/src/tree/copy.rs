//! Writes a part of the tree to disk. Only names that are one plain name on every system are used.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result};
use wasmatch_core::text::is_reserved;
use wasmatch_sandbox::MAX_PLAYER_BYTES;

use super::{Allowance, MAX_DEPTH, Node, is_a_run, is_an_environment};

const MAX_NAME_BYTES: usize = 255;

/// Where systems' limits on a path begin, less room for the folder that it is copied to.
const MAX_PATH_BYTES: usize = 800;

/// Puts a file, or what a folder holds, into `folder`.
pub(crate) fn copy_all(node: &Node, folder: &Path, allowance: &mut Allowance) -> Result<()> {
    let nodes = match node.ending() {
        _ if node.is_folder() => node.open(allowance)?,
        _ if is_plain(&node.name) => vec![node.clone()],
        ending => vec![node.renamed(&format!("player.{ending}"))],
    };
    Copier { allowance, max_file_bytes: u64::MAX }.copy(&nodes, folder, &[])
}

/// For packing. A file that no player can hold is cut just past the limit, which packing then names.
pub(crate) fn copy_project(nodes: &[Node], folder: &Path, allowance: &mut Allowance) -> Result<()> {
    Copier { allowance, max_file_bytes: MAX_PLAYER_BYTES + 1 }.copy(nodes, folder, &[])
}

struct Copier<'a> {
    allowance: &'a mut Allowance,
    max_file_bytes: u64,
}

impl Copier<'_> {
    fn copy(&mut self, nodes: &[Node], folder: &Path, above: &[&str]) -> Result<()> {
        fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
        for node in nodes.iter().filter(|node| !node.is_special() && is_plain(&node.name)) {
            let names = [above, &[&node.name]].concat();
            if names.len() > MAX_DEPTH || names.join("/").len() > MAX_PATH_BYTES {
                continue;
            }
            let path = folder.join(&node.name);
            if !node.is_folder() {
                self.copy_file(node, &path)?;
            } else if !node.name.starts_with('.') {
                let children = node.open(self.allowance)?;
                if !is_a_run(&children) && !is_an_environment(&children) {
                    self.copy(&children, &path, &names)?;
                }
            }
        }
        Ok(())
    }

    fn copy_file(&mut self, node: &Node, path: &Path) -> Result<()> {
        match File::create_new(path) {
            Ok(mut file) => node.write_to(&mut file, self.max_file_bytes, self.allowance),
            // This file system does not tell it from an earlier name.
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(()),
            Err(error) => Err(error).with_context(|| format!("cannot write {}", path.display())),
        }
    }
}

fn is_plain(name: &str) -> bool {
    let has_odd_character = name.contains(|c: char| c.is_control() || "/\\:*?\"<>|".contains(c));
    let is_a_device = cfg!(windows) && is_reserved(name);
    (1..=MAX_NAME_BYTES).contains(&name.len())
        && !has_odd_character
        && !name.ends_with(['.', ' '])
        && !is_a_device
}
