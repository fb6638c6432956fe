//! A made-up class goes from each site's export to that site's sheet, through an appeal and a regrade.

use super::support::{Files, JS_PLAYER, RUBRIC, brain, course, zipped};
use crate::support::Scratch;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Site {
    Moodle,
    Canvas,
    Blackboard,
    Brightspace,
    Sakai,
}

pub const SITES: [Site; 5] = [Site::Moodle, Site::Canvas, Site::Blackboard, Site::Brightspace, Site::Sakai];

pub struct Student {
    pub first: String,
    pub last: String,
    pub number: usize,
    /// The file's name and its bytes.
    pub work: Option<(String, Vec<u8>)>,
    pub mark: &'static str,
}

pub fn python_player(number: usize) -> String {
    let imports = "from wit_world.imports import types as t\n";
    format!(
        "{imports}class Player:\n    def brain(self):\n        return [t.Instruction_Flip(t.Flipping({}, t.Branch(0, 0)))]\n",
        number + 1
    )
}

/// Half hand in `source`. Of each ten, one fails, one hands in nothing and one zips their work.
pub fn students(count: usize, source: impl Fn(usize) -> (&'static str, String)) -> Vec<Student> {
    const FIRST: [&str; 7] = ["Zoë", "Ada", "Wim", "José", "Bo", "Anne-Marie", "Søren"];
    const LAST: [&str; 5] = ["Müller", "Quill", "de Roos", "Núñez", "Twill"];
    let student = |index: usize| {
        let (name, text) = source(index);
        let own = if index.is_multiple_of(2) {
            (name.to_owned(), text.into_bytes())
        } else {
            ("player.ant".into(), brain(index))
        };
        let (work, mark) = match index % 10 {
            2 => (Some((own.0, "this is no player(".into())), "0"),
            3 => (None, "0"),
            4 => (Some(("work.zip".into(), zipped(&[(format!("mine/{}", own.0), own.1)]))), "10"),
            _ => (Some(own), "10"),
        };
        let generation = char::from(b'a' + (index / 35) as u8);
        let last = format!("{}{generation}", LAST[index % 5]);
        Student { first: FIRST[index % 7].into(), last, number: 4000 + index, work, mark }
    };
    (0..count).map(student).collect()
}

pub fn javascript(number: usize) -> (&'static str, String) {
    ("player.js", format!("// {number}\n{JS_PLAYER}"))
}

impl Site {
    /// What `--student` takes, and the sheet has.
    pub fn id(self, student: &Student) -> String {
        match self {
            Site::Moodle | Site::Canvas => student.number.to_string(),
            Site::Blackboard | Site::Sakai => format!("u_{}", student.number),
            Site::Brightspace => format!("00{}", student.number),
        }
    }

    pub fn export(self, students: &[Student]) -> Files {
        let mut files = Files::new();
        for student in students {
            let Student { first, last, number, work: Some((name, bytes)), .. } = student else { continue };
            let id = self.id(student);
            let path = match self {
                Site::Moodle => format!("{first} {last}_{id}_assignsubmission_file/{name}"),
                Site::Canvas => format!(
                    "{}_{id}_9{number}_{name}",
                    format!("{last}{first}").to_lowercase().replace([' ', '-'], "")
                ),
                Site::Blackboard => {
                    let start = format!("Task 2_{id}_attempt_2026-03-01-10-00-00");
                    files.push((format!("{start}.txt"), format!("Name: {first} {last} ({id})\n").into()));
                    format!("{start}_{name}")
                }
                // The folder's number is another student's id on the sheet.
                Site::Brightspace => {
                    format!("{}-55501 - {first} {last} - Mar 1, 2026 1022 AM/{name}", 8500 - number)
                }
                Site::Sakai => format!("Task 2/{last}, {first}({id})/Submission attachment(s)/{name}"),
            };
            files.push((path, bytes.clone()));
        }
        files
    }

    /// With each student's `mark` in the assignment's column.
    pub fn sheet(self, students: &[Student], mark: impl Fn(&Student) -> &str) -> Vec<Vec<String>> {
        let top: &[&str] = match self {
            Site::Moodle => &["Identifier;Full name;Status;Grade;Maximum grade;Last modified (grade)"],
            Site::Canvas => &[
                "Student;ID;SIS User ID;Section;Task 2 (77);Current Score",
                "Points Possible;;;;10.00;(read only)",
            ],
            Site::Blackboard => &[
                "Last Name;First Name;Username;Total [Total Pts: up to 10 Score] |1;Task 2 [Total Pts: 10 Score] |2",
            ],
            Site::Brightspace => &[
                "OrgDefinedId;Last Name;First Name;Task 2 Points Grade <Numeric MaxPoints:10>;End-of-Line Indicator",
            ],
            Site::Sakai => &[
                "Task 2;SCORE_GRADE_TYPE",
                "",
                "Display ID;ID;Last Name;First Name;grade;Submission date;Late submission",
            ],
        };
        let row = |student: &Student| {
            let status = if student.work.is_some() { "Submitted for grading" } else { "No submission" };
            let (Student { first, last, number, .. }, id, mark) = (student, self.id(student), mark(student));
            match self {
                Site::Moodle => {
                    format!("Participant {id};{first} {last};{status};{mark};10.00;-")
                }
                Site::Canvas => format!("{last}, {first};{id};{};A;{mark};7.5", number + 1),
                Site::Blackboard => format!("{last};{first};{id};7.5;{mark}"),
                Site::Brightspace => format!("#{id};{last};{first};{mark};#"),
                Site::Sakai => format!("{id};{id};{last};{first};{mark};2026-03-01T10:22:33Z;On time"),
            }
        };
        let lines = top.iter().map(|line| line.to_string()).chain(students.iter().map(row));
        lines.map(|line| line.split(';').map(String::from).collect()).collect()
    }
}

pub fn as_csv(rows: &[Vec<String>], separator: u8) -> String {
    let mut writer = csv::WriterBuilder::new().delimiter(separator).flexible(true).from_writer(Vec::new());
    rows.iter().for_each(|row| writer.write_record(row).unwrap());
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

/// A course with this class's export and blank sheet.
pub fn course_of(site: Site, students: &[Student]) -> Scratch {
    let scratch = course();
    scratch.write("export.zip", zipped(&site.export(students)));
    scratch.write("sheet.csv", as_csv(&site.sheet(students, |_| ""), b','));
    scratch
}

fn assert_round_trip(site: Site, mut students: Vec<Student>) {
    let scratch = course_of(site, &students);
    let assert_sheet = |students: &[Student]| {
        assert!(scratch.cells("out/sheet.csv") == site.sheet(students, |student| student.mark), "{site:?}");
        assert_eq!(scratch.gradebook().len(), students.len(), "{site:?}");
    };
    let graded =
        scratch.grade(&["export.zip", "--roster", "sheet.csv"]).expect(0, &format!("Layout: {site:?}"));
    assert!(!graded.stderr.contains("warning"), "{}", graded.stderr);
    assert_sheet(&students);

    // One had failed, and one had handed in nothing.
    scratch.write("mended.ant", brain(999));
    for appellant in [2, 3] {
        scratch.grade(&["mended.ant", "--student", &site.id(&students[appellant])]).expect(0, "Played 2 new");
        students[appellant].mark = "10";
    }
    assert_sheet(&students);

    std::fs::remove_file(scratch.path("mended.ant")).unwrap();
    scratch.write("rubric.toml", RUBRIC.replace("points = 6", "points = 5.5"));
    scratch.grade(&["export.zip"]).expect(0, "Played 0 new");
    students.iter_mut().filter(|student| student.mark == "10").for_each(|student| student.mark = "9.5");
    assert_sheet(&students);
    let recomputed = students.iter().filter(|student| student.work.is_some()).count() + 1;
    if site == Site::Canvas {
        scratch.run("verify out --audit").expect(0, &format!("{recomputed} marks recomputed"));
    }
}

#[test]
fn a_class_goes_from_each_sites_export_to_its_sheet() {
    SITES.into_iter().for_each(|site| assert_round_trip(site, students(6, javascript)));
}

#[test]
#[ignore = "needs componentize-py, and takes two minutes"]
fn at_full_size_a_class_of_200_does_so_with_half_of_it_python() {
    for site in SITES {
        assert_round_trip(site, students(200, |number| ("player.py", python_player(number))));
    }
}
