//! Writes what a grading has found. Nothing that a person may have written is overwritten.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use wasmatch_arena::files;
use wasmatch_core::random::sha256_hex;
use wasmatch_project::Tell;

use super::{Class, GRADEBOOK, OVERRIDES, Overrides, STATE, Share, State};
use crate::gradebook::{Gradebook, Row};
use crate::sheet::{self, Table, for_excel};
use crate::{Mark, Points, feedback};

impl Class {
    pub(super) fn save_marks<'a>(&self, marks: impl Iterator<Item = &'a Mark>) -> Result<()> {
        for mark in marks {
            files::replace(&self.paths.mark(&mark.folder), serde_json::to_string_pretty(mark)?)?;
        }
        Ok(())
    }

    pub(super) fn retire(&self, marks: &[Mark], tell: Tell) -> Result<()> {
        for mark in marks {
            for share in Share::BOTH
                .map(|share| self.paths.share(share, &mark.folder))
                .iter()
                .filter(|share| share.exists())
            {
                self.paths.set_aside(share)?;
            }
            let kept = self.paths.set_aside(&self.paths.mark(&mark.folder))?;
            let why = if mark.is_appeal {
                "its appeal was withdrawn"
            } else {
                "its files are now known under other names"
            };
            tell(&format!(
                "note: the row {} is gone, since {why}; its mark is kept as {}",
                mark.student.label,
                kept.display()
            ));
        }
        Ok(())
    }

    pub(super) fn publish(
        &self,
        mut state: State,
        gradebook: &Gradebook,
        overrides: Option<&Overrides>,
        tell: Tell,
    ) -> Result<()> {
        let mut tables = state.tables(gradebook)?;
        self.keep_edited_tables(&tables, tell)?;
        state.written = tables.iter().map(|(name, bytes)| (name.clone(), sha256_hex(bytes))).collect();
        if let Some(overrides) = overrides.filter(|overrides| overrides.origin != self.paths.file(OVERRIDES))
        {
            let bytes = for_excel(overrides.text.clone());
            if self.sha256_of(OVERRIDES)?.is_some_and(|stored| stored != sha256_hex(&bytes)) {
                let kept = self.paths.set_aside(&self.paths.file(OVERRIDES))?;
                tell(&format!(
                    "note: these overrides replace the earlier ones, which are kept as {}",
                    kept.display()
                ));
            }
            tables.insert(OVERRIDES.into(), bytes);
        }
        tables.insert(STATE.into(), serde_json::to_string_pretty(&state)?.into());
        files::replace_all(
            &tables.into_iter().map(|(name, bytes)| (self.paths.file(&name), bytes)).collect::<Vec<_>>(),
        )?;
        self.tell_students_of_adjustments(gradebook)
    }

    /// By roster id. Empty unless the gradebook is as the last grading wrote it.
    pub(super) fn totals_as_written(&self) -> Result<BTreeMap<String, Option<Points>>> {
        let written = self.state.as_ref().and_then(|state| state.written.get(GRADEBOOK));
        if written.is_none() || written != self.sha256_of(GRADEBOOK)?.as_ref() {
            return Ok(BTreeMap::new());
        }
        let text =
            sheet::decode(&files::read(&self.paths.file(GRADEBOOK), sheet::MAX_WRITTEN_BYTES)?, &[])?.text;
        let columns = |table: &Table| table.column(&["rosterid"]).zip(table.column(&["total"]));
        // One that is too large for a sheet only goes without this comparison.
        let Ok(Some((table, (id, total)))) = Table::read(&text, columns) else { return Ok(BTreeMap::new()) };
        Ok(table.rows.iter().map(|row| (row.cells[id].clone(), Points::read(&row.cells[total]))).collect())
    }

    fn sha256_of(&self, name: &str) -> Result<Option<String>> {
        let path = self.paths.file(name);
        path.exists().then(|| Ok(sha256_hex(&files::read(&path, sheet::MAX_WRITTEN_BYTES)?))).transpose()
    }

    fn keep_edited_tables(&self, tables: &BTreeMap<String, Vec<u8>>, tell: Tell) -> Result<()> {
        let written = self.state.as_ref().map(|state| &state.written);
        let earlier_roster = self.state.iter().flat_map(|state| &state.roster);
        let earlier_sheet = earlier_roster
            .flat_map(|roster| [roster.file_name(), roster.zip_name()])
            .filter(|name| written.is_some_and(|written| written.contains_key(name)));
        for name in tables.keys().cloned().chain(earlier_sheet).collect::<BTreeSet<_>>() {
            let Some(found) = self.sha256_of(&name)? else { continue };
            let why = match (tables.get(&name), written.and_then(|written| written.get(&name))) {
                (None, _) => "is the sheet of an earlier roster",
                (Some(new), _) if sha256_hex(new) == found => continue,
                (_, Some(written)) if *written == found => continue,
                (_, Some(_)) => {
                    "has been edited, and such edits do not count: a change of mark belongs in the overrides"
                }
                (_, None) if name == GRADEBOOK => "is an earlier release's, and may have been edited",
                (_, None) => "makes way for the filled sheet",
            };
            let path = self.paths.file(&name);
            let kept = self.paths.set_aside(&path)?;
            tell(&format!("warning: {} {why}. It is kept as {}", path.display(), kept.display()));
        }
        Ok(())
    }

    /// A group's share says only what holds for all of its members.
    fn tell_students_of_adjustments(&self, gradebook: &Gradebook) -> Result<()> {
        let words = |row: &Row| {
            let adjustment = row.adjustment.as_ref()?;
            let total = row.total()?;
            Some(format!("to {total} points ({adjustment}): {}", adjustment.reason))
        };
        let mut by_folder: BTreeMap<&String, Option<String>> = BTreeMap::new();
        for row in gradebook.rows.iter().filter(|row| row.has_work()) {
            let shared = by_folder.entry(&row.mark.folder).or_insert(words(row));
            shared.take_if(|shared| Some(&*shared) != words(row).as_ref());
        }
        for (folder, words) in by_folder {
            let path = self.paths.share(Share::Visible, folder).join(feedback::FILE);
            // The share may have been given away.
            let Ok(text) = std::fs::read_to_string(&path) else { continue };
            let new = feedback::with_adjustment(&text, words.as_deref());
            if new != text {
                files::replace(&path, new)?;
            }
        }
        Ok(())
    }
}
