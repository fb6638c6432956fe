//! What ties a game's rules to WebAssembly and to a page.

use std::marker::PhantomData;
use std::sync::Arc;

use anyhow::{Context, Result};
use serde::Serialize;
use serde_json::Value;
use serde_json::value::RawValue;
use wasmatch_core::settings::Change;
use wasmatch_core::typescript::Declarations;
use wasmatch_core::{Game, Halt, Inputs};
use wasmatch_sandbox::{Confinement, LoadError, Loader, PlayerFile};

use super::{About, AnyGame, Loaded, OwnSettings, Scene, SharedGame, Viewing};
use crate::seats::{Listener, Seat, Table, replay, requests};
use crate::{Header, Played, Record, Unfinished, Watching};

pub type Settings<B> = <<B as Binding>::Rules as Game>::Settings;
pub type Request<'a, B> = <<B as Binding>::Rules as Game>::Request<'a>;
pub type Notice<'a, B> = <<B as Binding>::Rules as Game>::Notice<'a>;
pub type Reply<B> = <<B as Binding>::Rules as Game>::Reply;

/// How players of one game are loaded and spoken to, and how its matches are shown.
pub trait Binding: 'static {
    type Rules: Game;
    /// A player that is ready to be seated any number of times.
    type Player: Send + Sync;
    /// What its view is sent of a match.
    type Scene: Serialize + ts_rs::TS;

    fn about() -> About;

    fn load(loader: Loader<'_>, file: &PlayerFile) -> Result<Self::Player, LoadError>;

    fn seat(player: &Self::Player, confinement: Confinement) -> Box<dyn Seat<Self::Rules>>;

    /// Adds what a command reads on stdin for this.
    fn write_request(request: &Request<'_, Self>, stdin: &mut Vec<u8>) -> Result<()>;

    fn write_notice(_notice: &Notice<'_, Self>, _stdin: &mut Vec<u8>) {}

    /// For a page, where what a command reads would be hard on a person.
    fn describe_request(request: &Request<'_, Self>, text: &mut Vec<u8>) -> Result<()> {
        Self::write_request(request, text)
    }

    fn describe_notice(notice: &Notice<'_, Self>, text: &mut Vec<u8>) {
        Self::write_notice(notice, text);
    }

    fn scene(record: &Record, inputs: &Inputs, viewing: Viewing) -> Result<Scene<Self::Scene>, Halt>;

    /// For a game whose page runs the match by itself: settings that end a match as soon as it has all
    /// that the page needs. The page can then show it while the host is still playing.
    fn opening(_settings: &Settings<Self>) -> Option<Settings<Self>> {
        None
    }
}

pub fn hosted<B: Binding>() -> SharedGame {
    Arc::new(Hosted::<B> { about: B::about(), binding: PhantomData })
}

struct Hosted<B> {
    about: About,
    binding: PhantomData<fn() -> B>,
}

pub(crate) fn typed_settings<G: Game>(settings: &Value) -> Result<G::Settings> {
    let settings = serde::Deserialize::deserialize(settings)
        .with_context(|| format!("these are not settings of {}", G::NAME))?;
    G::check(&settings)?;
    Ok(settings)
}

impl<B: Binding> AnyGame for Hosted<B> {
    fn about(&self) -> &About {
        &self.about
    }

    fn configure(&self, changes: &[Change], inputs: &mut Inputs) -> Result<OwnSettings> {
        let settings = B::Rules::configure(changes, inputs)?;
        B::Rules::check(&settings)?;
        Ok(OwnSettings {
            settings: serde_json::to_value(&settings)?,
            default_fuel: B::Rules::default_fuel(&settings),
            warnings: B::Rules::warnings(&settings, changes),
        })
    }

    fn seating(&self, settings: &Value, players: usize) -> Result<Vec<usize>> {
        Ok(B::Rules::seating(&typed_settings::<B::Rules>(settings)?, players)?)
    }

    fn load(&self, loader: Loader<'_>, file: &PlayerFile) -> Result<Loaded, LoadError> {
        Ok(Arc::new(B::load(loader, file)?))
    }

    fn play(
        &self,
        header: Header,
        inputs: &Inputs,
        players: &[Loaded],
        watching: Watching,
    ) -> Result<Played, Halt> {
        let seat = |(seat, player): (usize, &Loaded)| {
            B::seat(player.downcast_ref().expect("loaded by this game"), header.confinement(seat, watching))
        };
        let seats = players.iter().enumerate().map(seat).collect();
        let table = Table::new(header, seats);
        let table = if watching == Watching::NotEvenEvents { table.unrecorded() } else { table };
        table.play(inputs).map_err(|unfinished| unfinished.halt)
    }

    fn audit(&self, record: &Record, inputs: &Inputs) -> Result<Played, Unfinished> {
        let table = replay::<B::Rules>(record);
        table.play(inputs)
    }

    fn requests(&self, record: &Record, inputs: &Inputs, listener: &mut dyn Listener) -> Result<(), Halt> {
        requests::<B>(record, inputs, listener)
    }

    fn scene(
        &self,
        record: &Record,
        inputs: &Inputs,
        viewing: Viewing,
    ) -> Result<Scene<Box<RawValue>>, Halt> {
        B::scene(record, inputs, viewing)?.into_json()
    }

    fn scene_declarations(&self) -> String {
        Declarations::default().and::<B::Scene>().text()
    }

    fn opening(&self, settings: &Value) -> Option<Value> {
        serde_json::to_value(B::opening(&typed_settings::<B::Rules>(settings).ok()?)?).ok()
    }
}
