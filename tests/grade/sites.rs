//! What single sites do to names and sheets.

use super::support::{brain, course};
use crate::support::Scratch;

#[test]
fn canvas_gives_a_ninth_upload_a_uuid() {
    let scratch = course();
    let player = "import { drop } from './moves.js';\nexport const player = { brain: () => [drop] };\n";
    scratch.write("class/ashann_41_7_player-7.js", "throw 1;");
    scratch.write("class/ashann_41_8_player-0a1b2c3d-1111-4222-8333-444455556612.js", player);
    scratch.write(
        "class/ashann_41_9_moves-f0e1d2c3-aaaa-4bbb-8ccc-ddddeeeeffff.js",
        "export const drop = { tag: 'drop', val: 0 };",
    );
    scratch.grade(&["class"]).expect(0, "Canvas");
    assert_eq!(scratch.rows("id total"), ["41|10"]);
}

#[test]
fn a_canvas_sheet_that_was_reordered_comes_back_as_canvas_takes_it() {
    let scratch = course();
    scratch.write("class/ashann_41_7_player.ant", brain(1));
    scratch.write(
        "sheet.csv",
        "Section,Bot (77),ID,Student\nA,,41,\"Ash, Ann\"\n,20,,    Points Possible\nA,,42,\"Birch, Ben\"\n",
    );
    let output = scratch.grade(&["class", "--roster", "sheet.csv"]).expect(0, "");
    assert!(output.stderr.contains("is out of 20"), "{}", output.stderr);
    assert_eq!(scratch.rows("name total"), ["Ben Birch|0", "Ann Ash|10"]);
    let sheet =
        "Student,ID,Section,Bot (77)\nPoints Possible,,,20\n\"Ash, Ann\",41,A,10\n\"Birch, Ben\",42,A,0\n";
    assert_eq!(scratch.read("out/sheet.csv"), sheet);
    scratch.run("verify out").expect(0, "identical");

    scratch.write("sheet.csv", "ID,Student,mark\n,Points Possible,20\n41,\"Ash, Ann\",\n");
    scratch.grade(&["--roster", "sheet.csv"]).expect(0, "");
    assert_eq!(scratch.rows("name total"), ["Ann Ash|10"]);
}

#[test]
fn a_worksheet_may_have_a_short_word_for_a_participant() {
    for (word, time) in [
        ("参加者", "2026年 03月 1日(日曜日) 14:30"),
        ("参与者", "2026年3月1日 星期日 14:30"),
        ("참가자 ", "2026년 3월 1일, 일요일, 오후 2:30"),
        ("Elev ", "1 mars 2026 14:30"),
    ] {
        let scratch = course();
        scratch.write("class/山田 花_11_assignsubmission_file/player.ant", brain(1));
        scratch.write("sheet.csv", format!("一,二,三,四,五,六,七\n{word}11,山田 花,有,,10.00,\"{time}\",-\n{word}12,川 太,無,,10.00,-,-\n"));
        scratch.grade(&["class", "--roster", "sheet.csv"]).expect(0, "`四`");
        assert_eq!(scratch.rows("id total submitted"), ["11|10|2026-03-01 14:30:00", "12|0|"], "{word}");
    }
}

#[test]
fn gradescopes_sheet_says_what_a_column_is_out_of() {
    let scratch = course();
    scratch.write("class/71.ant", brain(1));
    for (most, warns) in [("2.0", true), ("10.0", false)] {
        let headings = "Name,SID,Quiz,Quiz - Max Points,Bot,Bot - Max Points,Bot - Submission Time";
        scratch.write("sheet.csv", format!("{headings}\nAnn Ash,71,3,5.0,,{most},\n"));
        let output = scratch.grade(&["class", "--roster", "sheet.csv"]).expect(0, "`Bot`");
        assert_eq!(output.stderr.contains("is out of"), warns, "{}", output.stderr);
    }
}

fn add_receipt(scratch: &Scratch, user: &str, comments: &str, file: &str) {
    let text = format!(
        "Name: A B ({user})\r\nComments:\r\n{comments}\r\n\r\nFiles:\r\n\tOriginal filename: player.ant\r\n\tFilename: {file}\r\n\r\n"
    );
    scratch.write(&format!("class/Bot_{user}_attempt_2026-03-01-10-00-00.txt"), text);
}

#[test]
fn a_file_goes_to_the_one_blackboard_receipt_that_lists_it() {
    let scratch = course();
    add_receipt(&scratch, "ann", &"a long comment ".repeat(1000), "upload_1.ant");
    add_receipt(&scratch, "ben", "\tOriginal filename: a.ant\r\n\tFilename: upload_1.ant", "upload_2.ant");
    add_receipt(&scratch, "cy", "", "upload_3.ant");
    add_receipt(&scratch, "di", "", "upload_3.ant");
    add_receipt(&scratch, "ed", "", "lost.ant");
    (1..=3).for_each(|number| scratch.write(&format!("class/upload_{number}.ant"), brain(number)));
    scratch.grade(&["class"]).expect(0, "Blackboard").expect(0, "not graded: upload_3.ant");
    assert_eq!(scratch.rows("id total brain"), ["ann|10|1", "ben|10|2", "cy||-", "di||-", "ed||-"]);
}

#[test]
fn a_bonus_follows_an_appeal_and_lifts_no_penalty_and_a_fixed_mark_says_that_it_hides_one() {
    let scratch = course();
    scratch.write("class/ashann_LATE_41_7_player.ant", "Jump\n");
    scratch.write("class/birchben_42_8_player.ant", "Jump\n");
    scratch.write("good.ant", brain(1));
    scratch.write(
        "changes.csv",
        "student,mark,penalty,bonus,reason\n41,,,+3,Prize\n42,3,,,Oral\n(late),,10%,,Late\n",
    );
    scratch.grade(&["class", "--overrides", "changes.csv"]).expect(0, "");
    assert_eq!(
        scratch.rows("total adjustment reason"),
        ["3|less 10% and plus 3|Late; Prize", "3|set to 3|Oral"]
    );

    scratch.grade(&["good.ant", "--student", "41"]).expect(0, "from 3 to 12 in total");
    let hidden =
        scratch.grade(&["good.ant", "--student", "42"]).expect(0, "stays at 3, which an override sets");
    assert!(
        !hidden.stdout.contains("Moved") && !hidden.stdout.contains("the appeal counts"),
        "{}",
        hidden.stdout
    );
    scratch.run("verify out").expect(0, "identical");
    scratch.write("changes.csv", "student,mark,reason\n41,+3,Prize\n");
    scratch.grade(&["--overrides", "changes.csv"]).expect(2, "use a `bonus` column");
}

#[test]
fn after_a_host_failure_gradescopes_test_says_what_its_0_means() {
    let scratch = course();
    scratch.write("work/player.ant", brain(1));
    scratch.run("grade lost.toml work --gradescope results.json").expect(2, "lost.toml");
    let results: serde_json::Value = serde_json::from_str(&scratch.read("results.json")).unwrap();
    let text = results["tests"][0]["output"].as_str().unwrap();
    assert!(text.contains("records 0") && text.contains("Rerun Autograder"), "{text}");
}
