//! How each site's sheet is known, and which of its columns say what.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::is_blank;
use super::table::Table;
use crate::names::squashed;
use crate::{Layout, Points};

const IDS: [&str; 21] = [
    "orgdefinedid",
    "username",
    "displayid",
    "id",
    "studentid",
    "sid",
    "idnumber",
    "studentnumber",
    "userid",
    "sisuserid",
    "sisloginid",
    "login",
    "loginid",
    "githubusername",
    "studentrepositoryname",
    "rosteridentifier",
    "email",
    "emailaddress",
    "emailadresse",
    "emailadres",
    "idnummer",
];
const FULL_NAMES: [&str; 5] = ["student", "name", "fullname", "studentname", "rosteridentifier"];
const FIRST_NAMES: [&str; 6] = ["firstname", "givenname", "vorname", "voornaam", "prénom", "nombre"];
const LAST_NAMES: [&str; 8] =
    ["lastname", "surname", "familyname", "nachname", "achternaam", "nom", "nomdefamille", "apellidos"];
const GROUPS: [&str; 8] = ["group", "team", "groupname", "teamname", "gruppe", "groep", "groupe", "grupo"];
/// What Gradescope adds to an assignment's name in the headings beside its own.
const GRADESCOPE_MAXIMUM: &str = " - Max Points";
const GRADESCOPE_TIME: &str = " - Submission Time";
const MARKS: [&str; 4] = ["mark", "grade", "score", "points"];
const NO_MARKS: [&str; 16] = [
    "section",
    "sections",
    "group",
    "groups",
    "institution",
    "department",
    "suspended",
    "lastdownloadedfromthiscourse",
    "status",
    "note",
    "notes",
    "comment",
    "comments",
    "remarks",
    "feedback",
    "extension",
];

static PARTICIPANT: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"^(\D+)(\d+)$"));
static TIME_OF_DAY: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"\d ?[:.h] ?\d\d"));
static CANVAS_ASSIGNMENT: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"\(\d+\)$"));
static BLACKBOARD_ITEM: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"\| ?\d+$|(?i)\[Total Pts"));
static MAXIMUM: LazyLock<Regex> =
    LazyLock::new(|| crate::pattern(r"(?i)(?:Total Pts: *|MaxPoints: *)([\d.,]+)"));
/// What a site puts around an assignment's name in a heading.
static DECORATION: LazyLock<Regex> = LazyLock::new(|| {
    crate::pattern(r"(?i)^Assignment: | *(\(\d+\)|\(Real\)|\[Total Pts.*|\| ?\d+|Points Grade.*)$")
});

#[derive(Clone, Default)]
pub(super) struct Columns {
    /// The site whose exports have the ids of the first of `ids`.
    pub site: Option<Layout>,
    pub ids: Vec<usize>,
    /// One, or the first name's and the last name's.
    pub names: Vec<usize>,
    /// Those that a mark can go in.
    pub marks: Vec<usize>,
    pub takes_a_new_column: bool,
    /// It says whether work is handed in, or late.
    pub status: Option<usize>,
    /// It has a time if work is handed in, and serves where the status is in another language.
    pub submission_time: Option<usize>,
    /// It says who works together.
    pub group: Option<usize>,
    /// Whether a row is a whole group's, and not one student's.
    pub has_a_row_for_each_group: bool,
}

pub(super) fn recognise(table: &Table) -> Option<Columns> {
    let sites = [
        canvas,
        brightspace,
        sakai_groups,
        sakai,
        blackboard,
        classroom,
        moodle_worksheet,
        translated_worksheet,
        any_list,
    ];
    sites.iter().find_map(|site| site(table))
}

/// The columns that have their usual headings.
fn usual(table: &Table) -> Columns {
    let parts = table.column(&FIRST_NAMES).zip(table.column(&LAST_NAMES));
    Columns {
        ids: IDS.iter().filter_map(|name| table.column(&[name])).collect(),
        names: parts.map_or_else(
            || table.column(&FULL_NAMES).into_iter().collect(),
            |(first, last)| vec![first, last],
        ),
        ..Columns::default()
    }
}

fn of_site(table: &Table, site: Layout, id: usize) -> Columns {
    let mut columns = Columns { site: Some(site), ..usual(table) };
    columns.ids.retain(|column| *column != id);
    columns.ids.insert(0, id);
    columns
}

