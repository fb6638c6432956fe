//! A player's project folder: making one, and building it.

pub mod build;
mod kotlin;
pub mod new;
mod toolchain;

use std::path::Path;
use std::time::SystemTime;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use wasmatch_arena::files;

const MANIFEST: &str = files::PROJECT_MANIFEST;

/// Is packed, if a project has it.
const DATA_FOLDER: &str = "data";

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
    #[value(alias = "kt")]
    Kotlin,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Manifest {
    game: String,
    lang: Language,
    /// Files and folders to pack, besides `DATA_FOLDER`.
    #[serde(default)]
    files: Vec<String>,
    #[serde(default)]
    args: Vec<String>,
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

    /// The paths in the project that are packed.
    fn data(&self, folder: &Path) -> Vec<String> {
        let usual = folder.join(DATA_FOLDER).is_dir().then(|| DATA_FOLDER.into());
        usual.into_iter().chain(self.files.iter().cloned()).collect()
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
    let data = Manifest::read(folder).map_or(Vec::new(), |manifest| manifest.data(folder));
    let is_stale = |built| {
        has_source_after(folder, built)
            || data.iter().any(|path| has_changed_after(&folder.join(path), built))
    };
    if player.metadata().and_then(|file| file.modified()).is_ok_and(is_stale) {
        tell!(
            "warning: {} is stale: its source has changed since; run `wasmatch build {}`",
            player.display(),
            crate::output::quoted(folder)
        );
    }
}

fn has_changed_after(path: &Path, built: SystemTime) -> bool {
    let Ok(metadata) = path.symlink_metadata() else { return false };
    let inside = || std::fs::read_dir(path).into_iter().flatten().flatten();
    metadata.modified().is_ok_and(|changed| changed > built)
        || (metadata.is_dir() && inside().any(|entry| has_changed_after(&entry.path(), built)))
}

fn has_source_after(folder: &Path, built: SystemTime) -> bool {
    const SOURCE: [&str; 15] =
        ["rs", "c", "h", "cpp", "cc", "hpp", "py", "js", "mjs", "go", "mod", "zig", "kt", "wit", "toml"];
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
