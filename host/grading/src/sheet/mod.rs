//! A course site's own sheet of students, which is read as the roster and written back with the marks.

mod matching;
mod sites;
mod table;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use anyhow::{Context, Result, bail, ensure};
pub(crate) use matching::{Matcher, Owners};
use regex_lite::Regex;
pub(crate) use table::{MAX_BYTES, Table, decode};
use wasmatch_core::text::excerpt;

use self::sites::Columns;
use crate::names::{composed, given_name_first, squashed};
use crate::{Layout, Points};

const MAX_COLUMNS_NAMED: usize = 30;

static DECIMAL_COMMA: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"^-?\d+,\d+%?$"));
static LATE: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"(?i)\blate\b"));

pub(crate) struct Sheet {
    table: Table,
    columns: Columns,
    pub members: Vec<Member>,
}

/// A student on the roster.
pub(crate) struct Member {
    row: usize,
    /// The one that the site goes by.
    pub id: String,
    /// That and the others, such as a login and an email address.
    pub ids: Vec<String>,
    /// With the given name first, where the sheet shows which that is.
    pub name: String,
    /// With the family name first.
    reversed_name: String,
    pub late: bool,
}

/// What is to stand in a student's cell.
#[derive(Clone, Copy)]
pub(crate) enum Entered {
    Mark(Points),
    /// The student handed in nothing, so a mark that the site has already was given for a reason.
    ZeroIfEmpty,
}

impl Sheet {
    pub fn parse(text: &str) -> Result<Sheet> {
        let (table, columns) = Table::read(text, sites::recognise)?.context(
            "it has no row of headings with the students' ids or names; give the sheet that the course site exports",
        )?;
        let members: Vec<Member> =
            (0..table.rows.len()).filter_map(|row| Member::of(&table, &columns, row)).collect();
        ensure!(!members.is_empty(), "it has no students in it");
        Ok(Sheet { table, columns, members })
    }

    /// The column that is typed, or else the only one that takes marks. A plain list gets one more.
    pub fn mark_column(&self, typed: Option<&str>) -> Result<usize> {
        let (headings, marks) = (&self.table.headings, &self.columns.marks);
        let found: Vec<usize> = match typed {
            None => marks.clone(),
            Some(typed) => {
                let others = || {
                    (0..headings.len())
                        .filter(|at| !self.columns.ids.contains(at) && !self.columns.names.contains(at))
                };
                let plain = |text: &str| composed(text.trim()).to_lowercase();
                let exact: Vec<usize> = others().filter(|&at| plain(&headings[at]) == plain(typed)).collect();
                let titled = marks
                    .iter()
                    .copied()
                    .filter(|&at| plain(&sites::title_of(&headings[at])) == plain(typed));
                if exact.is_empty() { titled.collect() } else { exact }
            }
        };
        let listed = |columns: &[usize]| {
            let names: Vec<String> =
                columns.iter().take(MAX_COLUMNS_NAMED).map(|&at| format!("`{}`", headings[at])).collect();
            names.join(", ")
        };
        match (&found[..], typed) {
            ([only], _) => Ok(*only),
            ([], _) if marks.is_empty() && self.columns.site.is_none() => Ok(headings.len()),
            ([], _) if marks.is_empty() => {
                bail!("it has no assignment's column; export the sheet with that column")
            }
            ([], typed) => bail!(
                "it has no column {}; its assignments are: {}",
                excerpt(typed.unwrap_or_default()),
                listed(marks)
            ),
            (several, _) => {
                bail!("it has several assignments; choose one with --column: {}", listed(several))
            }
        }
    }

    pub fn heading(&self, column: usize) -> Option<&str> {
        self.table.headings.get(column).map(String::as_str)
    }

    pub fn cell(&self, member: &Member, column: usize) -> &str {
        self.table.rows[member.row].cells.get(column).map_or("", String::as_str)
    }

    pub fn maximum(&self, column: usize) -> Option<Points> {
        self.heading(column).and_then(|_| sites::maximum(&self.table, self.columns.site, column))
    }

