//! Tables as spreadsheets save them: any encoding and separator, with spare rows and columns.

use anyhow::{Result, bail};
use wasmatch_core::text::{self, CodePage};

use crate::names::squashed;

pub(crate) const MAX_BYTES: u64 = 32 << 20;
/// For a table that grading has written, which may have grown.
pub(crate) const MAX_WRITTEN_BYTES: u64 = 8 * MAX_BYTES;
const MAX_COLUMNS: usize = 5000;
const MAX_CELLS: usize = 4_000_000;

/// How far down the headings may be.
const MAX_ROWS_ABOVE: usize = 50;
const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// The most usual first.
const CODE_PAGES: [&str; 13] = [
    "windows-1252",
    "windows-1250",
    "windows-1251",
    "windows-1253",
    "windows-1254",
    "windows-1255",
    "windows-1256",
    "windows-1257",
    "macintosh",
    "shift_jis",
    "gbk",
    "big5",
    "euc-kr",
];

pub(crate) struct Decoded {
    pub text: String,
    /// Whether it is in a legacy code page that nothing has confirmed.
    pub is_guessed: bool,
}

/// A legacy code page is known by the students' `names` that it brings out.
pub(crate) fn decode(bytes: &[u8], names: &[&str]) -> Result<Decoded> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        bail!("this is a spreadsheet's own format; save it as CSV");
    }
    if let Ok(text) = text::decode(bytes, CodePage::Unknown) {
        return Ok(Decoded { text, is_guessed: false });
    }
    // UTF-8 with a stray byte in it.
    let lossy = String::from_utf8_lossy(bytes);
    let (spoilt, sound): (Vec<char>, Vec<char>) =
        lossy.chars().filter(|c| !c.is_ascii()).partition(|c| *c == '\u{fffd}');
    if sound.len() > 2 * spoilt.len() {
        return Ok(Decoded { text: text::decode(lossy.as_bytes(), CodePage::Unknown)?, is_guessed: false });
    }
    in_a_code_page(bytes, names)
}

fn in_a_code_page(bytes: &[u8], names: &[&str]) -> Result<Decoded> {
    let known: String =
        names.iter().filter(|name| !name.is_ascii()).map(|name| squashed(name) + " ").collect();
    let mut best = text::decode(bytes, CodePage::Irrelevant)?;
    let mut most_found = 0;
    for text in CODE_PAGES.iter().filter_map(|page| text::decode(bytes, CodePage::Declared(page)).ok()) {
        let words = text
            .split(|c: char| !c.is_alphabetic())
            .filter(|word| !word.is_ascii() && word.chars().count() > 1);
        let found = words.take(500).filter(|word| known.contains(&squashed(word))).count();
        if found > most_found {
            most_found = found;
            best = text;
        }
    }
    Ok(Decoded { text: best, is_guessed: most_found == 0 })
}

#[derive(Clone)]
pub(crate) struct Table {
    pub separator: u8,
    /// The last row before the headings.
    pub title: Option<Vec<String>>,
    pub headings: Vec<String>,
    /// None is empty, and each is as wide as the headings.
    pub rows: Vec<Line>,
}

#[derive(Clone)]
pub(crate) struct Line {
    pub number: u64,
    pub cells: Vec<String>,
}

/// Where a table's headings are, if it has this separator.
struct Headings {
    separator: u8,
    at: usize,
    count: usize,
}

impl Table {
    /// The headings are the first row of which `recognise` makes something, with the separator that
    /// gives it the most cells. That sees the row before it too, and a few that follow.
    pub fn read<T>(text: &str, recognise: impl Fn(&Table) -> Option<T>) -> Result<Option<(Table, T)>> {
        let mut best: Option<Headings> = None;
        for separator in SEPARATORS {
            let start = lines(text, separator, 2 * MAX_ROWS_ABOVE)?;
            let headings_at = |at: usize| {
                let table = Table::at(&start, at, separator);
                recognise(&table).map(|_| Headings { separator, at, count: table.headings.len() })
            };
            if let Some(found) = (0..start.len().min(MAX_ROWS_ABOVE)).find_map(headings_at)
                && best.as_ref().is_none_or(|best| found.count > best.count)
            {
                best = Some(found);
            }
        }
        let Some(Headings { separator, at, .. }) = best else { return Ok(None) };
        let all = lines(text, separator, usize::MAX)?;
        let table = Table::at(&all, at, separator);
        check_widths(&all[at..])?;
        Ok(recognise(&table).map(|found| (table, found)))
    }

