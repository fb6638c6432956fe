//! The readers that only a command reaches. Whatever a file has, the command must end by itself, and not crash.

use std::fs;

use super::fuzz_at_least;
use crate::brought::altered;
use crate::grade::class::{SITES, as_csv, course_of, students};
use crate::grade::support::{Files, RUBRIC, brain, course, tarred, zipped};
use crate::support::{Output, Scratch, dilemma, repository};

/// Each starts a process.
const CASES: u64 = 100;

/// Whether the command has taken its input.
fn survives(scratch: &Scratch, command: &str) -> bool {
    let output = scratch.command(command).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(matches!(output.status.code(), Some(0..=2)) && !stderr.contains("-crash-"), "{stderr}");
    output.status.success()
}

/// The command may write to `new`, which is removed after each case.
fn fuzz_file(name: &str, scratch: &Scratch, file: &str, samples: Vec<Vec<u8>>, command: &str) {
    fuzz_with(name, samples, |bytes| {
        scratch.write(file, bytes);
        let is_taken = survives(scratch, command);
        let _ = fs::remove_dir_all(scratch.path("new"));
        is_taken
    });
}

fn fuzz_with(name: &str, samples: Vec<Vec<u8>>, read: impl Fn(&[u8]) -> bool) {
    let targets: Vec<super::Target<'_>> = samples.into_iter().map(|sample| (sample, &read as _)).collect();
    fuzz_at_least(CASES, name, &targets);
}

fn two_students() -> Vec<crate::grade::class::Student> {
    students(2, |number| ("player.ant", String::from_utf8(brain(number)).unwrap()))
}

#[test]
fn rubrics() {
    fuzz_file("rubrics", &course(), "rubric.toml", vec![RUBRIC.into()], "grade rubric.toml --prepare");
}

#[test]
fn rosters() {
    let students = two_students();
    let mut sheets: Vec<Vec<u8>> =
        SITES.map(|site| as_csv(&site.sheet(&students, |_| "7.5"), b',').into()).into();
    let translated = "ID;Name;Status;Bewertung;Bestwertung;Abgabe;Bewertet\n\
                      Teilnehmer/in901;Ada Quill;Abgegeben;;10,00;1. März 2026, 10:00;-\n";
    sheets.push(translated.into());
    let scratch = course_of(SITES[0], &students);
    fuzz_file(
        "rosters",
        &scratch,
        "sheet.csv",
        sheets,
        "grade rubric.toml export.zip --roster sheet.csv --out new",
    );
}

#[test]
fn overrides() {
    let scratch = course();
    scratch.write("class/ada.ant", brain(1));
    scratch.write("class/bob.ant", brain(2));
    let sample =
        "Student;Mark;Penalty;Reason\r\nada;7,5;;\"Oral; exam\"\r\nbob;;15 %;Late\r\n(late);;2;Late\r\n";
    let command = "grade rubric.toml class --overrides changes.csv --out new";
    fuzz_file("overrides", &scratch, "changes.csv", vec![sample.into()], command);
}

/// A sample is the names of an export's files, one a line.
#[test]
fn the_names_in_exports() {
    let scratch = course();
    let names = |files: Files| files.into_iter().map(|(name, _)| name + "\n").collect::<String>().into();
    fuzz_with("names", SITES.map(|site| names(site.export(&two_students()))).into(), |bytes| {
        let text = String::from_utf8_lossy(bytes);
        let names: std::collections::BTreeSet<&str> = text.lines().collect();
        scratch
            .write("export.zip", zipped(&names.into_iter().map(|name| (name, brain(1))).collect::<Vec<_>>()));
        let _ = fs::remove_dir_all(scratch.path("new"));
        survives(&scratch, "grade rubric.toml export.zip --out new")
            && scratch.read("new/gradebook.csv").lines().count() == 3
    });
}

