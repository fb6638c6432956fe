use wasmatch_sdk::ants::{Builder, Condition, NEXT, Place};

/// Walks until it finds food, and then until it finds home. Markers could show it the way.
fn design(brain: &mut Builder) {
    brain.label("search").step(NEXT, "search: turn").sense(Place::Here, Condition::Home, "search", NEXT);
    brain.pick_up("carry", "search");
    brain.label("search: turn").turn_left(NEXT).flip(2, "search: turn", "search");

    brain.label("carry").step(NEXT, "carry: turn").sense(Place::Here, Condition::Home, NEXT, "carry");
    brain.drop_food("search");
    brain.label("carry: turn").turn_right(NEXT).flip(2, "carry: turn", "carry");
}

wasmatch_sdk::export_ants_player!(design);
