//! A course site's own sheet of students, which is read as the roster and written back with the marks.

mod matching;
mod member;
mod order;
mod sites;
mod table;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use anyhow::{Context, Result, bail, ensure};
pub(crate) use matching::{Matcher, Owners};
pub(crate) use member::Member;
use regex_lite::Regex;
pub(crate) use table::{MAX_BYTES, MAX_WRITTEN_BYTES, Table, decode};
use wasmatch_core::text::excerpt;

use self::sites::Columns;
use crate::names::composed;
use crate::{Layout, Points};

const MAX_COLUMNS_NAMED: usize = 30;

static DECIMAL_COMMA: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"^-?\d+,\d+%?$"));

pub(crate) struct Sheet {
    table: Table,
    columns: Columns,
    pub members: Vec<Member>,
}

/// What is to stand in a student's cell.
#[derive(Clone, Copy)]
pub(crate) enum Entered {
    Mark(Points),
    /// The student handed in no player, so a mark that the site has already was given for a reason.
    IfEmpty(Points),
}

impl Entered {
    pub fn points(self) -> Points {
        let (Entered::Mark(points) | Entered::IfEmpty(points)) = self;
        points
    }

    /// `EX` is Canvas's word for a student who is excused.
    pub fn replaces(self, cell: &str) -> bool {
        is_blank(cell) || (matches!(self, Entered::Mark(_)) && !cell.eq_ignore_ascii_case("EX"))
    }
}

pub(crate) fn is_blank(cell: &str) -> bool {
    ["", "-"].contains(&cell)
}

impl Sheet {
    pub fn parse(text: &str) -> Result<Sheet> {
        let (mut table, mut columns) = Table::read(text, sites::recognise)?.context(
            "it has no row of headings with the students' ids or names; give the sheet that the course site exports",
        )?;
        if let Some(order) = columns.site.and_then(|site| order::of_site(&table, site)) {
            table.reorder(&order);
            columns = sites::recognise(&table).unwrap_or(columns);
        }
        let members = (0..table.rows.len()).filter_map(|row| Member::of(&table, &columns, row).transpose());
        let members: Vec<Member> = members.collect::<Result<_>>()?;
        ensure!(!members.is_empty(), "it has no students in it");
        Ok(Sheet { table, columns, members })
    }

    /// The column that is typed, or else the only one that takes marks. A plain list gets one more.
    pub fn mark_column(&self, typed: Option<&str>) -> Result<usize> {
        let headings = &self.table.headings;
        let marks = &self.columns.marks;
        let found = typed.map_or_else(|| marks.clone(), |typed| self.columns_called(typed));
        let listed = |columns: &[usize]| {
            let names: Vec<String> =
                columns.iter().take(MAX_COLUMNS_NAMED).map(|&at| format!("`{}`", headings[at])).collect();
            names.join(", ")
        };
        match (&found[..], typed) {
            ([only], _) => Ok(*only),
            ([], _) if self.columns.takes_a_new_column => Ok(headings.len()),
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

    /// By their whole headings, or else by their assignments' names.
    fn columns_called(&self, typed: &str) -> Vec<usize> {
        let headings = &self.table.headings;
        let Columns { ids, names, marks, .. } = &self.columns;
        let plain = |text: &str| composed(text.trim()).to_lowercase();
        let others = (0..headings.len()).filter(|at| !ids.contains(at) && !names.contains(at));
        let exact: Vec<usize> = others.filter(|&at| plain(&headings[at]) == plain(typed)).collect();
        if !exact.is_empty() {
            return exact;
        }
        marks.iter().copied().filter(|&at| plain(&sites::title_of(&headings[at])) == plain(typed)).collect()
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

    pub fn has_a_row_for_each_group(&self) -> bool {
        self.columns.has_a_row_for_each_group
    }

    /// Where the filled sheet goes in a zip, for a site that takes nothing else.
    pub fn path_in_a_zip(&self) -> Option<String> {
        let title = self.table.title.iter().flatten().next().map_or("", String::as_str);
        let folder = title.replace(|c: char| !c.is_alphanumeric() && !" -".contains(c), "_");
        let folder = if folder.is_empty() { "assignment" } else { &folder };
        (self.columns.site == Some(Layout::Sakai)).then(|| format!("{folder}/grades.csv"))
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
        if column == headings.len() {
            headings.push(new_heading.into());
        }
        let mut rows = Vec::new();
        if site == Some(Layout::Sakai) {
            // Its importer passes over three lines.
            rows.extend([self.table.title.clone().unwrap_or(vec![String::new()]), vec![String::new()]]);
        }
        rows.push(headings.clone());
        if site == Some(Layout::Canvas) {
            // These say how marks are posted, and how many points are possible.
            let first = self.members[0].row;
            let sorted_away = sites::points_possible(&self.table).filter(|&row| row > first);
            rows.extend(
                (0..first).chain(sorted_away).map(|row| self.with_points(&self.table.rows[row].cells)),
            );
        }
        for (index, member) in self.members.iter().enumerate() {
            let mut cells = self.with_points(&self.table.rows[member.row].cells);
            cells.resize(headings.len(), String::new());
            for &id in &self.columns.ids {
                cells[id] = member::whole_number(&cells[id]).into();
            }
            if let Some(entered) = marks.get(&index).filter(|entered| entered.replaces(&cells[column])) {
                cells[column] = entered.points().to_string();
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
