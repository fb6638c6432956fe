use std::process::Command;

use super::{Mistake, assert_named, assert_templates_play};
use crate::support::{Output, Scratch};

const BRAIN: &str = "
from wit_world.imports import types
class Player:
    def brain(self):
        late()
        return [types.Instruction_Drop(0)]
";

#[test]
#[ignore = "needs componentize-py"]
fn the_templates_play_from_source() {
    assert_templates_play("python");
}

#[test]
#[ignore = "needs componentize-py"]
fn modules_packages_the_standard_library_and_data_files_work() {
    let scratch = Scratch::new();
    let main = r#"
import pickle, sys
from dataclasses import dataclass
from pathlib import Path
import installed, statistics
from lib import shape
@dataclass
class Own:
    n: int
def late():
    import hashlib, logging, sqlite3, xml.dom.minidom, lib.late
    print(pickle.loads(pickle.dumps(Own(1))), shape.SIZE, installed.WORD, statistics.OWN, lib.late.X, sys.argv)
    print(hashlib.sha256(b"").hexdigest()[:8], open("data/" + "a.txt").read(), Path(__file__).with_name("book.txt").read_text(), "é".encode("cp1252"))
if __name__ == "__main__":
    print("not here")
"#;
    let files = [
        ("wasmatch.toml", "game = 'ants'\nlang = 'python'\nargs = ['-x']".into()),
        ("player.py", format!("{main}{BRAIN}")),
        ("statistics.py", "OWN = 'own'".into()),
        ("lib/__init__.py", String::new()),
        ("lib/shape.py", "SIZE = 3".into()),
        ("lib/late.py", "from .shape import SIZE as X".into()),
        (
            "packages/installed/__init__.py",
            "import importlib.resources as r\nWORD = r.files(__name__).joinpath('w').read_text()".into(),
        ),
        ("packages/installed/w", "word".into()),
        ("data/a.txt", "data".into()),
        ("book.txt", "e4".into()),
    ];
    files.iter().for_each(|(name, text)| scratch.write(&format!("mine/{name}"), text));
    assert_eq!(
        scratch.printed_by("mine", 1),
        "Own(n=1) 3 word own 3 ['player.py', '-x']\ne3b0c442 data e4 b'\\xe9'"
    );
}

#[test]
#[ignore = "needs componentize-py"]
fn generators_at_the_top_level_follow_the_seed_and_hashes_follow_nothing() {
    let scratch = Scratch::new();
    let source =
        "import random\nown = random.Random()\ndef late(): print(own.random(), random.random(), hash('a'))";
    scratch.write("p.py", format!("{source}{BRAIN}"));
    let [first, again, other] = [1, 1, 2].map(|seed| scratch.printed_by("p.py", seed));
    assert_eq!(first, again);
    let same: Vec<bool> = first.split(' ').zip(other.split(' ')).map(|(a, b)| a == b).collect();
    assert_eq!(same, [false, false, true]);
    // In every build of the runtime, since it has no secret of its own.
    assert!(first.ends_with(" -468864544"), "{first}");
}

#[test]
#[ignore = "needs componentize-py"]
fn a_file_is_compiled_once_and_its_warnings_still_show() {
    let scratch = Scratch::new();
    let long = format!("def unused():\n{}", "    x = [1, 2][0] + len('a')\n".repeat(1000));
    scratch.write("mine/long.py", long);
    scratch.write("mine/odd.py", "def odd(x): return x is 1");
    let source = "from wit_world.imports import host
def late():
    before = host.fuel_left()
    import long
    print(before - host.fuel_left() < 5_000_000)
    import odd";
    scratch.write("mine/player.py", format!("{source}{BRAIN}"));
    let printed = scratch.printed_by("mine", 1);
    assert!(printed.starts_with("True\n/odd.py:1: SyntaxWarning"), "{printed}");
}