fn canvas(table: &Table) -> Option<Columns> {
    let id = table.column(&["id"])?;
    let section = table.column(&["section"])?;
    let first = squashed(&table.headings[0]);
    let begins_as_canvas = first.contains("student") && id == 1 || first == "lastname" && id == 2;
    let mut marks = table.columns(|heading| CANVAS_ASSIGNMENT.is_match(heading));
    let has_canvas_parts = !marks.is_empty()
        || table.column(&["sisuserid", "sisloginid"]).is_some()
        || points_possible(table).is_some();
    let is_reordered = has_canvas_parts && table.column(&["student", "studentname", "lastname"]).is_some();
    if !begins_as_canvas && !is_reordered {
        return None;
    }
    if marks.is_empty() {
        let is_a_sum =
            |heading: &str| ["current ", "final "].iter().any(|word| heading.to_lowercase().contains(word));
        marks = table
            .columns(|heading| !is_a_sum(heading))
            .into_iter()
            .filter(|column| *column > section)
            .collect();
    }
    Some(Columns { marks, ..of_site(table, Layout::Canvas, id) })
}

/// Canvas's row of the most that each column takes.
pub(super) fn points_possible(table: &Table) -> Option<usize> {
    table.rows.iter().position(|row| row.cells.iter().any(|cell| is_points_possible(cell)))
}

pub(super) fn is_points_possible(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("points possible")
}

fn brightspace(table: &Table) -> Option<Columns> {
    table.column(&["endoflineindicator", "orgdefinedid"])?;
    let is_an_item =
        |heading: &str| squashed(heading).contains("pointsgrade") || heading.contains("<Numeric");
    let id = table.column(&["orgdefinedid"]).or(table.column(&["username"])).unwrap_or(0);
    Some(Columns { marks: table.columns(is_an_item), ..of_site(table, Layout::Brightspace, id) })
}

/// Its columns are in a fixed order, in any language.
fn sakai(table: &Table) -> Option<Columns> {
    (table.headings.len() >= 5 && (has_a_grade_type(table) || squashed(&table.headings[0]) == "displayid"))
        .then(|| Columns {
            site: Some(Layout::Sakai),
            ids: vec![0, 1],
            names: vec![3, 2],
            marks: vec![table.column(&["grade"]).unwrap_or(4)],
            status: Some(6).filter(|column| *column < table.headings.len()),
            ..Columns::default()
        })
}

/// A group assignment's: the group's title, its id, its members, the grade, the time and the lateness. Sakai never
/// translates the first heading.
fn sakai_groups(table: &Table) -> Option<Columns> {
    let is_sakais =
        has_a_grade_type(table) || table.column(&["users"]).and(table.column(&["latesubmission"])).is_some();
    (is_sakais && table.headings.len() >= 4 && squashed(&table.headings[0]) == "group").then(|| Columns {
        site: Some(Layout::Sakai),
        ids: vec![1],
        names: vec![0],
        marks: vec![table.column(&["grade"]).unwrap_or(3)],
        status: Some(5).filter(|column| *column < table.headings.len()),
        has_a_row_for_each_group: true,
        ..Columns::default()
    })
}

fn has_a_grade_type(table: &Table) -> bool {
    table.title.iter().flatten().any(|cell| cell.ends_with("_GRADE_TYPE"))
}

/// It begins with the last name, the first name and the username, in any language.
fn blackboard(table: &Table) -> Option<Columns> {
    let items = table.columns(|heading| BLACKBOARD_ITEM.is_match(heading));
    let is_blackboard =
        !items.is_empty() || table.column(&["availability"]).and(table.column(&["username"])).is_some();
    let id =
        table.column(&["username"]).or(Some(2).filter(|_| items.first().is_some_and(|first| *first > 2)));
    let mut columns = of_site(table, Layout::Blackboard, id.filter(|_| is_blackboard)?);
    if columns.names.is_empty() && id == Some(2) {
        columns.names = vec![1, 0];
    }
    let is_a_sum = |column: &usize| {
        let heading = &table.headings[*column];
        heading.contains("up to")
            || ["total", "weightedtotal"].contains(&squashed(&title_of(heading)).as_str())
    };
    Some(Columns { marks: items.into_iter().filter(|column| !is_a_sum(column)).collect(), ..columns })
}

fn classroom(table: &Table) -> Option<Columns> {
    let columns = of_site(table, Layout::Repositories, table.column(&["githubusername"])?);
    Some(Columns { marks: table.column(&["pointsawarded"]).into_iter().collect(), ..columns })
}

fn moodle_worksheet(table: &Table) -> Option<Columns> {
    let (id, grade) = table.column(&["identifier"]).zip(table.column(&["grade"]))?;
    table.rows.iter().find(|row| PARTICIPANT.is_match(&row.cells[id]))?;
    Some(Columns {
        marks: vec![grade],
        status: table.column(&["status"]),
        ..of_site(table, Layout::Moodle, id)
    })
}

