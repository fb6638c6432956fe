//! Each course site's export, in each of its variations, gives each student their own work.

use super::support::{Files, brain, course, files, tarred, under, zipped};

fn text(text: &str) -> Vec<u8> {
    text.into()
}

/// It reads alike as a folder, a zip, a tar.gz, and unpacked and zipped again.
#[track_caller]
fn assert_reads(export: &Files, layout: &str, columns: &str, rows: &[&str]) {
    let scratch = course();
    scratch.write_all(&under("class", export));
    scratch.write("class.zip", zipped(export));
    scratch.write("all.tar.gz", tarred(&under("download", export)));
    let mut again = under("task2", export);
    again.extend(export.iter().map(|(name, _)| (format!("__MACOSX/task2/._{name}"), text("litter"))));
    scratch.write("task2 (1).zip", zipped(&again));
    for form in ["class", "class.zip", "all.tar.gz", "task2 (1).zip"] {
        let _ = std::fs::remove_dir_all(scratch.path("out"));
        scratch.grade(&[form]).expect(0, &format!("Layout: {layout}"));
        assert_eq!(scratch.rows(columns), rows, "{form}");
    }
}

#[test]
fn moodle() {
    for joint in ["/", "_", "_/"] {
        let export = files([
            (&format!("Ada Quill_901_assignsubmission_file{joint}player.ant"), brain(1)),
            (&format!("Ada Quill_901_assignsubmission_onlinetext{joint}onlinetext.html"), text("<p>Hi</p>")),
            (&format!("Ada Quill_902_assignsubmission_file{joint}x_7_assignsubmission_file_y.ant"), brain(2)),
            (&format!(". Roos_903_assignsubmission_onlinetext{joint}onlinetext.html"), text("<p>Sorry</p>")),
        ]);
        let rows = [". Roos|903|missing|-", "Ada Quill|901|graded|1", "Ada Quill|902|graded|2"];
        assert_reads(&export, "Moodle", "name id status brain", &rows);
    }
    let groups = files([
        ("Team Red_11_assignsubmission_file/player.ant", brain(1)),
        ("Default group_assignsubmission_file/player.ant", brain(2)),
    ]);
    assert_reads(&groups, "Moodle", "student id brain", &["Default group||2", "Team Red_11|11|1"]);
    let blind = files([
        ("Participant_901_assignsubmission_file/player.ant", brain(1)),
        ("Participant_902_assignsubmission_file/player.ant", brain(2)),
    ]);
    assert_reads(&blind, "Moodle", "id brain", &["901|1", "902|2"]);
}

#[test]
fn canvas() {
    let export = files([
        ("quillada_4711_99881_player_attempt_2.ant", brain(1)),
        ("rooswim_LATE_4712_99882_player_attempt_3.ant", brain(2)),
        ("müllerzoë_7_8_player.ant", brain(3)),
        ("müllerzoë_7_12_player-2.ant", brain(4)),
        ("twillcy_4714_text.html", text("<p>Sorry</p>")),
        ("valedi_4715_link.html", text("<a>")),
        ("teamred_4716_99890_a_attempt_2026-03-01-10-00-00_b.ant", brain(5)),
    ]);
    let rows = [
        "7||graded|4",
        "4711||graded|1",
        "4712|yes|graded|2",
        "4716||graded|5",
        "4714||missing|-",
        "4715||missing|-",
    ];
    assert_reads(&export, "Canvas", "id late status brain", &rows);
    let anonymous = files([
        ("anon_aB3xZ_99881_player.ant", brain(1)),
        ("anon_aB3xZ_99882_report.pdf", text("%PDF")),
        ("LATE_anon_Ab3Xz_99883_player.ant", brain(2)),
    ]);
    assert_reads(&anonymous, "Canvas", "id late brain", &["Ab3Xz|yes|2", "aB3xZ||1"]);
}

