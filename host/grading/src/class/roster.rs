//! The roster as a class keeps it, so that every later grading fills it in again.

use std::path::Path;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use wasmatch_arena::files;
use wasmatch_project::Tell;

use super::paths::{OVERRIDES, WRITTEN};
use crate::gradebook::Gradebook;
use crate::sheet::{self, Sheet};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Roster {
    /// What the filled sheet is called.
    file_name: String,
    /// As `--column` gave it.
    pub column: Option<String>,
    text: String,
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

    /// The sheet, and the column for the marks.
    pub fn open(&self) -> Result<(Sheet, usize)> {
        let opened = Sheet::parse(&self.text)
            .and_then(|sheet| Ok((sheet.mark_column(self.column.as_deref())?, sheet)));
        let (column, sheet) = opened.with_context(|| format!("the roster {}", self.file_name))?;
        Ok((sheet, column))
    }

    pub fn filled(&self, gradebook: &Gradebook) -> Result<Vec<u8>> {
        let (sheet, column) = self.open()?;
        sheet.filled(column, self.column.as_deref().unwrap_or("mark"), &gradebook.entered())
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
