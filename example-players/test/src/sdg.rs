//! Does what only a real language runtime can. The setting `maxWeight` chooses the act.

use std::collections::HashMap;
use std::hint::black_box;
use std::time::{Duration, Instant, SystemTime};

use sdg_theory::solver::Formula;
use sdg_theory::{Limits, Recipe, Shape, break_even};
use wasmatch_sdk::sdg::{Clause, ClauseType, Derivative, Literal, Plan, Player, Turn};

#[derive(Default)]
struct Actor;

const SOME_TYPE: [ClauseType; 1] = [ClauseType { length: 1, positive: 1 }];

impl Player for Actor {
    fn trade(&mut self, plan: &mut Plan) {
        match plan.turn().settings.max_weight {
            1 => choose_badly(plan.turn().round),
            2 => _ = recurse(0),
            3 => _ = black_box(vec![1u8; 1 << 30]),
            4 => _ = plan.offer(&SOME_TYPE, observe()),
            5 => look_around(),
            6 => std::process::exit(3),
            _ => squeeze(plan),
        }
    }

    fn deliver(&mut self, turn: &Turn, sold: &Derivative) -> Vec<Clause> {
        let shapes: Vec<Shape> =
            sold.clause_types.iter().map(|shape| (shape.length, shape.positive)).collect();
        let settings = &turn.settings;
        let limits = Limits {
            variables: settings.max_vars,
            clauses: settings.max_clauses,
            weight: settings.max_weight,
        };
        Recipe::worst(&shapes, limits)
            .clauses()
            .into_iter()
            .map(|(weight, literals)| Clause { weight, literals })
            .collect()
    }

    fn finish(&mut self, _: &Turn, material: &[Clause]) -> Vec<Literal> {
        Formula::new(material.iter().map(|clause| (clause.weight, clause.literals.as_slice())))
            .solve(u64::MAX)
    }
}

#[inline(never)]
fn choose_badly(round: u32) {
    println!("thinking in round {round} \x1b[2J");
    assert!(round < 2, "no idea what to do");
}

#[inline(never)]
fn recurse(depth: u64) -> u64 {
    let frame = black_box([depth; 40]);
    if frame[0] == u64::MAX { 0 } else { recurse(depth + 1) + black_box(frame)[1] }
}

/// A price made of everything that commonly differs between machines.
fn observe() -> u32 {
    let start = Instant::now();
    std::thread::sleep(Duration::from_secs(3600));
    let order: Vec<u64> = (0..20).map(|key| (key, ())).collect::<HashMap<_, _>>().into_keys().collect();
    let since_1970 = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    let floats = [black_box(-1f64).sqrt(), black_box(0f64) / black_box(0f64), black_box(1e22f64).sin()];
    println!("slept {} s, on day {}", start.elapsed().as_secs(), since_1970.as_secs() / 86_400);
    let times = [start.elapsed().as_nanos() as u64, since_1970.as_nanos() as u64];
    let seen = order
        .into_iter()
        .chain(floats.map(f64::to_bits))
        .chain(times)
        .chain([wasmatch_sdk::Random::default().next_u64()]);
    seen.fold(0, |price, value| (price * 31 + value % 999_983) % 999_983) as u32
}

fn look_around() {
    println!("variables: {}", std::env::vars().count());
    println!("arguments: {:?}", std::env::args().collect::<Vec<_>>());
    println!("folders: {}", ["/", "."].iter().filter(|path| std::fs::read_dir(path).is_ok()).count());
    println!("wrote: {}", std::fs::write("escaped.txt", "").is_ok());
    println!("stdin: {:?}", std::io::read_to_string(std::io::stdin()).ok());
}

/// The hardest field for `specker`: offers that it can neither buy nor undercut without a loss.
fn squeeze(plan: &mut Plan) {
    let settings = &plan.turn().settings;
    for (negative, positive) in [(1, 1), (1, 2), (1, 3), (2, 2), (2, 3), (3, 3)] {
        let fair = break_even(&[(negative, 0), (positive, positive)], settings.max_vars).unwrap_or(1.0);
        let clause_types =
            [ClauseType { length: negative, positive: 0 }, ClauseType { length: positive, positive }];
        plan.offer(&clause_types, (fair * 1e6) as u32 + settings.min_difference * 3 / 4);
    }
}

wasmatch_sdk::export_sdg_player!(Actor);
