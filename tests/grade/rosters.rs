//! The site's own sheet, as it is really saved.

use super::class::{SITES, Site, Student, as_csv, course_of, students};
use super::support::{brain, course};

fn brains(count: usize) -> Vec<Student> {
    students(count, |number| ("player.ant", String::from_utf8(brain(number)).unwrap()))
}

#[test]
fn a_roster_gives_the_same_sheet_however_it_is_saved() {
    for site in SITES {
        let students = brains(7);
        let scratch = course_of(site, &students);
        scratch.grade(&["export.zip", "--roster", "sheet.csv"]).expect(0, "");
        let clean =
            scratch.tree("out").into_iter().filter(|(name, _)| name.ends_with(".csv")).collect::<Vec<_>>();
        assert!(clean.len() == 2 && clean.iter().all(|(_, bytes)| bytes.starts_with(b"\xef\xbb\xbf")));

        let rows = site.sheet(&students, |_| "");
        let commas = as_csv(&rows, b',');
        let semicolons = as_csv(&rows, b';').replace("7.5", "7,5").replace('\n', "\r\n");
        let (top, rest) = commas.split_at(commas.len() - commas.lines().last().unwrap().len() - 1);
        let forms: [Vec<u8>; 6] = [
            format!("\u{feff}{commas}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding_rs::WINDOWS_1252.encode(&semicolons).0.into(),
            encoding_rs::MACINTOSH.encode(&commas.replace('\n', "\r")).0.into(),
            format!("sep=;\n{semicolons}").into(),
            format!("Marks for spring\n\n{top},,,\n\n{rest},,,,\nAverage,,,\n\n").into(),
            commas.replace(',', " , ").replace(" ,  ", ", ").into(),
        ];
        for (number, form) in forms.iter().enumerate() {
            scratch.write("sheet.csv", form);
            let output = scratch.grade(&["--roster", "sheet.csv"]).expect(0, "");
            assert!(output.stderr.is_empty(), "{site:?}, form {number}: {}", output.stderr);
            for (name, bytes) in &clean {
                assert_eq!(
                    scratch.read(&format!("out/{name}")),
                    String::from_utf8_lossy(bytes),
                    "{site:?}, form {number}"
                );
            }
        }
    }
}

#[test]
fn blackboards_sheet_with_tabs_comes_back_in_utf16() {
    let students = brains(4);
    let scratch = course_of(Site::Blackboard, &students);
    let text = format!("\u{feff}{}", as_csv(&Site::Blackboard.sheet(&students, |_| ""), b'\t'));
    scratch.write("gc.xls", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    scratch.grade(&["export.zip", "--roster", "gc.xls"]).expect(0, "");
    assert!(std::fs::read(scratch.path("out/gc.xls")).unwrap().starts_with(b"\xff\xfe\"\0L\0"));
    assert_eq!(scratch.cells("out/gc.xls"), Site::Blackboard.sheet(&students, |student| student.mark));
}

#[test]
fn the_column_is_the_only_one_or_is_named_and_nothing_else_changes() {
    let scratch = course();
    scratch.write("class/quillada_1_11_player.ant", brain(1));
    scratch.write("class/reedbo_2_12_player.ant", brain(2));
    scratch.write("class/leftal_9_13_player.ant", brain(3));
    let sheet = |marks: [&str; 4]| {
        let [ada, bo, cy, di] = marks;
        format!(
            "Student,ID,Section,Task 1 (76),Task 2 (77)\nPoints Possible,,,5,20\n\"Quill, Ada\",1,A,3,{ada}\n\
             \"Reed, Bo\",2,A,,{bo}\n\"Twill, Cy\",3,A,4,{cy}\n\"Vale, Di\",4,A,,{di}\n"
        )
    };
    scratch.write("sheet.csv", sheet(["2", "EX", "8", ""]));
    scratch.grade(&["class", "--roster", "sheet.csv"]).expect(2, "--column: `Task 1 (76)`, `Task 2 (77)`");
    scratch.grade(&["class", "--roster", "sheet.csv", "--column", "Task 3"]).expect(2, "no column `Task 3`");
    assert!(!scratch.path("out").exists());
    let output = scratch
        .grade(&["class", "--roster", "sheet.csv", "--column", "task 2"])
        .expect(0, "leftal_9 matches no");
    assert!(output.stderr.contains("is out of 20, but the rubric is out of 10"));
    assert_eq!(scratch.read("out/sheet.csv"), sheet(["10", "EX", "8", "0"]));
    assert_eq!(scratch.rows("id status")[..2], ["3|missing", "4|missing"]);
}

#[test]
fn a_moodle_groups_mark_goes_to_its_members_in_any_language() {
    let scratch = course();
    scratch.write("class/Team Red_11_assignsubmission_file/player.ant", brain(1));
    let sheet = |red: &str, blue: &str| {
        format!(
            "ID,Vollständiger Name,Status,Gruppe,Bewertung,Bestwertung,Zuletzt geändert (Bewertung)\n\
             Teilnehmer/in11,Ada Quill,Keine Abgabe,Team Blue,{blue},\"10,00\",-\n\
             Teilnehmer/in12,Bo Reed,Abgegeben,Team Red,{red},\"10,00\",-\n\
             Teilnehmer/in13,Cy Twill,Abgegeben,Team Red,{red},\"10,00\",-\n"
        )
    };
    scratch.write("sheet.csv", sheet("", ""));
    scratch.grade(&["class", "--roster", "sheet.csv"]).expect(0, "");
    assert_eq!(scratch.read("out/sheet.csv"), format!("\u{feff}{}", sheet("10", "0")));
    assert_eq!(scratch.rows("id group identical_to"), ["11||", "12|Team Red|", "13|Team Red|"]);

    scratch.write("own.ant", "Jump\n");
    scratch.grade(&["own.ant", "--student", "12"]).expect(0, "invalid-player");
    assert_eq!(scratch.rows("id total"), ["11|0", "12|0", "13|10"]);
}

#[test]
fn a_mark_goes_to_no_student_by_a_guess() {
    let scratch = course();
    scratch.write("twins/1-9 - Ada Quill - Mar 1, 2026 1022 AM/player.ant", brain(1));
    scratch.write("twins/2-9 - Bo Reed - Mar 1, 2026 1022 AM/player.ant", brain(2));
    let sheet = |marks: [&str; 3]| {
        let [ada, other, bo] = marks;
        format!(
            "OrgDefinedId,Last Name,First Name,Task 2 Points Grade,End-of-Line Indicator\n\
             #1,Quill,Ada,{ada},#\n#2,Quill,Ada,{other},#\n#3,Reed,Bo,{bo},#\n"
        )
        .replace("#1,", "#71,")
    };
    scratch.write("sheet.csv", sheet(["", "", ""]));
    scratch.grade(&["twins", "--roster", "sheet.csv"]).expect(0, "Ada Quill matches no single student");
    assert_eq!(scratch.read("out/sheet.csv"), sheet(["", "", "10"]));
    scratch.write("ada.ant", brain(1));
    scratch.grade(&["ada.ant", "--student", "2"]).expect(2, "fits several students");
    scratch.grade(&["ada.ant", "--student", "72"]).expect(2, "no student has the id");
    scratch.grade(&["ada.ant", "--student", "71"]).expect(0, "");
    assert_eq!(scratch.read("out/sheet.csv"), sheet(["10", "", "10"]));

    // Canvas names one member of a group, so the others have not simply handed in nothing.
    let scratch = course();
    scratch.write("teamred_1_11_player.ant", brain(1));
    scratch.write("sheet.csv", "Student,ID,Section,Task (7)\n\"Quill, Ada\",1,A,\n\"Reed, Bo\",2,A,\n");
    scratch.grade(&["teamred_1_11_player.ant", "--roster", "sheet.csv"]).expect(0, "");
    assert_eq!(scratch.rows("name group total"), ["Bo Reed||", "Ada Quill|teamred|10"]);
}

#[test]
fn any_export_goes_into_a_gradebook_or_a_list_by_its_ids_or_names() {
    let scratch = course();
    scratch.write("class/aq123.ant", brain(1));
    scratch.write("class/Reed, Bo.ant", brain(2));
    let moodle = "First name,Last name,Email address,Assignment: Task 2 (Real),Course total (Real)\n";
    scratch.write(
        "a.csv",
        format!(
            "{moodle}Ada,Quill,AQ123@example.edu,-,-\nBo,Reed,b@example.edu,-,-\nCy,Twill,c@example.edu,-,-\n"
        ),
    );
    scratch.grade(&["class", "--roster", "a.csv"]).expect(0, "");
    assert_eq!(
        scratch.cells("out/a.csv").iter().map(|row| &row[3]).collect::<Vec<_>>()[1..],
        ["10", "10", "0"]
    );
    scratch.write("b.csv", "username,name\naq123,Ada Quill\nbr7,Bo Reed\n");
    scratch.grade(&["--roster", "b.csv"]).expect(0, "");
    assert_eq!(scratch.read("out/b.csv"), "username,name,mark\naq123,Ada Quill,10\nbr7,Bo Reed,10\n");
    assert!(!scratch.path("out/a.csv").exists() && scratch.path("out/earlier/a.1.csv").exists());
}

#[test]
fn a_sheet_that_cannot_be_read_names_the_cause() {
    let scratch = course();
    scratch.write("ada.ant", brain(1));
    for (sheet, cause) in [
        ("PK\x03\x04", "save it as CSV"),
        ("a,b\n1,2\n", "no row of headings"),
        ("Student,ID,Section,Task (7)\n", "no students"),
        ("Student,ID,Section,Task (7)\n\nQuill, Ada,1,A,5\n", "line 3: it has 5 cells"),
        ("Student,ID,Section,Task (7)\n\"Quill, Ada,1,A,\nReed,2,A,\n", "line 2: a quote"),
    ] {
        scratch.write("sheet.csv", sheet);
        scratch.grade(&["ada.ant", "--roster", "sheet.csv"]).expect(2, cause);
    }
}

#[test]
fn a_folders_number_is_never_taken_for_an_id_and_namesakes_leave_the_others_alone() {
    let scratch = course();
    scratch.write("class/1-5 - Wei Li - Mar 1, 2026 1022 AM/player.ant", brain(1));
    scratch.write("class/3-5 - Jo Wu - Mar 1, 2026 1022 AM/player.ant", brain(2));
    let rows = "#1,Wei,Li,,#\n#2,Li,Wei,,#\n#3,Wu,Jo,,#\n#4,Wu,Jo,,#\n";
    scratch.write(
        "sheet.csv",
        format!("OrgDefinedId,Last Name,First Name,Task Points Grade,End-of-Line Indicator\n{rows}"),
    );
    scratch.grade(&["class", "--roster", "sheet.csv"]).expect(0, "");
    let marks = || scratch.cells("out/sheet.csv")[1..].iter().map(|row| row[3].clone()).collect::<Vec<_>>();
    assert_eq!(marks(), ["0", "10", "", ""]);
    scratch.write("changes.csv", "student,mark,reason\n(absent),0,Nothing\nJo Wu_4,10,It is hers\n");
    scratch.grade(&["--overrides", "changes.csv"]).expect(0, "");
    assert_eq!(marks(), ["0", "10", "0", "10"]);
}

#[test]
fn a_translated_worksheet_shows_who_has_submitted_and_the_absent_keep_their_marks() {
    let scratch = course();
    scratch.write("class/Ada Quill_901_assignsubmission_file/player.ant", brain(1));
    let then = "\"dimanche 1 mars 2026, 10:00\"";
    scratch.write(
        "sheet.csv",
        format!(
            "Identifiant,Nom complet,Statut,Note,Note maximale,Modifiable,Modification (travail),Modification (note),Feedback\n\
             Participant901,Ada Quill,Remis,,\"10,00\",Oui,{then},-,\n\
             Participant902,Bo Reed,Remis,,\"10,00\",Oui,{then},-,\n\
             Participant903,Cy Twill,Pas de travail,,\"10,00\",Oui,-,-,\n\
             Participant904,Di Vale,Pas de travail,7,\"10,00\",Oui,-,{then},\n"
        ),
    );
    let marks = || scratch.cells("out/sheet.csv")[1..].iter().map(|row| row[3].clone()).collect::<Vec<_>>();
    scratch.grade(&["class", "--roster", "sheet.csv"]).expect(0, "says that they have submitted");
    assert_eq!(marks(), ["10", "", "0", "7"]);
    scratch.write("changes.csv", "student,mark,reason\n(absent),1,Nothing\n");
    scratch.grade(&["--overrides", "changes.csv"]).expect(0, "keeps the roster's own mark for Di Vale (7)");
    assert_eq!(marks(), ["10", "1", "1", "7"]);

    scratch.write("changes.csv", "student,penalty,reason\n(late),1,Late\n");
    scratch.grade(&["--overrides", "changes.csv"]).expect(0, "`(late)` applies to nobody");
    scratch.write("rubric.toml", format!("due = \"2026-03-01 09:59\"\n{}", scratch.read("rubric.toml")));
    assert!(!scratch.grade(&["class"]).expect(0, "").stdout.contains("nobody"));
    assert_eq!(marks()[0], "9");
}

#[test]
fn a_lists_empty_column_of_notes_gets_no_marks() {
    let scratch = course();
    scratch.write("class/ada.ant", brain(1));
    scratch.write("sheet.csv", "id,name,Notes\nada,Ada Quill,\n");
    scratch.grade(&["class", "--roster", "sheet.csv"]).expect(0, "");
    assert_eq!(scratch.read("out/sheet.csv"), "id,name,Notes,mark\nada,Ada Quill,,10\n");
}

#[test]
fn nobody_gets_0_for_what_the_roster_shows_to_be_in_doubt() {
    let scratch = course();
    scratch.write("class/Ada Quill_901_assignsubmission_file/player.ant", brain(1));
    scratch.write("class/Bo Reed_902_assignsubmission_onlinetext/onlinetext.html", "A link");
    scratch.write("class/Di Vale_999_assignsubmission_file/player.ant", brain(2));
    let sheet = |first: usize| {
        let rows = [
            "Ada Quill,Submitted,5",
            "Bo Reed,Submitted,7",
            "Cy Twill,Submitted,",
            "Di Vale,,",
            "Ed Wold,No submission,",
        ];
        let rows = (first..).zip(rows).map(|(number, row)| format!("Participant {number},{row}\n"));
        format!("Identifier,Full name,Status,Grade\n{}", rows.collect::<String>())
    };
    let marks = || scratch.cells("out/sheet.csv")[1..].iter().map(|row| row[3].clone()).collect::<Vec<_>>();
    scratch.write("sheet.csv", sheet(901));
    let graded = scratch.grade(&["class", "--roster", "sheet.csv"]);
    graded
        .expect(0, "keeps the roster's own mark for Bo Reed (7)")
        .expect(0, "replaces the roster's own mark for Ada Quill (5)");
    assert_eq!(marks(), ["10", "7", "", "", "0"]);

    // The worksheet of another assignment.
    scratch.write("sheet.csv", sheet(701));
    scratch.grade(&["--roster", "sheet.csv"]).expect(0, "matches no single student");
    assert_eq!(marks(), ["5", "7", "", "", ""]);
}

#[test]
fn ids_are_matched_as_spreadsheets_leave_them() {
    let scratch = course();
    scratch.write("class/007.ant", brain(1));
    scratch.write("class/7.ant", "Jump\n");
    scratch.write("class/0042.ant", brain(2));
    scratch.write("sheet.csv", "id,Phone\n007,555\n7,556\n42.0,557\n");
    scratch.grade(&["class", "--roster", "sheet.csv"]).expect(0, "");
    assert_eq!(scratch.read("out/sheet.csv"), "id,Phone,mark\n007,555,10\n7,556,0\n42,557,10\n");
    scratch.write("sheet.csv", "id,name\n1.23457E+11,Ada\n");
    scratch.grade(&["--roster", "sheet.csv"]).expect(2, "line 2: a spreadsheet has rounded the id");
}
