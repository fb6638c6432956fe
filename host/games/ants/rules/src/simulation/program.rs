//! Both brains, compiled to one node for each colour, state and direction.

use super::{ANTS, CARRIERS, FOOD, RED_ANT, RED_CARRIER, RED_HILL, RED_MARKERS, ROCK};
use crate::{Brain, Colour, Condition, Instruction, Place};

/// One step: read the cell at `offset`, perhaps flip, and choose the next node.
#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    /// For "no" and for "yes". Above `INDEX`, each says which `Action` comes with it.
    pub next: [u32; 2],
    pub offset: u32,
    /// The answer is yes if the cell has any of these flags. For `Mark` and `Unmark`, it is the marker.
    pub mask: u32,
    /// For `Flip p`, 2^32 / p rounded up. The answer is yes if a draw is no multiple of p, which is when their
    /// wrapping product is 2^17 or more.
    pub flip: u32,
}

/// What is too much for a node.
pub(super) enum Action {
    Move { offset: u32 },
    PickUp { if_carrying: u32 },
    Drop,
    Mark { marker: u32 },
    Unmark { marker: u32 },
}

impl Node {
    pub const ACTS: u32 = 1 << 24;
    pub const INDEX: u32 = Self::ACTS - 1;
    const MOVES: u32 = Self::ACTS;
    const PICKS_UP: u32 = 2 * Self::ACTS;
    const DROPS: u32 = 3 * Self::ACTS;
    const MARKS: u32 = 4 * Self::ACTS;
    const UNMARKS: u32 = 5 * Self::ACTS;

    pub fn action(&self, next: u32) -> Action {
        match next & !Self::INDEX {
            Self::MOVES => Action::Move { offset: self.offset },
            Self::MARKS => Action::Mark { marker: self.mask },
            Self::UNMARKS => Action::Unmark { marker: self.mask },
            Self::PICKS_UP => Action::PickUp { if_carrying: self.next[0] },
            _ => Action::Drop,
        }
    }
}

#[derive(Clone)]
pub(super) struct Program {
    pub nodes: Vec<Node>,
    red_states: u32,
}

impl Program {
    pub fn compile(brains: [&Brain; 2], offsets: [u32; 6]) -> Self {
        let red_states = brains[0].states().len() as u32;
        let mut nodes =
            Vec::with_capacity(6 * brains.iter().map(|brain| brain.states().len()).sum::<usize>());
        for (colour, brain) in (0..).zip(brains) {
            let node = |state: u16, direction: usize| {
                (colour * red_states + u32::from(state)) * 6 + direction as u32 % 6
            };
            for &instruction in brain.states() {
                nodes.extend((0..6).map(|direction| compile(instruction, colour, direction, offsets, node)));
            }
        }
        Program { nodes, red_states }
    }

    pub fn start(&self, colour: Colour) -> u32 {
        colour as u32 * self.red_states * 6
    }

    pub fn state_and_direction(&self, node: u32, colour: Colour) -> (u32, u32) {
        ((node - self.start(colour)) / 6, node % 6)
    }
}

fn compile(
    instruction: Instruction,
    colour: u32,
    direction: usize,
    offsets: [u32; 6],
    node: impl Fn(u16, usize) -> u32,
) -> Node {
    let [yes, no] = instruction.successors().map(|state| node(state, direction));
    let plain = Node { next: [no, yes], ..Node::default() };
    let bit = |marker: u8| 1 << (6 * colour + u32::from(marker));
    match instruction {
        Instruction::Sense(place, _, _, condition) => {
            let turns = [(Place::Ahead, 0), (Place::LeftAhead, 5), (Place::RightAhead, 1)]
                .iter()
                .find(|(known, _)| *known == place);
            Node {
                offset: turns.map_or(0, |(_, turns)| offsets[(direction + turns) % 6]),
                mask: mask(condition, colour),
                ..plain
            }
        }
        Instruction::Mark(marker, _) => Node { mask: bit(marker), next: [yes | Node::MARKS; 2], ..plain },
        Instruction::Unmark(marker, _) => {
            Node { mask: bit(marker), next: [no, yes | Node::UNMARKS], ..plain }
        }
        Instruction::PickUp(..) => Node { mask: FOOD, next: [no, yes | Node::PICKS_UP], ..plain },
        Instruction::Drop(_) => Node { mask: CARRIERS, next: [no, yes | Node::DROPS], ..plain },
        Instruction::TurnLeft(next) => Node { next: [node(next, direction + 5); 2], ..plain },
        Instruction::TurnRight(next) => Node { next: [node(next, direction + 1); 2], ..plain },
        // The node asks whether the way is blocked, so yes and no change places.
        Instruction::Move(..) => {
            Node { offset: offsets[direction], mask: ROCK | ANTS, next: [yes | Node::MOVES, no], ..plain }
        }
        Instruction::Flip(1, ..) => Node { flip: 1, next: [yes; 2], ..plain },
        // As for `Move`, the node asks the opposite.
        Instruction::Flip(one_in, ..) => {
            Node { flip: u32::MAX / one_in.min(16384) + 1, next: [yes, no], ..plain }
        }
    }
}

fn mask(condition: Condition, colour: u32) -> u32 {
    let foe = 1 - colour;
    match condition {
        Condition::Friend => RED_ANT << colour,
        Condition::Foe => RED_ANT << foe,
        Condition::FriendWithFood => RED_CARRIER << colour,
        Condition::FoeWithFood => RED_CARRIER << foe,
        Condition::Food => FOOD,
        Condition::Rock => ROCK,
        Condition::Marker(marker) => 1 << (6 * colour + u32::from(marker)),
        Condition::FoeMarker => RED_MARKERS << (6 * foe),
        Condition::Home => RED_HILL << colour,
        Condition::FoeHome => RED_HILL << foe,
    }
}
