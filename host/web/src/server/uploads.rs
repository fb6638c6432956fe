//! Players and worlds that a page sends. Only sound ones are kept, and none is overwritten.

use std::sync::PoisonError;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use wasmatch_arena::{AnyGame, files};
use wasmatch_sandbox::{MAX_PLAYER_BYTES, Metering, PlayerFile};

use super::Server;
use super::http::Request;
use crate::scenes;

const MAX_FILES: usize = 2000;
const MAX_TOTAL_BYTES: u64 = 4 << 30;

impl Server {
    pub(super) fn upload(&self, game: &dyn AnyGame, name: &str, request: &mut Request) -> Result<Value> {
        let _turn = self.uploading.lock().unwrap_or_else(PoisonError::into_inner);
        let bytes = request.body(MAX_PLAYER_BYTES)?;
        let (is_world, problems) = match scenes::check_text(game.name(), &bytes) {
            Some(checked) => checked,
            None => match game.load(self.sandbox.under(Metering::NEWEST), &PlayerFile::new(bytes.clone())) {
                Ok(_) => (false, Vec::new()),
                Err(error) => match error.invalidity() {
                    Some(message) => (false, vec![json!({ "isError": true, "message": message })]),
                    None => return Err(error.into()),
                },
            },
        };
        // The ending tells the page what the file is, and for which game.
        let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
        let name = format!("{stem}.{}", if is_world { "world" } else { game.name() });
        let is_sound = problems.iter().all(|problem| problem["isError"] == false);
        Ok(json!({ "name": is_sound.then(|| self.keep(&name, &bytes)).transpose()?, "problems": problems }))
    }

    /// Returns the name under which it is kept: a plain form of `name`, numbered if that is taken.
    pub(super) fn keep(&self, name: &str, bytes: &[u8]) -> Result<String> {
        let (stem, ending) = name.rsplit_once('.').unwrap_or((name, ""));
        let stem: String =
            stem.chars().take(50).map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect();
        let (stem, folder, names) =
            (if stem.is_empty() { "file" } else { &stem }, self.folder.join("files"), self.names("files"));
        let total: u64 =
            names.iter().filter_map(|name| folder.join(name).metadata().ok()).map(|file| file.len()).sum();
        ensure!(
            names.len() < MAX_FILES && total + bytes.len() as u64 <= MAX_TOTAL_BYTES,
            "the folder is full; remove some files from {}",
            folder.display()
        );
        let candidates = (1..).map(|number: u32| {
            if number == 1 { format!("{stem}.{ending}") } else { format!("{stem}-{number}.{ending}") }
        });
        let is_free = |name: &String| {
            !folder.join(name).exists()
                || files::read(&folder.join(name), MAX_PLAYER_BYTES).is_ok_and(|kept| kept == bytes)
        };
        let name = { candidates }.find(is_free).unwrap_or_default();
        files::replace(&folder.join(&name), bytes)?;
        Ok(name)
    }
}
