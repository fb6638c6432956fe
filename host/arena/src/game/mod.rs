//! A game as the rest of the host knows it, whichever it is.

mod about;
mod binding;
mod list;
mod packed;
mod scene;

use std::sync::Arc;

pub use about::{About, Brought, BuiltIn, Format, Scenarios, TextPlayers, View};
use anyhow::Result;
pub use binding::{Binding, hosted};
pub(crate) use binding::{Notice, Reply, Request, typed_settings};
pub use list::{Games, Importer};
pub use packed::Packed;
pub use scene::{CallCounter, Scene, Viewing};
use serde_json::Value;
use serde_json::value::RawValue;
use wasmatch_core::settings::Change;
use wasmatch_core::{Halt, Inputs};
use wasmatch_sandbox::{LoadError, Loader, Metering, PlayerFile};

use crate::{Header, Listener, Played, Record, Unfinished, Watching};

pub type SharedGame = Arc<dyn AnyGame>;

/// A player that its game has loaded.
pub type Loaded = Arc<dyn std::any::Any + Send + Sync>;

/// What a game makes of the changes to its own settings.
pub struct OwnSettings {
    pub settings: Value,
    pub default_fuel: u64,
    pub warnings: Vec<String>,
}

/// A game, without the names of its types. Settings and scenes are JSON here.
pub trait AnyGame: Send + Sync {
    fn about(&self) -> &About;

    fn name(&self) -> &str {
        &self.about().name
    }

    fn configure(&self, changes: &[Change], inputs: &mut Inputs) -> Result<OwnSettings>;

    fn seating(&self, settings: &Value, players: usize) -> Result<Vec<usize>>;

    /// Loads its referee, if that is a component, so that a failure in that is not taken for a match's.
    fn prepare(&self, _metering: Metering) -> Result<()> {
        Ok(())
    }

    fn load(&self, loader: Loader<'_>, file: &PlayerFile) -> Result<Loaded, LoadError>;

    fn play(
        &self,
        header: Header,
        inputs: &Inputs,
        players: &[Loaded],
        watching: Watching,
    ) -> Result<Played, Halt>;

    /// Referees the recorded replies, and returns what it makes of them.
    fn audit(&self, record: &Record, inputs: &Inputs) -> Result<Played, Unfinished>;

    /// Tells `listener` what the seats were sent in a recorded match.
    fn requests(&self, record: &Record, inputs: &Inputs, listener: &mut dyn Listener) -> Result<(), Halt>;

    fn scene(&self, record: &Record, inputs: &Inputs, viewing: Viewing)
    -> Result<Scene<Box<RawValue>>, Halt>;

    /// The types of its scene, in TypeScript.
    fn scene_declarations(&self) -> String;

    /// See [`Binding::opening`].
    fn opening(&self, settings: &Value) -> Option<Value>;
}
