//! A world as its file has it: a grid of hexagons whose odd rows sit half a cell to the right.

mod contest;
mod generate;
mod parse;

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Red,
    Black,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    Rock,
    /// With this much food.
    Open(u8),
    Hill(Colour),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// First, so that positions sort in reading order.
    pub y: i32,
    pub x: i32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct World {
    pub(crate) width: i32,
    pub(crate) height: i32,
    cells: Vec<Cell>,
}

impl Position {
    /// `count` cells away in a direction from 0 (east) clockwise to 5.
    pub fn step(self, direction: usize, count: i32) -> Position {
        let (along, down) = [(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)][direction % 6];
        let y = self.y + down * count;
        Position { y, x: self.x - (self.y >> 1) + along * count + (y >> 1) }
    }

    pub fn neighbours(self) -> impl Iterator<Item = Position> {
        (0..6).map(move |direction| self.step(direction, 1))
    }
}

impl World {
    pub fn size(&self) -> (i32, i32) {
        (self.width, self.height)
    }

    /// In reading order.
    pub fn positions(&self) -> impl Iterator<Item = Position> + use<> {
        let width = self.width;
        (0..self.height).flat_map(move |y| (0..width).map(move |x| Position { x, y }))
    }

    /// Beyond the grid is rock.
    pub fn cell(&self, Position { x, y }: Position) -> Cell {
        let is_inside = (0..self.width).contains(&x) && (0..self.height).contains(&y);
        if is_inside { self.cells[(y * self.width + x) as usize] } else { Cell::Rock }
    }

    fn is_border(&self, Position { x, y }: Position) -> bool {
        x <= 0 || y <= 0 || x >= self.width - 1 || y >= self.height - 1
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Colour::Red { "red" } else { "black" })
    }
}

impl fmt::Display for World {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n{}", self.width, self.height)?;
        for (y, row) in self.cells.chunks(self.width as usize).enumerate() {
            let symbol = |cell: &Cell| match *cell {
                Cell::Rock => '#',
                Cell::Open(0) => '.',
                Cell::Open(food) => char::from(b'0' + food),
                Cell::Hill(Colour::Red) => '+',
                Cell::Hill(Colour::Black) => '-',
            };
            let text: String = row.iter().flat_map(|cell| [' ', symbol(cell)]).collect();
            writeln!(f, "{}", &text[1 - y % 2..])?;
        }
        Ok(())
    }
}