#[test]
fn blackboard() {
    let mut export = files([
        ("Task 2_ada_lee_attempt_2026-03-01-10-00-00_player.ant", brain(1)),
        ("Task 2_sam_lee_attempt_2026-03-01-10-00-00_player.ant", brain(2)),
        ("Task 2_sam_lee_attempt_2026-03-02-09-00-00_mended.ant", brain(3)),
        ("Task 2_Team Red_attempt_2026-03-01-11-00-00_player.ant", brain(4)),
    ]);
    let rows =
        ["Team Red|2026-03-01 11:00:00|4", "ada_lee|2026-03-01 10:00:00|1", "sam_lee|2026-03-02 09:00:00|3"];
    assert_reads(&export, "Blackboard", "id submitted brain", &rows);

    // What the names share is more than the title, and Canvas's pattern fits them too.
    export = files([
        ("hw_1_7_ada_attempt_2026-03-01-10-00-00_player.ant", brain(1)),
        (
            "hw_1_7_ada_attempt_2026-03-01-10-00-00.txt",
            text("Name: Ada Quill (7_ada)\r\nAssignment: hw_1\r\n"),
        ),
        ("hw_1_7_bo_attempt_2026-03-01-10-00-00_player.ant", brain(2)),
        ("hw_1_7_bo_attempt_2026-03-01-10-00-00.txt", text("Name: Bo (Jr) Reed (7_bo)\r\n")),
    ]);
    assert_reads(&export, "Blackboard", "id name brain", &["7_ada|Ada Quill|1", "7_bo|Bo (Jr) Reed|2"]);
}

#[test]
fn brightspace() {
    for joint in ["/", " - "] {
        let export = files([
            (&format!("10001-55501 - Ada Quill - Mar 1, 2026 1022 PM{joint}player.ant"), brain(1)),
            (&format!("10001-55501 - Ada Quill - Mar 1, 2026 922 AM{joint}player.ant"), brain(2)),
            (&format!("10001-55501 - Ada Quill - Feb 28, 2026 1159 PM{joint}player.ant"), brain(3)),
            (&format!("10002-55501 - Ada Quill - 1 March 2026 10_22{joint}a - b.ant"), brain(4)),
            (&format!("10003-55501 - Bo Reed - 01-03-2026 1022{joint}player.ant"), brain(5)),
            (&format!("10003-55501 - Bo Reed - 02-01-2026 1022{joint}player.ant"), brain(6)),
            ("index.html", text("<html>")),
        ]);
        let rows = ["Ada Quill|10001|graded|1", "Ada Quill|10002|graded|4", "Bo Reed|10003|ambiguous|-"];
        assert_reads(&export, "Brightspace", "name id status brain", &rows);
    }
}

#[test]
fn sakai() {
    let grades = "\"Task 2\",\"SCORE_GRADE_TYPE\"\n\"\"\n\
        \"Display ID\",\"ID\",\"Last Name\",\"First Name\",\"grade\",\"Submission date\",\"Late submission\"\n\
        \"aq123\",\"aq123\",\"Quill\",\"Ada\",\"\",\"2026-03-01T10:22:33Z\",\"Late\"\n";
    for joint in ["/", "_"] {
        let entry = |who: &str, rest: &str| format!("Task 2/{who}{joint}{}", rest.replace('/', joint));
        let mut export = files([
            (&entry("Quill, Ada(aq123)", "Submission attachment(s)/player.ant"), brain(1)),
            (&entry("Quill, Ada(aq123)", "Feedback Attachment(s)/model.ant"), brain(2)),
            (&entry("Quill, Ada(aq123)", "timestamp.txt"), text("20260301102233123")),
            (&entry("Reed, Bo(br7)", "comments.txt"), text("")),
            ("Task 2/grades.csv", text(grades)),
        ]);
        let mut rows = vec!["Ada Quill|aq123|yes|graded|1", "Bo Reed|br7||missing|-"];
        assert_reads(&export, "Sakai", "name id late status brain", &rows);
        export.extend(files([
            (&entry("Twill, Cy(ct1); Vale, Di(dv2)", "Submission attachment(s)/player.ant"), brain(3)),
            (&entry("f00d-42", "Submission attachment(s)/player.ant"), brain(4)),
        ]));
        rows.extend(["Cy Twill|ct1||graded|3", "Di Vale|dv2||graded|3", "|f00d-42||graded|4"]);
        assert_reads(&export, "Sakai", "name id late status brain", &rows);
    }
}