#[test]
fn gradescopes_metadata() {
    let scratch = course();
    scratch.write("class/submission_1/player.ant", brain(1));
    let sample = "---\nsubmission_1:\n  :submitters:\n  - &1\n    :name: Ada Quill\n    :sid: '0123'\n    :email: a@example.edu\n  \
                  :created_at: 2026-03-01 10:22:33.000000000 Z\n  :history:\n  - :submitters:\n    - *1\n";
    fuzz_file(
        "metadata",
        &scratch,
        "class/submission_metadata.yml",
        vec![sample.into()],
        "grade rubric.toml class --out new",
    );
}

#[test]
fn archives() {
    let files: Files = vec![
        ("ada/player.ant".into(), brain(1)),
        ("bob/work.zip".into(), zipped(&[("mine/player.ant", brain(2))])),
    ];
    let scratch = course();
    fuzz_with("archives", vec![zipped(&files), tarred(&files)], |bytes| {
        let name = if bytes.starts_with(b"PK") { "class.zip" } else { "class.tar.gz" };
        scratch.write(name, bytes);
        let _ = fs::remove_dir_all(scratch.path("new"));
        survives(&scratch, &format!("grade rubric.toml {name} --out new"))
    });
}

#[test]
fn a_games_manifest_and_interface() {
    let scratch = Scratch::new();
    for (name, example) in [("game.toml", "example-games/dilemma"), ("player.wit", "tests/brought/echo")] {
        let sample = fs::read(repository(&format!("{example}/{name}"))).unwrap();
        fuzz_with(name, vec![sample], |bytes| {
            scratch.write("own.game", altered(None, name, |_| String::from_utf8_lossy(bytes).into()));
            let _ = fs::remove_dir_all(scratch.path("new"));
            survives(&scratch, "new own.game new --lang js")
        });
    }
}

#[test]
fn a_games_file() {
    // Only the start of its pack, which has the definition and the examples' places. Programs have their own target.
    let file = fs::read(dilemma()).unwrap();
    let (referee, pack) = wasmatch_sandbox::split_pack(&file);
    let (start, rest) = pack.split_at(pack.windows(4).position(|bytes| bytes == b"\0asm").unwrap());
    let scratch = Scratch::new();
    fuzz_with("game", vec![start.into()], |bytes| {
        scratch.write("own.game", [referee, bytes, rest].concat());
        survives(&scratch, "players own.game")
    });
}

#[test]
fn a_projects_manifest() {
    let scratch = Scratch::new();
    scratch.ok("new sdg mine --lang js");
    scratch.write("mine/data/table.txt", "1");
    let sample = scratch.read("mine/wasmatch.toml")
        + "main = \"player.js\"\nfiles = [\"data\"]\nargs = [\"-n\", \"7\"]\n";
    fuzz_file("project", &scratch, "mine/wasmatch.toml", vec![sample.into()], "build mine");
}

#[test]
fn a_tournaments_file() {
    let scratch = course();
    scratch.write("other.ant", brain(1));
    let sample = "game = \"ants\"\nplayers = [\"still.ant\", \"b=other.ant\"]\nseed = 7\nrepeats = 2\nkeep = \"results\"\n\
                  [settings]\nworld = \"small.world\"\n";
    let command = "tournament cup.toml --set rounds=1 --shard 0/4000000000 --out new";
    fuzz_file("tournament", &scratch, "cup.toml", vec![sample.into()], command);
}

#[test]
fn kept_results() {
    let scratch = course();
    scratch.write("other.ant", brain(1));
    let cup =
        "tournament ants still.ant other.ant --world small.world --set rounds=1 --keep results --out run";
    Output::of(&mut scratch.command(cup)).expect(0, "");
    let (name, sample) = scratch.tree("run/results").into_iter().next().unwrap();
    // Only a match's first line counts, so some damage is harmless.
    fuzz_with("results", vec![sample.repeat(2)], |bytes| {
        scratch.write(&format!("run/results/{name}"), bytes);
        survives(&scratch, "standings run");
        survives(&scratch, "verify run")
    });
}
