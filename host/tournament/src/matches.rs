//! A run's matches for those who show them, whether the folder has their records or only their results.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use anyhow::{Context, Result, ensure};
use wasmatch_arena::{Contest, Fixture, Played, RunFolder, SeatResult, as_kept};
use wasmatch_sandbox::{Options, Sandbox};

use crate::Stage;
use crate::standings::{Stages, stages};

pub struct Matches<'a> {
    folder: &'a RunFolder,
    /// None where the records say all there is.
    stages: Option<Vec<Stage<'a>>>,
    stand_in: OnceLock<(Contest, Sandbox)>,
}

/// Who played a match, and how it ended, by seat.
pub struct Outline {
    pub names: Vec<String>,
    pub results: Vec<SeatResult>,
}

/// The stored matches that the schedule does not have.
pub(crate) struct Others {
    /// Each with the run as it was when they were in it.
    pub superseded: Vec<(RunFolder, Vec<Fixture>)>,
    /// Superseded play-offs, of which there is no telling who was due, since a match before them is gone.
    pub unplaced: Vec<String>,
    pub foreign: Vec<String>,
}

impl<'a> Matches<'a> {
    pub fn of(folder: &'a RunFolder) -> Result<Self> {
        let is_plain = !folder.run.keeps_results() && folder.run.previous.is_none();
        Ok(Matches {
            folder,
            stages: (!is_plain).then(|| stages(folder)).transpose()?,
            stand_in: OnceLock::new(),
        })
    }

    /// Those that count, and have been played.
    pub fn ids(&self) -> Result<Vec<String>> {
        let mut ids = self.folder.match_ids()?;
        if let Some(stages) = &self.stages {
            ids.retain(|id| stages.iter().any(|stage| stage.index_of(id).is_some()));
        }
        Ok(ids)
    }

    pub fn outline(&self, id: &str) -> Result<Outline> {
        let mended = |error| self.folder.with_remedy(id, error);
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
        let mended = |error| self.folder.with_remedy(id, error);
        if !self.folder.run.keeps_results() {
            let record = self.folder.record(id).map_err(mended)?;
            let logs = (0..record.header.players.len())
                .map(|seat| self.folder.log(id, seat))
                .collect::<Result<_>>()?;
            return Ok(Played { record, logs, profiles: Vec::new(), calls: Vec::new() });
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

    /// With the run as it was, if an amendment has superseded the match.
    fn find(&self, id: &str) -> Result<(Option<RunFolder>, Fixture)> {
        if let Some(fixture) = self.stages.as_ref().and_then(|stages| fixture_in(stages, id)) {
            return Ok((None, fixture));
        }
        let found = Others::among(self.folder, vec![id.into()])?.superseded.pop();
        let (folder, mut fixtures) = found.with_context(|| format!("this run has no match {id}"))?;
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
            fixtures.iter().for_each(|fixture| _ = left.remove(&fixture.id));
            if let Some(last) = known.last().filter(|_| is_open) {
                unplaced.extend(left.iter().filter(|id| last.may_lead_to(id)).cloned());
            }
            earlier = version.earlier();
            superseded.extend((!fixtures.is_empty()).then_some((version, fixtures)));
        }
        let (unplaced, foreign) = left.into_iter().partition(|id| unplaced.contains(id));
        Ok(Others { superseded, unplaced, foreign })
    }
}
