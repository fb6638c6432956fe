use sdg_theory::solver::Formula;
use wasmatch_core::random::Stream;
use wasmatch_sandbox::{Budget, ComponentPlayer, Confinement};

use self::bindings::wasmatch::sdg::types as wit;
use crate::support::{Scratch, sandbox, wasm};
use crate::{fastest, report};

mod bindings {
    wasmtime::component::bindgen!({
        path: ["../../wit/common", "../../wit/sdg"],
        world: "wasmatch:sdg/sdg",
        additional_derives: [serde::Serialize],
    });
}

const VARIABLES: i32 = 20;

pub fn run() {
    solver();
    let (scratch, mut runs) = (Scratch::new(), 0);
    let play = fastest(5, || {
        runs += 1;
        scratch.ok(&format!("play sdg specker specker --seed 1 --set maxTurns=500 --out {runs}"))
    });
    let audit = fastest(5, || scratch.ok("verify 1 --audit"));
    report(
        "sdg: audit over play",
        audit / play,
        "1 or less",
        format_args!("{:.0} and {:.0} ms", audit * 1e3, play * 1e3),
    );
}

fn solver() {
    let mut random = Stream::new(1, "clauses", 0);
    let mut clause = |_| {
        let mut variables: Vec<i32> = (1..=VARIABLES).collect();
        random.shuffle(&mut variables);
        wit::Clause {
            weight: 1 + random.below(100) as u32,
            literals: vec![variables[0], variables[1], -variables[2]],
        }
    };
    let material: Vec<wit::Clause> = (0..300).map(&mut clause).collect();
    let solve = || {
        Formula::new(material.iter().map(|clause| (clause.weight, clause.literals.as_slice())))
            .solve(u64::MAX)
    };

    let (sandbox, fuel) = (sandbox(), 10_000_000_000);
    let program = sandbox
        .under(wasmatch_sandbox::Metering::NEWEST)
        .load(&wasmatch_sandbox::PlayerFile::new(wasm::prebuilt("sdg-specker")))
        .unwrap();
    let take_turn =
        program.export::<_, (Vec<wit::Transaction>,)>("wasmatch:sdg/player@1.0.0", "take-turn").unwrap();
    let mut player = ComponentPlayer::new(
        &program,
        Confinement {
            memory_mib: 128,
            fuel,
            match_fuel: None,
            random,
            watch: wasmatch_sandbox::Watch::Nothing,
        },
    );
    let mut ask = || {
        player.call(&take_turn, (turn_that_finishes(&material),), Budget::new(fuel, 1 << 20)).unwrap().reply.0
    };
    assert!(matches!(&ask()[..], [wit::Transaction::Finish(product)] if product.assignment == solve()));
    let (ours, native) = (fastest(20, ask), fastest(20, solve));
    report(
        "sdg: the exact solver in the sandbox over native",
        ours / native,
        "2 or less",
        format_args!("{:.1} and {:.1} ms", ours * 1e3, native * 1e3),
    );
}

fn turn_that_finishes(material: &[wit::Clause]) -> wit::Turn {
    let clause_types = vec![wit::ClauseType { length: 3, positive: 2 }];
    wit::Turn {
        round: 3,
        closing: true,
        me: 0,
        accounts: vec![wit::Account { money: 5_000_000, playing: true }; 2],
        store: vec![wit::Derivative {
            name: "d".into(),
            creator: 1,
            price: 1,
            clause_types,
            buyer: Some(0),
            raw_material: Some(material.into()),
        }],
        duties: wit::Duties {
            deliver: Vec::new(),
            finish: vec!["d".into()],
            undercut: Vec::new(),
            create: false,
        },
        settings: wit::Settings {
            time_limit: 10,
            max_vars: VARIABLES as u32,
            max_clauses: 300,
            max_weight: 100,
            max_turns: 2,
            max_clause_length: 3,
            max_type_length: 2,
            initial_money: 5_000_000,
            min_difference: 10_000,
            payment: wit::Payment::Quality,
            must_create: false,
        },
    }
}
