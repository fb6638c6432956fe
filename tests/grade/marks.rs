//! Appeals, overrides, and checking a grading.

use std::fs;

use wasmatch_arena::Record;

use super::support::{RUBRIC, brain, course};
use crate::support::{Scratch, wasm};

/// 4711 has 10, 4712 has 10 and was late, and 4713 has 0.
fn graded_class() -> Scratch {
    let scratch = course();
    scratch.write("class/quillada_4711_1_player.ant", brain(1));
    scratch.write("class/reedbo_LATE_4712_2_player.ant", brain(2));
    scratch.write("class/twillcy_4713_3_player.ant", "Jump\n");
    scratch.grade(&["class"]).expect(0, "");
    scratch
}

#[test]
fn an_appeal_lasts_until_it_is_withdrawn_and_a_wrong_file_changes_nothing() {
    let scratch = graded_class();
    let before = scratch.tree("out");
    scratch.write("report.pdf", "%PDF");
    scratch.grade(&["report.pdf", "--student", "4711"]).expect(2, "nothing was changed");
    assert!(scratch.tree("out") == before);

    // Whatever its name says, it is this student's.
    scratch.write("quillada_4711_9_player.ant", brain(3));
    scratch
        .grade(&["quillada_4711_9_player.ant", "--student", "4713"])
        .expect(0, "Moved: twillcy_4713, from 0 to 10");
    scratch.write("class/twillcy_4713_4_player-1.ant", brain(4));
    scratch.grade(&["class"]).expect(0, "the appeal counts").expect(0, "Played 0 new");
    assert_eq!(scratch.rows("id appeal brain"), ["4711||1", "4712||2", "4713|yes|3"]);
    scratch.run("verify out").expect(0, "3 marks recomputed");

    fs::remove_dir_all(scratch.path("out/appeals/twillcy_4713")).unwrap();
    scratch.grade(&["class"]).expect(0, "Played 2 new");
    assert_eq!(scratch.rows("id appeal brain")[2], "4713||4");
}

#[test]
fn a_late_entry_is_the_same_student_when_an_export_has_them() {
    let scratch = graded_class();
    scratch.write("late.ant", brain(5));
    assert!(
        scratch
            .grade(&["late.ant", "--student", "4714"])
            .expect(0, "")
            .stderr
            .contains("This adds a student")
    );
    scratch.write("class/valedi_4714_5_player.ant", brain(6));
    scratch.grade(&["class"]).expect(0, "Played 0 new");
    assert_eq!(scratch.rows("id name brain")[0], "4714|valedi|5");
}

#[test]
fn overrides_and_late_penalties_stand_beside_the_earned_mark_and_last() {
    let scratch = graded_class();
    scratch
        .write("changes.csv", "Student;Mark;Penalty;Reason\r\n4713;7,5;;=Oral exam\r\n(late);;15 %;Late\r\n");
    scratch
        .grade(&["--overrides", "changes.csv"])
        .expect(0, "earned 10, less 15%: Late")
        .expect(0, "Moved: twillcy_4713, from 0 to 7.5 in total");
    let rows = ["10|10||", "8.5|10|less 15%|Late", "7.5|0|set to 7.5|'=Oral exam"];
    assert!(!scratch.grade(&["class"]).expect(0, "").stdout.contains("Moved"));
    assert_eq!(scratch.rows("total earned adjustment reason"), rows);
    assert!(
        scratch
            .read("out/students/reedbo_4712/feedback.txt")
            .contains("10 of 10 points.\nYour instructor has changed this to 8.5 points")
    );
    scratch.run("verify out").expect(0, "identical");

    scratch
        .write("out/overrides.csv", "id,penalty,reason\n(late),20,Late\n4712,0,Extension\n4711,99,Copied\n");
    scratch.run("verify out").expect(1, "should have");
    scratch.grade(&[]).expect(0, "");
    assert_eq!(scratch.rows("total"), ["0", "10", "0"]);
    assert!(!scratch.read("out/students/twillcy_4713/feedback.txt").contains("instructor"));

    let before = scratch.tree("out");
    for (line, cause) in [
        ("4799,5,,Why", "line 2: no student has the id or name `4799`"),
        ("4711,5,,", "needs a reason"),
        ("4711,,,Why", "needs a mark, a penalty or a bonus"),
        ("4711,\"1,000\",,Why", "two decimals"),
        ("4711,,-5,Why", "what is taken off"),
        ("4711,5,,Why\nquillada_4711,6,,Why", "line 3: line 2 is for"),
    ] {
        scratch.write("changes.csv", format!("student,mark,penalty,reason\n{line}\n"));
        scratch.grade(&["class", "--overrides", "changes.csv"]).expect(2, cause);
    }
    assert!(scratch.tree("out") == before);

    std::fs::remove_file(scratch.path("out/overrides.csv")).unwrap();
    let removed = scratch.grade(&[]).expect(0, "Moved: quillada_4711, from 0 to 10 in total");
    assert_eq!(removed.stdout.matches("Moved").count(), 1);
}