#[test]
fn gradescope() {
    let metadata = r#"---
submission_5001:
  :submitters:
  - :name: Ada Quill
    :sid: '0123'
    :email: ada@example.edu
  - :name: "Zo\xEB M\xFCller"
    :sid:
    :email: zoe@example.edu
  :created_at: &1 2026-03-01 10:22:33.123456000 Z
  :results:
    output: |
      :submitters:
      - :name: Nobody
  :history:
  - :submitters:
    - :name: Former Partner
    :created_at: 2026-02-01 10:00:00.000000000 Z
submission_5002:
  :submitters:
  - :name: Ada Quill
    :sid: 456
    :email: other@example.edu
  :created_at: *1
"#;
    let export = files([
        ("submission_5001/player.ant", brain(1)),
        ("submission_5002/player.ant", brain(2)),
        ("submission_metadata.yml", text(metadata)),
    ]);
    let rows = [
        "Ada Quill_0123|0123|submission_5001|2026-03-01 10:22:33||1",
        "Ada Quill_456|456||2026-03-01 10:22:33||2",
        "Zoë Müller|zoe@example.edu|submission_5001|2026-03-01 10:22:33||1",
    ];
    let columns = "student id group submitted identical_to brain";
    assert_reads(&under("assignment_88001_export", &export), "Gradescope", columns, &rows);
}

#[test]
fn cloned_repositories() {
    let clones = files([
        ("task-2-adaq/.git/HEAD", text("ref")),
        ("task-2-adaq/player.ant", brain(1)),
        ("task-2-bo-r/.git/HEAD", text("ref")),
        ("task-2-bo-r/README.md", text("To do")),
    ]);
    for export in [under("task-2-submissions", &clones), clones] {
        assert_reads(&export, "cloned repositories", "id status brain", &["adaq|graded|1", "bo-r|missing|-"]);
    }
}

#[test]
fn plain_folders_and_files() {
    let export = files([
        ("a.lovelace.ant", brain(1)),
        ("a.lovelace.pdf", text("%PDF")),
        ("a.turing/x_1_2_y.ant", brain(2)),
        ("bo_attempt_2.tar.gz", tarred(&files([("player.ant", brain(3))]))),
        ("cy_attempt_2.txt", brain(4)),
        ("di_2026_10_final.ant", brain(5)),
    ]);
    let rows = ["a.lovelace|1", "a.turing|2", "bo_attempt_2|3", "cy_attempt_2|4", "di_2026_10_final|5"];
    assert_reads(&export, "plain folders and files", "id brain", &rows);
}

#[test]
fn a_file_that_belongs_to_nobody_is_reported_and_not_graded() {
    let scratch = course();
    scratch.write("class/quillada_4711_99881_player.ant", brain(1));
    scratch.write("class/rooswim_4712_99882_player.ant", brain(2));
    scratch.write("class/player.ant", brain(3));
    scratch.write("class/notes.pdf", "%PDF");
    scratch.grade(&["class"]).expect(0, "not graded: player.ant").expect(0, "not graded: notes.pdf");
    assert_eq!(scratch.rows("id"), ["4711", "4712"]);
}

#[test]
fn a_class_inside_one_folder_never_passes_for_one_student() {
    let scratch = course();
    scratch.write("download/task2/ada/wasmatch.toml", "game = 'ants'\nlang = 'c'\n");
    scratch.write("download/task2/ada/player.wasm", brain(1));
    scratch.write("download/task2/bo.ant", brain(2));
    scratch.grade(&["download"]).expect(0, "grade that folder itself");
    assert_eq!(scratch.rows("status total"), ["ambiguous|"]);

    let section = files([("quillada_1_1_player.ant", brain(1)), ("reedbo_2_2_report.pdf", text("%PDF"))]);
    scratch.write("sections/a.zip", zipped(&section));
    scratch.write_all(&under("sections/b", &section));
    scratch.grade(&["sections"]).expect(0, "Canvas's export of 2 students");
    assert_eq!(scratch.rows("status"), ["ambiguous"; 3]);
}

