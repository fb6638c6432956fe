use std::process::Command;

use super::{Mistake, assert_named, assert_templates_play};
use crate::support::{Output, Scratch};

const BRAIN: &str = "\nexport const player = { brain: () => [{ tag: 'drop', val: 0 }] };\n";

#[test]
fn the_templates_play_from_source() {
    assert_templates_play("js");
}

#[test]
fn modules_packages_typescript_and_data_files_work() {
    let scratch = Scratch::new();
    let main = r#"
        import { readFileSync } from "node:fs";
        import { fuelLimit } from "wasmatch:common/host@1.0.0";
        import old, { twice } from "old";
        import { deep } from "@new/scoped";
        import book from "./book.json" with { type: "json" };
        import { Size, type Shape } from "./lib/shape.js";
        const { late } = await import("./lib/late");
        const shape: Shape = { size: Size.Large };
        console.log(twice(2), old.twice(3), deep, book.first, shape, late, fuelLimit() > 0n);
        console.log(readFileSync(new URL("data/" + "a.txt", import.meta.url), "utf8"), readFileSync("notes.txt").length);
        console.log(structuredClone(new Map([[1, [Int32Array.of(2)]]])), new TextDecoder().decode(new TextEncoder().encode("é")));"#;
    let files = [
        ("player.ts", format!("{main}{BRAIN}")),
        ("lib/shape.ts", "export enum Size { Small, Large }\nexport interface Shape { size: Size }".into()),
        ("lib/late.mjs", "export const late = 'late';".into()),
        ("book.json", r#"{"first": "e4"}"#.into()),
        ("data/a.txt", "data".into()),
        ("notes.txt", "12345".into()),
        ("node_modules/old/package.json", r#"{"main": "lib/main", "dependencies": {"needed": "1"}}"#.into()),
        ("node_modules/old/lib/main.js", "exports.twice = (n) => n * require('needed');".into()),
        ("node_modules/needed/index.js", "module.exports = require('./two.json');".into()),
        ("node_modules/needed/two.json", "2".into()),
        (
            "node_modules/@new/scoped/package.json",
            r#"{"exports": {"import": "./a.js", "require": "./b.js"}}"#.into(),
        ),
        ("node_modules/@new/scoped/a.js", "export const deep = 'scoped';".into()),
    ];
    files.iter().for_each(|(name, text)| scratch.write(&format!("mine/{name}"), text));
    assert_eq!(
        scratch.printed_by("mine", 1),
        "4 6 scoped e4 { size: 1 } late true\ndata 5\nMap { 1 => [Int32Array [2]] } é"
    );
}

#[test]
fn random_numbers_are_the_seats_stream_from_its_first() {
    let scratch = Scratch::new();
    let source =
        "import { random } from 'wasmatch:common/host@1.0.0';\nconsole.log(String(random()), Math.random());";
    scratch.write("p.js", format!("{source}{BRAIN}"));
    for seed in [1, 2] {
        let mut stream = wasmatch_core::random::Stream::new(seed.into(), "seat", 0);
        let (whole, bits) = (stream.next_u64(), stream.next_u64() >> 11);
        assert_eq!(scratch.printed_by("p.js", seed), format!("{whole} {}", bits as f64 / 2_f64.powi(53)));
    }
}

#[test]
fn mistakes_are_named_in_the_students_terms() {
    let bad = |game, added, detail| Mistake { game, added, cause: "bad-reply", detail };
    let trap = |added, detail| Mistake { game: "sdg", added, cause: "trap", detail };
    macro_rules! offering {
        ($fields:literal) => {
            concat!("trade = () => [{ tag: 'create', val: { name: 'a', clauseTypes: [], ", $fields, " } }];")
        };
    }
    let mistakes = [
        bad(
            "sdg",
            offering!("price: 0.62"),
            "takeTurn(...)[0].val.price is 0.62, but must be a whole number from 0 to 4294967295",
        ),
        bad("sdg", offering!("price: NaN"), "price is NaN, but"),
        bad("sdg", offering!("price: -1"), "price is -1, but"),
        bad("sdg", offering!("price: 2 ** 32"), "price is 4294967296, but"),
        bad("sdg", offering!("price: '5'"), "price is \"5\", but"),
        bad(
            "sdg",
            offering!("prize: 5"),
            "price is undefined, but must be a whole number from 0 to 4294967295; the object has no `price`, but has `prize`",
        ),
        bad(
            "sdg",
            "player.takeTurn = () => {};",
            "is undefined, but must be an array; is a `return` missing?",
        ),
        bad(
            "sdg",
            "trade = () => [{ tag: 'sell' }];",
            "[0].tag is \"sell\", but must be one of \"create\", \"buy\"",
        ),
        bad(
            "auction",
            "player.makeQuote = () => 1.5;",
            "makeQuote(...) is 1.5, but must be a whole number from 0 to 4294967295, or undefined",
        ),
        bad("auction", "player.accept = () => 1;", "is 1, but must be true or false"),
        bad("auction", "player.start = () => 'Trades';", "must be one of \"refuse\""),
        bad("ants", "player.brain = () => [{ tag: 'drop', val: 65536 }];", "from 0 to 65535"),
        trap(
            "trade = (turn) => turn.stor.length;",
            "player.js:LINE: TypeError: cannot read property 'length' of undefined",
        ),
        trap("trade = async () => {}; player.takeTurn = async () => { throw 'up'; };", "it threw \"up\""),
        trap("let = = 1;", "in start-up, player.js:LINE: SyntaxError"),
        trap("import 'lodash';", "player.js cannot import \"lodash\": no such package"),
        trap("import 'node:net';", "has only fs"),
        trap("delete player.takeTurn;", "has no function `takeTurn`"),
        Mistake {
            game: "sdg",
            added: "trade = (turn) => 1 + trade(turn);",
            cause: "stack-overflow",
            detail: "",
        },
        Mistake { game: "sdg", added: "process.exit(1);", cause: "exit", detail: "" },
        Mistake {
            game: "sdg",
            added: "const all = []; for (;;) all.push(new Uint8Array(1e7));",
            cause: "out-of-memory",
            detail: "",
        },
    ];
    assert_named("js", "player.js", &mistakes);
}

#[test]
fn frames_are_the_students_own_in_typescript_too() {
    let scratch = Scratch::new();
    let types = "interface Unused {\n  a: number;\n}\n\n\n";
    let source = "function spin(list: number[]): never {\n  for (;;) list.includes(1);\n}\nexport const player = {\n  brain: () => [spin([])],\n};\n";
    scratch.write("p.ts", format!("{types}{source}"));
    let result = scratch.first_seat("ants", "p.ts --set fuel=50000000 --profile");
    assert_eq!(result["removed"]["backtrace"], serde_json::json!(["spin (p.ts:7)", "brain (p.ts:10)"]));
    assert!(result["profile"]["spin (p.ts)"]["own"].as_u64() > Some(40_000_000), "{result}");
    scratch.write("p.ts", format!("{types}let x: = 1;"));
    scratch.run("play ants p.ts wanderer").expect(0, "p.ts:6: SyntaxError");
}

#[test]
#[ignore = "needs Node.js"]
fn a_native_replay_gets_the_same_values_and_random_numbers() {
    for (game, rest) in super::GAMES {
        let scratch = Scratch::new();
        scratch.ok(&format!("new {game} mine --lang js"));
        scratch.append(
            "mine/player.js",
            "import { log } from 'wasmatch:common/host@1.0.0';
             const spell = (key, value) => typeof value === 'bigint' ? `${value}n` : value ?? String(value);
             for (const [name, own] of Object.entries(player)) {
               player[name] = (...args) => {
                 const sum = [...JSON.stringify(args, spell)].reduce((sum, c) => (sum * 31 + c.charCodeAt(0)) % 1000003, 0);
                 log(`${name} ${sum} ${Math.floor(Math.random() * 1000)} ${crypto.getRandomValues(new Uint8Array(3))} ${process.argv}`);
                 return own(...args);
               };
             }",
        );
        scratch.append("mine/wasmatch.toml", "args = [\"--depth\", \"4\"]\n");
        scratch.ok(&format!("play {game} mine {rest} --seed 1 --out run"));
        scratch.write("calls", scratch.ok("requests run --player mine --calls"));
        let native =
            Output::of(Command::new("node").args([scratch.path("mine/replay.js"), scratch.path("calls")]));
        super::assert_logged(&scratch, &native.expect(0, "").stderr);
    }
}
