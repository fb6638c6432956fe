//! Joins the shards of a run.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use wasmatch_arena::{Fixture, Games, RunFolder};

use crate::Stage;
use crate::matches::Others;
use crate::standings::stages;

/// Copies the main schedule's matches to `out`, which may be one of `shards`. Nothing is written
/// unless they are all there, agree, and are this run's.
pub fn merge(shards: &[&Path], out: &Path, games: &Games) -> Result<RunFolder> {
    let folders = sources(shards, out, games)?;
    let first = folders.first().context("there is nothing to merge")?;
    ensure_one_run(first, &folders)?;
    let stage = Stage::of(first)?;
    ensure_whole(&stage, &folders)?;
    let merged = RunFolder::create(out, &first.contest()?)?;
    for fixture in (0..stage.count()).map(|index| stage.fixture(index)) {
        if !merged.has(&fixture.id)? {
            merged.copy_match(holders(&folders, &fixture)?[0], &fixture)?;
        }
    }
    merged.flush()?;
    Ok(merged)
}

/// The shards, and `out` if it has matches of the same run.
fn sources(shards: &[&Path], out: &Path, games: &Games) -> Result<Vec<RunFolder>> {
    let mut folders: Vec<RunFolder> =
        shards.iter().map(|path| RunFolder::open(path, games)).collect::<Result<_>>()?;
    let existing = RunFolder::holds_a_run(out).then(|| RunFolder::open(out, games)).transpose()?;
    // If the shards were amended after they were copied from `out`, it gets their amendments.
    let amended = folders.first().and_then(|first| first.run.previous.as_ref());
    let is_behind =
        |existing: &RunFolder| amended.is_some_and(|before| before.versions().contains(&&existing.run));
    let existing = existing.filter(|existing| !is_behind(existing));
    folders.extend(existing);
    Ok(folders)
}

fn ensure_one_run(first: &RunFolder, folders: &[RunFolder]) -> Result<()> {
    for folder in folders {
        if let Some(key) = folder.run.first_difference(&first.run) {
            bail!(
                "{} is of another run than {}: they differ in their {key}",
                folder.path().display(),
                first.path().display()
            );
        }
        if let Some(id) = Others::of(folder, &stages(folder)?)?.foreign.first() {
            bail!("{} is foreign: this run has no such match", folder.match_path(id).display());
        }
    }
    Ok(())
}

fn ensure_whole(stage: &Stage<'_>, folders: &[RunFolder]) -> Result<()> {
    let mut gaps = Vec::new();
    for fixture in (0..stage.count()).map(|index| stage.fixture(index)) {
        match holders(folders, &fixture)?.split_first() {
            Some((holder, others)) => ensure_agreement(holder, others, &fixture)?,
            None => gaps.push(fixture.id),
        }
    }
    if let Some(first_gap) = gaps.first() {
        bail!(
            "there is a gap: {} of {} matches are missing, the first being {first_gap}; run or resume every shard{}",
            gaps.len(),
            stage.count(),
            folders[0]
                .run
                .game_sha256
                .as_ref()
                .map_or("", |_| ", which also says if the game has failed in them")
        );
    }
    Ok(())
}

fn holders<'a>(folders: &'a [RunFolder], fixture: &Fixture) -> Result<Vec<&'a RunFolder>> {
    let mut holders = Vec::new();
    for folder in folders {
        if folder.has(&fixture.id)? {
            holders.push(folder);
        }
    }
    Ok(holders)
}

fn ensure_agreement(holder: &RunFolder, others: &[&RunFolder], fixture: &Fixture) -> Result<()> {
    let record = (!holder.run.keeps_results()).then(|| holder.record_of(fixture)).transpose()?;
    let result =
        record.as_ref().map_or_else(|| holder.result_of(fixture), |record| Ok(record.result.clone()))?;
    for other in others {
        let agrees = match &record {
            Some(record) => other.record_of(fixture)?.text() == record.text(),
            None => other.result_of(fixture)? == result,
        };
        ensure!(
            agrees,
            "{} conflicts with {}; `wasmatch verify` shows which is right",
            other.match_path(&fixture.id).display(),
            holder.match_path(&fixture.id).display()
        );
    }
    record.map_or(Ok(()), |record| holder.ensure_metered_alike(&record))
}
