//! A project's `wasmatch.toml`.

use std::path::Path;

use anyhow::{Context, Result};
use clap::ValueEnum;
use serde::Deserialize;
use wasmatch_arena::files::{self, PROJECT_MANIFEST};
use wasmatch_arena::toml_file::TomlFile;
use wasmatch_core::text::excerpt;

use crate::Interpreted;
use crate::tree::Folder;

/// Is packed, if a project has it.
const DATA_FOLDER: &str = "data";

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, ValueEnum)]
#[serde(try_from = "String")]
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

impl Language {
    pub fn interpreted(self) -> Option<Interpreted> {
        match self {
            Language::Python => Some(Interpreted::Python),
            Language::Js => Some(Interpreted::Js),
            _ => None,
        }
    }
}

/// As `--lang` takes it.
impl TryFrom<String> for Language {
    type Error = String;

    fn try_from(typed: String) -> Result<Self, String> {
        let ignore_case = true;
        Language::from_str(typed.trim(), ignore_case).map_err(|_| {
            let values = Language::value_variants().iter().filter_map(Language::to_possible_value);
            let names: Vec<String> = values.map(|value| value.get_name().into()).collect();
            format!("there is no language {}; the languages are: {}", excerpt(&typed), names.join(", "))
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    pub game: String,
    pub lang: Language,
    /// Leads from the project to a game that a user has brought, for `build`.
    pub game_path: Option<String>,
    /// The file that has the player, in a language that plays from source.
    pub main: Option<String>,
    #[serde(default)]
    pub files: Vec<String>,
    #[serde(default)]
    pub args: Vec<String>,
}

impl Manifest {
    pub fn is_in(folder: &Path) -> bool {
        files::is_taken(&folder.join(PROJECT_MANIFEST))
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let manifest = if folder.is_dir() { Manifest::of_folder(&Folder::at(folder)?)? } else { None };
        manifest.with_context(|| {
            format!(
                "{} is not a player's project: it has no {PROJECT_MANIFEST}; `wasmatch new` makes one",
                folder.display()
            )
        })
    }

    /// None if it has none.
    pub fn of_folder(folder: &Folder) -> Result<Option<Self>> {
        let listing = folder.list("")?;
        let Some(file) = listing.loosely_named(PROJECT_MANIFEST) else { return Ok(None) };
        let bytes = folder.read(&file.name, files::MAX_SETTINGS_BYTES)?;
        Manifest::of(&TomlFile::of_bytes(Path::new(&folder.shown(&file.name)), &bytes)?).map(Some)
    }

    pub fn of(file: &TomlFile) -> Result<Self> {
        let manifest: Manifest = file.parse()?;
        Ok(Manifest { game: manifest.game.trim().to_ascii_lowercase(), ..manifest })
    }
}

/// The paths in a project that are packed whole: its data folder, and its manifest's `files`.
pub(crate) fn data_paths(folder: &Folder, files: &[String]) -> Result<Vec<String>> {
    let usual = folder.get(DATA_FOLDER)?.filter(|data| data.is_folder() || data.is_link());
    Ok(usual.map(|data| data.name).into_iter().chain(files.iter().cloned()).collect())
}