/// In another language it is known by `Teilnehmer/in901`, and by the maximum grade, which follows
/// the grade and is the same in every row.
fn translated_worksheet(table: &Table) -> Option<Columns> {
    let first = &table.rows.first()?.cells;
    let (word, _) = participant(&first[0]).filter(|_| first.len() >= 6)?;
    let is_maximum = |&column: &usize| {
        let mut rows = table.rows.iter().map(|row| &row.cells).filter(|cells| cells[0].starts_with(word));
        first[column].contains(['.', ','])
            && Points::read(&first[column]).is_some_and(|most| most.0 > 0)
            && rows.all(|cells| cells[column] == first[column])
    };
    let grade = (2..first.len()).rfind(is_maximum)? - 1;
    let mut columns = of_site(table, Layout::Moodle, 0);
    // Under blind marking, the status comes second.
    if columns.names.is_empty() && squashed(&table.headings[1]) != "status" {
        columns.names = vec![1];
    }
    // After the maximum come the time of the submission, if the assignment takes any, and that of the grade.
    let is_of_times = |&column: &usize| {
        let mut rows = table.rows.iter().map(|row| &row.cells).filter(|cells| cells[0].starts_with(word));
        rows.all(|cells| cells[column] == "-" || TIME_OF_DAY.is_match(&cells[column]))
    };
    let times: Vec<usize> = (grade + 2..first.len()).filter(is_of_times).collect();
    // The ids of somebody's own list may begin with a few letters too, as `s1234567` does.
    if word.is_ascii() && word.len() <= 6 && (word.len() < 3 || times.is_empty()) {
        return None;
    }
    let submission_time = times.first().copied().filter(|_| times.len() > 1);
    Some(Columns { marks: vec![grade], submission_time, ..columns })
}

/// Moodle's gradebook, or a list that somebody has made.
fn any_list(table: &Table) -> Option<Columns> {
    let columns = usual(table);
    // A title such as `Name:,Task 2` is no row of headings.
    let is_a_list = !columns.ids.is_empty()
        || columns.names.len() == 2
        || (table.title.is_none() && !columns.names.is_empty());
    if !is_a_list {
        return None;
    }
    let items = table.columns(|heading| heading.ends_with("(Real)") && !heading.ends_with("total (Real)"));
    if !items.is_empty() {
        return Some(Columns { marks: items, ..columns });
    }
    // A column that has something else in it is not ours to fill.
    let is_spare = |column: &usize| {
        let heading = squashed(&table.headings[*column]);
        let is_known = [&IDS[..], &FULL_NAMES, &FIRST_NAMES, &LAST_NAMES, &NO_MARKS]
            .concat()
            .contains(&heading.as_str());
        let is_empty = table.rows.iter().all(|row| is_blank(&row.cells[*column]));
        let is_known = is_known || table.headings[*column].ends_with(GRADESCOPE_TIME);
        MARKS.contains(&heading.as_str()) || (is_empty && !is_known && !heading.is_empty())
    };
    Some(Columns {
        marks: (0..table.headings.len()).filter(is_spare).collect(),
        takes_a_new_column: true,
        group: table.column(&GROUPS),
        ..columns
    })
}

/// An assignment's name, from its column's heading.
pub(super) fn title_of(heading: &str) -> String {
    DECORATION.replace_all(heading, "").into()
}

/// `Participant 901` has the id 901.
pub(super) fn participant(cell: &str) -> Option<(&str, &str)> {
    let found = PARTICIPANT.captures(cell)?;
    Some((found.get(1)?.as_str(), found.get(2)?.as_str()))
}

/// The most that the site takes in a column, if the sheet says.
pub(super) fn maximum(table: &Table, site: Option<Layout>, column: usize) -> Option<Points> {
    match site {
        Some(Layout::Moodle | Layout::Repositories) => {
            Points::read(table.rows.first()?.cells.get(column + 1)?)
        }
        _ if let Some(found) = MAXIMUM.captures(&table.headings[column]) => Points::read(&found[1]),
        _ if let Some(row) = points_possible(table) => Points::read(&table.rows[row].cells[column]),
        _ => {
            let own = table.column(&[&squashed(&format!("{}{GRADESCOPE_MAXIMUM}", table.headings[column]))]);
            let maximum = own.or(table.column(&["maxpoints", "outof"]))?;
            table.rows.iter().find_map(|row| Points::read(&row.cells[maximum]))
        }
    }
}
