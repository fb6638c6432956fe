//! A run's matches for those who show them, whether the folder has their records or only their results.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use anyhow::{Context, Result, ensure};
use wasmatch_arena::{Contest, Damage, Fixture, Played, RunFolder, SeatResult, as_kept};
use wasmatch_sandbox::{Options, Sandbox};

use crate::Stage;
use crate::standings::{Stages, stages};

pub struct Matches<'a> {
    folder: &'a RunFolder,
    /// Both are made when they are first needed. Finding the play-offs reads every result.
    stages: OnceLock<Vec<Stage<'a>>>,
    stand_in: OnceLock<(Contest, Sandbox)>,
}

/// Who played a match, and how it ended, by seat.
pub struct Outline {
    pub names: Vec<String>,
    pub results: Vec<SeatResult>,
}

/// Of the matches that count, with the play-offs that have begun.
pub struct Count {
    pub played: u64,
    pub due: u64,
}

/// The stored matches that the schedule does not have.
pub(crate) struct Others {
    pub superseded: Vec<Superseded>,
    /// Superseded play-offs, of which there is no telling who was due, since a match before them is gone.
    pub unplaced: Vec<String>,
    pub foreign: Vec<String>,
}

pub(crate) struct Superseded {
    /// As it was when they were in it.
    pub folder: RunFolder,
    pub fixtures: Vec<Fixture>,
}

impl<'a> Matches<'a> {
    pub fn of(folder: &'a RunFolder) -> Self {
        Matches { folder, stages: OnceLock::new(), stand_in: OnceLock::new() }
    }

    fn stages(&self) -> Result<&[Stage<'a>]> {
        if let Some(stages) = self.stages.get() {
            return Ok(stages);
        }
        let stages = stages(self.folder)?;
        Ok(self.stages.get_or_init(|| stages))
    }

    /// Those that count, and have been played.
    pub fn ids(&self) -> Result<Vec<String>> {
        let mut ids = self.folder.match_ids()?;
        if self.folder.run.keeps_results() || self.folder.run.previous.is_some() {
            let stages = self.stages()?;
            ids.retain(|id| stages.iter().any(|stage| stage.index_of(id).is_some()));
        }
        Ok(ids)
    }

    /// It reads results only once the main schedule is complete and there are other matches.
    pub fn count(&self) -> Result<Count> {
        let ids = self.folder.match_ids()?;
        let count_in = |stages: &[Stage<'_>]| Count {
            played: ids.iter().filter(|id| stages.iter().any(|stage| stage.index_of(id).is_some())).count()
                as u64,
            due: stages.iter().map(Stage::count).sum(),
        };
        let main = count_in(&[Stage::of(self.folder)?]);
        if main.played < main.due || main.played == ids.len() as u64 {
            return Ok(main);
        }
        Ok(count_in(&Stages::of(self.folder)?.known))
    }

    pub fn outline(&self, id: &str) -> Result<Outline> {
        let mended = |error| self.with_remedy(id, error);
        let (header, result) = if self.folder.run.keeps_results() {
            let (earlier, fixture) = self.find(id)?;
            let folder = earlier.as_ref().unwrap_or(self.folder);
            (folder.run.header(&fixture), folder.result_of(&fixture).map_err(mended)?)
        } else {
            let record = self.folder.record(id).map_err(mended)?;
            (record.header, record.result)
        };
        Ok(Outline {
            names: header.players.into_iter().map(|player| player.name).collect(),
            results: result.players,
        })
    }

    /// Its record and logs. Where only its result is kept, it is played again.
    pub fn played(&self, id: &str) -> Result<Played> {
        let mended = |error| self.with_remedy(id, error);
        if !self.folder.run.keeps_results() {
            return self.folder.with_logs(id, self.folder.record(id).map_err(mended)?);
        }
        let (earlier, fixture) = self.find(id)?;
        let kept = earlier.as_ref().unwrap_or(self.folder).result_of(&fixture).map_err(mended)?;
        let (contest, sandbox) = match self.stand_in.get() {
            Some(stand_in) => stand_in,
            None => {
                let stand_in = (self.folder.contest()?, Sandbox::new(Options::from_env()?)?);
                self.stand_in.get_or_init(|| stand_in)
            }
        };
        let earlier = earlier.map(|folder| folder.contest()).transpose()?;
        let played = earlier.as_ref().unwrap_or(contest).play(sandbox, &fixture)?;
        ensure!(
            as_kept(&played.record.result) == kept,
            "match {id} has gone another way this time than its result says; see `wasmatch verify`"
        );
        Ok(played)
    }

    fn with_remedy(&self, id: &str, error: anyhow::Error) -> anyhow::Error {
        let is_superseded = self.folder.run.previous.is_some()
            && self.stages().is_ok_and(|stages| fixture_in(stages, id).is_none());
        if is_superseded && error.is::<Damage>() {
            return error.context(format!("match {id} is damaged, but an amendment has superseded it"));
        }
        self.folder.with_remedy(id, error)
    }

    /// With the run as it was, if an amendment has superseded the match.
    fn find(&self, id: &str) -> Result<(Option<RunFolder>, Fixture)> {
        if let Some(fixture) = fixture_in(self.stages()?, id) {
            return Ok((None, fixture));
        }
        let found = Others::among(self.folder, vec![id.into()])?.superseded.pop();
        let Superseded { folder, mut fixtures } =
            found.with_context(|| format!("this run has no match {id}"))?;
        Ok((Some(folder), fixtures.remove(0)))
    }
}

pub(crate) fn fixture_in(stages: &[Stage<'_>], id: &str) -> Option<Fixture> {
    stages.iter().find_map(|stage| Some(stage.fixture(stage.index_of(id)?)))
}

impl Others {
    pub fn of(folder: &RunFolder, stages: &[Stage<'_>]) -> Result<Others> {
        let mut ids = folder.match_ids()?;
        ids.retain(|id| stages.iter().all(|stage| stage.index_of(id).is_none()));
        Others::among(folder, ids)
    }

    pub fn among(folder: &RunFolder, ids: Vec<String>) -> Result<Others> {
        let mut left: BTreeSet<String> = ids.into_iter().collect();
        let mut superseded = Vec::new();
        let mut unplaced = BTreeSet::new();
        let mut earlier = folder.earlier();
        while let Some(version) = earlier.filter(|_| !left.is_empty()) {
            let Stages { known, is_open, .. } = Stages::of(&version)?;
            let fixtures: Vec<Fixture> = left.iter().filter_map(|id| fixture_in(&known, id)).collect();
            for fixture in &fixtures {
                left.remove(&fixture.id);
            }
            if let Some(last) = known.last().filter(|_| is_open) {
                unplaced.extend(left.iter().filter(|id| last.may_lead_to(id)).cloned());
            }
            earlier = version.earlier();
            if !fixtures.is_empty() {
                superseded.push(Superseded { folder: version, fixtures });
            }
        }
        let (unplaced, foreign) = left.into_iter().partition(|id| unplaced.contains(id));
        Ok(Others { superseded, unplaced, foreign })
    }
}
