//! A player's project folder: making one, and building it.

pub mod build;
pub mod new;
mod toolchain;

use std::path::Path;
use std::time::SystemTime;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use wasmatch_arena::files;

const MANIFEST: &str = files::PROJECT_MANIFEST;

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    Rust,
    C,
    #[value(alias = "c++")]
    Cpp,
    #[value(alias = "py")]
    Python,
    #[value(alias = "javascript")]
    Js,
    Go,
    Zig,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Manifest {
    game: String,
    lang: Language,
}

impl Manifest {
    fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(MANIFEST);
        ensure!(
            path.exists(),
            "{} is not a player's project: it has no {MANIFEST}; `wasmatch new` makes one",
            folder.display()
        );
        let manifest: Manifest = wasmatch_tournament::toml_file::TomlFile::read(&path)?.parse()?;
        let game = wasmatch_arena::games::find(&manifest.game).with_context(|| path.display().to_string())?;
        Ok(Manifest { game: game.name().into(), ..manifest })
    }
}

/// Warns if `player` is a project's build, and a source file is newer. Nothing is built unasked.
pub fn warn_if_stale(player: &Path) {
    let Some(folder) = player
        .parent()
        .filter(|folder| player.ends_with(files::BUILT_PLAYER) && folder.join(MANIFEST).exists())
    else {
        return;
    };
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    if player.metadata().and_then(|file| file.modified()).is_ok_and(|built| has_source_after(folder, built)) {
        tell!(
            "warning: {} is stale: its source has changed since; run `wasmatch build {}`",
            player.display(),
            crate::output::quoted(folder)
        );
    }
}

fn has_source_after(folder: &Path, built: SystemTime) -> bool {
    const SOURCE: [&str; 14] =
        ["rs", "c", "h", "cpp", "cc", "hpp", "py", "js", "mjs", "go", "mod", "zig", "wit", "toml"];
    std::fs::read_dir(folder).into_iter().flatten().flatten().any(|entry| {
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            return !name.starts_with('.')
                && !["target", "build", "node_modules", "venv"].contains(&name.as_str())
                && has_source_after(&path, built);
        }
        path.extension().is_some_and(|extension| SOURCE.iter().any(|known| extension == *known))
            && path.metadata().and_then(|file| file.modified()).is_ok_and(|changed| changed > built)
    })
}
