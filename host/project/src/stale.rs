//! Notices a build that is older than its source.

use std::path::Path;
use std::time::SystemTime;

use wasmatch_arena::files;

use crate::manifest::data_paths;
use crate::{Manifest, Tell, quoted};

/// Warns if `player` is a project's build, and a source file is newer. Nothing is built unasked.
pub(crate) fn warn(player: &Path, tell: Tell) {
    let Some(folder) =
        player.parent().filter(|folder| player.ends_with(files::BUILT_PLAYER) && Manifest::is_in(folder))
    else {
        return;
    };
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let data = Manifest::read(folder).map_or(Vec::new(), |manifest| data_paths(folder, &manifest.files));
    let is_stale = |built| {
        has_source_after(folder, built)
            || data.iter().any(|path| has_changed_after(&folder.join(path), built))
    };
    if player.metadata().and_then(|file| file.modified()).is_ok_and(is_stale) {
        tell(&format!(
            "warning: {} is stale: its source has changed since; run `wasmatch build {}`",
            player.display(),
            quoted(folder)
        ));
    }
}

fn has_changed_after(path: &Path, built: SystemTime) -> bool {
    let Ok(metadata) = path.symlink_metadata() else { return false };
    let inside = || std::fs::read_dir(path).into_iter().flatten().flatten();
    metadata.modified().is_ok_and(|changed| changed > built)
        || (metadata.is_dir() && inside().any(|entry| has_changed_after(&entry.path(), built)))
}

fn has_source_after(folder: &Path, built: SystemTime) -> bool {
    const SOURCE: [&str; 16] = [
        "rs", "c", "h", "cpp", "cc", "hpp", "py", "js", "mjs", "ts", "go", "mod", "zig", "kt", "wit", "toml",
    ];
    std::fs::read_dir(folder).into_iter().flatten().flatten().any(|entry| {
        let path = entry.path();
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            return !name.starts_with('.')
                && !["target", "build", "node_modules", "venv"].contains(&name.as_str())
                && has_source_after(&path, built);
        }
        path.extension().is_some_and(|extension| SOURCE.iter().any(|known| extension == *known))
            && path.metadata().and_then(|file| file.modified()).is_ok_and(|changed| changed > built)
    })
}
