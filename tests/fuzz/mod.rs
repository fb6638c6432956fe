//! Mutates sound inputs. No reader may panic. Each target runs a fixed, seeded number of cases, or
//! for `WASMATCH_FUZZ_SECONDS`.

mod commands;

use std::panic::{AssertUnwindSafe, catch_unwind};

use wasmatch_ants::rules::{Brain, Simulation, World};
use wasmatch_arena::{Record, configure};
use wasmatch_brought::{Json, read_json};
use wasmatch_core::random::Stream;
use wasmatch_core::settings::read_config;
use wasmatch_project::interface::Interface;
use wasmatch_project::wit::GameWit;
use wasmatch_sandbox::{LoadError, Metering, Pack, prepare, split_pack};
use wasmatch_sdg::rules::files::{Board, Players, StoredHistory, check_history};
use wasmparser::{Validator, WasmFeatures};

use crate::support::{Scratch, repository, wasm};

const CASES: u64 = 2000;
const WORDS: &[&str] = &[
    "0",
    "-1",
    "1",
    "2",
    "7",
    "255",
    "65536",
    "2147483648",
    "-2147483648",
    "4294967295",
    "9223372036854775807",
    "-9223372036854775808",
    "18446744073709551615",
    "1e400",
    "0,5",
    "",
    "null",
    "[]",
    "é",
    "\u{feff}",
    "\r",
    "&a;",
    "<",
    "\"",
];

/// One to three edits: a byte, a number or word, a cut, or a copy from elsewhere.
pub fn mutate(sample: &[u8], random: &mut Stream) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for _ in 0..=random.below(3) {
        if bytes.is_empty() {
            break;
        }
        let (at, other) = (random.index(bytes.len()), random.index(bytes.len()));
        let mut span = |start: usize| start..bytes.len().min(start + random.index(60));
        let (here, there) = (span(at), span(other));
        match random.below(8) {
            0 => bytes[at] = random.next_u64() as u8,
            1 => bytes[at] = bytes[at].wrapping_add([1, 255][random.index(2)]),
            2 => bytes[at] = bytes[other],
            3 => drop(bytes.drain(here)),
            4 => drop(bytes.splice(at..at, bytes[there].to_vec())),
            _ => {
                let start = at + bytes[at..].iter().position(u8::is_ascii_digit).unwrap_or(0);
                let end = start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
                bytes.splice(start..end, WORDS[random.index(WORDS.len())].bytes());
            }
        }
    }
    bytes
}

/// A sample, and a reader that says whether it took its input.
type Target<'a> = (Vec<u8>, &'a dyn Fn(&[u8]) -> bool);

