//! A match in which the referee of a user's game has failed. It has no record, so its author gets a command.

use std::path::Path;

use serde_json::Value;
use wasmatch_core::Halt;
use wasmatch_core::text::shell_word;
use wasmatch_sandbox::Metering;

use super::{Fixture, RunFolder};
use crate::configure;

impl RunFolder {
    /// If `error` is the game's failure in this match: all that it says, and how to bring it about again.
    pub fn game_fault(&self, fixture: &Fixture, error: &anyhow::Error) -> Option<Halt> {
        Halt::of_a_game(error.as_ref())?;
        let command: Vec<_> = self.arguments_to_play(fixture).iter().map(|word| shell_word(word)).collect();
        Some(Halt::game(format!(
            "{error:#}\n  to play that match again, here or with the mended game as the first argument:\n    \
             wasmatch play {}",
            command.join(" ")
        )))
    }

    fn arguments_to_play(&self, fixture: &Fixture) -> Vec<String> {
        let header = self.run.header(fixture);
        // With "./" in front, no folder is taken for an option or a built-in's name.
        let typed = |path: &Path| Path::new(".").join(path).to_string_lossy().into_owned();
        let mut words = vec![typed(self.path())];
        for (seat, player) in header.players.iter().enumerate() {
            let file = self.player_path(player.sha256.as_deref().unwrap_or_default());
            words.push(format!("seat{seat}={}", typed(&file)));
        }
        words.extend(["--seed".into(), header.seed.to_string()]);
        for (key, value) in self.changed_settings(&header.settings) {
            words.extend(["--set".into(), format!("{key}={value}")]);
        }
        words
    }

    fn changed_settings(&self, settings: &Value) -> Vec<(String, String)> {
        let all = |settings: &Value, limits, metering: Metering| {
            let mut all = settings.as_object().cloned().unwrap_or_default();
            all.extend(serde_json::json!(limits).as_object().cloned().unwrap_or_default());
            all.insert("metering".into(), metering.version().into());
            all
        };
        let usual = configure(&self.game, &[])
            .map(|usual| all(&usual.settings, usual.limits, Metering::NEWEST))
            .unwrap_or_default();
        let as_typed = |value: &Value| value.as_str().map_or(value.to_string(), String::from);
        all(settings, self.run.limits, self.run.metering)
            .into_iter()
            .filter(|(key, value)| usual.get(key) != Some(value))
            .map(|(key, value)| (key, as_typed(&value)))
            .collect()
    }
}
