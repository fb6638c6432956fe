//! The files under a folder, as paths with `/`.

use anyhow::Result;
use wasmatch_sandbox::MAX_PACKED_DEPTH;

use super::packages::{NPM_FOLDER, PYTHON_FOLDER};
use crate::Interpreted;
use crate::tree::{Folder, inside, is_an_environment};

/// What `wasmatch new` generates, and the runtime has in another form.
const GENERATED: [&str; 3] = ["wit", "wit_world", "wasmatch"];

/// In lower case.
pub(super) fn ending(name: &str) -> String {
    name.rsplit_once('.').map_or(String::new(), |(_, ending)| ending.to_lowercase())
}

/// A project's own: none that are hidden, generated, installed or built, and no run's.
pub(super) fn list(project: &Folder, language: Interpreted) -> Result<Vec<String>> {
    let is_own = |path: &str| {
        let is_installed = path.rsplit('/').next() == Some(NPM_FOLDER)
            || (language == Interpreted::Python && path == PYTHON_FOLDER);
        if GENERATED.contains(&path) || is_installed {
            return Ok(false);
        }
        let listing = project.list(path)?;
        Ok(!is_an_environment(&listing.children) && listing.named("run.json").is_none())
    };
    let mut paths = list_under(project, "", &is_own)?;
    paths.retain(|path| ending(path) != "wasm");
    Ok(paths)
}

/// It enters the folders that `may_enter` allows. A link counts as a file.
pub(super) fn list_under(
    project: &Folder,
    start: &str,
    may_enter: &dyn Fn(&str) -> Result<bool>,
) -> Result<Vec<String>> {
    let mut paths = Vec::new();
    let mut folders = vec![start.to_owned()];
    while let Some(folder) = folders.pop() {
        let listing = project.list(&folder)?;
        for child in listing
            .children
            .iter()
            .filter(|child| !child.name.starts_with('.') && child.name != "__pycache__")
        {
            let path = inside(&folder, &child.name);
            if !child.is_folder() {
                paths.push(path);
            } else if path.split('/').count() < MAX_PACKED_DEPTH && may_enter(&path)? {
                folders.push(path);
            }
        }
    }
    paths.sort();
    Ok(paths)
}
