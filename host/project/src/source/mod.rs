//! Which files a Python or JavaScript player consists of. None of them is run or parsed here.
//!
//! Only what can matter is packed, so that a test run, a replay or a page beside the source leaves
//! the player as it is.

mod listing;
mod packages;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use unicode_normalization::UnicodeNormalization;
use wasmatch_arena::files;
use wasmatch_core::text::{CodePage, decode};
use wasmatch_sandbox::{MAX_PLAYER_BYTES, Pack};

use self::listing::{ending, list};
use crate::manifest::data_paths;
use crate::tree::Folder;
use crate::{Interpreted, Manifest, Packer, Tell};

/// Where a project has its player, unless its manifest says otherwise.
const MAIN_FILES: [&str; 4] = ["player.py", "player.js", "player.mjs", "player.ts"];

pub struct Source {
    pub language: Interpreted,
    files: Files,
}

enum Files {
    /// Its neighbours may be other people's.
    Lone(PathBuf),
    Project(Project),
}

struct Project {
    folder: Folder,
    main: String,
    files: Vec<String>,
    args: Vec<String>,
}

pub fn language_of(name: &str) -> Option<Interpreted> {
    match ending(name).as_str() {
        "py" => Some(Interpreted::Python),
        "js" | "mjs" | "cjs" | "ts" | "mts" | "cts" => Some(Interpreted::Js),
        _ => None,
    }
}

impl Source {
    /// A file or a folder that the user has named. None if it is not source.
    pub fn at(path: &Path, game: &str) -> Result<Option<Self>> {
        if path.is_dir() { Source::of_folder(Folder::at(path)?, game) } else { Source::of_file(path, game) }
    }

    /// Beside a manifest, it plays with its project's other files.
    fn of_file(path: &Path, game: &str) -> Result<Option<Self>> {
        let main = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let Some(language) = language_of(&main) else { return Ok(None) };
        let parent = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        if !Manifest::is_in(parent) {
            return Ok(Some(Source { language, files: Files::Lone(path.into()) }));
        }
        let folder = Folder::at(parent)?;
        let manifest = manifest_for(&folder, game)?;
        Ok(Some(Source::of_project(language, folder, main, manifest)))
    }

    /// One file of a folder in which everything is its author's.
    pub fn of_main(folder: Folder, main: &str) -> Option<Self> {
        Some(Source::of_project(language_of(main)?, folder, main.into(), None))
    }

    /// None if the folder is no project in such a language.
    pub fn of_folder(folder: Folder, game: &str) -> Result<Option<Self>> {
        let manifest = manifest_for(&folder, game)?;
        let listing = folder.list("")?;
        let names = listing.children.iter().map(|child| child.name.as_str());
        let mut found: Vec<&str> = names.filter(|name| is_main_file(name)).collect();
        if let Some(manifest) = &manifest {
            let Some(language) = manifest.lang.interpreted() else { return Ok(None) };
            found = match &manifest.main {
                Some(main) => vec![main],
                None => found.into_iter().filter(|name| language_of(name) == Some(language)).collect(),
            };
            let usual = MAIN_FILES.iter().find(|name| language_of(name) == Some(language)).unwrap_or(&"");
            ensure!(
                !found.is_empty(),
                "{} has no {usual}; name the player's file as `main` in wasmatch.toml",
                folder.shown("")
            );
        }
        let main = match found[..] {
            [] => return Ok(None),
            // The other may well be compiled from it.
            ["player.js", main @ "player.ts"] | [main] => main.trim_start_matches("./").replace('\\', "/"),
            _ => bail!(
                "{} has {}; remove one, or name the player's as `main` in wasmatch.toml",
                folder.shown(""),
                found.join(" and ")
            ),
        };
        let language = language_of(&main)
            .with_context(|| format!("`main` is {main}, which is not Python, JavaScript or TypeScript"))?;
        Ok(Some(Source::of_project(language, folder, main, manifest)))
    }

    fn of_project(language: Interpreted, folder: Folder, main: String, manifest: Option<Manifest>) -> Self {
        let (files, args) = manifest.map(|manifest| (manifest.files, manifest.args)).unwrap_or_default();
        Source { language, files: Files::Project(Project { folder, main, files, args }) }
    }

    /// The section that follows the runtime in the player's file.
    pub fn pack(&self, tell: Tell) -> Result<Vec<u8>> {
        match &self.files {
            Files::Lone(path) => pack_lone_file(path),
            Files::Project(project) => project.pack(self.language, tell),
        }
    }
}

