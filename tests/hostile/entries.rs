//! What an entrant can arrange in the file system.

#![cfg(unix)]

use std::os::unix::fs::symlink;

use crate::support::{Output, Scratch};

const SOURCE: &str = "export const player = { brain() { return [{ tag: 'turn-left', val: 0 }]; } };";
const SECRET: &str = "hidden seed 509217748301266";
const CUP: &str = "tournament ants entries --seed 1 --set rounds=10 --play-offs 0 --out run";

impl Scratch {
    pub(super) fn js_entry(&self, game: &str, name: &str, source: &str, manifest: &str) {
        self.write(&format!("entries/{name}/player.js"), source);
        self.write(
            &format!("entries/{name}/wasmatch.toml"),
            format!("game = '{game}'\nlang = 'js'\n{manifest}"),
        );
    }

    fn link(&self, path: &str, target: &str) {
        std::fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        symlink(target, self.path(path)).unwrap();
    }

    fn pipe(&self, path: &str) {
        std::fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        Output::of(self.other_command("mkfifo").arg(path)).expect(0, "");
    }

    /// Returns each one's name, and words of the reason why it is invalid. `rival` is a player's file in `entries`.
    pub(super) fn add_bad_entries(&self, game: &str, rival: &str) -> Vec<(&'static str, &'static str)> {
        self.write("secret.txt", SECRET);
        self.js_entry(game, "typo", SOURCE, "files = ['player.js/book.txt']");
        self.js_entry(game, "long-name", SOURCE, &format!("files = ['{}']", "x".repeat(5000)));
        self.js_entry(game, "nul", SOURCE, r#"files = ["a\u0000b"]"#);
        self.js_entry(game, "outside", SOURCE, "files = ['../../secret.txt']");
        self.js_entry(game, "through-a-link", SOURCE, "files = ['up/secret.txt']");
        self.link("entries/through-a-link/up", "../..");
        self.js_entry(game, "piped-build", SOURCE, "");
        self.pipe("entries/piped-build/player.wasm");
        self.js_entry(game, "piped-data", SOURCE, "");
        self.pipe("entries/piped-data/data/book.txt");
        self.write("entries/piped-manifest/player.js", SOURCE);
        self.pipe("entries/piped-manifest/wasmatch.toml");
        self.pipe("entries/pipe.py");
        self.link("entries/loop.wasm", "loop.wasm");
        self.link("entries/endless/player.wasm", "/dev/zero");
        self.link("entries/spy/player.wasm", "../../secret.txt");
        self.write("entries/linked-manifest/player.js", SOURCE);
        self.link("entries/linked-manifest/wasmatch.toml", "../../secret.txt");
        self.link("entries/linked-source/player.js", "../../secret.txt");
        self.link("entries/copycat/player.wasm", &format!("../{rival}"));
        self.link("entries/lone-copycat/mine.wasm", &format!("../{rival}"));
        self.link("entries/top-copycat.wasm", rival);
        vec![
            ("typo", "there is no file"),
            ("long-name", "there is no file"),
            ("nul", "there is no file"),
            ("outside", "inside the project"),
            ("through-a-link", "is a link"),
            ("piped-build", "neither a file nor a folder"),
            ("piped-data", "neither a file nor a folder"),
            ("piped-manifest", "neither a file nor a folder"),
            ("pipe", "neither a file nor a folder"),
            ("loop", "is a link"),
            ("endless", "is a link"),
            ("spy", "is a link"),
            ("linked-manifest", "is a link"),
            ("linked-source", "is a link"),
            ("copycat", "is a link"),
            ("lone-copycat", "is a link"),
            ("top-copycat", "is a link"),
        ]
    }

    pub(super) fn assert_keeps_the_secret(&self, folder: &str) {
        for (name, bytes) in self.tree(folder) {
            assert!(!String::from_utf8_lossy(&bytes).contains(SECRET), "{name} has the organiser's file");
        }
    }
}

fn with_honest_entries() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("entries/left.ant", "Turn Left 0\n");
    scratch.js_entry("ants", "honest", SOURCE, "");
    scratch
}