#[test]
fn names_that_fit_two_sites_differently_are_refused_until_one_is_named() {
    let scratch = course();
    scratch.write("class/hw_1_7_attempt_2026-03-01-10-00-00_player.ant", brain(1));
    scratch.write("class/hw_1_8_attempt_2026-03-01-10-00-00_player.ant", brain(2));
    scratch.grade(&["class"]).expect(2, "both Canvas and Blackboard; say which with --layout");
    scratch.grade(&["class", "--layout", "moodle"]).expect(2, "none of its names");
    scratch.grade(&["class", "--layout", "Blackboard"]).expect(0, "with 2 students");
}

#[test]
fn a_student_stays_one_when_their_name_is_spelled_anew() {
    let scratch = course();
    scratch.write("first/Zoë Müller.ant", brain(1));
    scratch.write("second/Zoe\u{308} Mu\u{308}ller.ant", brain(1));
    scratch.grade(&["first"]).expect(0, "");
    assert!(!scratch.grade(&["second"]).expect(0, "Played 0 new").stdout.contains("Identical"));
    assert_eq!(scratch.rows("student"), ["Zoë Müller"]);

    let scratch = course();
    for (number, name) in [(1, "Ada Quill"), (2, "Bo Reed")] {
        scratch.write(&format!("blind/Participant_{number}_assignsubmission_file/player.ant"), brain(number));
        scratch.write(&format!("named/{name}_{number}_assignsubmission_file/player.ant"), brain(number));
    }
    scratch.grade(&["blind"]).expect(0, "");
    scratch.grade(&["named"]).expect(0, "Played 0 new");
    assert_eq!(scratch.rows("name brain"), ["Ada Quill|1", "Bo Reed|2"]);
}

#[test]
fn a_tournament_takes_an_export_with_the_students_names() {
    let scratch = course();
    let export = files([
        ("Ada Quill_901_assignsubmission_file/hand-in.zip", zipped(&[("mine/player.ant", brain(1))])),
        ("Bo Reed_902_assignsubmission_file/player.ant", brain(2)),
        ("Bo Reed_903_assignsubmission_file/player.ant", brain(3)),
        ("Cy Twill_904_assignsubmission_file/player.7z", text("7z")),
    ]);
    scratch.write("class.zip", zipped(&export));
    scratch.write_all(&under("class", &export));
    let cup = |entries| {
        scratch.json(&format!(
            "tournament ants {entries} --world small.world --set rounds=10 --seed 1 --out run"
        ))
    };
    let standings = cup("class.zip");
    let mut names: Vec<&str> =
        standings["players"].as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap()).collect();
    names.sort();
    assert_eq!(names, ["Ada Quill", "Bo Reed (902)", "Bo Reed (903)", "Cy Twill"]);
    assert!(scratch.read("run/run.json").contains(".7z archive"));
    assert_eq!(cup("class"), standings);
    scratch.run("verify run").expect(0, "identical");
}

#[test]
fn a_number_alone_does_not_make_two_students_one() {
    let scratch = course();
    for (export, names) in [("first", ["Ada Quill", "Bo Reed"]), ("second", ["Ada Roos", "Cy Twill"])] {
        for (number, name) in (1..).zip(names) {
            scratch
                .write(&format!("{export}/{name}_{number}_assignsubmission_file/player.ant"), brain(number));
        }
        scratch.grade(&[export]).expect(0, "");
    }
    assert_eq!(scratch.rows("name id"), ["Ada Roos|1", "Bo Reed|2", "Cy Twill|2"]);

    let scratch = course();
    scratch.write("class/submission_1/player.ant", brain(1));
    for sid in ["", "77"] {
        let submitter = format!("- :name: Ada\n    :sid: {sid}\n    :email: a@example.edu");
        scratch.write(
            "class/submission_metadata.yml",
            format!("submission_1:\n  :submitters:\n  {submitter}\n"),
        );
        scratch.grade(&["class"]).expect(0, "");
    }
    assert_eq!(scratch.rows("student id"), ["Ada|77"]);
}
