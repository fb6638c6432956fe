//! The tuned simulator against a plain one that follows the rules word for word.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wasmatch_ants_rules::Instruction::*;
use wasmatch_ants_rules::{
    Ant, Brain, Cell, Colour, Condition, Contents, Instruction, Place, Position, Simulation, Statistics,
    World,
};

struct Plain {
    world: World,
    brains: [Brain; 2],
    cells: BTreeMap<Position, Contents>,
    ants: Vec<Option<Position>>,
    random: u32,
    counted: Statistics,
}

fn neighbour(Position { x, y }: Position, direction: u32) -> Position {
    let even = [(1, 0), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1)];
    let odd = [(1, 0), (1, 1), (0, 1), (-1, 0), (0, -1), (1, -1)];
    let (dx, dy) = if y % 2 == 0 { even } else { odd }[direction as usize % 6];
    Position { x: x + dx, y: y + dy }
}

impl Plain {
    fn new(world: World, brains: [Brain; 2], seed: u32) -> Self {
        let mut plain = Plain {
            world,
            brains,
            cells: BTreeMap::new(),
            ants: Vec::new(),
            random: seed,
            counted: Statistics::default(),
        };
        for at in plain.world.positions() {
            let contents = plain.cells.entry(at).or_default();
            match plain.world.cell(at) {
                Cell::Rock => {}
                Cell::Open(food) => contents.food = food.into(),
                Cell::Hill(colour) => {
                    contents.ant = Some(Ant {
                        id: plain.ants.len() as u32,
                        colour,
                        direction: 0,
                        has_food: false,
                        state: 0,
                        resting: 0,
                    });
                    plain.ants.push(Some(at));
                }
            }
        }
        (0..3).for_each(|_| _ = plain.draw());
        plain
    }

    fn draw(&mut self) -> u32 {
        self.random = self.random.wrapping_mul(22695477).wrapping_add(1);
        self.random >> 16 & 16383
    }

    fn get(&self, at: Position) -> Contents {
        self.cells.get(&at).copied().unwrap_or_default()
    }

    fn holds(&self, at: Position, condition: Condition, me: Colour) -> bool {
        let Contents { food, markers, ant } = self.get(at);
        match condition {
            Condition::Friend => ant.is_some_and(|ant| ant.colour == me),
            Condition::Foe => ant.is_some_and(|ant| ant.colour != me),
            Condition::FriendWithFood => ant.is_some_and(|ant| ant.colour == me && ant.has_food),
            Condition::FoeWithFood => ant.is_some_and(|ant| ant.colour != me && ant.has_food),
            Condition::Food => food > 0,
            Condition::Rock => self.world.cell(at) == Cell::Rock,
            Condition::Marker(marker) => markers[me as usize] >> marker & 1 == 1,
            Condition::FoeMarker => markers[1 - me as usize] != 0,
            Condition::Home => self.world.cell(at) == Cell::Hill(me),
            Condition::FoeHome => matches!(self.world.cell(at), Cell::Hill(colour) if colour != me),
        }
    }

    fn turn(&mut self, at: Position) {
        let mut here = self.get(at);
        let mut ant = here.ant.take().unwrap();
        let (side, mut to, mut yes) = (ant.colour as usize, at, true);
        if ant.resting > 0 {
            ant.resting -= 1;
        } else {
            let instruction = self.brains[side].states()[ant.state as usize];
            match instruction {
                Sense(Place::Here, _, _, condition) => yes = self.holds(at, condition, ant.colour),
                Sense(place, _, _, condition) => {
                    yes = self.holds(
                        neighbour(at, ant.direction + [0, 0, 5, 1][place as usize]),
                        condition,
                        ant.colour,
                    )
                }
                Mark(marker, _) => {
                    here.markers[side] |= 1 << marker;
                    self.counted.marks[side] += 1;
                }
                Unmark(marker, _) => here.markers[side] &= !(1 << marker),
                PickUp(..) if ant.has_food || here.food == 0 => yes = false,
                PickUp(..) => (here.food, ant.has_food) = (here.food - 1, true),
                Drop(_) => (here.food, ant.has_food) = (here.food + u32::from(ant.has_food), false),
                TurnLeft(_) => ant.direction = (ant.direction + 5) % 6,
                TurnRight(_) => ant.direction = (ant.direction + 1) % 6,
                Move(..) => {
                    let ahead = neighbour(at, ant.direction);
                    yes = self.world.cell(ahead) != Cell::Rock && self.get(ahead).ant.is_none();
                    if yes {
                        (to, ant.resting) = (ahead, 14);
                    }
                }
                Flip(one_in, ..) => yes = self.draw().is_multiple_of(one_in),
            }
            ant.state = instruction.successors()[usize::from(!yes)].into();
        }
        self.cells.insert(at, here);
        self.cells.get_mut(&to).unwrap().ant = Some(ant);
        self.ants[ant.id as usize] = Some(to);
        if to != at {
            self.counted.moves[side] += 1;
            [to].into_iter()
                .chain((0..6).map(|direction| neighbour(to, direction)))
                .for_each(|cell| self.kill_if_surrounded(cell));
        }
    }

