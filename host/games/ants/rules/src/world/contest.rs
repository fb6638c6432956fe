//! What makes a contest world, by the Sussex specification.

use std::collections::BTreeSet;

use super::{Cell, Colour, Position, World};

pub(super) const SIDE: i32 = 150;
pub(super) const ROCKS: usize = 14;
pub(super) const BLOBS: usize = 11;
pub(super) const FOOD_PER_CELL: u8 = 5;
const HILL_SIDE: i32 = 7;
const BLOB_SIDE: i32 = 5;

/// A hill, from its first cell in reading order.
pub(super) fn hexagon(first: Position) -> Vec<Position> {
    let radius = HILL_SIDE - 1;
    let centre = first.step(1, HILL_SIDE - 1);
    let row = |down: i32| {
        (-radius - down.min(0)..=radius - down.max(0)).map(move |along| centre.step(1, down).step(0, along))
    };
    (-radius..=radius).flat_map(row).collect()
}

/// A blob along two of the three axes, from its first cell in reading order.
pub(super) fn parallelogram(first: Position, orientation: usize) -> Vec<Position> {
    let (one, other) = [(0, 1), (0, 2), (1, 2)][orientation];
    (0..BLOB_SIDE).flat_map(|a| (0..BLOB_SIDE).map(move |b| first.step(one, a).step(other, b))).collect()
}

/// A broken rule.
pub(super) struct Breach {
    /// The cell where it shows, if there is one.
    pub at: Option<Position>,
    pub message: String,
}

/// What spoils a match in a world of any size.
pub(super) fn hill_faults(world: &World) -> Vec<Breach> {
    let hill = |colour| world.positions().filter(move |&at| world.cell(at) == Cell::Hill(colour));
    let mut faults = Vec::new();
    for colour in [Colour::Red, Colour::Black].into_iter().filter(|&colour| hill(colour).next().is_none()) {
        faults.push(Breach {
            at: None,
            message: format!("there is no {colour} hill, so {colour} has no ants"),
        });
    }
    let touches_black =
        |at: &Position| at.neighbours().any(|next| world.cell(next) == Cell::Hill(Colour::Black));
    if let Some(at) = hill(Colour::Red).find(touches_black) {
        let message = "the red hill touches the black hill; leave an open cell between them".into();
        faults.push(Breach { at: Some(at), message });
    }
    faults
}

pub(super) fn breaches(world: &World) -> Vec<Breach> {
    let mut inspection = Inspection { world, found: hill_faults(world) };
    if world.size() == (SIDE, SIDE) {
        inspection.border();
        inspection.hill(Colour::Red);
        inspection.hill(Colour::Black);
        inspection.rocks();
        inspection.food();
    } else {
        let (width, height) = world.size();
        inspection
            .note(None, format!("the size is {width} x {height}, but a contest world is {SIDE} x {SIDE}"));
    }
    inspection.found
}

struct Inspection<'a> {
    world: &'a World,
    found: Vec<Breach>,
}

impl Inspection<'_> {
    fn note(&mut self, at: Option<Position>, message: impl Into<String>) {
        self.found.push(Breach { at, message: message.into() });
    }

    fn cells(&self, is_wanted: impl Fn(Cell) -> bool) -> BTreeSet<Position> {
        self.world.positions().filter(|&at| is_wanted(self.world.cell(at))).collect()
    }

    fn border(&mut self) {
        let world = self.world;
        for at in world.positions().filter(|&at| world.is_border(at) && world.cell(at) != Cell::Rock) {
            self.note(Some(at), "the border must be rock");
        }
    }

    fn hill(&mut self, colour: Colour) {
        let hill = self.cells(|cell| cell == Cell::Hill(colour));
        let Some(&first) = hill.first() else { return };
        if hill != hexagon(first).into_iter().collect() {
            let wanted = format!("one regular hexagon of side {HILL_SIDE} (127 cells)");
            self.note(
                Some(first),
                format!("the {colour} hill must be {wanted}; this one has {} cells", hill.len()),
            );
        }
        let is_rock = |at: Position| self.world.cell(at) == Cell::Rock;
        if let Some(&at) = hill.iter().find(|at| at.neighbours().any(is_rock)) {
            self.note(Some(at), format!("the {colour} hill touches a rock; leave an open cell between them"));
        }
    }

    fn rocks(&mut self) {
        let world = self.world;
        let mut inner = self.cells(|cell| cell == Cell::Rock);
        inner.retain(|&at| !world.is_border(at));
        if let Some(&at) = inner.iter().find(|at| at.neighbours().any(|next| world.is_border(next))) {
            self.note(Some(at), "this rock touches the border; leave an open cell between them");
        }
        let rocks = pieces(inner).len();
        if rocks != ROCKS {
            let wanted = format!("{ROCKS}, with an open cell between any two");
            self.note(None, format!("there are {rocks} separate rocks, but a contest world has {wanted}"));
        }
    }

    fn food(&mut self) {
        let world = self.world;
        let food = self.cells(|cell| matches!(cell, Cell::Open(1..)));
        for &at in food.iter().filter(|&&at| world.cell(at) != Cell::Open(FOOD_PER_CELL)) {
            self.note(Some(at), format!("each cell of food must hold {FOOD_PER_CELL}"));
        }
        let wanted = BLOBS * (BLOB_SIDE * BLOB_SIDE) as usize;
        if food.len() != wanted {
            let blobs = format!("{BLOBS} blobs of {BLOB_SIDE} x {BLOB_SIDE}");
            self.note(None, format!("there are {} cells of food, but {blobs} make {wanted}", food.len()));
        }
        // The bound keeps the search for a tiling short.
        for piece in pieces(food).into_iter().filter(|piece| piece.len() > wanted || !is_blobs(piece)) {
            self.note(
                piece.first().copied(),
                format!("this food is not made of {BLOB_SIDE} x {BLOB_SIDE} blobs"),
            );
        }
    }
}

/// The connected parts.
fn pieces(mut cells: BTreeSet<Position>) -> Vec<BTreeSet<Position>> {
    let mut pieces = Vec::new();
    while let Some(first) = cells.pop_first() {
        let mut piece = BTreeSet::new();
        let mut pending = vec![first];
        while let Some(at) = pending.pop() {
            piece.insert(at);
            pending.extend(at.neighbours().filter(|next| cells.remove(next)));
        }
        pieces.push(piece);
    }
    pieces
}

/// Blobs may touch, so a piece may be several. One may also be a square in the file's rows and columns.
fn is_blobs(food: &BTreeSet<Position>) -> bool {
    let Some(&first) = food.first() else { return true };
    let square = (0..BLOB_SIDE)
        .flat_map(|y| (0..BLOB_SIDE).map(move |x| Position { x: first.x + x, y: first.y + y }))
        .collect();
    (0..3).map(|orientation| parallelogram(first, orientation)).chain([square]).any(|blob: Vec<Position>| {
        blob.iter().all(|at| food.contains(at))
            && is_blobs(&food.iter().copied().filter(|at| !blob.contains(at)).collect())
    })
}
