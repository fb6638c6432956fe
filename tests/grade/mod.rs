//! `grade`.

pub mod class;
mod exports;
mod gradescope;
mod groups;
mod marks;
mod one_player;
mod rosters;
mod sites;
mod submissions;
pub mod support;

use self::support::zipped;
use crate::support::wasm::{answering, command, prebuilt};
use crate::support::{Scratch, repository};

const HIDDEN_SEED: &str = "830417592264183";

fn with_rubric(game: &str) -> Scratch {
    let scratch = Scratch::new();
    let rubric = std::fs::read_to_string(repository(&format!("docs/examples/{game}-rubric.toml"))).unwrap();
    scratch.write("rubric.toml", rubric.replace("fuel = 1_000_000_000", "fuel = 20_000_000"));
    scratch
}

fn looping() -> Vec<u8> {
    command("", "(drop (call $read)) (loop (br 0))")
}

fn class() -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("Ada/player.wasm", prebuilt("sdg-specker")),
        ("Ada/build/player.wasm", prebuilt("sdg-random")),
        ("Ada/.DS_Store", Vec::new()),
        ("__MACOSX/Ada/._player.wasm", Vec::new()),
        ("=1+1/player.wasm", prebuilt("sdg-specker")),
        ("Bo_123_assignsubmission_file_/hand-in.zip", zipped(&[("../../escape.WASM", looping())])),
        ("crasher.wasm", answering("{\n")),
        ("junk.wasm", b"junk".into()),
        ("source/player.c", b"int".into()),
        ("twice/a.wasm", prebuilt("sdg-random")),
        ("twice/b.wasm", prebuilt("sdg-greedy")),
    ]
}

#[test]
fn a_class_grades_to_the_same_bytes_from_a_folder_or_a_zip_with_any_jobs() {
    let scratch = with_rubric("sdg");
    class().iter().for_each(|(name, bytes)| scratch.write(&format!("class/{name}"), bytes));
    scratch.write("class.zip", zipped(&class()));
    scratch.run("grade rubric.toml class --out a --jobs 1").expect(0, "Identical files: =1+1, Ada");
    scratch.ok("grade rubric.toml class.zip --out b --jobs 2");
    assert!(scratch.tree("a") == scratch.tree("b"));
    let book = scratch.read("a/gradebook.csv");
    let rows = [
        "\"'=1+1\",100,100,graded",
        "Ada,100,100,graded",
        "Bo_123,0,100,graded",
        "crasher,0,100,graded",
        "junk,0,100,invalid-player",
        "source,0,100,missing",
        "twice,,100,ambiguous",
    ];
    assert!(
        book.lines().count() == 8
            && book.lines().skip(1).zip(rows).all(|(line, start)| line.starts_with(start)),
        "{book}"
    );
    scratch.run("verify a").expect(0, "identical");
}

#[test]
fn a_share_stands_alone_hides_what_is_hidden_and_its_commands_work() {
    let scratch = with_rubric("sdg");
    scratch.write("class/ada.wasm", looping());
    scratch.write("class/zed.wasm", prebuilt("sdg-specker"));
    scratch.ok("grade rubric.toml class --out out");
    let (share, alone) = (scratch.tree("out/students/ada"), Scratch::new());
    for (name, bytes) in &share {
        let text = String::from_utf8_lossy(bytes);
        assert!(
            *bytes != prebuilt("sdg-specker")
                && !text.contains(HIDDEN_SEED)
                && (name.ends_with(".wasm") || !text.contains("zed")),
            "{name}"
        );
        alone.write(name, bytes);
    }
    alone.run("verify .").expect(0, "identical");
    let feedback = alone.read("feedback.txt");
    let again = alone
        .json(feedback.lines().find_map(|line| line.split_once("To play it again: wasmatch ")).unwrap().1);
    assert!(
        feedback.contains("out-of-fuel")
            && share
                .iter()
                .any(|(_, bytes)| String::from_utf8_lossy(bytes).contains(again["digest"].as_str().unwrap()))
    );
    assert!(scratch.read("out/hidden/ada/feedback.txt").contains(HIDDEN_SEED));
}

#[test]
fn grading_again_does_only_what_changed_and_says_whose_marks_moved() {
    let scratch = with_rubric("sdg");
    scratch.write("class/ada.wasm", looping());
    scratch.write("class/bo.wasm", prebuilt("sdg-specker"));
    let grade = || scratch.run("grade rubric.toml class --out out");
    grade().expect(0, "Played 26 new matches");
    assert!(!grade().expect(0, "Played 0 new").stdout.contains("Moved"));
    scratch.write("class/ada.wasm", prebuilt("sdg-specker"));
    grade().expect(0, "Played 13 new").expect(0, "Moved: ada, from 0 to 100");
    scratch.run("verify out/earlier/students/ada/1").expect(0, "identical");
    scratch.write("rubric.toml", scratch.read("rubric.toml").replace("4, 5]", "4, 5, 6]"));
    grade().expect(0, "Played 2 new");
}

#[test]
fn a_wrong_rubric_names_its_line_and_cause() {
    let scratch = with_rubric("sdg");
    let rubric = scratch.read("rubric.toml");
    for (from, to, cause) in [
        ("partial", "partail", "line 18: unknown field `partail`"),
        ("maxTurns", "maxTruns", "line 4: there is no setting"),
        ("at_least = 4\n", "at_least = 6\n", "from 1 to its 5 matches"),
        ("at_least = 4_800_000", "at_least = nan", "needs at_least"),
        ("points = 10", "points = 2,5", "decimal point"),
        ("\"wins\"", "\"mean-efficiency\"", "no condition"),
        ("[\"random\"]", "[\"rubric.toml\"]", "not a fit player"),
    ] {
        scratch.write("rubric.toml", rubric.replace(from, to));
        scratch.run("grade rubric.toml rubric.toml --out out").expect(2, cause);
    }
}

#[test]
fn every_example_rubric_gives_a_built_in_points_and_a_quitter_none() {
    for (game, player) in [("auction", "skeleton"), ("ants", "forager"), ("bazaar", "purchase-points")] {
        let scratch = with_rubric(game);
        scratch.write("class/good.wasm", prebuilt(&format!("{game}-{player}")));
        scratch.write("class/quitter.wasm", command("", ""));
        scratch.ok("grade rubric.toml class --out out");
        let book = scratch.read("out/gradebook.csv");
        assert!(book.contains("\nquitter,0,100,graded") && !book.contains("\ngood,0,"), "{book}");
    }
}