    fn kill_if_surrounded(&mut self, at: Position) {
        let Some(ant) = self.get(at).ant else { return };
        if (0..6)
            .filter(|&direction| self.holds(neighbour(at, direction), Condition::Foe, ant.colour))
            .count()
            >= 5
        {
            let cell = self.cells.get_mut(&at).unwrap();
            (cell.ant, cell.food, self.ants[ant.id as usize]) =
                (None, cell.food + 3 + u32::from(ant.has_food), None);
            self.counted.kills[1 - ant.colour as usize] += 1;
        }
    }
}

fn brain() -> impl Strategy<Value = Brain> {
    use Condition::*;
    let conditions = vec![
        Friend,
        Foe,
        FriendWithFood,
        FoeWithFood,
        Food,
        Rock,
        Marker(0),
        Marker(5),
        FoeMarker,
        Home,
        FoeHome,
    ];
    let places = vec![Place::Here, Place::Ahead, Place::LeftAhead, Place::RightAhead];
    let chances = prop_oneof![4 => 1..9u32, 1 => 16_000..17_000u32, 1 => 1..=u32::MAX];
    let state = (
        0..13,
        0..24u16,
        0..24u16,
        prop::sample::select(places),
        prop::sample::select(conditions),
        0..6u8,
        chances,
    );
    let instruction = state.prop_map(|(kind, yes, no, place, condition, marker, one_in)| -> Instruction {
        let others = [
            Mark(marker, yes),
            Unmark(marker, yes),
            PickUp(yes, no),
            Drop(yes),
            TurnLeft(yes),
            TurnRight(yes),
            Flip(one_in, yes, no),
        ];
        others.get(kind as usize).copied().unwrap_or(if kind < 10 {
            Move(yes, no)
        } else {
            Sense(place, yes, no, condition)
        })
    });
    prop::collection::vec(instruction, 24).prop_map(|states| Brain::new(states).unwrap())
}

/// Crowded, so that ants die, without a border, and often with over 256 ants.
fn world() -> impl Strategy<Value = World> {
    (1..28usize, 1..28usize).prop_flat_map(|(width, height)| {
        let row =
            prop::collection::vec(prop::sample::select("#..19+++++++---".chars().collect::<Vec<_>>()), width)
                .prop_map(String::from_iter);
        prop::collection::vec(row, height).prop_map(move |rows| {
            World::check(format!("{width}\n{height}\n{}", rows.join("\n")).as_bytes()).into_result().unwrap()
        })
    })
}

#[test]
fn the_tuned_simulator_agrees_with_the_plain_one() {
    let config = ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    let (kills, most_ants) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    proptest!(config, |(world in world(), red in brain(), black in brain(), seed: u32)| {
        let mut tuned = Simulation::new(world.clone(), [&red, &black], seed.into());
        let mut plain = Plain::new(world, [red, black], seed);
        for round in 1..=120 {
            for id in 0..plain.ants.len() {
                plain.ants[id].inspect(|&at| plain.turn(at));
            }
            tuned.run_to(round);
            prop_assert!(plain.cells.iter().all(|(&at, contents)| tuned.contents(at) == *contents), "round {}", round);
        }
        prop_assert_eq!(Statistics { food: [0; 2], alive: [0; 2], ..tuned.statistics() }, plain.counted);
        kills.set(kills.get() + plain.counted.kills[0] + plain.counted.kills[1]);
        most_ants.set(most_ants.get().max(plain.ants.len()));
    });
    assert!(kills.get() > 100 && most_ants.get() > 256);
}
