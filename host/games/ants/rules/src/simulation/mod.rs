//! The simulator. It is built for speed; `tests/simulation.rs` holds it to a plain one.
//!
//! - All that can be sensed in a cell is one word of flags.
//! - Rows are skewed, so each neighbour is at a fixed offset, and padded with rock.
//! - Resting ants cost nothing: they wait on a wheel of bitsets for the round in which they wake.
//! - Each state and direction is compiled to a [`Node`], so that sensing, turning and flipping run the
//!   same code, without a branch to mispredict.

mod inspect;
mod picture;
mod program;

pub use inspect::{Ant, Contents, Statistics};
pub use picture::States;

use self::program::{Action, Node, Program};
use crate::{Brain, Cell, Colour, Position, World};

// Where there is a flag for each colour, black's is the next bit. Markers have six bits each.
const RED_MARKERS: u32 = 0b11_1111;
const ROCK: u32 = 1 << 12;
const FOOD: u32 = 1 << 13;
const RED_HILL: u32 = 1 << 14;
const RED_ANT: u32 = 1 << 16;
const RED_CARRIER: u32 = 1 << 18;
const ANTS: u32 = 3 * RED_ANT;
const CARRIERS: u32 = 3 * RED_CARRIER;

/// An ant that moves in round r next acts in round r + 15.
const ROUNDS_PER_MOVE: u32 = 15;
const WHEEL_SLOTS: usize = 16;

#[derive(Clone, Copy, Default)]
struct Walker {
    node: u32,
    cell: u32,
}

/// 64 ants in the order of their ids. A dead one is in no bitset.
#[derive(Clone)]
struct Group {
    walkers: [Walker; 64],
    awake: u64,
    waking: [u64; WHEEL_SLOTS],
}

/// The cells, apart from the ants, so that the inner loop can borrow both.
#[derive(Clone)]
struct Ground {
    flags: Vec<u32>,
    food: Vec<u32>,
    /// The id of the ant on a cell. It is stale where there is none.
    occupant: Vec<u32>,
    /// To the neighbour in each direction, as a wrapping sum.
    offsets: [u32; 6],
    /// By colour.
    moves: [u64; 2],
    kills: [u64; 2],
}

#[derive(Clone)]
pub struct Simulation {
    world: World,
    program: Program,
    ground: Ground,
    groups: Vec<Group>,
    hills: Vec<u32>,
    random: u32,
    round: u32,
    marks: [u64; 2],
}

fn advance(random: u32) -> u32 {
    random.wrapping_mul(22_695_477).wrapping_add(1)
}

fn index(world: &World, Position { x, y }: Position) -> usize {
    ((y + 2) * (world.width + 2) + x - (y >> 1)) as usize
}

impl Simulation {
    /// The low 32 bits of `seed` seed the flips.
    pub fn new(world: World, brains: [&Brain; 2], seed: u64) -> Self {
        let stride = world.width + 2;
        let size = (stride * (world.height + 4)) as usize;
        let offsets = [1, stride, stride - 1, -1, -stride, 1 - stride].map(|offset| offset as u32);
        let program = Program::compile(brains, offsets);
        let ground = Ground {
            flags: vec![ROCK; size],
            food: vec![0; size],
            occupant: vec![0; size],
            offsets,
            moves: [0; 2],
            kills: [0; 2],
        };
        let mut simulation = Simulation {
            world,
            program,
            ground,
            groups: Vec::new(),
            hills: Vec::new(),
            random: advance(advance(advance(seed as u32))),
            round: 0,
            marks: [0; 2],
        };
        for position in simulation.world.positions() {
            simulation.lay_out(position);
        }
        simulation
    }

    fn lay_out(&mut self, position: Position) {
        let cell = index(&self.world, position);
        self.ground.flags[cell] = match self.world.cell(position) {
            Cell::Rock => ROCK,
            Cell::Open(0) => 0,
            Cell::Open(food) => {
                self.ground.food[cell] = food.into();
                FOOD
            }
            Cell::Hill(colour) => {
                let id = self.hills.len();
                let empty = Group { walkers: [Walker::default(); 64], awake: 0, waking: [0; WHEEL_SLOTS] };
                self.groups.resize(id / 64 + 1, empty);
                let group = &mut self.groups[id / 64];
                group.walkers[id % 64] = Walker { node: self.program.start(colour), cell: cell as u32 };
                group.awake |= 1 << (id % 64);
                self.ground.occupant[cell] = id as u32;
                self.hills.push(cell as u32);
                (RED_HILL | RED_ANT) << colour as u32
            }
        };
    }