#[test]
#[ignore = "needs componentize-py"]
fn mistakes_are_named_in_the_students_terms() {
    let bad = |game, added, detail| Mistake { game, added, cause: "bad-reply", detail };
    let trap = |added, detail| Mistake { game: "sdg", added, cause: "trap", detail };
    macro_rules! offering {
        ($price:literal) => {
            concat!(
                "def trade(turn): return [sdg.Transaction_Create(sdg.Offer('a', clause_types=[], ",
                $price,
                "))]"
            )
        };
    }
    let mistakes = [
        bad(
            "sdg",
            offering!("price=0.62"),
            "take_turn(...)[0].value.price is 0.62 (float), but must be an int from 0 to 4294967295",
        ),
        bad("sdg", offering!("price=-1"), "price is -1 (int), but"),
        bad("sdg", offering!("price=2**70"), "price is 1180591620717411303424 (int), but"),
        bad("sdg", offering!("price=None"), "price is None, but"),
        bad("sdg", offering!("price=10**9999"), "(int), but must be an int"),
        bad(
            "sdg",
            "Player.take_turn = lambda self, turn: None",
            "is None, but must be a list; is a `return` missing?",
        ),
        bad(
            "sdg",
            "def trade(turn): return [sdg.Offer('a', 1, [])]",
            "(Offer), but must be one of Transaction_Create(...), ",
        ),
        bad(
            "bazaar",
            "Player.pebble_or_trades = lambda *_: bazaar.Exchange_DrawPebble",
            "is the class Exchange_DrawPebble itself",
        ),
        bad(
            "auction",
            "Player.make_quote = lambda *_: 5 / 2",
            "is 2.5 (float), but must be an int from 0 to 4294967295, or None",
        ),
        bad("auction", "Player.accept = lambda *_: 1", "must be True or False"),
        bad("auction", "Player.start = lambda *_: 'trades'", "must be one of Attendance.REFUSE"),
        trap(
            offering!("prize=1"),
            "player.py:LINE: TypeError: Offer.__init__() got an unexpected keyword argument 'prize'. Did you mean 'price'?",
        ),
        trap(
            "def trade(turn): return turn.stor",
            "player.py:LINE: AttributeError: 'Turn' object has no attribute 'stor'. Did you mean: 'store'?",
        ),
        trap("def trade(turn): import json; json.loads('{')", "player.py:LINE: json.decoder.JSONDecodeError"),
        trap("def = 1", "in start-up, player.py:LINE: SyntaxError"),
        trap("import numpy", "No module named 'numpy'; a player has"),
        trap("import bz2", "lacks this part of the standard library"),
        trap("del Player.take_turn", "has no method take_turn"),
        Mistake {
            game: "sdg",
            added: "def trade(turn): return trade(turn)",
            cause: "stack-overflow",
            detail: "RecursionError",
        },
        Mistake { game: "sdg", added: "import sys; sys.exit(3)", cause: "exit", detail: "SystemExit: 3" },
        Mistake {
            game: "sdg",
            added: "all = [bytes(10**7) for _ in range(99)]",
            cause: "out-of-memory",
            detail: "",
        },
    ];
    assert_named("python", "player.py", &mistakes);
}

#[test]
#[ignore = "needs componentize-py"]
fn frames_are_the_students_own_when_the_fuel_runs_out() {
    let scratch = Scratch::new();
    let source = "import heapq\ndef zähle():\n    large = bytes(30_000_000)\n\n    while True: yield 1\n\ndef late():\n    heapq.nsmallest(2, zähle())";
    scratch.write("p.py", format!("{source}{BRAIN}"));
    let result = scratch.first_seat("ants", "p.py --set fuel=200000000 --profile");
    let frames = result["removed"]["backtrace"].as_array().unwrap();
    assert_eq!(frames[frames.len() - 2..], ["late (p.py:8)", "Player.brain (p.py:12)"]);
    assert!(frames.len() == 2 || frames[0] == "zähle (p.py:5)", "{result}");
    assert!(result["profile"]["zähle (p.py)"]["own"].as_u64() > Some(20_000_000), "{result}");
    assert!(result["profile"]["late (p.py)"]["total"].as_u64() > Some(190_000_000), "{result}");
}

#[test]
#[ignore = "needs componentize-py"]
fn a_native_replay_gets_the_same_values_and_random_numbers() {
    let logging = "
import os, random, sys, zlib
from wit_world.imports import host
own = random.Random()
def logged(name, method):
    def call(self, *arguments):
        host.log(f'{name} {zlib.crc32(repr(arguments).encode())} {own.randrange(99)} {random.randrange(99)} {host.random() % 99} {os.urandom(11).hex()} {open(\"data/a\").read()} {sys.argv}')
        return method(self, *arguments)
    return call
for name, method in list(vars(Player).items()):
    if callable(method) and not name.startswith('_'):
        setattr(Player, name, logged(name, method))
";
    for (game, rest) in super::GAMES {
        let scratch = Scratch::new();
        scratch.ok(&format!("new {game} mine --lang python"));
        scratch.append("mine/player.py", logging);
        scratch.write("mine/data/a", "read");
        scratch.append("mine/wasmatch.toml", "args = [\"--depth\", \"4\"]\n");
        scratch.ok(&format!("play {game} mine {rest} --seed 1 --out run"));
        scratch.write("calls", scratch.ok("requests run --player mine --calls"));
        let native =
            Output::of(Command::new("python3").args([scratch.path("mine/replay.py"), scratch.path("calls")]));
        super::assert_logged(&scratch, &native.expect(0, "").stderr);
    }
}
