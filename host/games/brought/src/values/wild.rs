//! Values of the right type that a referee's author may not have thought of.

use wasmatch_core::random::Stream;
use wasmatch_project::interface::{Kind, Type};
use wasmtime::component::Val;

use super::{integer, of_case, range};

/// Below this, lists are empty, so that nested ones stay small.
const MAX_LIST_DEPTH: usize = 4;

pub(crate) fn wild(of: &Type, random: &mut Stream) -> Val {
    at_depth(of, random, 0)
}

fn at_depth(of: &Type, random: &mut Stream, lists: usize) -> Val {
    const FLOATS: [f64; 8] = [0.0, -0.0, 0.1, -1.5, 1e30, 5e-324, f64::INFINITY, f64::NAN];
    const TEXTS: [&str; 5] = ["", "a", "-1", "<b>&\"\n", "é\u{1f3b2}\0"];
    match &of.kind {
        Kind::Bool => Val::Bool(random.below(2) == 1),
        Kind::Integer { .. } => {
            let (least, most) = range(of).into_inner();
            let small = random.below(20).into();
            let number = *pick(&[least, most, 0, -1, small, small], random);
            integer(of, number.max(least)).expect("it is in the type's range")
        }
        Kind::Float if of.size == 4 => Val::Float32(*pick(&FLOATS, random) as f32),
        Kind::Float => Val::Float64(*pick(&FLOATS, random)),
        Kind::Char => Val::Char(*pick(&['a', '<', '\0', '\u{1f3b2}'], random)),
        Kind::String => Val::String(pick(&TEXTS, random).to_string()),
        Kind::List(item) => {
            let length = if lists < MAX_LIST_DEPTH { *pick(&[0, 1, 2, 5], random) } else { 0 };
            Val::List((0..length).map(|_| at_depth(item, random, lists + 1)).collect())
        }
        Kind::Tuple(fields) => {
            Val::Tuple(fields.iter().map(|field| at_depth(&field.of, random, lists)).collect())
        }
        Kind::Record(fields) => Val::Record(
            fields
                .iter()
                .map(|field| (field.names.name.clone(), at_depth(&field.of, random, lists)))
                .collect(),
        ),
        Kind::Flags(flags) => {
            Val::Flags(flags.iter().filter(|_| random.below(2) == 1).map(|flag| flag.name.clone()).collect())
        }
        Kind::Enum(names) => Val::Enum(pick(names, random).clone()),
        Kind::Variant { cases, .. } | Kind::Result { cases, .. } => {
            let case = pick(cases, random);
            let payload = case.of.as_ref().map(|of| at_depth(of, random, lists).into());
            of_case(of, case, payload)
        }
        Kind::Option { some, .. } => {
            Val::Option((random.below(3) > 0).then(|| at_depth(some, random, lists).into()))
        }
    }
}

fn pick<'a, T>(choices: &'a [T], random: &mut Stream) -> &'a T {
    &choices[random.index(choices.len())]
}
