//! The folder of a game that a user writes: what `new-game` starts it with, and what `build` generates in it.

use anyhow::{Context, Result};

use crate::interface::Interface;
use crate::template::{Files, TEMPLATES, add_generated, copy, text};
use crate::{GameWit, bindings};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum RefereeLanguage {
    #[value(alias = "py")]
    Python,
    Rust,
}

impl RefereeLanguage {
    /// As `--lang` takes it.
    pub fn named(typed: &str) -> Option<Self> {
        let ignore_case = true;
        clap::ValueEnum::from_str(typed.trim(), ignore_case).ok()
    }

    fn name(self) -> &'static str {
        match self {
            RefereeLanguage::Python => "python",
            RefereeLanguage::Rust => "rust",
        }
    }
}

/// A small game, without the files that are generated.
pub fn game_template(name: &str, language: RefereeLanguage) -> Result<Files> {
    let mut files = Files::new();
    for part in ["common", language.name()] {
        copy_folder(&format!("game/{part}"), "", &mut files)?;
    }
    for contents in files.values_mut() {
        let text = String::from_utf8_lossy(contents).replace("{{name}}", name);
        *contents = text.replace("{{lang}}", language.name()).into();
    }
    Ok(files)
}

/// The bindings that a referee is written against, by their paths in the game's folder.
pub fn referees_bindings(game: GameWit<'_>, language: RefereeLanguage) -> Result<Files> {
    let mut files = Files::new();
    if language == RefereeLanguage::Python {
        let interface = Interface::of(game)?;
        copy_folder("python/common/wit_world", "wit_world", &mut files)?;
        copy_folder("referee/python", "wit_world", &mut files)?;
        add_generated(&mut files, bindings::python::generate(&interface));
        add_generated(&mut files, bindings::python::generate_seats(&interface));
        return Ok(files);
    }
    for (name, text) in game.packages()? {
        files.insert(format!("referee/wit/deps/{name}.wit").into(), text.into());
    }
    files.insert("referee/wit/world.wit".into(), text("referee/rust/world.wit.in").into());
    let table = text("referee/rust/table.rs").replace("GAME", &bindings::rust::name(game.name));
    files.insert("referee/wasmatch/table.rs".into(), table.into());
    Ok(files)
}

fn copy_folder(folder: &str, to: &str, files: &mut Files) -> Result<()> {
    copy(TEMPLATES.get_dir(folder).with_context(|| format!("there is no template {folder}"))?, to, files);
    Ok(())
}
