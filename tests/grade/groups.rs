//! Students who hand in together.

use std::io::Read;

use super::support::{brain, course};
use crate::support::Scratch;

fn sakai_sheet([red, blue, idle]: [&str; 3]) -> String {
    let rows = [
        "Task 2,SCORE_GRADE_TYPE".into(),
        String::new(),
        "Group,ID,Users,grade,Submission date,Late submission".into(),
        format!("Red,g-1,Ann Ash; Zoé Birch,{red},2026-03-01T10:22:33Z,Late"),
        format!("Blue,g-2,Cy Twill,{blue},2026-03-01T09:00:00Z,On time"),
        format!("Idle,g-3,Di Vale,{idle},,Unknown"),
    ];
    rows.map(|row: String| format!("\"{}\"\n", row.replace(',', "\",\""))).concat()
}

fn with_sakai_groups() -> Scratch {
    let scratch = course();
    for (folder, members, player) in [
        ("Red (g-1)", "Ash, Ann(aa1); Birch, Zo&#233;(zb2)", brain(1)),
        ("Blue (g-2)", "Twill, Cy(ct3)", "Jump\n".into()),
    ] {
        scratch.write(&format!("class/Task 2/{folder}/members.txt"), members);
        scratch.write(&format!("class/Task 2/{folder}/Submission attachment(s)/player.ant"), player);
    }
    scratch.write("class/Task 2/grades.csv", sakai_sheet([""; 3]));
    scratch
}

fn uploaded_sheet(scratch: &Scratch) -> String {
    let mut zip = zip::ZipArchive::new(std::fs::File::open(scratch.path("out/grades.zip")).unwrap()).unwrap();
    let mut text = String::new();
    zip.by_name("Task 2/grades.csv").unwrap().read_to_string(&mut text).unwrap();
    text.trim_start_matches('\u{feff}').into()
}

#[test]
fn each_member_of_a_sakai_group_has_a_row_and_the_group_its_cell_in_a_zip() {
    let scratch = with_sakai_groups();
    scratch.grade(&["class", "--roster", "class/Task 2/grades.csv"]).expect(0, "grades.zip to Sakai");
    assert_eq!(
        scratch.rows("name group total late identical_to"),
        ["Ann Ash|Red|10|yes|", "Zoé Birch|Red|10|yes|", "Idle||0||", "Cy Twill|Blue|0||"]
    );
    assert_eq!(uploaded_sheet(&scratch), sakai_sheet(["10", "0", "0"]));
    scratch.run("verify out").expect(0, "identical");

    scratch.write("changes.csv", "student,penalty,reason\nzb2,4,Did nothing\n");
    let output = scratch.grade(&["--overrides", "changes.csv"]).expect(0, "");
    assert!(output.stderr.contains("members of Red have different marks"), "{}", output.stderr);
    assert_eq!(uploaded_sheet(&scratch), sakai_sheet(["", "0", "0"]));
    scratch.write("out/grades.zip", "another");
    scratch.run("verify out").expect(1, "grades.zip");
}

#[test]
fn a_sakai_sheet_whose_columns_were_moved_goes_back_in_sakais_order() {
    let scratch = with_sakai_groups();
    let reversed = |(number, line): (usize, &str)| match number {
        0 | 1 => format!("{line}\n"),
        _ => line.rsplit(',').collect::<Vec<_>>().join(",") + "\n",
    };
    scratch.write("grades.csv", sakai_sheet([""; 3]).lines().enumerate().map(reversed).collect::<String>());
    scratch.grade(&["class", "--roster", "grades.csv"]).expect(0, "");
    assert_eq!(uploaded_sheet(&scratch), sakai_sheet(["10", "0", "0"]));
}

#[test]
fn one_members_appeal_leaves_the_others_their_rows() {
    let scratch = with_sakai_groups();
    scratch.grade(&["class", "--roster", "class/Task 2/grades.csv"]).expect(0, "");
    scratch.write("broken.ant", "Jump\n");
    scratch.grade(&["broken.ant", "--student", "aa1"]).expect(0, "");
    assert_eq!(scratch.rows("id total")[..2], ["aa1|0", "zb2|10"]);
    assert_eq!(uploaded_sheet(&scratch), sakai_sheet(["", "0", "0"]));
}

#[test]
fn a_sakai_group_is_one_entrant_and_two_with_one_title_are_two() {
    let scratch = with_sakai_groups();
    scratch.write("class/Task 2/Red (g-4)/members.txt", "Fir, Flo(ff5)");
    scratch.write("class/Task 2/Red (g-4)/Submission attachment(s)/player.ant", brain(2));
    let standings = scratch.json("tournament ants class --set rounds=5 --play-offs 0 --out run");
    let mut names: Vec<_> =
        crate::support::players(&standings).iter().map(|it| it["name"].as_str().unwrap()).collect();
    names.sort();
    assert_eq!(names, ["Blue", "Red (g-1)", "Red (g-4)"]);
}

#[test]
fn a_group_that_an_earlier_release_took_for_a_student_makes_way_for_its_members() {
    let scratch = with_sakai_groups();
    let members = "class/Task 2/Red (g-1)/members.txt";
    let text = scratch.read(members);
    scratch.write(members, "");
    scratch.grade(&["class"]).expect(0, "Red (g-1)");
    scratch.write(members, text);
    assert!(!scratch.grade(&["class"]).expect(0, "").stdout.contains("Moved"));
    assert_eq!(scratch.rows("id total"), ["aa1|10", "zb2|10", "ct3|0"]);
}

#[test]
fn a_rosters_group_shares_its_one_submission() {
    let scratch = course();
    let groups = ["a", "a", "a", "Team B", "team b", "c", "c", "c", "n/a", "n/a", "d"];
    let rows: String = (10..).zip(groups).map(|(id, group)| format!("s{id},{group},\n")).collect();
    scratch.write("list.csv", format!("id,Group,mark\n{rows}"));
    for (number, name) in ["s10", "team-b", "s15", "s16", "s18"].iter().enumerate() {
        scratch.write(&format!("class/{name}.ant"), brain(number));
    }
    scratch.write("class/s11/README.txt", "My partner has handed it in.");
    scratch.grade(&["class", "--roster", "list.csv"]).expect(0, "");
    let rows = || {
        let mut rows = scratch.rows("roster_id group total brain identical_to");
        rows.sort();
        rows
    };
    let expected = [
        "s10|a|10|0|",
        "s11|a|10|0|",
        "s12|a|10|0|",
        "s13|Team B|10|1|",
        "s14|team b|10|1|",
        "s15|c|10|2|",
        "s16|c|10|3|",
        "s17|c||-|",
        "s18||10|4|",
        "s19||0|-|",
        "s20|d|0|-|",
    ];
    assert_eq!(rows(), expected);
    scratch.run("verify out").expect(0, "identical");

    scratch.write("changes.csv", "student,bonus,reason\nTeam B,50%,Prize\ns14,1,Talk\n");
    scratch.grade(&["--overrides", "changes.csv"]).expect(0, "");
    assert_eq!(rows()[3..5], ["s13|Team B|15|1|", "s14|team b|16|1|"]);

    scratch.write("broken.ant", "Jump\n");
    scratch.grade(&["broken.ant", "--student", "s10"]).expect(0, "Moved: s12, from 10 to 0 in total");
}