#[test]
fn each_is_invalid_with_its_cause_and_the_others_play() {
    let scratch = with_honest_entries();
    let expected = scratch.add_bad_entries("ants", "left.ant");
    scratch.run(CUP).expect(0, "2 matches");
    let invalid = scratch.invalid_in("run");
    assert_eq!(invalid.len(), expected.len(), "{invalid:?}");
    for (name, cause) in expected {
        assert!(
            invalid[name].contains(cause) && !invalid[name].contains("entries"),
            "{name}: {}",
            invalid[name]
        );
    }
    scratch.assert_keeps_the_secret("run");
    scratch.ok(CUP);
    scratch.run("verify run").expect(0, "identical");
}

#[test]
fn none_is_the_hosts_error_or_earns_a_point_in_a_grading() {
    let scratch = with_honest_entries();
    let bad = scratch.add_bad_entries("ants", "left.ant");
    // Its innermost folders have paths that the system refuses.
    let long_name = "d".repeat(250);
    let deepen = format!(
        "mkdir entries/deep && cd entries/deep && for _ in $(seq 20); do mkdir {long_name} && cd -P {long_name}; done"
    );
    Output::of(scratch.other_command("bash").args(["-c", &deepen])).expect(0, "");
    let item = "name = 'Legal'\npoints = 1\nopponents = ['wanderer']\nseeds = [1]\ncondition = 'keeps-rules'";
    scratch.write("rubric.toml", format!("game = 'ants'\n[settings]\nrounds = 10\n[[item]]\n{item}"));
    let output = scratch.run("grade rubric.toml entries --out out");
    let rows = scratch.rows("student status total");
    assert!(output.status != 2 && rows.len() == bad.len() + 3, "{}{rows:?}", output.stderr);
    assert!(rows.iter().all(|row| !row.contains("host-error")), "{rows:?}");
    assert_eq!(
        rows.iter().filter(|row| row.ends_with("|1")).collect::<Vec<_>>(),
        ["honest|graded|1", "left|graded|1"]
    );
    scratch.assert_keeps_the_secret("out");
}

#[test]
fn a_link_that_the_organiser_types_is_followed() {
    let scratch = with_honest_entries();
    scratch.link("class", "entries");
    scratch.link("typed.ant", "entries/left.ant");
    scratch.link("project", "entries/honest");
    scratch.link("dangling.wasm", "nothing");
    scratch
        .run("tournament ants class typed.ant project dangling.wasm --set rounds=10 --play-offs 0 --out run")
        .expect(0, "12 matches");
    assert_eq!(scratch.invalid_in("run").keys().collect::<Vec<_>>(), ["dangling"]);
}

#[test]
fn a_linked_folder_of_data_or_packages_is_left_out_with_a_warning() {
    let scratch = with_honest_entries();
    scratch.write("private/secret/index.js", SECRET);
    scratch.js_entry("ants", "nosy", &format!("{SOURCE} // 'secret'"), "");
    scratch.link("entries/nosy/data", "../../private");
    scratch.link("entries/nosy/node_modules", "../../private");
    scratch.js_entry("ants", "piped-package", &format!("{SOURCE} // 'tool'"), "");
    scratch.pipe("entries/piped-package/node_modules/tool/package.json");
    let warnings = scratch.run(CUP).expect(0, "").stderr;
    assert!(warnings.contains("data is a link") && warnings.contains("node_modules is a link"), "{warnings}");
    assert_eq!(scratch.invalid_in("run").keys().collect::<Vec<_>>(), ["piped-package"]);
    scratch.assert_keeps_the_secret("run");
}

