//! Reads a world file, and finds all that is wrong with it.

use wasmatch_core::text::excerpt;

use super::contest::Breach;
use super::{Cell, Colour, Position, World, contest};
use crate::problem::{Checked, Problems};

const MAX_SIDE: usize = 1000;

impl World {
    /// For a page, which would be twice the size with the tables of all code pages.
    pub fn of_text(text: &str) -> Option<World> {
        Checked::by(|problems| read(text, problems)).value
    }

    /// A world with a missing hill or touching hills can be played, so those are warnings.
    pub fn check(bytes: &[u8]) -> Checked<World> {
        Checked::of(bytes, |text, problems| {
            let world = read(text, problems).filter(|_| !problems.has_error())?;
            for (place, message) in locate(text, contest::hill_faults(&world)) {
                problems.warning(place, message);
            }
            Some(world)
        })
    }

    /// Also holds the world to the contest's rules.
    pub fn check_for_contest(bytes: &[u8]) -> Checked<World> {
        Checked::of(bytes, |text, problems| {
            let world = read(text, problems).filter(|_| !problems.has_error())?;
            for (place, message) in locate(text, contest::breaches(&world)) {
                problems.error(place, message);
            }
            Some(world)
        })
    }
}

/// Gives each breach its line and column.
fn locate(text: &str, breaches: Vec<Breach>) -> impl Iterator<Item = ((usize, usize), String)> {
    let rows: Vec<(usize, &str)> = lines(text).collect();
    breaches.into_iter().map(move |Breach { at, message }| {
        let place = |Position { x, y }: Position| {
            let (number, row) = rows[y as usize + 2];
            (number, symbols(row).nth(x as usize).map_or(1, |(column, _)| column))
        };
        (at.map_or((rows[0].0, 1), place), message)
    })
}

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty())
}

/// A row's cells with their columns. Blanks between them mean nothing.
fn symbols(row: &str) -> impl Iterator<Item = (usize, char)> {
    (1..).zip(row.chars()).filter(|(_, symbol)| !symbol.is_whitespace())
}

fn read(text: &str, problems: &mut Problems) -> Option<World> {
    let mut lines = lines(text);
    let mut side = |name: &str| {
        let (number, line) = lines.next().unwrap_or((text.lines().count() + 1, ""));
        let size = line.trim().parse().ok().filter(|size| (1..=MAX_SIDE).contains(size));
        if size.is_none() {
            let found = if line.is_empty() { "the end of the file".into() } else { excerpt(line.trim()) };
            problems.error(
                (number, 1),
                format!(
                    "expected the world's {name} (1 to {MAX_SIDE}) on a line of its own, but found {found}"
                ),
            );
        }
        size
    };
    let (width, height) = side("width").zip(side("height"))?;
    let mut cells = Vec::new();
    let mut rows = 0;
    let mut last_line = 2;
    for (number, row) in lines {
        rows += 1;
        last_line = number;
        if rows > height || problems.is_full() {
            problems.error((number, 1), format!("this is row {rows}, but the height is {height}"));
            return None;
        }
        cells.extend(read_row(number, row, width, problems));
    }
    if rows < height {
        problems.error(
            (last_line + 1, 1),
            format!("the file ends after {rows} rows, but the height is {height}"),
        );
    }
    Some(World { width: width as i32, height: height as i32, cells })
}

fn read_row(number: usize, row: &str, width: usize, problems: &mut Problems) -> Vec<Cell> {
    let mut cells = Vec::new();
    for (column, symbol) in symbols(row).take(width) {
        cells.push(match symbol {
            '#' => Cell::Rock,
            '.' => Cell::Open(0),
            '1'..='9' => Cell::Open(symbol as u8 - b'0'),
            '+' => Cell::Hill(Colour::Red),
            '-' => Cell::Hill(Colour::Black),
            _ => {
                let found = excerpt(&symbol.to_string());
                problems.error(
                    (number, column),
                    format!("{found} is no cell; a cell is one of # . + - and 1 to 9"),
                );
                Cell::Rock
            }
        });
    }
    let count = symbols(row).count();
    if count != width {
        let column = symbols(row).nth(width).map_or(row.trim_end().chars().count() + 1, |(column, _)| column);
        problems.error((number, column), format!("this row has {count} cells, but the width is {width}"));
    }
    cells
}
