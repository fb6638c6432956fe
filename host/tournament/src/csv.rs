//! CSV that is safe to open in a spreadsheet.

use wasmatch_core::text::one_line;

/// A cell of users' text. One that a spreadsheet would take for a formula gets a leading `'`.
pub fn text(text: &str) -> String {
    let text = one_line(text, 1000);
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    // Where a spreadsheet splits at semicolons, the quotes keep the cell whole.
    let cell = if is_formula { format!("'{text}") } else { text };
    if cell.contains([',', ';', '"', '\'']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
}

/// Adds a heading, with a `_` at its end for as long as another column has that name.
pub fn add_heading(headings: &mut Vec<String>, mut heading: String) {
    while headings.contains(&heading) {
        heading.push('_');
    }
    headings.push(heading);
}

pub fn line(cells: impl IntoIterator<Item = String>) -> String {
    cells.into_iter().collect::<Vec<_>>().join(",") + "\n"
}

#[cfg(test)]
mod tests {
    #[test]
    fn formulas_and_separators_stay_text() {
        assert_eq!(
            ["=1+1", " @x", "a;=b", "say \"hi\"\n", "<b>"].map(super::text),
            ["\"'=1+1\"", "\"' @x\"", "\"a;=b\"", "\"say \"\"hi\"\" \"", "<b>"]
        );
    }
}
