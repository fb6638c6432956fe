//! Writes an appeal to disk. Only names that are one plain name on every system are used.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result};
use wasmatch_core::text::is_reserved;
use wasmatch_project::tree::{Allowance, MAX_DEPTH, Node, is_a_run, is_an_environment};

const MAX_NAME_BYTES: usize = 255;

/// Where systems' limits on a path begin, less room for the folder that it is copied to.
const MAX_PATH_BYTES: usize = 800;

/// Puts a file, or what a folder holds, into `folder`.
pub(super) fn copy_all(node: &Node, folder: &Path, allowance: &Allowance) -> Result<()> {
    let nodes = match node.ending() {
        _ if node.is_folder() => node.open(allowance)?,
        _ if is_plain(&node.name) => vec![node.clone()],
        ending => vec![node.renamed(&format!("player.{ending}"))],
    };
    copy(&nodes, folder, &[], allowance)
}

fn copy(nodes: &[Node], folder: &Path, above: &[&str], allowance: &Allowance) -> Result<()> {
    fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    for node in nodes.iter().filter(|node| !node.is_special() && is_plain(&node.name)) {
        let names = [above, &[&node.name]].concat();
        if names.len() > MAX_DEPTH || names.join("/").len() > MAX_PATH_BYTES {
            continue;
        }
        let path = folder.join(&node.name);
        if !node.is_folder() {
            copy_file(node, &path, allowance)?;
        } else if node.name != ".git" {
            let children = node.open(allowance)?;
            if !is_a_run(&children) && !is_an_environment(&children) {
                copy(&children, &path, &names, allowance)?;
            }
        }
    }
    Ok(())
}

fn copy_file(node: &Node, path: &Path, allowance: &Allowance) -> Result<()> {
    match File::create_new(path) {
        Ok(mut file) => node.write_to(&mut file, u64::MAX, allowance),
        // This file system does not tell it from an earlier name.
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(()),
        Err(error) => Err(error).with_context(|| format!("cannot write {}", path.display())),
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