    /// About how much memory a copy takes.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.program.nodes[..]) + size_of_val(&self.groups[..]) + 18 * self.ground.flags.len()
    }

    /// The rounds played so far.
    pub fn round(&self) -> u32 {
        self.round
    }

    pub fn run_to(&mut self, round: u32) {
        while self.round < round {
            self.round += 1;
            for group in 0..self.groups.len() {
                self.run_group(group);
            }
        }
    }

    fn run_group(&mut self, number: usize) {
        let mut group = &mut self.groups[number];
        group.awake |= std::mem::take(&mut group.waking[self.round as usize % WHEEL_SLOTS]);
        let nodes = &self.program.nodes[..];
        let mut random = self.random;
        let mut pending = group.awake;
        while let Some((ant, action)) =
            run_plain_steps(nodes, &self.ground.flags, &mut group.walkers, &mut pending, &mut random)
        {
            let walker = &mut group.walkers[ant];
            match action {
                Action::PickUp { if_carrying } => {
                    if !self.ground.pick_up(walker.cell as usize) {
                        walker.node = if_carrying;
                    }
                }
                Action::Mark { marker } => {
                    self.ground.flags[walker.cell as usize] |= marker;
                    self.marks[usize::from(marker & RED_MARKERS == 0)] += 1;
                }
                Action::Unmark { marker } => self.ground.flags[walker.cell as usize] &= !marker,
                Action::Drop => self.ground.drop_food(walker.cell as usize),
                Action::Move { offset } => {
                    let from = walker.cell;
                    let to = walker.cell.wrapping_add(offset);
                    walker.cell = to;
                    group.awake &= !(1 << ant);
                    group.waking[self.round.wrapping_add(ROUNDS_PER_MOVE) as usize % WHEEL_SLOTS] |= 1 << ant;
                    if self.ground.move_ant(from, to, (number * 64 + ant) as u32) {
                        self.ground.check_kills(to, &mut self.groups);
                        group = &mut self.groups[number];
                        pending &= group.awake;
                    }
                }
            }
        }
        self.random = random;
    }
}

/// Runs the `pending` ants in order, until one does more than sense, turn or flip.
#[inline(always)]
fn run_plain_steps(
    nodes: &[Node],
    flags: &[u32],
    walkers: &mut [Walker; 64],
    pending: &mut u64,
    random: &mut u32,
) -> Option<(usize, Action)> {
    while *pending != 0 {
        let ant = pending.trailing_zeros() as usize % 64;
        *pending &= pending.wrapping_sub(1);
        let walker = &mut walkers[ant];
        let node = &nodes[walker.node as usize];
        let word = flags[walker.cell.wrapping_add(node.offset) as usize];
        *random = std::hint::select_unpredictable(node.flip != 0, advance(*random), *random);
        let remainder = (*random >> 16 & 16383).wrapping_mul(node.flip) >> 17;
        let next = node.next[usize::from(word & node.mask | remainder != 0)];
        walker.node = next;
        if next >= Node::ACTS {
            walker.node = next & Node::INDEX;
            return Some((ant, node.action(next)));
        }
    }
    None
}

impl Ground {
    /// Returns false if the ant is carrying already.
    fn pick_up(&mut self, cell: usize) -> bool {
        let word = self.flags[cell];
        if word & CARRIERS == 0 {
            self.food[cell] -= 1;
            self.flags[cell] = (word | (word & ANTS) << 2) & !if self.food[cell] == 0 { FOOD } else { 0 };
        }
        word & CARRIERS == 0
    }

    fn drop_food(&mut self, cell: usize) {
        self.food[cell] += 1;
        self.flags[cell] = self.flags[cell] & !CARRIERS | FOOD;
    }

    /// Returns whether a foe is next to it now. If none is, nobody can die: a friend with five foes
    /// around it would share two of them with the mover.
    #[inline(always)]
    fn move_ant(&mut self, from: u32, to: u32, id: u32) -> bool {
        let ant = self.flags[from as usize] & (ANTS | CARRIERS);
        self.flags[from as usize] ^= ant;
        self.occupant[to as usize] = id;
        let moves = &mut self.moves[usize::from(ant & RED_ANT == 0)];
        *moves = moves.wrapping_add(1);
        let stride = self.offsets[1] as usize;
        let around = &mut self.flags[(to as usize).wrapping_sub(stride)..][..2 * stride + 1];
        around[stride] |= ant;
        (around[0]
            | around[1]
            | around[stride - 1]
            | around[stride + 1]
            | around[2 * stride - 1]
            | around[2 * stride])
            & ANTS
            & !ant
            != 0
    }

    #[inline(never)]
    fn check_kills(&mut self, moved_to: u32, groups: &mut [Group]) {
        for offset in [0].into_iter().chain(self.offsets) {
            let cell = moved_to.wrapping_add(offset);
            let word = self.flags[cell as usize];
            let is_foe = |offset: &&u32| self.flags[cell.wrapping_add(**offset) as usize] & ANTS & !word != 0;
            if word & ANTS == 0 || self.offsets.iter().filter(is_foe).count() < 5 {
                continue;
            }
            self.flags[cell as usize] = word & !(ANTS | CARRIERS) | FOOD;
            self.food[cell as usize] += 3 + u32::from(word & CARRIERS != 0);
            self.kills[if word & RED_ANT != 0 { Colour::Black } else { Colour::Red } as usize] += 1;
            let id = self.occupant[cell as usize] as usize;
            let Group { awake, waking, .. } = &mut groups[id / 64];
            for bits in waking.iter_mut().chain([awake]) {
                *bits &= !(1 << (id % 64));
            }
        }
    }
}
