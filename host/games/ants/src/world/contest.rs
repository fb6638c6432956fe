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
    let (radius, centre) = (HILL_SIDE - 1, first.step(1, HILL_SIDE - 1));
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

/// Each broken rule, with the cell where it shows.
pub(super) fn breaches(world: &World) -> Vec<(Option<Position>, String)> {
    if world.size() != (SIDE, SIDE) {
        return vec![(
            None,
            format!("the size is {} x {}, but a contest world is {SIDE} x {SIDE}", world.width, world.height),
        )];
    }
    let all = |test: &dyn Fn(Cell) -> bool| {
        world.positions().filter(|&at| test(world.cell(at))).collect::<BTreeSet<Position>>()
    };
    let mut found = Vec::new();
    for at in world.positions().filter(|&at| world.is_border(at) && world.cell(at) != Cell::Rock) {
        found.push((Some(at), "the border must be rock".into()));
    }
    for colour in [Colour::Red, Colour::Black] {
        let hill = all(&|cell| cell == Cell::Hill(colour));
        let Some(&first) = hill.first() else {
            found.push((None, format!("there is no {colour} hill")));
            continue;
        };
        if hill != hexagon(first).into_iter().collect() {
            found.push((Some(first), format!("the {colour} hill must be one regular hexagon of side {HILL_SIDE} (127 cells); this one has {} cells", hill.len())));
        }
        let is_in_the_way = |at: Position| !matches!(world.cell(at), Cell::Open(_)) && !hill.contains(&at);
        if let Some(&at) = hill.iter().find(|at| at.neighbours().any(is_in_the_way)) {
            found.push((
                Some(at),
                format!(
                    "the {colour} hill touches a rock or the other hill; leave an open cell between them"
                ),
            ));
        }
    }
    let mut inner_rock = all(&|cell| cell == Cell::Rock);
    inner_rock.retain(|&at| !world.is_border(at));
    if let Some(&at) = inner_rock.iter().find(|at| at.neighbours().any(|next| world.is_border(next))) {
        found.push((Some(at), "this rock touches the border; leave an open cell between them".into()));
    }
    let rocks = pieces(inner_rock).len();
    if rocks != ROCKS {
        found.push((None, format!("there are {rocks} separate rocks, but a contest world has {ROCKS}, with an open cell between any two")));
    }
    let food = all(&|cell| matches!(cell, Cell::Open(1..)));
    for &at in food.iter().filter(|&&at| world.cell(at) != Cell::Open(FOOD_PER_CELL)) {
        found.push((Some(at), format!("each cell of food must hold {FOOD_PER_CELL}")));
    }
    let wanted = BLOBS * (BLOB_SIDE * BLOB_SIDE) as usize;
    if food.len() != wanted {
        found.push((
            None,
            format!(
                "there are {} cells of food, but {BLOBS} blobs of {BLOB_SIDE} x {BLOB_SIDE} make {wanted}",
                food.len()
            ),
        ));
    }
    // The bound keeps the search for a tiling short.
    for piece in pieces(food).into_iter().filter(|piece| piece.len() > wanted || !is_blobs(piece)) {
        found.push((
            piece.first().copied(),
            format!("this food is not made of {BLOB_SIDE} x {BLOB_SIDE} blobs"),
        ));
    }
    found
}

/// The connected parts.
fn pieces(mut cells: BTreeSet<Position>) -> Vec<BTreeSet<Position>> {
    let mut pieces = Vec::new();
    while let Some(first) = cells.pop_first() {
        let (mut piece, mut pending) = (BTreeSet::new(), vec![first]);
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
