//! The one way to the terminal. Everything passes through `printable`, so no text of a user's or a
//! player's can steer it.

use std::io::{self, ErrorKind, Write};
use std::sync::OnceLock;

use anyhow::{Result, bail};
use unicode_width::UnicodeWidthStr;
use wasmatch_core::text::printable;

/// Prints a result line on stdout.
#[macro_export]
macro_rules! say {
    () => { $crate::output::print("\n") };
    ($($arguments:tt)*) => { $crate::output::print(&(format!($($arguments)*) + "\n")) };
}

/// Prints a line of progress, or a warning, on stderr.
#[macro_export]
macro_rules! tell {
    ($($arguments:tt)*) => { $crate::output::print_aside(&format!($($arguments)*)) };
}

/// The first failure to write to stdout. The command still finishes what it writes to disk.
static FAILURE: OnceLock<io::Error> = OnceLock::new();

pub fn print(text: &str) {
    let mut stdout = io::stdout().lock();
    if let Err(error) = stdout.write_all(printable(text).as_bytes()).and_then(|()| stdout.flush()) {
        let _ = FAILURE.set(error);
    }
}

pub fn print_aside(line: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(line));
}

/// How a result is printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Text,
    Json,
}

#[derive(clap::Args, Clone, Copy)]
pub struct JsonFlag {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl JsonFlag {
    pub fn form(self) -> Form {
        if self.json { Form::Json } else { Form::Text }
    }
}

pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    say!("{}", serde_json::to_string(value)?);
    Ok(())
}

/// A reader that has gone away is no error, but a full disk is.
pub fn finish() -> Result<()> {
    match FAILURE.get() {
        Some(error) if error.kind() != ErrorKind::BrokenPipe => bail!("cannot write the output: {error}"),
        _ => Ok(()),
    }
}

/// Prints aligned columns. A heading that starts with `>` marks a column of numbers.
pub fn print_table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
    let mut lines = vec![headings.iter().map(|heading| heading.trim_start_matches('>').to_owned()).collect()];
    lines.extend(rows);
    let width =
        |column: usize| lines.iter().map(|cells: &Vec<String>| cells[column].width()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..headings.len()).map(width).collect();
    for cells in &lines {
        let padded = cells.iter().zip(&widths).zip(headings).map(|((cell, width), heading)| {
            let padding = " ".repeat(width - cell.width());
            if heading.starts_with('>') { padding + cell } else { format!("{cell}{padding}") }
        });
        say!("{}", padded.collect::<Vec<_>>().join("  ").trim_end());
    }
}

/// `used` as a share of `limit`.
pub fn percent(used: u64, limit: u64) -> String {
    match 100.0 * used as f64 / limit as f64 {
        share if share < 0.1 && used > 0 => "<0.1%".into(),
        share => format!("{share:.1}%"),
    }
}

/// Whether anybody is still reading.
pub fn is_open() -> bool {
    FAILURE.get().is_none()
}

pub fn quoted(word: impl AsRef<std::ffi::OsStr>) -> String {
    wasmatch_core::text::shell_word(&word.as_ref().to_string_lossy())
}