fn pack_lone_file(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = files::read(path, MAX_PLAYER_BYTES)?;
    make_plain(&mut bytes);
    let own_name = path.file_name().unwrap_or_default().to_string_lossy();
    let stem: String = own_name.rsplit_once('.').unwrap_or_default().0.nfc().collect();
    let name = format!("{stem}.{}", ending(&own_name));
    let pack = Pack { arguments: vec![name.clone()], entries: [(name, Some(bytes))].into() };
    pack.add_to(&[]).map_err(anyhow::Error::msg)
}

impl Project {
    fn pack(&self, language: Interpreted, tell: Tell) -> Result<Vec<u8>> {
        let mut packer = Packer::new(&[], &self.folder);
        let main: String = self.main.nfc().collect();
        let is_source = |path: &String| language_of(path) == Some(language) && !is_for_tools(path);
        let (sources, others): (Vec<String>, Vec<String>) =
            list(&self.folder, language)?.into_iter().partition(is_source);
        sources.iter().try_for_each(|path| packer.add(path))?;
        packer.add_typed(&self.main)?;
        ensure!(
            packer.pack.entries.contains_key(&main),
            "{} is a link; copy what it leads to",
            self.folder.shown(&self.main)
        );

        let mut named = BTreeSet::new();
        for text in packer.pack.entries.values_mut().flatten() {
            make_plain(text);
            named.extend(names_in(&String::from_utf8_lossy(text)));
        }
        for path in others.iter().filter(|path| is_named(path, &named) || *path == packages::NPM_MANIFEST) {
            packer.add(path)?;
        }
        for path in data_paths(&self.folder, &self.files)? {
            packer.add_typed(&path)?;
        }
        match language {
            Interpreted::Python => packages::add_pythons(&mut packer, &self.folder)?,
            Interpreted::Js => packages::add_npms(&mut packer, &self.folder, &named)?,
        }
        packer.pack.arguments = [main].into_iter().chain(self.args.iter().cloned()).collect();
        packer.warn_of_links(tell);
        packer.finish()
    }
}

/// In whatever letter case.
pub fn is_main_file(name: &str) -> bool {
    MAIN_FILES.contains(&name.to_lowercase().as_str())
}

/// Whether source has a line that begins a player, as the templates' does.
pub fn defines_a_player(source: &[u8]) -> bool {
    const STARTS: [&str; 5] =
        ["class Player(", "class Player:", "export const player", "export let player", "export { player"];
    let text = decode(source, CodePage::Irrelevant).unwrap_or_default();
    text.lines().any(|line| STARTS.iter().any(|start| line.starts_with(start)))
}

pub(crate) fn has_a_main_file(folder: &Path) -> bool {
    let mut entries = folder.read_dir().into_iter().flatten().flatten();
    entries.any(|entry| entry.file_name().to_str().is_some_and(is_main_file))
}

fn manifest_for(folder: &Folder, game: &str) -> Result<Option<Manifest>> {
    let Some(manifest) = Manifest::of_folder(folder)? else { return Ok(None) };
    ensure!(manifest.game == game, "{} is a project for {}, not for {game}", folder.shown(""), manifest.game);
    Ok(Some(manifest))
}

/// Declarations, tests and settings of JavaScript's tools, which would bring those tools' packages in.
fn is_for_tools(path: &str) -> bool {
    let kind = path
        .rsplit('/')
        .next()
        .and_then(|name| name.rsplit('.').nth(1).filter(|_| name.matches('.').count() > 1));
    language_of(path) == Some(Interpreted::Js)
        && kind.is_some_and(|kind| ["d", "test", "spec", "config"].contains(&kind))
}

/// UTF-8 with LF, so that a file is the same player however it was saved. A legacy code page is left
/// to the runtime, since Python source may declare one.
fn make_plain(bytes: &mut Vec<u8>) {
    if let Ok(text) = decode(bytes, CodePage::Unknown) {
        *bytes = text.into();
    }
}

/// Whether the file is, or a folder that it is in. An import may leave the ending out.
fn is_named(path: &str, named: &BTreeSet<String>) -> bool {
    let path: String = path.nfc().collect();
    let stem = path.rsplit('/').next().and_then(|name| name.rsplit_once('.')).filter(|_| is_for_tools(&path));
    path.split('/').chain(stem.map(|(stem, _)| stem)).any(|name| named.contains(name))
}

/// All that stands between quotes and slashes, and so each file, folder or package that a string names.
fn names_in(source: &str) -> impl Iterator<Item = String> {
    let quoted = source.lines().flat_map(|line| line.split(['"', '\'', '`']).skip(1));
    quoted
        .flat_map(|text| text.split(['/', '\\']))
        .filter(|name| name.len() < 256)
        .map(|name| name.nfc().collect())
}