fn fuzz(name: &str, targets: &[Target<'_>]) {
    fuzz_at_least(CASES, name, targets);
}

fn fuzz_at_least(usual_cases: u64, name: &str, targets: &[Target<'_>]) {
    let (mut taken, mut cases) = (0, 0);
    for (at, (sample, read)) in targets.iter().enumerate() {
        assert!(read(sample), "sample {at} is not sound");
    }
    for _ in crate::support::cases(usual_cases) {
        let (sample, read) = &targets[cases as usize % targets.len()];
        let input = mutate(sample, &mut Stream::new(0, name, cases));
        let Ok(is_taken) = catch_unwind(AssertUnwindSafe(|| read(&input))) else {
            let kept = format!("{}/{name}-{cases}", env!("CARGO_TARGET_TMPDIR"));
            std::fs::write(&kept, input).unwrap();
            panic!("the input is in {kept}");
        };
        (taken, cases) = (taken + u64::from(is_taken), cases + 1);
    }
    println!("{name}: {cases} cases, of which {taken} were taken");
    assert!(0 < taken && taken < cases);
}

#[test]
fn parsers() {
    let scratch = Scratch::new();
    scratch.ok("sdg init board A=specker B=greedy --set maxTurns=3 --set maxClauses=4");
    let first = |name: &str| scratch.read(&format!("board/{name}")).into_bytes();
    let (settings, opening) = (
        wasmatch_sdg::rules::Settings { max_turns: 3, ..Default::default() },
        Players::read(&first("players.xml")).unwrap(),
    );
    scratch.ok("sdg admin board --seed 1");
    let board = || Board::new(&settings, opening.clone());
    let history = StoredHistory::read(&first("history.xml")).unwrap();
    let (ending, store) = (Players::read(&first("players.xml")).unwrap(), first("store.xml"));
    let by_lot = "--set order=asynchronous --set joins=1,3 --set maxTurns=3 --set maxClauses=4";
    scratch.ok(&format!("sdg init lot A=random B=greedy --set startingAccounts=2,3 {by_lot}"));
    scratch.ok("sdg admin lot --seed 1");
    let asynchronous = serde::Deserialize::deserialize(
        &*crate::support::configured("sdg", &by_lot.replace("--set ", "")).settings,
    )
    .unwrap();
    let is_judged = |bytes: &[u8], settings| {
        StoredHistory::read(bytes).and_then(|history| check_history(&history, settings, None)).is_ok()
    };
    let config = |bytes: &[u8]| {
        read_config("config", bytes, &["maxVars", "maxTurns"]).is_ok_and(|changes| {
            crate::support::games().all().iter().any(|game| configure(game, &changes).is_ok())
        })
    };
    let brain =
        "Sense Ahead 1 2 Marker 3 ; a\nFlip 3 2 3\nMove 3 4\nMark 2 4\nTurn Left 5\nPickUp 0 6\nDrop 0\n";
    let world = "6\n4\n# # # # # #\n # + . 5 - #\n# . 9 . . #\n # # # # # #\n";
    let simulate = |world: &[u8], brain: &[u8]| {
        let both = World::check(world).value.zip(Brain::check(brain).value);
        both.map(|(world, brain)| Simulation::new(world, [&brain; 2], 1).run_to(50)).is_some()
    };
    let game = r#"{"bank":["red","blue"],"visibles":[{"pebbles":["red","red","red","red","red"],"face?":true}],"cards":[],"players":[{"wallet":["red"],"score":12}]}"#;
    fuzz(
        "parsers",
        &[
            (first("config.dat"), &config),
            (b"environment = BASE\nntimes = 5\nminprice = 1\nmaxprice = 2000\nfuel = 1000\n".into(), &config),
            (first("history.xml"), &|bytes| is_judged(bytes, &settings)),
            (scratch.read("lot/history.xml").into(), &|bytes| is_judged(bytes, &asynchronous)),
            (scratch.read("lot/config.dat").into(), &config),
            (first("players.xml"), &|bytes| {
                Players::read(bytes)
                    .is_ok_and(|players| Board::open(&settings, players, &store, &history).is_ok())
            }),
            (first("store.xml"), &|bytes| Board::open(&settings, ending.clone(), bytes, &history).is_ok()),
            (first("A_done.xml"), &|bytes| {
                let mut board = board();
                board.read_done(bytes).map(|done| board.apply(&done)).is_ok()
            }),
            (brain.into(), &|bytes| simulate(world.as_bytes(), bytes)),
            (world.into(), &|bytes| simulate(bytes, brain.as_bytes())),
            (b"    2  350\n".into(), &|bytes| wasmatch_auction::rules::protocol::read_reply(bytes).is_some()),
            (game.into(), &|bytes| serde_json::from_slice::<wasmatch_bazaar::rules::State>(bytes).is_ok()),
        ],
    );
}

/// Gives each line the check that fits, so that an edit gets past the reader to the referee.
pub fn reseal(record: &[u8]) -> Vec<u8> {
    let mut sealed = Vec::new();
    for line in String::from_utf8_lossy(record).lines() {
        sealed.extend(line.split(",\"check\":").next().unwrap_or_default().bytes());
        sealed.extend(format!(",\"check\":\"{:08x}\"}}\n", crc32fast::hash(&sealed)).bytes());
    }
    sealed
}

#[test]
fn records() {
    let scratch = Scratch::new();
    scratch.write("a.ant", "Move 0 1\nTurn Left 0\n");
    let games = crate::support::games();
    let parse = |bytes: &[u8]| Record::parse(bytes, &games.all()[0]);
    let audit = |bytes: &[u8]| {
        let Ok(record) = parse(bytes).or_else(|_| parse(&reseal(bytes))) else {
            return false;
        };
        // An edit can ask for a match that is legal but takes hours.
        let is_short = |key: &str| record.header.settings[key].as_u64().is_none_or(|length| length < 1000);
        let game = games.find(&record.header.game).ok().filter(|_| is_short("rounds"));
        game.is_some_and(|game| game.audit(&record, &Default::default()).is_ok())
    };
    let plays = [
        "sdg specker greedy --set maxTurns=3 --set maxClauses=4",
        "auction zi --set nbuyers=2 --set nsellers=2 --set ntimes=4 --set nperiods=1 --set nrounds=1",
        "ants a.ant a.ant --set rounds=2",
        "bazaar purchase-points purchase-size",
    ];
    let target = |play: &str| -> Target<'_> {
        let game = play.split(' ').next().unwrap();
        scratch.ok(&format!("play {play} --seed 1 --out {game}"));
        (scratch.read(&format!("{game}/matches/000001.jsonl")).into(), &audit)
    };
    fuzz("records", &plays.map(target));
}

#[test]
fn instrumentation() {
    const FLOW: &str = r#"(type $t (func (param i32) (result i32 i64))) (table 2 2 funcref) (elem (i32.const 0) $a $b)
        (func $a (type $t) (local f64 v128) (block (block (br_table 0 1 (local.get 0))) (return_call $b (i32.const 1)))
          (loop (br_if 0 (local.get 0))) (return_call_indirect (type $t) (i32.const 3) (i32.const 1)))
        (func $b (type $t) (if (local.get 0) (then (return (i32.const 1) (i64.const 2))) (else (nop) (nop) (nop)))
          (br_if 0 (call $a (i32.const 0)) (i32.const 1)) (drop) (drop) (call_indirect (type $t) (i32.const 0) (i32.const 0)))"#;
    const OBJECTS: &str = r#"(rec (type $node (sub (struct (field (mut (ref null $node))) (field i8)))) (type $list (array (mut i64))))
        (type $pair (func (param (ref null $node)) (result (ref null $node) i32))) (tag $oops (param i32 (ref null $node)))
        (memory $other 1) (data $text "01234567") (elem declare func $c $d) (start $e) (func $e)
        (func $c (type $pair) (local exnref)
          (block $all (local.set 1 (block $held (result exnref)
            (try_table (catch_all_ref $held) (catch_all $all) (call_ref $pair (struct.new $node (local.get 0) (i32.const 1)) (ref.func $d)) (return))
            (unreachable))) (throw_ref (local.get 1)))
          (drop (array.new $list (i64.const 1) (i32.load $other (i32.const 2)))) (drop (array.new_data $list $text (i32.const 0) (i32.const 1)))
          (drop (array.new_fixed $list 1 (i64.const 1))) (drop (br_on_null 0 (local.get 0) (i32.const 0) (ref.cast (ref null $node) (local.get 0))))
          (drop) (return_call_ref $pair (ref.func $c)))
        (func $d (type $pair) (if (ref.is_null (local.get 0)) (then (throw $oops (i32.const 1) (struct.new_default $node))))
          (call $c (local.get 0)))"#;
    let component = format!(
        r#"(component (core module $m (global (export "g") (mut i32) (i32.const 0)) (memory 1) (func (export "f")) (start 0) {FLOW})
          (core module $n (import "m" "f" (func)) (import "m" "g" (global (mut i32))) (func (call 0) (global.set 0 (i32.const 1))))
          (core instance $i (instantiate $m)) (core instance (instantiate $n (with "m" (instance $i))))
          (func (export "f") (canon lift (core func $i "f"))))"#
    );
    let instrument = |bytes: &[u8]| match prepare(bytes, Metering::NEWEST) {
        Ok(made) => Validator::new_with_features(WasmFeatures::all())
            .validate_all(&made.component)
            .map(|_| true)
            .unwrap(),
        Err(LoadError::Unfit(_)) => false,
        Err(error) => panic!("a player's file is blamed on the host: {error}"),
    };
    let component = wat::parse_str(component).unwrap();
    fuzz(
        "instrumentation",
        &[
            (crate::misbehaviour::features::composed(1), &instrument),
            (
                wat::parse_str(format!(
                    "(component (core module {OBJECTS}) (core instance (instantiate 0)))"
                ))
                .unwrap(),
                &instrument,
            ),
            (wasm::command_importing("", OBJECTS, "", "(nop)"), &instrument),
            (crate::misbehaviour::work::strings(1), &instrument),
            (crate::misbehaviour::work::constants(2), &instrument),
            (component.clone(), &instrument),
            (component, &instrument),
            (wasm::sdg_player(FLOW, "(nop)"), &instrument),
        ],
    );
}

