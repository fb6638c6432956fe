//! The simulator's state in the game's own terms: cells, statistics, the trace and a hash.

use std::fmt::Write;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use ts_rs::TS;

use super::{ANTS, CARRIERS, RED_ANT, RED_HILL, RED_MARKERS, Simulation, WHEEL_SLOTS, index};
use crate::{Cell, Colour, Position, World};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ant {
    pub id: u32,
    pub colour: Colour,
    pub direction: u32,
    pub has_food: bool,
    pub state: u32,
    pub resting: u32,
}

/// What changes in a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Contents {
    pub food: u32,
    /// Red's and black's, a bit for each marker.
    pub markers: [u8; 2],
    pub ant: Option<Ant>,
}

/// Each figure for red and for black.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Statistics {
    /// On its hill.
    pub food: [u64; 2],
    /// The other colony's ants that have died.
    pub kills: [u64; 2],
    pub alive: [u64; 2],
    /// Successful moves.
    pub moves: [u64; 2],
    /// `Mark` instructions run.
    pub marks: [u64; 2],
}

impl Simulation {
    pub fn world(&self) -> &World {
        &self.world
    }

    /// `position` must be in the grid.
    pub fn contents(&self, position: Position) -> Contents {
        let cell = index(&self.world, position);
        let word = self.ground.flags[cell];
        let ant = (word & ANTS != 0).then(|| {
            let id = self.ground.occupant[cell];
            let colour = if word & RED_ANT != 0 { Colour::Red } else { Colour::Black };
            let group = &self.groups[id as usize / 64];
            let bit = id as usize % 64;
            let (state, direction) = self.program.state_and_direction(group.walkers[bit].node, colour);
            let wakes_after =
                |rest: &u32| group.waking[(self.round + 1 + rest) as usize % WHEEL_SLOTS] >> bit & 1 == 1;
            Ant {
                id,
                colour,
                direction,
                has_food: word & CARRIERS != 0,
                state,
                resting: (0..WHEEL_SLOTS as u32).find(wakes_after).unwrap_or(0),
            }
        });
        Contents {
            food: self.ground.food[cell],
            markers: [word, word >> 6].map(|bits| (bits & RED_MARKERS) as u8),
            ant,
        }
    }

    pub fn statistics(&self) -> Statistics {
        let mut totals = Statistics {
            kills: self.ground.kills,
            moves: self.ground.moves,
            marks: self.marks,
            ..Statistics::default()
        };
        for &cell in &self.hills {
            let colour = usize::from(self.ground.flags[cell as usize] & RED_HILL == 0);
            totals.food[colour] += u64::from(self.ground.food[cell as usize]);
            totals.alive[colour] += 1;
        }
        totals.alive = [totals.alive[0] - totals.kills[1], totals.alive[1] - totals.kills[0]];
        totals
    }

    /// Red's and black's markers that are set, each of a cell's six counted.
    pub fn markers_left(&self) -> [u64; 2] {
        let count = |side: usize| {
            let on_cell = |position| u64::from(self.contents(position).markers[side].count_ones());
            self.world.positions().map(on_cell).sum()
        };
        [count(0), count(1)]
    }

    /// This round in the contest's trace format.
    pub fn frame(&self) -> String {
        let mut text = format!("\nAfter round {}...\n", self.round);
        for position in self.world.positions() {
            let _ = self.describe(position, &mut text);
            text.push('\n');
        }
        text
    }

    fn describe(&self, position: Position, text: &mut String) -> std::fmt::Result {
        write!(text, "cell ({}, {}): ", position.x, position.y)?;
        let Contents { food, markers, ant } = self.contents(position);
        if food > 0 {
            write!(text, "{food} food; ")?;
        }
        match self.world.cell(position) {
            Cell::Rock => text.push_str("rock"),
            Cell::Hill(colour) => write!(text, "{colour} hill; ")?,
            Cell::Open(_) => {}
        }
        for (colour, bits) in
            [Colour::Red, Colour::Black].into_iter().zip(markers).filter(|(_, bits)| *bits != 0)
        {
            let digits: String = (0..6)
                .filter(|marker| bits >> marker & 1 == 1)
                .map(|marker| char::from(b'0' + marker))
                .collect();
            write!(text, "{colour} marks: {digits}; ")?;
        }
        let Some(Ant { id, colour, direction, has_food, state, resting }) = ant else { return Ok(()) };
        write!(
            text,
            "{colour} ant of id {id}, dir {direction}, food {}, state {state}, resting {resting}",
            u8::from(has_food)
        )
    }

    /// SHA-256 of all that `frame` shows and of the generator, at a small part of the cost.
    pub fn hash(&self) -> String {
        let mut bytes = self.random.to_le_bytes().to_vec();
        for position in self.world.positions() {
            let Contents { food, markers, ant } = self.contents(position);
            bytes.extend_from_slice(&[
                markers[0],
                markers[1],
                u8::from(food > 0) + 2 * u8::from(ant.is_some()),
            ]);
            if food > 0 {
                bytes.extend(food.to_le_bytes());
            }
            if let Some(ant) = ant {
                bytes.extend(
                    [ant.id, ant.direction, ant.has_food.into(), ant.state, ant.resting]
                        .map(u32::to_le_bytes)
                        .as_flattened(),
                );
            }
        }
        format!("{:x}", Sha256::digest(bytes))
    }
}
