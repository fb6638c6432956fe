//! Canvas and Sakai take a sheet only with its columns in their own order, and a spreadsheet's user may have moved them.

use super::table::Table;
use crate::Layout;
use crate::names::squashed;

/// Canvas takes a sheet only if it begins with those of these that it has, in this order.
const CANVAS_STUDENT_COLUMNS: [&str; 10] = [
    "student",
    "studentname",
    "lastname",
    "firstname",
    "id",
    "sisuserid",
    "sisloginid",
    "integrationid",
    "rootaccount",
    "section",
];
const SAKAI_COLUMNS: [&str; 9] = [
    "displayid",
    "group",
    "id",
    "users",
    "lastname",
    "firstname",
    "grade",
    "submissiondate",
    "latesubmission",
];

/// The old place of each column, in the site's order. None if the order does not matter or cannot be told.
pub(super) fn of_site(table: &Table, site: Layout) -> Option<Vec<usize>> {
    let mut headings: Vec<String> = table.headings.iter().map(|heading| squashed(heading)).collect();
    let known: &[&str] = match site {
        Layout::Canvas => &CANVAS_STUDENT_COLUMNS,
        Layout::Sakai if headings.iter().all(|heading| SAKAI_COLUMNS.contains(&heading.as_str())) => {
            &SAKAI_COLUMNS
        }
        _ => return None,
    };
    if headings[0].contains("student") {
        headings[0] = "student".into();
    }
    let mut order: Vec<usize> = (0..headings.len()).collect();
    order.sort_by_key(|&column| known.iter().position(|it| *it == headings[column]).unwrap_or(usize::MAX));
    Some(order)
}
