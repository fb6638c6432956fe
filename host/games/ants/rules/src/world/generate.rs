//! Contest worlds from a seed. A match without a world plays on one, so this must never change.

use wasmatch_core::random::Stream;

use super::contest::{BLOBS, FOOD_PER_CELL, ROCKS, SIDE, hexagon, parallelogram};
use super::{Cell, Colour, Position, World};

impl World {
    pub fn generate(seed: u64) -> World {
        let mut random = Stream::new(seed, "world", 0);
        let mut world = World { width: SIDE, height: SIDE, cells: Vec::new() };
        world.cells = world
            .positions()
            .map(|at| if world.is_border(at) { Cell::Rock } else { Cell::Open(0) })
            .collect();
        for colour in [Colour::Red, Colour::Black] {
            world.place(Cell::Hill(colour), &mut random, |first, _| hexagon(first));
        }
        for _ in 0..BLOBS {
            world.place(Cell::Open(FOOD_PER_CELL), &mut random, |first, random| {
                parallelogram(first, random.index(3))
            });
        }
        for _ in 0..ROCKS {
            world.place(Cell::Rock, &mut random, wall);
        }
        world
    }

    /// Tries places until a shape has a clear cell all round. The elements fill under a twentieth of the world.
    fn place(
        &mut self,
        cell: Cell,
        random: &mut Stream,
        shape: impl Fn(Position, &mut Stream) -> Vec<Position>,
    ) {
        loop {
            let first = Position { x: random.below(SIDE as u64) as i32, y: random.below(SIDE as u64) as i32 };
            let cells = shape(first, random);
            if cells
                .iter()
                .flat_map(|&at| at.neighbours().chain([at]))
                .all(|at| self.cell(at) == Cell::Open(0))
            {
                for at in cells {
                    self.cells[(at.y * SIDE + at.x) as usize] = cell;
                }
                return;
            }
        }
    }
}

/// Up to 16 cells with one gentle bend, so that it can never shut anything in.
fn wall(first: Position, random: &mut Stream) -> Vec<Position> {
    let direction = random.index(6);
    let before = random.below(8) as i32;
    let after = random.below(9) as i32;
    let corner = first.step(direction, before);
    (0..=before)
        .map(|count| first.step(direction, count))
        .chain((1..=after).map(|count| corner.step(direction + 1, count)))
        .collect()
}
