//! Where a match is played, and for how long.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use wasmatch_core::settings::{Change, Schema, Setting};
use wasmatch_core::{InputError, Inputs};

use crate::{FileKind, World};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// Among the inputs. None for a world generated from the seed.
    pub world: Option<String>,
    pub rounds: u32,
}

pub(crate) static SCHEMA: LazyLock<Schema<Settings>> = LazyLock::new(|| {
    Schema::new(Settings { world: None, rounds: 300_000 })
        // `from_changes` reads it, since it goes among the inputs.
        .other(Setting::file("world", "the world; without one, the seed generates it"), |_, _| Ok(()))
        .integer(
            "rounds",
            0..=1_000_000_000,
            |it| &mut it.rounds,
            "how long it lasts; every ant runs one instruction a round",
        )
});

impl Settings {
    pub(crate) fn from_changes(changes: &[Change], inputs: &mut Inputs) -> Result<Self, InputError> {
        let last = |key: &str| changes.iter().rfind(|change| change.key == key);
        let world = last("world").map(|change| keep_world(change, inputs)).transpose()?;
        Ok(Settings { world, ..SCHEMA.configure(last("rounds"))? })
    }
}

/// What is doubtful in the world that `changes` choose.
pub(crate) fn world_warnings(changes: &[Change]) -> Vec<String> {
    let Some(change) = changes.iter().rfind(|change| change.key == "world") else { return Vec::new() };
    let problems = World::check(change.file.as_deref().unwrap_or_default()).problems;
    problems
        .iter()
        .map(|it| format!("{}: line {}, column {}: {}", change.value, it.line, it.column, it.message))
        .collect()
}

/// It is kept as we write it, so that a world is the same input however its file was saved.
fn keep_world(change: &Change, inputs: &mut Inputs) -> Result<String, InputError> {
    let bytes = change.file.as_deref().unwrap_or_default();
    match World::check(bytes).into_result() {
        Ok(world) => Ok(inputs.keep(world.to_string())),
        Err(error) if FileKind::of_content(bytes) == Some(FileKind::Brain) => {
            Err(InputError::new(format!("{}: {error}; it looks like a brain, not a world", change.value)))
        }
        Err(error) => Err(InputError::new(format!("{}: {error}", change.value))),
    }
}
