//! What students zip, and the one player in it.

use super::support::{Files, JS_PLAYER, RUBRIC, brain, course, files, tarred, under, zipped};
use crate::support::wasm::{command, prebuilt};
use crate::support::{Output, Scratch};

/// Grades each as one student's zip, and returns these columns.
fn graded(scratch: &Scratch, submissions: &[Files], columns: &str) -> Vec<String> {
    for (number, files) in submissions.iter().enumerate() {
        scratch.write(&format!("class/s{number:02}.zip"), zipped(files));
    }
    scratch.grade(&["class"]).expect(0, "");
    scratch.rows(columns)
}

fn project(lang: &str) -> Vec<u8> {
    format!("game = 'ants'\nlang = '{lang}'\n").into()
}

#[test]
fn a_projects_own_player_wins_over_all_that_working_on_it_leaves() {
    let run = files([("run/run.json", "{}".into()), ("run/players/abc.wasm", prebuilt("ants-forager"))]);
    let object = files([("bindings/ants_component_type.o", command("", ""))]);
    let mine =
        [files([("wasmatch.toml", project("c")), ("player.wasm", brain(1))]), run.clone(), object.clone()]
            .concat();
    let old = files([("old/wasmatch.toml", project("c")), ("old/player.wasm", brain(2))]);
    let submissions = [
        mine.clone(),
        [mine.clone(), files([("v1.wasm", brain(2)), ("build/player.wasm", brain(3))])].concat(),
        [under("mine", &mine), files([("old.wasm", brain(2))]), run.clone()].concat(),
        [under("mine", &mine), old].concat(),
        [files([("player.wasm", brain(1)), ("old.wasm", brain(2))]), run.clone(), object.clone()].concat(),
        [
            under("ants", &mine),
            files([("sdg/wasmatch.toml", "game = 'sdg'\nlang = 'c'".into()), ("sdg/player.wasm", brain(2))]),
        ]
        .concat(),
        files([("my.ant", brain(1)), ("copy/my.ant", brain(1)), ("generate.py", "print()".into())]),
        [files([("wasmatch.toml", project("c")), ("player.c", "int".into())]), run, object].concat(),
        files([("player.wasm", brain(1)), ("final.wasm", brain(2))]),
        [under("a", &mine), files([("b/wasmatch.toml", project("c")), ("b/player.wasm", brain(2))])].concat(),
    ];
    let rows = [&["graded|1"; 7][..], &["missing|-", "ambiguous|-", "ambiguous|-"]].concat();
    assert_eq!(graded(&course(), &submissions, "status brain"), rows);
}

#[test]
fn archives_are_opened_and_one_that_cannot_be_gets_no_mark() {
    let player = files([("mine/player.ant", brain(1))]);
    let nested = |depth| (0..depth).fold(player.clone(), |inner, _| files([("inner.zip", zipped(&inner))]));
    let seven = || b"7z\xbc\xaf\x27\x1c...".to_vec();
    let submissions = [
        [player.clone(), files([("video.mp4", vec![7; 65 << 20])])].concat(),
        files([("work.tar.gz", tarred(&player))]),
        files([("work.tgz", tarred(&nested(1)))]),
        nested(3),
        [player.clone(), files([("slides.7z", seven())])].concat(),
        files([("work.7z", seven())]),
        files([("work.zip", b"Rar!\x1a\x07\0".into())]),
        files([("work.zip", zipped(&player)[..40].into())]),
        files([("work.tar.gz", tarred(&player)[..60].into())]),
        nested(4),
        files([("old.ant", brain(2)), ("work.7z", seven())]),
    ];
    let scratch = course();
    assert_eq!(
        graded(&scratch, &submissions, "status total"),
        [&["graded|10"; 5][..], &["unreadable|"; 6]].concat()
    );
    let causes = ["slides.7z", ".7z archive", ".rar archive", "damaged", "damaged", "archives 4"];
    for (note, cause) in scratch.rows("note")[4..].iter().zip(causes) {
        assert!(note.contains(cause), "{note}");
    }
}

#[test]
fn no_name_in_an_archive_leads_out_of_the_scratch_folder() {
    let scratch = course();
    let outside = scratch.path("escaped.js").display().to_string();
    let names = ["player.js", "../../escaped.js", &outside, "C:\\escaped.js", &"n".repeat(300)];
    let submission: Files = names.iter().map(|name| (name.to_string(), JS_PLAYER.into())).collect();
    scratch.write("class/quillada_1_2_work.zip", zipped(&submission));
    std::fs::create_dir_all(scratch.path("tmp/deep")).unwrap();
    Output::of(scratch.command("grade rubric.toml class --out out").env("TMPDIR", scratch.path("tmp/deep")))
        .expect(0, "");
    assert_eq!(scratch.rows("total"), ["10"]);
    assert!(scratch.tree("tmp").is_empty() && !scratch.path("escaped.js").exists());
}

