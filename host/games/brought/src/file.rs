//! A game as one file: its referee, with all else among that program's packed files.
//!
//! Beside the definition, `players/N` has the SHA-256 of the N-th example's program and then its pack, and
//! `programs/SHA256` has each program that is not the referee's own.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use wasmatch_sandbox::{Code, MAX_PLAYER_BYTES, Pack, PlayerFile};

use crate::definition::Definition;

const FOLDER: &str = ".game";
const SOURCE: &str = "source";
const SHA256_DIGITS: usize = 64;

pub(crate) struct Contents {
    pub definition: Definition,
    pub examples: Vec<PlayerFile>,
    /// Of all that it was compiled from, if any of it was.
    pub source_sha256: Option<String>,
}

impl Contents {
    pub fn read(file: &PlayerFile, path: &Path) -> Result<Self> {
        let not_a_game = || {
            format!("{} is not a game's file; `wasmatch build` makes one of a game's folder", path.display())
        };
        let pack = Pack::read(file.pack()).map_err(|reason| anyhow!(reason)).with_context(not_a_game)?;
        let part = |name: &str| {
            pack.entries.get(&format!("{FOLDER}/{name}")).and_then(Option::as_ref).with_context(not_a_game)
        };
        let definition = Definition::read(path, |name| part(name).cloned())?;
        let mut programs = BTreeMap::from([(file.code().sha256(), file.code().clone())]);
        let mut examples = Vec::new();
        for number in 0..definition.manifest.examples.len() {
            let (sha256, pack) = part(&format!("players/{number}"))?
                .split_at_checked(SHA256_DIGITS)
                .with_context(not_a_game)?;
            let sha256 = String::from_utf8_lossy(sha256).into_owned();
            if !programs.contains_key(&sha256) {
                programs.insert(sha256.clone(), Code::new(part(&format!("programs/{sha256}"))?.clone()));
            }
            let example = PlayerFile::joined(&programs[&sha256], pack);
            // Only a damaged pack makes a copy of its program, and many such would fill the memory.
            ensure!(Arc::ptr_eq(example.code(), &programs[&sha256]), not_a_game());
            examples.push(example);
        }
        let source_sha256 = part(SOURCE).ok().map(|text| String::from_utf8_lossy(text).into());
        Ok(Contents { definition, examples, source_sha256 })
    }

    /// `pack` has the referee's own files.
    pub fn write(&self, referee: &Arc<Code>, mut pack: Pack) -> Result<PlayerFile> {
        for folder in [FOLDER.into(), format!("{FOLDER}/players"), format!("{FOLDER}/programs")] {
            pack.entries.insert(folder, None);
        }
        let mut add =
            |name: &str, bytes: &[u8]| pack.entries.insert(format!("{FOLDER}/{name}"), Some(bytes.into()));
        for (name, text) in &self.definition.texts {
            add(name, text.as_bytes());
        }
        if let Some(sha256) = &self.source_sha256 {
            add(SOURCE, sha256.as_bytes());
        }
        for (number, example) in self.examples.iter().enumerate() {
            let sha256 = example.code().sha256();
            add(&format!("players/{number}"), &[sha256.as_bytes(), example.pack()].concat());
            if sha256 != referee.sha256() {
                add(&format!("programs/{sha256}"), example.code().bytes());
            }
        }
        let file = PlayerFile::joined(referee, &pack.add_to(&[]).map_err(|reason| anyhow!(reason))?);
        ensure!(
            file.size() as u64 <= MAX_PLAYER_BYTES,
            "the referee, its files and the example players have more than {} MiB, which is the limit",
            MAX_PLAYER_BYTES >> 20
        );
        Ok(file)
    }

    /// Those that the referee and the examples run on.
    pub fn runtimes(&self, file: &PlayerFile) -> Vec<Arc<Code>> {
        let programs = [file].into_iter().chain(&self.examples).map(PlayerFile::code);
        programs.filter(|code| code.runtime_label().is_some()).cloned().collect()
    }
}
