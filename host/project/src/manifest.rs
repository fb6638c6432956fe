//! A project's `wasmatch.toml`.

use std::path::Path;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use serde::Deserialize;
use wasmatch_arena::files::PROJECT_MANIFEST;
use wasmatch_arena::toml_file::TomlFile;
use wasmatch_core::text::excerpt;

use crate::Interpreted;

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
        folder.join(PROJECT_MANIFEST).exists()
    }

    pub fn read(folder: &Path) -> Result<Self> {
        ensure!(
            Manifest::is_in(folder),
            "{} is not a player's project: it has no {PROJECT_MANIFEST}; `wasmatch new` makes one",
            folder.display()
        );
        Manifest::of(&TomlFile::read(&folder.join(PROJECT_MANIFEST))?)
    }

    pub fn of(file: &TomlFile) -> Result<Self> {
        let manifest: Manifest = file.parse()?;
        Ok(Manifest { game: manifest.game.trim().to_ascii_lowercase(), ..manifest })
    }
}

/// The paths in a project that are packed whole: its data folder, and its manifest's `files`.
pub(crate) fn data_paths(folder: &Path, files: &[String]) -> Vec<String> {
    let usual = folder.join(DATA_FOLDER).is_dir().then(|| DATA_FOLDER.into());
    usual.into_iter().chain(files.iter().cloned()).collect()
}