#[test]
fn source_is_graded_as_it_is_and_a_rubric_may_ask_for_source_only() {
    let scratch = course();
    scratch.ok("new ants mine --lang js");
    scratch.ok("play ants mine wanderer --set rounds=1 --out mine/run");
    scratch.ok("build mine");
    let built = std::fs::read(scratch.path("mine/player.wasm")).unwrap();
    let importing = "import { brain } from './lib.js';\nexport const player = { brain };\n";
    let library = "export const brain = () => [{ tag: 'drop', val: 0 }];\n";
    let submissions = [
        scratch.tree("mine"),
        files([("player.wasm", built)]),
        files([("My Bot (1).JS", JS_PLAYER.into())]),
        files([("src/bot.js", importing.into()), ("src/lib.js", library.into())]),
        files([("player.js", "export const player = {".into())]),
        files([("player.wasm", prebuilt("ants-wanderer"))]),
        files([("bot.wasm", brain(1)), ("src/player.js", JS_PLAYER.into())]),
    ];
    let mut rows = ["graded|10", "graded|10", "graded|10", "graded|10", "graded|0", "graded|10", "graded|10"];
    assert_eq!(graded(&scratch, &submissions, "status total"), rows);
    let twins = scratch.rows("identical_to");
    assert_eq!([&twins[0], &twins[5]], ["s01", "the built-in wanderer"]);
    assert!(scratch.read("out/students/s04/feedback.txt").contains("player.js"));
    assert_eq!(scratch.tree("out/runtimes").len(), 1);

    scratch.write("rubric.toml", format!("source_only = true\n{RUBRIC}"));
    rows[5] = "invalid-player|0";
    assert_eq!(graded(&scratch, &submissions, "status total"), rows);
    assert_eq!(scratch.rows("identical_to")[6], "s02");
    scratch.run("verify out").expect(0, "7 marks recomputed");
}

#[test]
fn canvas_files_make_one_project_under_their_first_names() {
    let scratch = course();
    scratch.write("class/quillada_4711_1_player-1.js", "export { player } from './lib.js';\n");
    scratch.write("class/quillada_4711_2_lib-1.js", JS_PLAYER);
    scratch.grade(&["class"]).expect(0, "");
    assert_eq!(scratch.rows("id total"), ["4711|10"]);
}

#[test]
fn a_built_in_or_an_opponent_is_flagged_however_it_is_disguised() {
    let padded = [prebuilt("ants-forager"), b"\0\x03\x01x!".into()].concat();
    let submissions = [
        files([("a.wasm", padded)]),
        files([("b.ant", "\u{feff}Drop   0\r\n".into())]),
        files([("c.ant", brain(1))]),
    ];
    assert_eq!(
        graded(&course(), &submissions, "identical_to"),
        ["the built-in forager", "the opponent still", ""]
    );
}

#[test]
#[ignore = "needs componentize-py"]
fn a_class_keeps_its_runtime_and_python_is_never_run_outside_the_sandbox() {
    let scratch = course();
    let marker = scratch.path("ran");
    let source = format!(
        "try:\n    open({marker:?}, 'w')\nexcept OSError:\n    pass\n{}",
        super::class::python_player(1)
    );
    scratch.write("class/ada.py", &source);
    scratch.write("class/bo/setup.py", source.replace("class Player", "class Other"));
    scratch.write("class/bo/player.py", super::class::python_player(2));
    scratch.write("class/cy/player.py", super::class::python_player(3));
    scratch.write("class/cy/player.js", JS_PLAYER);
    scratch.grade(&["class"]).expect(0, "");
    assert_eq!(scratch.rows("total"), ["10", "10", ""]);
    assert!(!marker.exists());

    // A machine that has no runtime, and cannot build one.
    let elsewhere = |arguments: &str| {
        let compiled = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("compiled");
        std::fs::create_dir_all(scratch.path("cache/compiled")).unwrap();
        for file in compiled.read_dir().unwrap().flatten() {
            let _ = std::fs::hard_link(file.path(), scratch.path("cache/compiled").join(file.file_name()));
        }
        Output::of(scratch.command(arguments).env("WASMATCH_CACHE_DIR", "cache").env("PATH", ""))
    };
    elsewhere("grade rubric.toml class --out out").expect(0, "Played 0 new");
    elsewhere("grade rubric.toml class --out new").expect(2, "componentize-py");
    assert!(scratch.read("new/gradebook.csv").contains("ada,,10,host-error"));
}

#[test]
fn a_students_own_player_comes_before_one_that_they_test_against() {
    let submissions = [
        files([("player.js", "throw 1".into()), ("forager.wasm", prebuilt("ants-forager"))]),
        files([("a.ant", "Drop 0\n".into()), ("mine.ant", brain(1))]),
        files([
            ("player.js", JS_PLAYER.into()),
            ("x/player.wasm", "version https://git-lfs.github.com".into()),
        ]),
    ];
    let scratch = course();
    assert_eq!(
        graded(&scratch, &submissions, "status total identical_to"),
        ["graded|0|", "graded|10|", "unreadable||"]
    );
    assert_eq!(scratch.rows("note")[0], "s00.zip/player.js was graded, and not s00.zip/forager.wasm");
}
