//! A colony that turns the ground into signposts.
//!
//! Each routine exists once for each direction, so an ant always knows which way it faces. Three
//! markers then spell a direction, and every cell holds two signs:
//!
//! - The way home. The first ant on a cell points it at the cell that it came from. Signs lead to
//!   ever older cells, and so to the hill.
//! - The way to food. A carrier points each cell back the way it came. Searchers follow these, and
//!   wipe a trail that ends in nothing.
//!
//! One ant in twelve stays as a sentry. It sits on food in the hill, where no raider can take it.

use wasmatch_sdk::ants::Condition::{self, Foe, Food, Home};
use wasmatch_sdk::ants::Place::{Ahead, Here, LeftAhead, RightAhead};
use wasmatch_sdk::ants::{Builder, NEXT};

/// The first marker of each sign.
const HOME_SIGN: u8 = 0;
const FOOD_SIGN: u8 = 3;

/// The routines that an ant may first have to turn for.
const TURNS_FOR: [&str; 6] = ["walk", "follow", "haul", "sidestep", "wipe", "look"];

fn forager(brain: &mut Builder) {
    brain.flip(12, "patrol", NEXT);
    for direction in 0..5 {
        brain.flip(6 - u32::from(direction), &facing(0, direction, "walk"), NEXT);
    }
    brain.turn_left(&at("walk", 5));
    for direction in 0..6 {
        search(brain, direction);
        follow(brain, direction);
        carry(brain, direction);
        turns(brain, direction);
    }
    sentry(brain);
}

fn search(brain: &mut Builder, d: u8) {
    let to = |name| at(name, d);
    arrive(brain, d, &to("arrive"), &to("look"), &to("trail"));
    brain.label(&to("look")).sense(Here, Home, &to("trail"), NEXT).pick_up(&to("found"), NEXT);
    smell(brain, d, "near", &to("trail"));
    read(brain, &to("trail"), FOOD_SIGN, &|sign| sign.map_or(to("roam"), |way| facing(d, way, "follow")));
    brain.label(&to("roam")).flip(14, &to("veer"), NEXT);
    brain.label(&to("walk")).step(&to("arrive"), NEXT);
    brain.label(&to("veer")).flip(2, &facing(d, d + 5, "walk"), &facing(d, d + 1, "walk"));
}

fn follow(brain: &mut Builder, d: u8) {
    let to = |name| at(name, d);
    // Now and then a follower wipes its sign, which breaks any loop. Carriers mend a live trail.
    brain.label(&to("follow")).flip(150, &to("doubt"), NEXT).step(NEXT, &to("veer"));
    arrive(brain, d, &to("followed"), &to("at end?"), &to("trail"));
    brain.label(&to("at end?")).pick_up(&to("found"), NEXT);
    read(brain, &to("go on?"), FOOD_SIGN, &|sign| sign.map_or(to("ended"), |way| facing(d, way, "follow")));
    brain.label(&to("ended"));
    smell(brain, d, "last", &facing(d, d + 3, "wipe"));
    brain.label(&to("wipe")).step(NEXT, &to("veer"));
    arrive(brain, d, &to("wiping"), &to("doubt"), &to("doubt"));
    write(brain, &to("doubt"), FOOD_SIGN, None, NEXT);
    brain.flip(4, &to("veer"), NEXT);
    read(brain, &to("wipe on"), HOME_SIGN, &|sign| sign.map_or(to("veer"), |way| facing(d, way, "wipe")));
}

fn carry(brain: &mut Builder, d: u8) {
    let to = |name| at(name, d);
    write(brain, &to("found"), FOOD_SIGN, None, NEXT);
    read(brain, &to("carry"), HOME_SIGN, &|sign| facing(d, sign.unwrap_or(d), "haul"));
    brain.label(&to("haul")).step(&to("hauled"), NEXT).flip(12, NEXT, &to("haul"));
    brain.label(&to("dodge")).flip(2, &facing(d, d + 5, "sidestep"), &facing(d, d + 1, "sidestep"));
    // A sidestep leaves no food sign: followers would be led off the trail.
    brain.label(&to("sidestep")).step(NEXT, &to("dodge"));
    arrive(brain, d, &to("dodged"), &to("carry"), &to("unload"));
    write(brain, &to("hauled"), FOOD_SIGN, Some(d + 3), NEXT);
    arrive(brain, d, &to("home?"), &to("carry"), &to("unload"));
    brain.label(&to("unload")).drop_food(&facing(d, d + 3, "look"));
}