#[test]
fn a_due_time_makes_work_late_where_the_site_gives_only_times() {
    let scratch = course();
    scratch.write("rubric.toml", format!("due = 2026-03-01 23:59:00\n{RUBRIC}"));
    scratch.write("class/Task_ada_attempt_2026-03-01-23-59-40_player.ant", brain(1));
    scratch.write("class/Task_bo_attempt_2026-03-02-00-00-01_player.ant", brain(2));
    scratch.grade(&["class"]).expect(0, "");
    assert_eq!(scratch.rows("id late"), ["ada|", "bo|yes"]);
}

#[test]
fn an_item_keeps_its_column_where_a_newer_one_has_its_name() {
    let scratch = graded_class();
    scratch.write("rubric.toml", scratch.read("rubric.toml").replace("Keeps the rules", "late"));
    scratch.grade(&["class"]).expect(0, "");
    assert_eq!(scratch.rows("late late_"), ["4|", "4|yes", "0|"]);
}

#[test]
fn an_edited_gradebook_is_kept_and_named() {
    let scratch = graded_class();
    assert!(scratch.grade(&["class"]).expect(0, "").stderr.is_empty());
    let edited = scratch.read("out/gradebook.csv").replace("4713,0,", "4713,5,");
    scratch.write("out/gradebook.csv", &edited);
    assert!(scratch.grade(&["class"]).expect(0, "").stderr.contains("has been edited"));
    assert_eq!(scratch.read("out/earlier/gradebook.1.csv"), edited);
}

#[test]
fn verify_recomputes_the_marks() {
    type Tampering = fn(&Scratch);
    fn replace(scratch: &Scratch, file: &str, from: &str, to: &str) {
        assert!(scratch.read(file).contains(from));
        scratch.write(file, scratch.read(file).replace(from, to));
    }
    let tamperings: [(Tampering, &str); 8] = [
        (|it| replace(it, "out/gradebook.csv", "4713,0,", "4713,5,"), "`twillcy_4713` has 5"),
        (|it| replace(it, "out/sheet.csv", "A,0", "A,5"), "`4713` has 5"),
        (|it| replace(it, "out/marks/quillada_4711.json", "600", "500"), "the records give 6"),
        (|it| replace(it, "out/marks/twillcy_4713.json", "      0\n", "      9\n"), "has points"),
        (|it| fs::remove_dir_all(it.path("out/hidden/quillada_4711")).unwrap(), "a match of `Stays alive`"),
        (|it| fs::remove_file(it.path("out/marks/quillada_4711.json")).unwrap(), "has no mark"),
        (|it| fs::remove_file(it.path("out/class.json")).unwrap(), "needs class.json"),
        (
            |it| {
                fs::remove_dir_all(it.path("out/hidden/quillada_4711")).unwrap();
                fs::rename(it.path("out/hidden/reedbo_4712"), it.path("out/hidden/quillada_4711")).unwrap();
            },
            "of another player",
        ),
    ];
    for (tamper, finding) in tamperings {
        let scratch = graded_class();
        scratch.write("sheet.csv", "Student,ID,Section,Task (7)\n\"Twill, Cy\",4713,A,\n");
        scratch.grade(&["--roster", "sheet.csv"]).expect(0, "");
        tamper(&scratch);
        assert!(!scratch.run("verify out --audit").expect(1, finding).stdout.contains("identical"));
    }

    // A spreadsheet has saved it again, and changed no mark.
    let scratch = graded_class();
    let mut rows = scratch.cells("out/gradebook.csv");
    rows[1..].reverse();
    scratch.write("out/gradebook.csv", super::class::as_csv(&rows, b';').replace(";10;", ";10,00;"));
    scratch.run("verify out").expect(0, "identical");
}

