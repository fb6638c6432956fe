//! The packages that are installed in a project.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use serde::Deserialize;
use serde::de::IgnoredAny;
use wasmatch_arena::files::{self, MAX_SETTINGS_BYTES};

use super::listing::{ending, list_under};
use crate::Packer;
use crate::tree::{Folder, inside};

/// For `pip install --target`.
pub(super) const PYTHON_FOLDER: &str = "packages";
pub(super) const NPM_FOLDER: &str = "node_modules";
pub(super) const NPM_MANIFEST: &str = "package.json";

pub(super) fn add_pythons(packer: &mut Packer<'_>, project: &Folder) -> Result<()> {
    packer.note_if_link(PYTHON_FOLDER)?;
    // The scripts, and pip's list of files, name this machine's paths.
    let paths =
        list_under(
            project,
            PYTHON_FOLDER,
            &|path| Ok(!["packages/bin", "packages/Scripts"].contains(&path)),
        )?;
    let is_native = |path: &str| ["so", "pyd", "dll", "dylib"].contains(&ending(path).as_str());
    let is_needed = |path: &&String| !is_native(path) && !path.ends_with(".dist-info/RECORD");
    paths.iter().filter(is_needed).try_for_each(|path| packer.add(path))
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct NpmManifest {
    dependencies: BTreeMap<String, IgnoredAny>,
    peer_dependencies: BTreeMap<String, IgnoredAny>,
}

/// The code of those that the source names, and of all that they depend on.
pub(super) fn add_npms(packer: &mut Packer<'_>, project: &Folder, named: &BTreeSet<String>) -> Result<()> {
    packer.note_if_link(NPM_FOLDER)?;
    let mut unpacked = installed(project)?;
    let is_named = |package: &&String| package.split('/').all(|part| named.contains(part));
    let mut wanted: Vec<String> = unpacked.iter().filter(is_named).cloned().collect();
    while let Some(package) = wanted.pop() {
        if !unpacked.remove(&package) {
            continue;
        }
        let folder = inside(NPM_FOLDER, &package);
        packer.note_if_link(&folder)?;
        for path in list_under(project, &folder, &|_| Ok(true))? {
            if ["js", "mjs", "cjs", "json"].contains(&ending(&path).as_str()) {
                packer.add(&path)?;
            }
            if path.rsplit('/').next() == Some(NPM_MANIFEST) {
                wanted.extend(dependencies(project, &path)?);
            }
        }
    }
    Ok(())
}

fn installed(project: &Folder) -> Result<BTreeSet<String>> {
    let mut packages = BTreeSet::new();
    for child in project.list(NPM_FOLDER)?.children.iter().filter(|child| !child.name.starts_with('.')) {
        if child.name.starts_with('@') && child.is_folder() {
            let scope = project.list(&inside(NPM_FOLDER, &child.name))?;
            packages.extend(scope.children.iter().map(|package| inside(&child.name, &package.name)));
        } else {
            packages.insert(child.name.clone());
        }
    }
    Ok(packages)
}

/// A manifest that cannot be read names none. The runtime says so, if it matters.
fn dependencies(project: &Folder, manifest: &str) -> Result<Vec<String>> {
    let bytes = match project.read(manifest, MAX_SETTINGS_BYTES) {
        Err(error) if files::is_host_failure(&error) => return Err(error),
        read => read.unwrap_or_default(),
    };
    let manifest: NpmManifest = serde_json::from_slice(&bytes).unwrap_or_default();
    Ok(manifest.dependencies.into_keys().chain(manifest.peer_dependencies.into_keys()).collect())
}
