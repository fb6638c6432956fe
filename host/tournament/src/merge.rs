//! Joins the shards of a run.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use wasmatch_arena::RunFolder;

use crate::Stage;
use crate::standings::stages;

/// Copies the main schedule's matches to `out`, which may be one of `shards`. Nothing is written
/// unless they are all there, agree, and are this run's.
pub fn merge(shards: &[&Path], out: &Path) -> Result<RunFolder> {
    let existing = RunFolder::holds_a_run(out).then_some(&out);
    let folders: Vec<RunFolder> =
        shards.iter().chain(existing).map(|path| RunFolder::open(path)).collect::<Result<_>>()?;
    let first = folders.first().context("there is nothing to merge")?;
    for folder in &folders {
        if let Some(key) = folder.run.first_difference(&first.run) {
            bail!(
                "{} is of another run than {}: they differ in their {key}",
                folder.path().display(),
                first.path().display()
            );
        }
        let stages = stages(folder)?;
        if let Some(id) =
            folder.match_ids()?.iter().find(|id| stages.iter().all(|stage| stage.index_of(id).is_none()))
        {
            bail!("{} is foreign: this run has no such match", folder.match_path(id).display());
        }
    }
    let stage = Stage::first(&first.run)?;
    let holders = |index: u64| {
        let fixture = stage.fixture(index);
        (folders.iter().filter(|folder| folder.match_path(&fixture.id).exists()).collect::<Vec<_>>(), fixture)
    };
    let mut gaps = Vec::new();
    for (holders, fixture) in (0..stage.count()).map(holders) {
        let Some((holder, others)) = holders.split_first() else {
            gaps.push(fixture.id);
            continue;
        };
        let (record, path) = (holder.record_of(&fixture)?, holder.match_path(&fixture.id));
        for other in others {
            ensure!(
                other.record_of(&fixture)?.text() == record.text(),
                "{} conflicts with {}; `wasmatch verify` shows which is right",
                other.match_path(&fixture.id).display(),
                path.display()
            );
        }
        holder.ensure_metered_alike(&record)?;
    }
    if let Some(first_gap) = gaps.first() {
        bail!(
            "there is a gap: {} of {} matches are missing, the first being {first_gap}; run or resume every shard",
            gaps.len(),
            stage.count()
        );
    }
    let merged = RunFolder::create(out, &first.contest()?)?;
    for (holders, fixture) in
        (0..stage.count()).map(holders).filter(|(_, fixture)| !merged.match_path(&fixture.id).exists())
    {
        merged.save(&holders[0].played(&fixture)?)?;
    }
    Ok(merged)
}
