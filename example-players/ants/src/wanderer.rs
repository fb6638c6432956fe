//! Walks at random until it stands on food, and then at random until it stands on its hill.

use wasmatch_sdk::ants::{Builder, Condition, NEXT, Place};

fn wanderer(brain: &mut Builder) {
    brain.label("search").sense(Place::Here, Condition::Home, "roam", NEXT).pick_up("turn back", "roam");
    wander(brain, "roam", "search");

    brain.label("turn back").turn_left(NEXT).turn_left(NEXT).turn_left(NEXT);
    brain.label("carry").sense(Place::Here, Condition::Home, NEXT, "haul").drop_food("search");
    wander(brain, "haul", "carry");
}

/// One step, mostly straight on, and then `arrived`.
fn wander(brain: &mut Builder, name: &str, arrived: &str) {
    let (turn, right) = (format!("{name}: turn"), format!("{name}: right"));
    brain.label(name).flip(8, &turn, NEXT).step(arrived, &turn);
    brain.label(&turn).flip(2, &right, NEXT).turn_left(name);
    brain.label(&right).turn_right(name);
}

wasmatch_sdk::export_ants_player!(wanderer);
