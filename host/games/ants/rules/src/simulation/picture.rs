//! A round as `picture.js` reads it. All numbers are little-endian.
//!
//! | what | as |
//! |---|---|
//! | the width, the height and the round | `f64` each |
//! | food, alive, kills, moves, marks and markers, each for red and for black | `f64` each |
//! | each cell, in reading order | `u32`: red's and black's markers (6 bits each), the ground (2), the food |
//! | each living ant, in reading order | `u32` each: its id, cell, colour, direction, food, state and rest |

use super::{Ant, Contents, Simulation, Statistics};
use crate::{Cell, Colour};

const MOST_FOOD_SHOWN: u32 = (1 << 18) - 1;

/// Whether a picture tells what each ant is thinking.
#[derive(Clone, Copy)]
pub enum States {
    Shown,
    Hidden,
}

impl Simulation {
    pub fn picture(&self, states: States) -> Vec<u8> {
        let Statistics { food, alive, kills, moves, marks } = self.statistics();
        let mut figures = vec![self.world.width as u64, self.world.height as u64, self.round.into()];
        figures.extend([food, alive, kills, moves, marks, self.markers_left()].as_flattened());
        let mut bytes: Vec<u8> = figures.iter().flat_map(|&figure| (figure as f64).to_le_bytes()).collect();
        let mut ants = Vec::new();
        for (cell, position) in (0..).zip(self.world.positions()) {
            let Contents { food, markers: [red, black], ant } = self.contents(position);
            let ground = match self.world.cell(position) {
                Cell::Open(_) => 0,
                Cell::Rock => 1,
                Cell::Hill(Colour::Red) => 2,
                Cell::Hill(Colour::Black) => 3,
            };
            let word =
                u32::from(red) | u32::from(black) << 6 | ground << 12 | food.min(MOST_FOOD_SHOWN) << 14;
            bytes.extend(word.to_le_bytes());
            if let Some(Ant { id, colour, direction, has_food, state, resting }) = ant {
                let state = if let States::Shown = states { state } else { 0 };
                ants.extend([id, cell, colour as u32, direction, has_food.into(), state, resting]);
            }
        }
        bytes.extend(ants.iter().flat_map(|word| word.to_le_bytes()));
        bytes
    }
}
