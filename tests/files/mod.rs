//! `pack`, and the other ways in which a player comes by its files.

mod reference;

use std::fs;

use serde_json::Value;
use wasmatch_sandbox::{Pack, split_pack};

use crate::misbehaviour::system::file_reader;
use crate::support::{Output, Scratch};

const PLAY: &str = "--seed 1 --set maxTurns=1";

/// A program that replies with what `/data/reply.json` holds, and a folder for it.
fn with_reader() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("reader.wasm", file_reader());
    scratch.write("files/data/reply.json", "[]\n");
    scratch
}

fn pack_of(scratch: &Scratch, player: &str) -> Pack {
    Pack::read(split_pack(&fs::read(scratch.path(player)).unwrap()).1).unwrap()
}

fn paths(pack: &Pack) -> Vec<&str> {
    pack.entries.keys().map(String::as_str).collect()
}

fn first_player(scratch: &Scratch, arguments: &str) -> Value {
    scratch.json(arguments)["players"][0].take()
}

#[test]
fn reading_costs_a_unit_of_fuel_a_byte() {
    let scratch = with_reader();
    let fuel = |blanks: usize| {
        scratch.write("files/data/reply.json", format!("[]{}\n", " ".repeat(blanks)));
        scratch.ok("pack reader.wasm files -o player.wasm");
        let player = first_player(&scratch, &format!("play sdg player.wasm random {PLAY}"));
        assert!(player["removed"].is_null(), "{player}");
        player["fuel"].as_u64().unwrap()
    };
    assert_eq!(fuel(11_000) - fuel(1000), 2 * 10_000, "once to read it, and once to reply with it");
}

#[test]
fn one_folder_gives_one_file_whatever_the_platform_has_left_in_it() {
    let scratch = with_reader();
    scratch.write("files/\u{e9}t\u{e9}", "summer");
    scratch.ok("pack reader.wasm files -o plain.wasm -- -x y");
    scratch.write("mac/e\u{301}te\u{301}", "summer");
    ["data/reply.json", "data/.DS_Store", "data/._reply.json", "Thumbs.db", ".git/HEAD"]
        .iter()
        .for_each(|name| scratch.write(&format!("mac/{name}"), "[]\n"));
    scratch.write("mac/reader.wasm", file_reader());
    for _ in 0..2 {
        scratch.run("pack mac/reader.wasm mac -o mac/out.wasm -- -x y").expect(0, "2 files and 2 arguments");
        assert!(
            fs::read(scratch.path("mac/out.wasm")).unwrap() == fs::read(scratch.path("plain.wasm")).unwrap()
        );
    }
    scratch.ok("wrap plain.wasm -o wrapped.wasm");
    assert_eq!(pack_of(&scratch, "wrapped.wasm"), pack_of(&scratch, "plain.wasm"));
    assert!(first_player(&scratch, &format!("play sdg wrapped.wasm random {PLAY}"))["removed"].is_null());
}

#[cfg(unix)]
#[test]
fn a_link_is_never_followed() {
    let scratch = with_reader();
    scratch.write("secret", "the instructor's");
    std::os::unix::fs::symlink(scratch.path("secret"), scratch.path("files/link")).unwrap();
    assert!(
        scratch
            .run("pack reader.wasm files -o player.wasm")
            .expect(0, "1 file")
            .stderr
            .contains("link is a link")
    );
    assert_eq!(paths(&pack_of(&scratch, "player.wasm")), ["data", "data/reply.json"]);
}

#[test]
fn what_cannot_be_packed_is_refused_and_nothing_is_overwritten() {
    let scratch = with_reader();
    scratch.write("notes.txt", "mine");
    scratch.write("old.wasm", crate::misbehaviour::features::composed(1));
    scratch.write(&format!("deep/{}x", "a/".repeat(32)), "");
    scratch.write("large/model.bin", "");
    fs::File::options().write(true).open(scratch.path("large/model.bin")).unwrap().set_len(1 << 40).unwrap();
    (0..=20_000).for_each(|number| scratch.write(&format!("many/{}/{number}", number % 10), ""));
    for (arguments, message) in [
        ("notes.txt files -o out.wasm", "not WebAssembly"),
        ("old.wasm files -o out.wasm", "cannot see files"),
        ("reader.wasm notes.txt -o out.wasm", "is not a folder"),
        ("reader.wasm files -o notes.txt", "not a packed player"),
        ("reader.wasm deep -o out.wasm", "more than 32 deep"),
        ("reader.wasm large -o out.wasm", "more than 64 MiB"),
        ("reader.wasm many -o out.wasm", "more than 20,000 files"),
        (&format!("reader.wasm files -o out.wasm -- {}", "x ".repeat(1001)), "more than 1000 arguments"),
    ] {
        scratch.run(&format!("pack {arguments}")).expect(2, message);
    }
    assert!(!scratch.path("out.wasm").exists() && scratch.read("notes.txt") == "mine");

    scratch.ok("pack reader.wasm files -o player.wasm");
    let whole = fs::read(scratch.path("player.wasm")).unwrap();
    scratch.write("cut.wasm", &whole[..whole.len() - 2]);
    scratch.write("longer.wasm", [&whole[..], b"\0\x02\x01x"].concat());
    scratch.run("play sdg cut.wasm random").expect(2, "cut off");
    scratch.run("play sdg longer.wasm random").expect(2, "pack it again");
    scratch.run("play sdg player.wasm random --set metering=1").expect(2, "needs metering 2");
}

