//! This machine's runtimes. Each is built once, and then stays the same for as long as its recipe does.

use std::fs::{self, File};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use wasmatch_arena::files;
use wasmatch_core::random::sha256_hex;
use wasmatch_sandbox::{Code, MAX_PLAYER_BYTES, cache_home};

use super::{Interpreted, js, labelled, python};
use crate::{GameWit, Tell};

pub fn machines_runtime(language: Interpreted, game: GameWit<'_>, tell: Tell) -> Result<Arc<Code>> {
    let finished = |component| Code::new(labelled(component, &language.label(game)));
    if language == Interpreted::Js {
        // That takes a moment, and always gives the same bytes.
        return js::build(game).map(finished);
    }
    let recipe = python::Recipe::of(game)?;
    let name = format!("{}-{}-{}", language.name(), game.name, &sha256_hex(&recipe.bytes())[..16]);
    let build = || {
        recipe
            .build(tell)
            .map(finished)
            .with_context(|| format!("cannot build the Python runtime for {}", game.name))
    };
    let Some(folder) = cache_home().map(|home| home.join("runtimes").join(name)) else { return build() };
    if let Some(code) = kept_in(&folder) {
        return Ok(code);
    }
    // Another process may be building it, and all must end up with the same one.
    let lock = fs::create_dir_all(&folder).and_then(|()| File::create(folder.join("lock")));
    let _lock = lock.ok().filter(|file| file.lock().is_ok());
    if let Some(code) = kept_in(&folder) {
        return Ok(code);
    }
    let code = build()?;
    if let Err(error) = files::replace(&folder.join(format!("{}.wasm", code.sha256())), code.bytes()) {
        tell(&format!(
            "warning: {error:#}, so it will be built again; WASMATCH_CACHE_DIR chooses another folder"
        ));
    }
    Ok(code)
}

/// A file is named by its SHA-256, so a damaged one is passed over.
fn kept_in(folder: &Path) -> Option<Arc<Code>> {
    let mut paths: Vec<_> = fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths.iter().find_map(|path| {
        let code = Code::new(files::read(path, MAX_PLAYER_BYTES).ok()?);
        path.ends_with(format!("{}.wasm", code.sha256())).then_some(code)
    })
}
