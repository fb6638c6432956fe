//! All of a game but its code: game.toml, player.wit and rules.md.

mod manifest;
mod settings;
mod wit;

use std::path::Path;

use anyhow::{Context, Result};
pub(crate) use manifest::{Example, Manifest, check_name};
pub(crate) use settings::Settings;
use wasmatch_arena::toml_file::TomlFile;
use wasmatch_core::text::{CodePage, decode};
use wasmatch_project::GameWit;

use self::wit::Packages;

pub(crate) const MANIFEST: &str = "game.toml";
pub(crate) const WIT: &str = "player.wit";
const RULES: &str = "rules.md";

const MAX_TEXT_BYTES: usize = 256 << 10;

pub(crate) struct Definition {
    pub manifest: Manifest,
    pub settings: Settings,
    pub packages: Packages,
    pub rules: String,
    /// Each file by its name, as UTF-8 with LF.
    pub texts: Vec<(&'static str, String)>,
}

impl Definition {
    /// `read` gives a file by its name. Messages say that it is in `place`.
    pub fn read(place: &Path, read: impl Fn(&str) -> Result<Vec<u8>>) -> Result<Self> {
        let text = |name: &str| {
            let path = place.join(name);
            let bytes = read(name)?;
            let limit = MAX_TEXT_BYTES >> 10;
            anyhow::ensure!(
                bytes.len() <= MAX_TEXT_BYTES,
                "{} is too large: the limit is {limit} KiB",
                path.display()
            );
            decode(&bytes, CodePage::Unknown).with_context(|| path.display().to_string())
        };
        let file = TomlFile { path: place.join(MANIFEST), text: text(MANIFEST)? };
        let (manifest, settings) = Manifest::read(&file)?;
        let wit = text(WIT)?;
        let packages = Packages::of(&manifest.name, &place.join(WIT), &wit)?;
        let rules = text(RULES)?;
        let texts = vec![(MANIFEST, file.text), (WIT, wit), (RULES, rules.clone())];
        Ok(Definition { manifest, settings, packages, rules, texts })
    }

    pub fn wit(&self) -> GameWit<'_> {
        GameWit {
            name: &self.manifest.name,
            players: &self.packages.players,
            referees: Some(&self.packages.referees),
        }
    }
}