    /// The sheet as its site takes it, whatever a spreadsheet had made of it. `marks` is by member.
    pub fn filled(
        &self,
        column: usize,
        new_heading: &str,
        marks: &BTreeMap<usize, Entered>,
    ) -> Result<Vec<u8>> {
        let site = self.columns.site;
        let mut headings = self.table.headings.clone();
        headings.extend((column == headings.len()).then(|| new_heading.into()));
        let mut rows = Vec::new();
        if site == Some(Layout::Sakai) {
            // Its importer passes over three lines.
            rows.extend([self.table.title.clone().unwrap_or(vec![String::new()]), vec![String::new()]]);
        }
        rows.push(headings.clone());
        if site == Some(Layout::Canvas) {
            // These say how marks are posted, and how many points are possible.
            rows.extend(
                self.table.rows[..self.members[0].row].iter().map(|row| self.with_points(&row.cells)),
            );
        }
        for (index, member) in self.members.iter().enumerate() {
            let mut cells = self.with_points(&self.table.rows[member.row].cells);
            cells.resize(headings.len(), String::new());
            match marks.get(&index) {
                // Canvas's word for a student who is excused.
                _ if cells[column].eq_ignore_ascii_case("EX") => {}
                Some(Entered::Mark(mark)) => cells[column] = mark.to_string(),
                Some(Entered::ZeroIfEmpty) if ["", "-"].contains(&cells[column].as_str()) => {
                    cells[column] = "0".into()
                }
                _ => {}
            }
            rows.push(cells);
        }
        self.written(&rows)
    }

    /// Between commas, a decimal comma would be taken for a thousands separator.
    fn with_points(&self, cells: &[String]) -> Vec<String> {
        let has_comma = |cell: &String| self.table.separator == b';' && DECIMAL_COMMA.is_match(cell);
        cells.iter().map(|cell| if has_comma(cell) { cell.replace(',', ".") } else { cell.clone() }).collect()
    }

    fn written(&self, rows: &[Vec<String>]) -> Result<Vec<u8>> {
        let site = self.columns.site;
        let has_tabs = site == Some(Layout::Blackboard) && self.table.separator == b'\t';
        let is_quoted = matches!(site, Some(Layout::Blackboard | Layout::Sakai));
        let mut writer = csv::WriterBuilder::new()
            .delimiter(if has_tabs { b'\t' } else { b',' })
            .quote_style(if is_quoted { csv::QuoteStyle::Always } else { csv::QuoteStyle::Necessary })
            .flexible(true)
            .from_writer(Vec::new());
        rows.iter().try_for_each(|row| writer.write_record(row))?;
        let text = String::from_utf8(writer.into_inner()?)?;
        // Blackboard's own sheet with tabs is UTF-16.
        Ok(if has_tabs {
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else {
            for_excel(text)
        })
    }
}

/// Excel takes a file for UTF-8 only by its byte-order mark. ASCII needs none.
pub(crate) fn for_excel(csv: String) -> Vec<u8> {
    if csv.is_ascii() { csv.into() } else { format!("\u{feff}{csv}").into() }
}

impl Member {
    /// None for a row that is no student's, such as that of the points possible, a mean or the headings again.
    fn of(table: &Table, columns: &Columns, row: usize) -> Option<Member> {
        let cells = &table.rows[row].cells;
        let mut ids: Vec<String> =
            columns.ids.iter().map(|&at| cells[at].trim_start_matches('#').into()).collect();
        if columns.site == Some(Layout::Moodle) {
            ids[0] = sites::participant(&cells[0])?.1.into();
        }
        ids.retain(|id| !id.is_empty());
        let (name, reversed_name) = match columns.names[..] {
            [first, last] => {
                (format!("{} {}", cells[first], cells[last]), format!("{} {}", cells[last], cells[first]))
            }
            [whole] => (given_name_first(&cells[whole]), cells[whole].clone()),
            _ => Default::default(),
        };
        let name = composed(name.trim());
        // A note under the table fills the first cell alone.
        let is_a_note = cells.len() > 2
            && cells[1..].iter().all(String::is_empty)
            && (cells[0].contains(' ') || columns.site.is_some());
        let is_somebody = if columns.ids.is_empty() || columns.site.is_none() {
            !ids.is_empty() || !name.is_empty()
        } else {
            !ids.is_empty()
        };
        let is_a_sum = ids.len() + usize::from(!name.is_empty()) == 1
            && ["total", "sum", "average", "mean"].contains(&squashed(ids.first().unwrap_or(&name)).as_str());
        (is_somebody && !is_a_note && !is_a_sum && *cells != table.headings).then(|| Member {
            row,
            id: ids.first().cloned().unwrap_or_default(),
            ids,
            name,
            reversed_name,
            late: columns.lateness.is_some_and(|at| LATE.is_match(&cells[at])),
        })
    }
}