    fn at(lines: &[Line], at: usize, separator: u8) -> Table {
        let indent = lines[at].cells.iter().take_while(|cell| cell.is_empty()).count();
        let headings = lines[at].cells[indent..].to_vec();
        let fitted = |line: &Line| {
            let cells = (0..headings.len())
                .map(|column| line.cells.get(indent + column).cloned().unwrap_or_default());
            Line { number: line.number, cells: cells.collect() }
        };
        Table {
            separator,
            title: at.checked_sub(1).map(|before| lines[before].cells.iter().skip(indent).cloned().collect()),
            rows: lines[at + 1..].iter().take(MAX_CELLS / headings.len()).map(fitted).collect(),
            headings,
        }
    }

    /// `order` has each column's old place.
    pub fn reorder(&mut self, order: &[usize]) {
        for cells in self.rows.iter_mut().map(|row| &mut row.cells).chain([&mut self.headings]) {
            *cells = order.iter().map(|&column| std::mem::take(&mut cells[column])).collect();
        }
    }

    /// The first column whose heading is one of these, which have lower-case letters and digits alone.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        self.columns(|heading| names.contains(&squashed(heading).as_str())).into_iter().next()
    }

    pub fn columns(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<usize> {
        (0..self.headings.len()).filter(|&column| is_wanted(&self.headings[column])).collect()
    }
}

/// Those that are not empty, without the empty cells at their ends.
fn lines(text: &str, separator: u8, most: usize) -> Result<Vec<Line>> {
    let text = without_padding(text, separator.into());
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut lines = Vec::new();
    let mut all_cells = 0;
    for record in reader.records() {
        let record = record?;
        all_cells += record.len();
        if all_cells > MAX_CELLS {
            bail!("it has over {} cells, which is the limit", text::grouped(MAX_CELLS as u64));
        }
        let mut cells: Vec<String> = record.iter().map(|cell| cell.trim().into()).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if cells.len() > MAX_COLUMNS {
            bail!("it has over {} columns, which is the limit", text::grouped(MAX_COLUMNS as u64));
        }
        // The reader's position is before the empty lines that it has passed over.
        let (line, byte) =
            record.position().map_or((1, 0), |position| (position.line(), position.byte() as usize));
        let number = line + text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count() as u64;
        if !cells.is_empty() {
            lines.push(Line { number, cells });
        }
        if lines.len() == most {
            break;
        }
    }
    Ok(lines)
}

/// A quote opens a cell only as its first character, so blanks before one are dropped.
fn without_padding(text: &str, separator: char) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut is_quoted = false;
    let mut is_at_start = true;
    let mut has_just_closed = false;
    for c in text.chars() {
        if is_at_start && c.is_whitespace() && c != separator && c != '\n' {
            continue;
        }
        let toggles = c == '"' && (is_quoted || is_at_start || has_just_closed);
        has_just_closed = toggles && is_quoted;
        is_quoted ^= toggles;
        is_at_start = !is_quoted && (c == separator || c == '\n');
        plain.push(c);
    }
    plain
}

/// A stray separator or quote would put a mark in another column, or swallow students.
fn check_widths(lines: &[Line]) -> Result<()> {
    let width = lines[0].cells.len();
    if width.saturating_mul(lines.len()) > MAX_CELLS {
        bail!("it has over {} cells, which is the limit", text::grouped(MAX_CELLS as u64));
    }
    if let Some(wide) = lines.iter().find(|line| line.cells.len() > width) {
        bail!(
            "line {}: it has {} cells, but there are {width} headings; put quotes around text that has the separator in it",
            wide.number,
            wide.cells.len()
        );
    }
    let is_open =
        |line: &&Line| line.cells.len() < width && line.cells.last().is_some_and(|cell| cell.contains('\n'));
    if let Some(open) = lines.last().filter(is_open) {
        bail!("line {}: a quote is opened and never closed", open.number);
    }
    Ok(())
}