fn sentry(brain: &mut Builder) {
    brain.label("patrol").sense(Here, Food, "sit", NEXT).flip(3, "about", NEXT);
    brain.sense(Ahead, Home, NEXT, "about").step("patrol", "about");
    brain.label("about").turn_left("patrol");
    // It makes way for more food from time to time, but never in front of a foe.
    brain.label("sit").turn_left(NEXT).sense(Ahead, Foe, "sit", NEXT).flip(300, NEXT, "sit");
    brain.sense(Ahead, Home, NEXT, "sit").step("patrol", "sit");
}

/// After a step: gives a new cell its sign for home.
fn arrive(brain: &mut Builder, d: u8, name: &str, outside: &str, at_home: &str) {
    brain.label(name).sense(Here, Home, at_home, NEXT);
    for marker in HOME_SIGN..HOME_SIGN + 3 {
        brain.sense(Here, Condition::Marker(marker), outside, NEXT);
    }
    write(brain, &format!("{name}: new"), HOME_SIGN, Some(d + 3), outside);
}

/// Steps toward food in sight that is not in the hill.
fn smell(brain: &mut Builder, d: u8, name: &str, otherwise: &str) {
    for (index, (place, way)) in [(Ahead, d), (LeftAhead, d + 5), (RightAhead, d + 1)].into_iter().enumerate()
    {
        let further = if index == 2 { otherwise.into() } else { format!("{name} {d}: {index}") };
        brain.sense(place, Food, NEXT, &further).sense(place, Home, &further, &facing(d, way, "walk"));
        if index < 2 {
            brain.label(&further);
        }
    }
}

/// A sign's markers are the bits of its direction plus one, so that none set is no sign.
fn write(brain: &mut Builder, name: &str, sign: u8, way: Option<u8>, then: &str) {
    let code = way.map_or(0, |way| way % 6 + 1);
    brain.label(name);
    for bit in 0..3 {
        let next = if bit == 2 { then } else { NEXT };
        if code >> bit & 1 == 1 {
            brain.mark(sign + bit, next)
        } else {
            brain.unmark(sign + bit, next)
        };
    }
}

fn read(brain: &mut Builder, name: &str, sign: u8, then: &dyn Fn(Option<u8>) -> String) {
    let after = |bits: u8, code: u8| match bits {
        0 => name.into(),
        3 => then(code.checked_sub(1).filter(|&way| way < 6)),
        _ => format!("{name}: {bits} {code}"),
    };
    for (bit, code) in (0..3).flat_map(|bit| (0..1 << bit).map(move |code| (bit, code))) {
        brain.label(&after(bit, code)).sense(
            Here,
            Condition::Marker(sign + bit),
            &after(bit + 1, code | 1 << bit),
            &after(bit + 1, code),
        );
    }
}

fn at(routine: &str, direction: u8) -> String {
    format!("{routine} {}", direction % 6)
}

/// The label that turns from one direction to another and then runs `routine`.
fn facing(from: u8, to: u8, routine: &str) -> String {
    if from % 6 == to % 6 { at(routine, to) } else { format!("{} from {}", at(routine, to), from % 6) }
}

fn turns(brain: &mut Builder, from: u8) {
    for (routine, right) in
        TURNS_FOR.into_iter().flat_map(|routine| (1..6).map(move |right| (routine, right)))
    {
        brain.label(&facing(from, from + right, routine));
        if right <= 3 {
            brain.turn_right(&facing(from + 1, from + right, routine))
        } else {
            brain.turn_left(&facing(from + 5, from + right, routine))
        };
    }
}

wasmatch_sdk::export_ants_player!(forager);
