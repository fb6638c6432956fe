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
use wasmatch_arena::{Packer, files};
use wasmatch_core::text::{CodePage, decode};
use wasmatch_sandbox::MAX_PLAYER_BYTES;

use self::listing::{ending, list};
use crate::manifest::data_paths;
use crate::{Interpreted, Manifest, Tell, warn_of_links};

/// Where a project has its player, unless its manifest says otherwise.
const MAIN_FILES: [&str; 4] = ["player.py", "player.js", "player.mjs", "player.ts"];

#[derive(Clone)]
pub struct Source {
    pub language: Interpreted,
    folder: PathBuf,
    main: String,
    /// None for a lone file, whose neighbours may be other people's.
    project: Option<Project>,
}

#[derive(Clone, Default)]
struct Project {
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
    /// None if it is not source. Beside a manifest, it plays with its project's other files.
    pub fn of_file(path: &Path, game: &str) -> Result<Option<Self>> {
        let main = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let Some(language) = language_of(&main) else { return Ok(None) };
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let project = manifest_for(folder, game)?.map(Project::of);
        Ok(Some(Source { language, folder: folder.into(), main, project }))
    }

    /// One file of a folder in which everything is its author's.
    pub fn of_main(folder: &Path, main: &str) -> Option<Self> {
        let language = language_of(main)?;
        Some(Source { language, folder: folder.into(), main: main.into(), project: Some(Project::default()) })
    }

    /// None if the folder is no project in such a language.
    pub fn of_folder(folder: &Path, game: &str) -> Result<Option<Self>> {
        let manifest = manifest_for(folder, game)?;
        let there = main_files(folder);
        let mut found: Vec<&str> = there.iter().map(String::as_str).collect();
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
                folder.display()
            );
        }
        let main = match found[..] {
            [] => return Ok(None),
            // The other may well be compiled from it.
            ["player.js", main @ "player.ts"] | [main] => main.trim_start_matches("./").replace('\\', "/"),
            _ => bail!(
                "{} has {}; remove one, or name the player's as `main` in wasmatch.toml",
                folder.display(),
                found.join(" and ")
            ),
        };
        let language = language_of(&main)
            .with_context(|| format!("`main` is {main}, which is not Python, JavaScript or TypeScript"))?;
        Ok(Some(Source {
            language,
            folder: folder.into(),
            main,
            project: Some(manifest.map(Project::of).unwrap_or_default()),
        }))
    }

    /// The section that follows the runtime in the player's file.
    pub fn pack(&self, tell: Tell) -> Result<Vec<u8>> {
        let mut packer = Packer::new(&[]);
        let main = match &self.project {
            None => self.add_lone_file(&mut packer)?,
            Some(project) => self.add_project(&mut packer, project)?,
        };
        let args = self.project.iter().flat_map(|project| project.args.clone());
        packer.pack.arguments = [main].into_iter().chain(args).collect();
        warn_of_links(&packer, tell);
        packer.finish()
    }

    /// Returns its name in the pack, as `add_project` does.
    fn add_lone_file(&self, packer: &mut Packer<'_>) -> Result<String> {
        let mut bytes = files::read(&self.folder.join(&self.main), MAX_PLAYER_BYTES)?;
        make_plain(&mut bytes);
        let stem: String = self.main.rsplit_once('.').unwrap_or_default().0.nfc().collect();
        let name = format!("{stem}.{}", ending(&self.main));
        packer.pack.entries.insert(name.clone(), Some(bytes));
        Ok(name)
    }

    fn add_project(&self, packer: &mut Packer<'_>, project: &Project) -> Result<String> {
        let main: String = self.main.nfc().collect();
        let is_source = |path: &String| language_of(path) == Some(self.language) && !is_for_tools(path);
        let (sources, others): (Vec<String>, Vec<String>) =
            list(&self.folder, self.language)?.into_iter().partition(is_source);
        for path in sources.iter().chain([&self.main]).collect::<BTreeSet<_>>() {
            packer.add(&self.folder, path)?;
        }
        ensure!(
            packer.pack.entries.contains_key(&main),
            "{} is a link; copy what it leads to",
            self.folder.join(&self.main).display()
        );

        let mut named = BTreeSet::new();
        let mut plain = std::mem::take(&mut packer.pack.entries);
        for text in plain.values_mut().flatten() {
            make_plain(text);
            named.extend(names_in(text));
        }
        for path in others.iter().filter(|path| is_named(path, &named) || *path == packages::NPM_MANIFEST) {
            packer.add(&self.folder, path)?;
        }
        for path in data_paths(&self.folder, &project.files) {
            packer.add(&self.folder, &path)?;
        }
        match self.language {
            Interpreted::Python => packages::add_pythons(packer, &self.folder)?,
            Interpreted::Js => packages::add_npms(packer, &self.folder, &named)?,
        }
        packer.pack.entries.extend(plain);
        Ok(main)
    }
}

impl Project {
    fn of(manifest: Manifest) -> Self {
        Project { files: manifest.files, args: manifest.args }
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

/// Those that the folder has.
pub(crate) fn main_files(folder: &Path) -> Vec<String> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut names: Vec<String> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.retain(|name| is_main_file(name));
    names.sort();
    names
}

fn manifest_for(folder: &Path, game: &str) -> Result<Option<Manifest>> {
    let Some(manifest) = Manifest::is_in(folder).then(|| Manifest::read(folder)).transpose()? else {
        return Ok(None);
    };
    ensure!(manifest.game == game, "{} is a project for {}, not for {game}", folder.display(), manifest.game);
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
fn names_in(source: &[u8]) -> Vec<String> {
    let text = String::from_utf8_lossy(source);
    let quoted = text.lines().flat_map(|line| line.split(['"', '\'', '`']).skip(1));
    quoted
        .flat_map(|text| text.split(['/', '\\']))
        .filter(|name| name.len() < 256)
        .map(|name| name.nfc().collect())
        .collect()
}