#[test]
#[ignore = "needs componentize-py, and Zig for C"]
fn a_tournament_of_ordinary_entries_and_every_kind_of_bad_one_ends_and_verifies() {
    use super::loading::{nested_types, with_a_spare_module};
    use crate::misbehaviour::work::{constants, strings};
    let scratch = Scratch::new();
    for language in ["python", "js", "c"] {
        scratch.ok(&format!("new sdg entries/{language} --lang {language}"));
    }
    scratch.ok("build entries/c");
    let bad = scratch.add_bad_entries("sdg", "c/player.wasm");
    for (name, program) in [
        ("spare", with_a_spare_module()),
        ("constants", constants(200)),
        ("strings", strings(20_000_000)),
        ("nested", crate::support::parts::nested(20_000)),
        ("types", nested_types(200_000)),
    ] {
        scratch.write(&format!("entries/{name}.wasm"), program);
    }
    let standings = scratch.json(
        "tournament sdg entries --table 2 --seed 1 --set maxTurns=3 --set match_fuel=100000000 --out run",
    );
    assert_eq!(scratch.invalid_in("run").len(), bad.len() + 2);
    let mut best: Vec<_> =
        crate::support::players(&standings)[..3].iter().map(|it| it["name"].as_str().unwrap()).collect();
    best.sort();
    assert_eq!(best, ["c", "js", "python"]);
    scratch.assert_keeps_the_secret("run");
    scratch.run("verify run").expect(0, "identical");
}

#[test]
fn an_entry_that_the_organiser_has_typed_or_named_is_invalid_too() {
    let scratch = with_honest_entries();
    scratch.js_entry("ants", "typo", SOURCE, "files = ['player.js/book.txt']");
    scratch.write("entries/junk.zip", "junk");
    scratch.pipe("entries/pipe.wasm");
    std::fs::create_dir(scratch.path("entries/empty")).unwrap();
    let entries =
        "entries/empty entries/honest entries/junk.zip entries/left.ant entries/pipe.wasm x=entries/typo";
    scratch.run(&CUP.replace("entries", entries)).expect(0, "2 matches");
    assert_eq!(scratch.invalid_in("run").into_keys().collect::<Vec<_>>(), ["empty", "junk", "pipe", "x"]);
}

#[test]
fn a_forged_zip_or_a_sites_file_name_stops_nothing() {
    let scratch = with_honest_entries();
    // It says that its one file begins 2^62 bytes in.
    let mut far = crate::grade::support::zipped(&[("a.ant", b"Drop 0\n".to_vec())]);
    let directory = far.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    let end = far.split_off(far.len() - 22);
    far[directory + 30] += 12;
    far[directory + 42..directory + 46].fill(0xff);
    far.extend(
        [&[1, 0, 8, 0][..], &(1u64 << 62).to_le_bytes(), &end[..12], &[end[12] + 12], &end[13..]].concat(),
    );
    scratch.write("entries/far.zip", far);
    // Each of its false ends makes the reader search the whole file.
    let false_end = b"PK\x05\x06\0\0\0\0\x01\0\x01\0\x2e\0\0\0\0\0\0\0\0\0";
    scratch.write("entries/maze.zip", [&b"PK\x03\x04"[..], &false_end.repeat(1_000_000)].concat());
    scratch.link("entries/submission_metadata.yml", "nowhere");
    scratch.link("entries/twin", "honest");
    scratch.run(CUP).expect(0, "2 matches");
    let invalid = scratch.invalid_in("run");
    for (name, cause) in [("far", "past its own end"), ("maze", "cannot be found"), ("twin", "is a link")] {
        assert!(invalid[name].contains(cause), "{invalid:?}");
    }
}

#[test]
fn a_stray_build_that_makes_a_class_one_player_is_pointed_out_and_a_short_path_spoils_no_message() {
    let scratch = Scratch::new();
    scratch.write("e/left.ant", "Turn Left 0\n");
    scratch.write("e/right.ant", "Turn Right 0\n");
    scratch.link("e/player.wasm", "nowhere");
    let output = scratch.run(&CUP.replace("entries", "e wanderer forager")).expect(0, "");
    assert!(output.stderr.contains("to enter the 2 other players"), "{}", output.stderr);
    assert!(scratch.invalid_in("run")["e"].starts_with("player.wasm is a link, and links are not followed"));
}
