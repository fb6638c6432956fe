//! The packages that are installed in a project.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::Result;
use serde::Deserialize;
use serde::de::IgnoredAny;
use wasmatch_arena::{Packer, files};

use super::listing::{ending, list_under};

/// For `pip install --target`.
pub(super) const PYTHON_FOLDER: &str = "packages";
pub(super) const NPM_FOLDER: &str = "node_modules";
pub(super) const NPM_MANIFEST: &str = "package.json";

pub(super) fn add_pythons(packer: &mut Packer<'_>, project: &Path) -> Result<()> {
    if !project.join(PYTHON_FOLDER).is_dir() {
        return Ok(());
    }
    // The scripts, and pip's list of files, name this machine's paths.
    let paths =
        list_under(project, PYTHON_FOLDER, &|path| !["packages/bin", "packages/Scripts"].contains(&path))?;
    let is_native = |path: &str| ["so", "pyd", "dll", "dylib"].contains(&ending(path).as_str());
    let is_needed = |path: &&String| !is_native(path) && !path.ends_with(".dist-info/RECORD");
    paths.iter().filter(is_needed).try_for_each(|path| packer.add(project, path))
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct NpmManifest {
    dependencies: BTreeMap<String, IgnoredAny>,
    peer_dependencies: BTreeMap<String, IgnoredAny>,
}

/// The code of those that the source names, and of all that they depend on.
pub(super) fn add_npms(packer: &mut Packer<'_>, project: &Path, named: &BTreeSet<String>) -> Result<()> {
    let mut unpacked = installed(&project.join(NPM_FOLDER));
    let is_named = |package: &&String| package.split('/').all(|part| named.contains(part));
    let mut wanted: Vec<String> = unpacked.iter().filter(is_named).cloned().collect();
    while let Some(package) = wanted.pop() {
        if !unpacked.remove(&package) {
            continue;
        }
        let folder = format!("{NPM_FOLDER}/{package}");
        if project.join(&folder).is_symlink() {
            packer.links.push(project.join(folder));
            continue;
        }
        for path in list_under(project, &folder, &|_| true)? {
            if ["js", "mjs", "cjs", "json"].contains(&ending(&path).as_str()) {
                packer.add(project, &path)?;
            }
            if path.rsplit('/').next() == Some(NPM_MANIFEST) {
                wanted.extend(dependencies(&project.join(path)));
            }
        }
    }
    Ok(())
}

fn installed(modules: &Path) -> BTreeSet<String> {
    let names = |folder: &Path| {
        let entries = folder.read_dir().into_iter().flatten().flatten().filter(|entry| entry.path().is_dir());
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect::<Vec<_>>()
    };
    let mut packages = BTreeSet::new();
    for name in names(modules).into_iter().filter(|name| !name.starts_with('.')) {
        if name.starts_with('@') {
            packages.extend(names(&modules.join(&name)).iter().map(|inner| format!("{name}/{inner}")));
        } else {
            packages.insert(name);
        }
    }
    packages
}

/// A manifest that cannot be read names none. The runtime says so, if it matters.
fn dependencies(manifest: &Path) -> Vec<String> {
    let bytes = files::read(manifest, files::MAX_SETTINGS_BYTES).unwrap_or_default();
    let manifest: NpmManifest = serde_json::from_slice(&bytes).unwrap_or_default();
    manifest.dependencies.into_keys().chain(manifest.peer_dependencies.into_keys()).collect()
}
