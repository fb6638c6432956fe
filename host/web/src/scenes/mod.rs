//! Each game's view: what its script in `assets/games` draws. A scene comes from refereeing the
//! record again with a spectator, so a page can show nothing that the rules did not do.

mod ants;
mod auction;
mod bazaar;
mod sdg;

use std::cell::Cell;

use anyhow::{Context, Result};
use serde_json::Value;
use wasmatch_arena::Record;
use wasmatch_core::{Answer, Cause, Game, Halt, Inputs, Seats};

pub(crate) use self::ants::{check_text, generate_world};

pub(crate) struct Scene {
    pub data: Value,
    /// For each frame, how many calls had been made by its end.
    pub calls: Vec<usize>,
}

pub(crate) struct View {
    game: &'static str,
    pub draw: fn(&Record, &Inputs) -> Result<Scene, Halt>,
    /// A setting that, at 0, gives all that the page needs to run the match by itself.
    pub length_setting: Option<&'static str>,
}

const VIEWS: [View; 4] = [sdg::VIEW, auction::VIEW, ants::VIEW, bazaar::VIEW];

pub(crate) fn of(game: &str) -> Result<&'static View> {
    VIEWS.iter().find(|view| view.game == game).with_context(|| format!("{game} has no view"))
}

/// Counts the calls that pass through it.
struct Counted<'a, S>(&'a mut S, &'a Cell<usize>);

impl<G: Game, S: Seats<G>> Seats<G> for Counted<'_, S> {
    fn ask(&mut self, seat: usize, request: &G::Request<'_>) -> Result<Answer<G::Reply>, Halt> {
        self.1.set(self.1.get() + 1);
        self.0.ask(seat, request)
    }

    fn tell(&mut self, seat: usize, notice: &G::Notice<'_>) {
        self.0.tell(seat, notice);
    }

    fn remove(&mut self, seat: usize, cause: Cause, detail: String) {
        self.0.remove(seat, cause, detail);
    }

    fn note(&mut self, fact: &impl serde::Serialize) {
        self.0.note(fact);
    }
}
