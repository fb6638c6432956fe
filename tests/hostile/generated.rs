//! Generated programs, valid and damaged, go into small tournaments. None may stop or stall one.

use std::collections::BTreeMap;
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use arbitrary::Unstructured;
use wasm_smith::Config;
use wasmatch_core::random::Stream;

use crate::fuzz::mutate;
use crate::misbehaviour::work::strings;
use crate::prices::cases::PREVIEW_1_IMPORTS;
use crate::support::parts::{self, as_source_on_a_runtime, with_part, with_unused_part};
use crate::support::wasm::sdg_component;
use crate::support::{Scratch, cases, players, smith};

const TOURNAMENTS: u64 = 8;
const ENTRIES: u64 = 12;

/// A command that calls WASI with whatever it has on its stack.
fn command(random: &mut Stream) -> Option<Vec<u8>> {
    let shape = |items: &str| Some(wat::parse_str(format!("(module {items})")).unwrap());
    let config = Config {
        available_imports: shape(PREVIEW_1_IMPORTS),
        exports: shape(r#"(func (export "_start")) (memory (export "memory") 1)"#),
        max_imports: 20,
        ..smith::config(random)
    };
    smith::module(config, random)
}

/// A sound player with a generated part.
fn with_a_generated_part(random: &mut Stream) -> Option<Vec<u8>> {
    let mut config = smith::config(random);
    if random.index(3) == 0 {
        // Memories and tables of any size, and more than a runtime may have.
        let usual = Config::default();
        config = Config {
            max_memory32_bytes: usual.max_memory32_bytes,
            max_table_elements: 1 << 32,
            max_tables: 12,
            ..config
        };
    }
    let player = match random.index(5) {
        0 => with_unused_part(&sdg_component(), &component(random)?),
        1 => with_unused_part(&sdg_component(), &parts::holding(&smith::module(config, random)?)),
        _ => with_part(&sdg_component(), &parts::instantiating(&smith::module(config, random)?), None),
    };
    let is_valid = wasmparser::Validator::new_with_features(wasmparser::WasmFeatures::all())
        .validate_all(&player)
        .is_ok();
    Some(if is_valid && random.index(3) == 0 { as_source_on_a_runtime(&player) } else { player })
}

fn component(random: &mut Stream) -> Option<Vec<u8>> {
    let config = Config { max_imports: 10, ..smith::config(random) };
    let noise = smith::noise(random);
    // This part of wasm-smith is unfinished, and panics for some noise.
    let generated =
        std::panic::catch_unwind(|| wasm_smith::Component::new(config, &mut Unstructured::new(&noise)));
    Some(generated.ok()?.ok()?.to_bytes())
}

fn entry(random: &mut Stream) -> Vec<u8> {
    let program = match random.index(8) {
        0 | 1 => command(random),
        2 => component(random),
        3 => return mutate(&strings(100), random),
        _ => with_a_generated_part(random),
    };
    let program = program.unwrap_or_else(sdg_component);
    if random.index(3) == 0 { mutate(&program, random) } else { program }
}

#[test]
fn none_makes_a_tournament_fail_or_hang() {
    let mut counts: BTreeMap<String, u64> = BTreeMap::new();
    for case in cases(TOURNAMENTS) {
        let scratch = Scratch::new();
        for number in 0..ENTRIES {
            scratch.write(&format!("entries/{number}.wasm"), entry(&mut Stream::new(case, "entry", number)));
        }
        let cup = "tournament sdg entries random greedy --gauntlet random --table 2 --seed 1 --set maxTurns=1 \
                   --set fuel=10000000 --out run --json";
        let file = |name| Stdio::from(std::fs::File::create(scratch.path(name)).unwrap());
        let mut host = scratch
            .command(cup)
            .env("WASMATCH_CACHE_DIR", "cache")
            .stdout(file("out"))
            .stderr(file("errors"))
            .spawn()
            .unwrap();
        // Far longer than every limit allows, so it is no test of speed.
        let status = (0..120_000).find_map(|_| {
            thread::sleep(Duration::from_millis(10));
            host.try_wait().unwrap()
        });
        let _ = host.kill();
        assert!(host.wait().unwrap().success(), "case {case}: {status:?}: {}", scratch.read("errors"));

        let invalid = scratch.invalid_in("run");
        let standings = serde_json::from_str(&scratch.read("out")).unwrap();
        *counts.entry("valid".into()).or_default() += (players(&standings).len() - invalid.len() - 2) as u64;
        for reason in invalid.values() {
            let kind = if reason.contains("on the machine") { "invalid on this machine" } else { "invalid" };
            *counts.entry(kind.into()).or_default() += 1;
        }
    }
    println!("{counts:?}");
    assert!(counts["valid"] > counts["invalid"] / 4 && counts["invalid"] > counts["valid"] / 4, "{counts:?}");
}