#[test]
fn a_shared_program_is_compiled_and_stored_once() {
    let scratch = with_reader();
    fs::create_dir(scratch.path("entries")).unwrap();
    for name in ["ada", "bob", "cyd"] {
        scratch.ok(&format!("pack reader.wasm files -o entries/{name}.wasm -- {name}"));
    }
    let cup = format!("tournament sdg entries {PLAY} --out run");
    Output::of(scratch.command(&cup).env("WASMATCH_CACHE_DIR", "cache")).expect(0, "6 matches");
    assert_eq!(scratch.tree("cache").iter().filter(|(_, bytes)| !bytes.is_empty()).count(), 1);
    let stored = scratch.tree("run/players");
    let (programs, packs): (Vec<_>, Vec<_>) = stored.iter().partition(|(name, _)| name.ends_with(".wasm"));
    assert!(programs.len() == 1 && packs.len() == 3 && packs.iter().all(|(_, bytes)| bytes.len() < 200));
    scratch.run("verify run").expect(0, "identical");
    scratch.ok("merge run --out copy");
    assert!(scratch.tree("copy/players") == stored);

    let (name, bytes) = packs[0];
    assert!(
        first_player(&scratch, &format!("play sdg run/players/{name} random {PLAY}"))["removed"].is_null()
    );
    scratch.write(&format!("run/players/{name}"), [&bytes[..bytes.len() - 1], b" "].concat());
    scratch.run("verify run").expect(1, "has changed");
}

#[test]
fn the_administrator_packs_a_players_auxiliary_files() {
    let scratch = with_reader();
    scratch.ok("sdg init board Ada=reader.wasm Bob=random --set maxTurns=1");
    assert_eq!(first_player(&scratch, "sdg admin board --seed 1")["removed"]["cause"], "trap");
    scratch.write("board/players/Ada/data/reply.json", "[]\n");
    assert!(first_player(&scratch, "sdg admin board --seed 1 --replace --out run")["removed"].is_null());
    scratch.run("verify run").expect(0, "identical");

    scratch.write("board/players/Bob/video.mp4", "");
    fs::File::options()
        .write(true)
        .open(scratch.path("board/players/Bob/video.mp4"))
        .unwrap()
        .set_len(1 << 30)
        .unwrap();
    assert!(scratch.run("sdg admin board --replace").expect(0, "").stderr.contains("Bob plays without"));
}

#[cfg(unix)]
#[test]
fn build_packs_a_projects_data() {
    use std::os::unix::fs::PermissionsExt;
    let scratch = with_reader();
    scratch.write("bin/go", "#!/bin/sh\n[ \"$1\" = version ] || /bin/cp ../reader.wasm build/player.wasm\n");
    fs::set_permissions(scratch.path("bin/go"), fs::Permissions::from_mode(0o755)).unwrap();
    scratch.ok("new sdg mine --lang go");
    let build = |more: &str| {
        scratch.write("mine/wasmatch.toml", format!("game = 'sdg'\nlang = 'go'\n{more}"));
        Output::of(scratch.command("build mine").env("PATH", scratch.path("bin")))
    };
    ["data/reply.json", "models/a.bin", "models/b.bin"]
        .iter()
        .for_each(|name| scratch.write(&format!("mine/{name}"), "[]\n"));
    build("files = ['../reader.wasm']").expect(2, "inside the project");
    build("files = ['gone.bin']").expect(2, "gone.bin");
    build("files = ['./models/a.bin', 'data']\nargs = ['fast']").expect(0, "Built");
    let pack = pack_of(&scratch, "mine/player.wasm");
    assert_eq!(
        (paths(&pack), &pack.arguments[..]),
        (vec!["data", "data/reply.json", "models", "models/a.bin"], &["fast".into()][..])
    );
    assert_eq!(scratch.run(&format!("play sdg mine random {PLAY}")).expect(0, "").stderr, "");

    let data = fs::File::options().write(true).open(scratch.path("mine/data/reply.json")).unwrap();
    data.set_modified(std::time::SystemTime::now() + std::time::Duration::from_secs(5)).unwrap();
    assert!(scratch.run(&format!("play sdg mine random {PLAY}")).expect(0, "").stderr.contains("stale"));
}
