//! No choice of students' names and file names merges two students, or invents one.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use wasmatch_arena::About;

use super::*;

/// Pieces of every site's pattern, and of what else a reader could trip over.
const PIECES: [&str; 30] = [
    "ada",
    "Ada",
    "lee",
    "Zoë",
    "player",
    "_",
    "_",
    " ",
    "-",
    " - ",
    ".",
    ", ",
    "(",
    ")",
    "; ",
    "7",
    "4711",
    "_7_",
    "_4711_99881_",
    "_LATE_",
    "anon_aB3xZ_",
    "_attempt_",
    "_attempt_2026-03-01-10-00-00_",
    "_7_assignsubmission_file_",
    "10001-55501 - ",
    " - Mar 1, 2026 1022 AM",
    "(aq123)",
    "_Submission attachment(s)_",
    "submission_5001",
    "_comments.txt",
];

#[derive(Clone, Debug)]
struct Class {
    site: Layout,
    has_folders: bool,
    title: String,
    /// Each one's name, and the names of their files.
    students: Vec<(String, Vec<String>)>,
}

fn words() -> impl Strategy<Value = String> {
    prop::collection::vec(select(&PIECES[..]), 1..5).prop_map(|pieces| pieces.concat())
}

fn classes() -> impl Strategy<Value = Class> {
    use Layout::*;
    let file = (words(), select(&[".wasm", ".py", ".zip", ".pdf", ".txt"][..]))
        .prop_map(|(stem, ending)| stem + ending);
    let students = prop::collection::vec((words(), prop::collection::vec(file, 1..4)), 1..6);
    let site = select(&[Moodle, Canvas, Blackboard, Brightspace, Sakai, Gradescope, Plain][..]);
    (site, any::<bool>(), words(), students).prop_map(|(site, has_folders, title, students)| Class {
        site,
        has_folders,
        title,
        students,
    })
}

impl Class {
    /// What the site calls a student's files, as its source or its samples have it.
    fn paths(&self, number: usize) -> Vec<String> {
        let (name, files) = &self.students[number];
        let id = number + 7;
        let joint = |flat| if self.has_folders { "/" } else { flat };
        let path = |(index, file): (usize, &String)| match self.site {
            Layout::Moodle => {
                format!("{}_{id}_assignsubmission_file{}{file}", name.replace('_', " "), joint("_"))
            }
            Layout::Canvas => {
                let name = crate::pattern(r"_(\d+)_").replace_all(name, "$1").to_lowercase();
                let name: String = name.chars().filter(|c| c.is_alphanumeric() || *c == '_').collect();
                format!("{name}_{id}_{id}{index}_{file}")
            }
            Layout::Blackboard => {
                format!("{}_{}_attempt_2026-03-01-10-00-00_{file}", self.title, self.username(number))
            }
            Layout::Brightspace => format!("{id}-55501 - {name} - Mar 1, 2026 1022 AM{}{file}", joint(" - ")),
            Layout::Sakai => format!(
                "{}(u{id}){1}Submission attachment(s){1}{file}",
                name.replace(['_', ';'], " "),
                joint("_")
            ),
            Layout::Gradescope => format!("submission_{id}/{file}"),
            _ if self.has_folders => format!("{name}{id}/{file}"),
            _ => format!("{name}{id}.wasm"),
        };
        let paths: BTreeSet<String> = files.iter().enumerate().map(path).collect();
        paths.into_iter().collect()
    }

    fn username(&self, number: usize) -> String {
        let name = self.students[number].0.chars().filter(|c| c.is_ascii_alphanumeric() || "_.".contains(*c));
        format!("u{number}{}", name.collect::<String>().replace("attempt", ""))
    }

    /// Each file holds the number of its student.
    fn export(&self) -> Node {
        let mut files: Vec<(String, String)> = Vec::new();
        let mut metadata = String::new();
        for (number, (name, _)) in self.students.iter().enumerate() {
            files.extend(self.paths(number).into_iter().map(|path| (path, number.to_string())));
            metadata += &format!(
                "submission_{}:\n  :submitters:\n  - :name: {name:?}\n    :sid: '{number}'\n",
                number + 7
            );
            if self.site == Layout::Blackboard && self.has_folders {
                let username = self.username(number);
                files.push((
                    format!("{}_{username}_attempt_2026-03-01-10-00-00.txt", self.title),
                    format!("Name: A ({username})"),
                ));
            }
        }
        files.extend((self.site == Layout::Gradescope).then(|| ("submission_metadata.yml".into(), metadata)));
        Node::of_texts("export", &files).unwrap()
    }

    /// Where nothing could tell the site's part of a name from the rest, or the file is a system's.
    fn is_readable(&self) -> bool {
        let mut names = self.students.iter().map(|(name, _)| name);
        let is_hidden = (0..self.students.len()).flat_map(|number| self.paths(number)).any(|path| {
            path.split('/').any(|name| name.starts_with("._"))
                || (self.site == Layout::Plain && path.starts_with('.'))
        });
        let has_a_sites_part = match self.site {
            Layout::Blackboard => self.title.contains("_attempt_2026"),
            Layout::Canvas => self.paths_have_a_number_in_the_name(),
            // A plain class in which half of the names are a site's is that site's export.
            Layout::Plain => {
                2 * names.by_ref().filter(|name| name.contains(['_', '-'])).count() > self.students.len()
                    || self.students.len() == 1
            }
            _ => false,
        };
        !is_hidden && !has_a_sites_part
    }

    /// Canvas's own importer could not read these either.
    fn paths_have_a_number_in_the_name(&self) -> bool {
        let first_number = crate::pattern(r"_(\d+)_");
        (0..self.students.len()).any(|number| {
            let path = &self.paths(number)[0];
            path.starts_with("anon_")
                || first_number.captures(path).is_none_or(|found| {
                    found[1] != (number + 7).to_string()
                        || !path[found.get(0).map_or(0, |it| it.end())..].starts_with(&found[1])
                })
        })
    }
}

fn owners(files: &[Node]) -> BTreeSet<String> {
    let allowance = &Allowance::for_a_class();
    let mut owners = BTreeSet::new();
    for file in files {
        match file.is_folder() {
            true => owners.extend(self::owners(&file.open(allowance).unwrap())),
            false => owners.extend(String::from_utf8(file.read(10, allowance).unwrap())),
        }
    }
    owners
}

proptest! {
    #![proptest_config(Config { cases: 3000, max_global_rejects: 20_000, rng_seed: RngSeed::Fixed(17), failure_persistence: None, ..Config::default() })]

    #[test]
    fn each_student_gets_their_own_files_and_no_others(class in classes()) {
        prop_assume!(class.is_readable());
        let export = match Export::of(&class.export(), &About::default(), None) {
            Ok(export) => export,
            Err(refusal) => {
                prop_assert!(refusal.to_string().contains("--layout"), "{refusal:#}");
                Export::of(&class.export(), &About::default(), Some(class.site)).unwrap()
            }
        };
        let mut found: Vec<BTreeSet<String>> = export.submissions.iter().map(|submission| owners(&submission.files)).collect();
        found.sort();
        let expected: Vec<BTreeSet<String>> = (0..class.students.len()).map(|number| [number.to_string()].into()).collect();
        prop_assert_eq!(found, expected, "read as {}", export.layout);
    }
}
