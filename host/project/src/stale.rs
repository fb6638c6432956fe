//! Notices a build that is older than its source.

use std::path::Path;
use std::time::SystemTime;

use anyhow::Result;
use wasmatch_arena::files;

use crate::manifest::data_paths;
use crate::tree::{Folder, MAX_DEPTH, Node, inside};
use crate::{Manifest, Tell, quoted};

const SOURCE_ENDINGS: [&str; 16] =
    ["rs", "c", "h", "cpp", "cc", "hpp", "py", "js", "mjs", "ts", "go", "mod", "zig", "kt", "wit", "toml"];
const GENERATED: [&str; 4] = ["target", "build", "node_modules", "venv"];

/// Warns if `player` is a project's build, and a source file is newer. Nothing is built unasked.
pub(crate) fn warn(player: &Path, tell: Tell) {
    let Some(folder) =
        player.parent().filter(|folder| player.ends_with(files::BUILT_PLAYER) && Manifest::is_in(folder))
    else {
        return;
    };
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    if is_stale(player, folder).unwrap_or(false) {
        tell(&format!(
            "warning: {} is stale: its source has changed since; run `wasmatch build {}`",
            player.display(),
            quoted(folder)
        ));
    }
}

fn is_stale(player: &Path, folder: &Path) -> Result<bool> {
    let project = Folder::at(folder)?;
    let files = Manifest::of_folder(&project).ok().flatten().map_or(Vec::new(), |manifest| manifest.files);
    let as_listed = |path: &String| {
        path.split(['/', '\\']).filter(|name| !["", "."].contains(name)).collect::<Vec<_>>().join("/")
    };
    let data = data_paths(&project, &files)?.iter().map(as_listed).collect();
    Changes { project, data, built: player.metadata()?.modified()? }.are_in("", Part::Source)
}

struct Changes {
    project: Folder,
    data: std::collections::BTreeSet<String>,
    built: SystemTime,
}

/// Which files of a folder count.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Source,
    Data,
    /// None, but a path that the manifest names may lie below.
    Generated,
}

impl Changes {
    fn are_in(&self, folder: &str, part: Part) -> Result<bool> {
        for child in &self.project.list(folder)?.children {
            let path = inside(folder, &child.name);
            let is_generated =
                child.is_folder() && (child.name.starts_with('.') || GENERATED.contains(&&*child.name));
            let part = match part {
                _ if self.data.contains(&path) => Part::Data,
                Part::Source if is_generated => Part::Generated,
                part => part,
            };
            let counts =
                part == Part::Data || (part == Part::Source && SOURCE_ENDINGS.contains(&&*child.ending()));
            let may_hold_some = child.is_folder()
                && path.split('/').count() < MAX_DEPTH
                && (part != Part::Generated || self.has_data_below(&path));
            if (counts && self.is_newer(child)) || (may_hold_some && self.are_in(&path, part)?) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn has_data_below(&self, folder: &str) -> bool {
        let start = format!("{folder}/");
        self.data.range(start.clone()..).next().is_some_and(|path| path.starts_with(&start))
    }

    fn is_newer(&self, node: &Node) -> bool {
        let changed = node.path().and_then(|path| path.metadata().and_then(|file| file.modified()).ok());
        changed.is_some_and(|changed| changed > self.built)
    }
}