#[test]
fn regrading_plays_again_a_record_that_the_referee_does_not_confirm() {
    let scratch = graded_class();
    let (name, _) = scratch.tree("out/hidden/quillada_4711/matches").remove(0);
    let path = format!("out/hidden/quillada_4711/matches/{name}");
    let sound = scratch.read(&path);
    scratch.write(&path, crate::verify::with_fresh_checksums(&sound.replace("\"alive\":1", "\"alive\":0")));
    assert_ne!(scratch.read(&path), sound);
    scratch.grade(&["class"]).expect(0, "Altered, so played again").expect(0, "Played 1 new match");
    assert_eq!(scratch.read(&path), sound);
    assert_eq!(scratch.rows("total")[0], "10");
}

#[test]
fn an_auction_trader_that_was_late_fails_a_fuel_item() {
    let scratch = Scratch::new();
    scratch.write("gd.wasm", wasm::prebuilt("auction-gd"));
    let total_within = |fuel: u64| {
        let item =
            "name = 'Quick'\npoints = 1\nopponents = ['truth-teller']\nseeds = [1]\ncondition = 'fuel'";
        let limits = format!("[settings]\nenvironment = 'SHRT'\n[limits]\nfuel = {fuel}");
        scratch.write(
            "rubric.toml",
            format!("game = 'auction'\n{limits}\n[[item]]\n{item}\nat_most = {fuel}\n"),
        );
        scratch.grade(&["gd.wasm"]).expect(0, "");
        scratch.rows("total").concat()
    };
    assert_eq!(total_within(100_000_000), "1");
    let record = Record::parse(
        &scratch.tree("out/students/gd/matches")[0].1,
        &crate::support::games().find("auction").unwrap(),
    )
    .unwrap();
    assert_eq!(total_within(record.result.players[0].fuel * 9 / 10), "0");
    let feedback = scratch.read("out/students/gd/feedback.txt");
    assert!(feedback.contains("It was late") && !feedback.contains("removed"), "{feedback}");
}

const RELEASED: &str = "tests/fixtures/0.1.0/class";

fn released() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy(RELEASED, ".");
    fs::rename(scratch.path("grades"), scratch.path("out")).unwrap();
    scratch
}

#[test]
fn a_released_grading_regrades_without_losing_a_mark() {
    let scratch = released();
    scratch.run("verify out").expect(0, "identical: 8 matches");
    let gradebook = scratch.read("out/gradebook.csv");
    for site in ["canvas", "moodle"] {
        scratch.grade(&[&format!("exports/{site}")]).expect(0, "Played 0 new");
    }
    assert_eq!(scratch.read("out/earlier/gradebook.1.csv"), gradebook);
    assert_eq!(scratch.rows("total"), ["10"; 4]);

    // That release had made one student of two, and another of a folder's whole name.
    assert!(
        scratch
            .grade(&["exports/blackboard"])
            .expect(0, "Moved: sam_lee, from 10 to 0")
            .stderr
            .contains("the row lee is gone")
    );
    scratch.grade(&["exports/brightspace"]).expect(0, "");
    let rows = [
        "Bo Reed_902|902|10",
        "Cy Twill|10001|10",
        "ada_lee|ada_lee|10",
        "quillada_4711|4711|10",
        "sam_lee|sam_lee|0",
    ];
    assert_eq!(scratch.rows("student id total"), rows);
    scratch.run("verify out").expect(0, "5 marks recomputed");
    scratch.run("verify out/earlier/hidden/lee/1").expect(0, "identical");
}

#[test]
fn a_released_grading_takes_a_roster_and_an_appeal_as_it_is() {
    let scratch = released();
    scratch.write("sheet.csv", "Student,ID,Section,Task (7)\n\"Quill, Ada\",4711,A,\n");
    scratch.grade(&["--roster", "sheet.csv"]).expect(0, "");
    assert!(scratch.read("out/sheet.csv").ends_with("4711,A,10\n"));
    scratch.write("mended.ant", brain(1));
    scratch.grade(&["mended.ant", "--student", "4711"]).expect(0, "");
    scratch.grade(&["exports/canvas"]).expect(0, "Played 0 new");
    assert_eq!(scratch.rows("student brain")[3..], ["quillada_4711|1"]);
}

#[test]
fn verify_finds_an_edited_total_and_a_deleted_run_in_a_released_grading() {
    let scratch = released();
    scratch.write("out/gradebook.csv", scratch.read("out/gradebook.csv").replace("lee,10,", "lee,9,"));
    fs::remove_dir_all(scratch.path("out/hidden/quillada_4711")).unwrap();
    scratch.run("verify out").expect(1, "`lee` has 9").expect(1, "quillada_4711 is missing");
}
