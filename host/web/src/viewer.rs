//! `wasmatch view`: a run as one page.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Serialize;
use ts_rs::TS;
use wasmatch_arena::{Contest, Games, Played, RunFolder, Schedule, Viewing};
use wasmatch_tournament::Matches;

use crate::overview::Overview;
use crate::page::Page;
use crate::replay::Replay;

/// A tournament's page takes in replays until it has this much.
const REPLAY_BYTES: usize = 7 << 20;

/// What the page that `view` writes has inside it.
#[derive(Serialize, TS)]
pub(crate) struct Contents {
    run: Overview,
    /// By match.
    replays: BTreeMap<String, Replay>,
}

pub struct Written {
    pub html: String,
    /// What the page lacks because its game is at fault.
    pub problem: Option<String>,
}

/// One page for a run, or for one match of it.
pub fn view(folder: &RunFolder, only: Option<&str>, viewing: Viewing) -> Result<Written> {
    let mut shelf = Shelf { contest: folder.contest()?, viewing, replays: BTreeMap::new(), bytes: 0 };
    let mut run = match only {
        Some(id) => {
            let played = Matches::of(folder).played(id)?;
            let overview = Overview::of_match(folder, &played);
            shelf.add(|| Ok(played))?;
            overview
        }
        None if viewing.hides_seeds && folder.run.schedule != Schedule::Single => {
            Overview::of_public_standings(folder)?
        }
        None => whole_run(folder, &mut shelf)?,
    };
    if viewing.hides_logs || viewing.hides_brains {
        run.hide_why_entries_are_invalid();
    }
    let problem = shelf
        .replays
        .iter()
        .find_map(|(id, replay)| Some(format!("match {id}: {}", replay.problem.as_ref()?)));
    let data = serde_json::to_string(&Contents { run, replays: shelf.replays })?;
    Ok(Written {
        html: Page::Standalone { data: &data }.html(&Games::from_iter([folder.game.clone()])),
        problem,
    })
}

fn whole_run(folder: &RunFolder, shelf: &mut Shelf) -> Result<Overview> {
    let overview =
        Overview::of_run(folder, |record| shelf.add(|| folder.with_logs(&record.header.id.clone(), record)))?;
    if folder.run.keeps_results() {
        let matches = Matches::of(folder);
        for summary in &overview.matches {
            shelf.add(|| matches.played(&summary.id))?;
        }
    }
    Ok(overview)
}

/// The replays that fit into a page.
struct Shelf {
    contest: Contest,
    viewing: Viewing,
    replays: BTreeMap<String, Replay>,
    bytes: usize,
}

impl Shelf {
    /// The first goes in whatever its size. Once one has not fitted, no other is fetched.
    fn add(&mut self, fetch: impl FnOnce() -> Result<Played>) -> Result<()> {
        if self.bytes > REPLAY_BYTES {
            return Ok(());
        }
        let played = fetch()?;
        let id = played.record.header.id.clone();
        let replay = Replay::of(&self.contest, played, self.viewing)?;
        self.bytes += serde_json::to_vec(&replay)?.len();
        if self.bytes <= REPLAY_BYTES || self.replays.is_empty() {
            self.replays.insert(id, replay);
        }
        Ok(())
    }
}
