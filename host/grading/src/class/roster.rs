//! The roster as a class keeps it, so that every later grading fills it in again.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use std::path::Path;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use wasmatch_arena::files;
use wasmatch_project::Tell;
use zip::CompressionMethod;
use zip::write::{SimpleFileOptions, ZipWriter};

use super::paths::{OVERRIDES, WRITTEN};
use crate::Points;
use crate::gradebook::Gradebook;
use crate::rubric::Scheme;
use crate::sheet::{self, Sheet};

const BLACKBOARDS_UNGRADED: &str = "Needs Grading";

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Roster {
    /// What the filled sheet is called.
    file_name: String,
    /// As `--column` gave it.
    pub column: Option<String>,
    text: String,
}

pub struct FilledSheet {
    pub file_name: String,
    /// The zip with that sheet, for a site that takes nothing else.
    pub zip_name: Option<String>,
    /// The groups that get no mark, since the sheet has one cell for members whose marks differ.
    pub divided_groups: Vec<String>,
    /// Of the column with the marks.
    pub heading: String,
    /// What that column is out of, if not the rubric's total.
    pub other_maximum: Option<Points>,
    /// The students whose cells had another mark, each with that mark.
    pub kept: Vec<String>,
    pub replaced: Vec<String>,
}

impl Roster {
    /// `names` are the students' that are known so far.
    pub fn read(path: &Path, names: &[&str], tell: Tell) -> Result<Roster> {
        let file_name = path.file_name().unwrap_or_default().to_string_lossy().into();
        Ok(Roster { file_name, column: None, text: read_table(path, names, tell)? })
    }

    /// One plain name, whatever class.json says, and none that grading has another use for.
    pub fn file_name(&self) -> String {
        let name = self.file_name.replace(['/', '\\', ':'], "_");
        let is_taken = WRITTEN.iter().chain(&[OVERRIDES]).any(|taken| taken.eq_ignore_ascii_case(&name));
        if is_taken || name.starts_with('.') || !name.contains('.') {
            format!("sheet-{}.csv", name.trim_end_matches(".csv"))
        } else {
            name
        }
    }

    pub fn zip_name(&self) -> String {
        format!("{}.zip", self.file_name().trim_end_matches(".csv"))
    }

    /// The sheet, and the column for the marks.
    pub fn open(&self) -> Result<(Sheet, usize)> {
        let opened = Sheet::parse(&self.text)
            .and_then(|sheet| Ok((sheet.mark_column(self.column.as_deref())?, sheet)));
        let (column, sheet) = opened.with_context(|| format!("the roster {}", self.file_name))?;
        Ok((sheet, column))
    }

    /// Of the column for the marks.
    pub fn heading(&self) -> Result<String> {
        let (sheet, column) = self.open()?;
        Ok(self.heading_on(&sheet, column).into())
    }

    fn heading_on<'a>(&'a self, sheet: &'a Sheet, column: usize) -> &'a str {
        sheet.heading(column).or(self.column.as_deref()).unwrap_or("mark")
    }

    /// The filled sheet, and its zip if the site needs one, by their names.
    pub fn filled(&self, gradebook: &Gradebook) -> Result<BTreeMap<String, Vec<u8>>> {
        let (sheet, column) = self.open()?;
        let filled = sheet.filled(column, self.heading_on(&sheet, column), &gradebook.entered())?;
        let mut files = BTreeMap::new();
        if let Some(path) = sheet.path_in_a_zip() {
            let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
            zip.start_file(path, SimpleFileOptions::default().compression_method(CompressionMethod::Stored))?;
            zip.write_all(&filled)?;
            files.insert(self.zip_name(), zip.finish()?.into_inner());
        }
        files.insert(self.file_name(), filled);
        Ok(files)
    }

    pub fn describe(&self, gradebook: &Gradebook, scheme: &Scheme) -> Result<FilledSheet> {
        let (sheet, column) = self.open()?;
        let mut filled = FilledSheet {
            file_name: self.file_name(),
            zip_name: sheet.path_in_a_zip().map(|_| self.zip_name()),
            divided_groups: gradebook
                .divided_groups()
                .iter()
                .map(|&place| sheet.members[place].name.clone())
                .collect(),
            heading: self.heading_on(&sheet, column).into(),
            other_maximum: sheet.maximum(column).filter(|most| *most != scheme.total()),
            kept: Vec::new(),
            replaced: Vec::new(),
        };
        for (place, entered) in gradebook.entered() {
            let member = &sheet.members[place];
            let had = sheet.cell(member, column);
            let student = if member.name.is_empty() { &member.id } else { &member.name };
            let awaits_this_mark = entered.replaces(had) && had.eq_ignore_ascii_case(BLACKBOARDS_UNGRADED);
            if !sheet::is_blank(had) && !awaits_this_mark && Points::read(had) != Some(entered.points()) {
                let list = if entered.replaces(had) { &mut filled.replaced } else { &mut filled.kept };
                list.push(format!("{student} ({had})"));
            }
        }
        Ok(filled)
    }
}

/// The text of a table that a person has saved.
pub(super) fn read_table(path: &Path, names: &[&str], tell: Tell) -> Result<String> {
    let decoded = sheet::decode(&files::read(path, sheet::MAX_BYTES)?, names)
        .with_context(|| path.display().to_string())?;
    if decoded.is_guessed {
        tell(&format!(
            "warning: {} is in a legacy code page, and was read as Windows-1252; if that spoils its accents, save it as UTF-8",
            path.display()
        ));
    }
    Ok(decoded.text)
}
