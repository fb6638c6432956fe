//! The files under a folder, as paths with `/`.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use wasmatch_arena::RunFolder;
use wasmatch_sandbox::MAX_PACKED_DEPTH;

use super::packages::{NPM_FOLDER, PYTHON_FOLDER};
use crate::Interpreted;

const MAX_LISTED: usize = 200_000;

/// What `wasmatch new` generates, and the runtime has in another form.
const GENERATED: [&str; 3] = ["wit", "wit_world", "wasmatch"];

/// In lower case.
pub(super) fn ending(name: &str) -> String {
    name.rsplit_once('.').map_or(String::new(), |(_, ending)| ending.to_lowercase())
}

/// A project's own: none that are hidden, generated, installed or built, and no run's.
pub(super) fn list(project: &Path, language: Interpreted) -> Result<Vec<String>> {
    let is_own = |path: &str| {
        let folder = project.join(path);
        let is_environment = ["pyvenv.cfg", "conda-meta"].iter().any(|mark| folder.join(mark).exists());
        let is_installed = path.rsplit('/').next() == Some(NPM_FOLDER)
            || (language == Interpreted::Python && path == PYTHON_FOLDER);
        !(GENERATED.contains(&path) || is_installed || is_environment || RunFolder::holds_a_run(&folder))
    };
    let mut paths = list_under(project, "", &is_own)?;
    paths.retain(|path| ending(path) != "wasm");
    Ok(paths)
}

/// It enters the folders that `may_enter` allows. A link counts as a file.
pub(super) fn list_under(base: &Path, start: &str, may_enter: &dyn Fn(&str) -> bool) -> Result<Vec<String>> {
    let mut paths = Vec::new();
    let mut folders = vec![start.to_owned()];
    let mut listed = 0;
    while let Some(folder) = folders.pop() {
        let place = base.join(&folder);
        for entry in place.read_dir().with_context(|| format!("cannot list {}", place.display()))? {
            listed += 1;
            ensure!(
                listed <= MAX_LISTED,
                "{} has more than {MAX_LISTED} files, which is the limit",
                base.display()
            );
            let entry = entry?;
            let name = entry.file_name().into_string().unwrap_or_default();
            if name.is_empty()
                || name.starts_with('.')
                || ["__pycache__", "__MACOSX"].contains(&name.as_str())
            {
                continue;
            }
            let path = if folder.is_empty() { name } else { format!("{folder}/{name}") };
            if !entry.file_type()?.is_dir() {
                paths.push(path);
            } else if path.split('/').count() < MAX_PACKED_DEPTH && may_enter(&path) {
                folders.push(path);
            }
        }
    }
    paths.sort();
    Ok(paths)
}
