//! What a run folder keeps by its content: players, their programs, a user's game and the inputs.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use wasmatch_sandbox::{PlayerFile, is_wasm};

use super::{RunFolder, line_ends, shared_program};
use crate::Contest;

impl RunFolder {
    pub(super) fn add_files(&self, contest: &Contest, runtimes: Option<&Path>) -> Result<()> {
        if let Some(game) = &contest.game.about().brought {
            self.add_player(&game.sha256, &game.file, runtimes)?;
        }
        for (sha256, entry) in contest.files().filter(|(sha256, _)| !self.player_path(sha256).exists()) {
            let file = entry.read()?;
            if let (Some(runtimes), Some(runtime)) = (runtimes, file.runtime()) {
                self.link(&runtimes.join(format!("{runtime}.wasm")), file.code().bytes())?;
            }
            self.add_player(sha256, &file, None)?;
        }
        contest
            .inputs
            .iter()
            .try_for_each(|(sha256, text)| self.add(&format!("inputs/{sha256}.txt"), text.as_bytes()))
    }

    pub fn player_path(&self, sha256: &str) -> PathBuf {
        player_path(self.path(), sha256)
    }

    fn link(&self, stored: &Path, bytes: &[u8]) -> Result<()> {
        self.add_at(stored, bytes)?;
        let players = self.path().join("players");
        // Where a file system has no links, `add_player` makes a copy.
        let _ = fs::create_dir_all(&players)
            .and_then(|()| fs::hard_link(stored, players.join(stored.file_name().unwrap_or_default())));
        Ok(())
    }

    /// A packed file may be kept in a `shared` folder, and linked to.
    fn add_player(&self, sha256: &str, file: &PlayerFile, shared: Option<&Path>) -> Result<()> {
        let bytes = file.code().bytes();
        let pack = file.pack();
        if !is_wasm(bytes) {
            if line_ends::are_mixed(bytes) {
                self.add("players/.gitattributes", b"* -text\n")?;
            }
            return self.add(&format!("players/{sha256}.txt"), bytes);
        }
        if pack.is_empty() {
            return self.add(&format!("players/{sha256}.wasm"), bytes);
        }
        let program_sha256 = file.code().sha256();
        let stub = shared_program::stub(&program_sha256, pack);
        for (name, bytes) in [
            (format!("{program_sha256}.wasm"), bytes),
            (format!("{sha256}.{}", shared_program::ENDING), &stub),
        ] {
            if let Some(shared) = shared {
                self.link(&shared.join(&name), bytes)?;
            }
            self.add(&format!("players/{name}"), bytes)?;
        }
        Ok(())
    }
}

pub(super) fn player_path(folder: &Path, sha256: &str) -> PathBuf {
    let path = |ending| folder.join(format!("players/{sha256}.{ending}"));
    ["txt", shared_program::ENDING]
        .map(path)
        .into_iter()
        .find(|path| path.exists())
        .unwrap_or_else(|| path("wasm"))
}