#[test]
fn a_player_that_is_cut_off_anywhere_is_not_the_hosts_failure() {
    let whole = crate::misbehaviour::features::composed(1);
    for length in 0..whole.len() {
        assert!(
            matches!(prepare(&whole[..length], Metering::NEWEST), Ok(_) | Err(LoadError::Unfit(_))),
            "{length}"
        );
    }
}

#[test]
fn packs() {
    let entries =
        [("a".into(), None), ("a/b".into(), Some(b"text".to_vec())), ("c".into(), Some(Vec::new()))];
    let player =
        Pack { arguments: vec!["-x".into()], entries: entries.into() }.add_to(b"\0asm\x01\0\0\0").unwrap();
    let read = |bytes: &[u8]| {
        let (program, section) = split_pack(bytes);
        let Ok(pack) = Pack::read(section) else { return false };
        assert_eq!(Pack::read(split_pack(&pack.add_to(program).unwrap()).1), Ok(pack));
        !section.is_empty()
    };
    fuzz("packs", &[(player, &read)]);
}

#[test]
fn replies_to_a_brought_game() {
    let wit = std::fs::read_to_string(repository("tests/brought/echo/player.wit")).unwrap()
        + "world all { export player; }";
    let game = GameWit { name: "echo", players: &wit, referees: None };
    let interface = Interface::named(game, "any:thing/player").unwrap();
    let of_every_type = interface.functions[0].result.as_ref();
    let sample = r#"{"in":true,"numbers":{"a":1,"b":-2,"c":3,"d":-4,"e":5,"f":-6,"g":7,"h":-8},
        "floats":[0.1,"NaN",[1e30,"-Infinity"],[5e-324]],"text":["\u00e9","a\"1"],"bytes":[0,255],"rights":["read","a4"],
        "hand":["none"],"moves":["pass",{"small":1.5},{"list":[-1]},{"pair":["class","7"]}],
        "maybe-maybe":[null,{"some":null},{"some":3}],"results":[{"ok":["1"]},{"err":"type"}],"bare":"ok","lone":[9]}"#;
    let rewrite =
        |json: &[u8]| Some(serde_json::to_vec(&Json(&read_json(of_every_type, json).ok()??)).unwrap());
    // An audit reads what the record holds.
    let read = |json: &[u8]| {
        rewrite(json).inspect(|recorded| assert_eq!(rewrite(recorded).as_ref(), Some(recorded))).is_some()
    };
    fuzz("replies", &[(sample.into(), &read)]);
}

#[test]
fn a_module_whose_wit_is_damaged_is_unfit_and_no_crash() {
    let scratch = Scratch::new();
    std::fs::copy(repository("tests/fixtures/findings/damaged-wit.wasm"), scratch.path("a.wasm")).unwrap();
    scratch
        .run("play sdg a.wasm greedy")
        .expect(2, "not a fit player")
        .expect(2, "WIT that it carries is damaged");
    scratch.run("wrap a.wasm -o b.wasm").expect(2, "WIT that it carries is damaged");
    assert_eq!(scratch.tree("").len(), 1);
}
