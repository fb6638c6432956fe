//! `play` and `grade` make the same player of a project.

use serde_json::Value;
use wasmatch_core::random::Stream;

use super::support::{Files, JS_PLAYER, course, tarred, under, zipped};

const FOLDERS: [&str; 12] = [
    "",
    "data/",
    "data/.cache/",
    "lib/",
    ".hidden/",
    "data/old/",
    "a:b/",
    "end./",
    "node_modules/pkg/",
    "build/",
    "data/env/",
    "é/",
];
const NAMES: [&str; 12] = [
    "book.txt",
    "util.js",
    ".dot",
    "weights.wasm",
    "what?.txt",
    "pyvenv.cfg",
    "run.json",
    "package.json",
    "e\u{301}.json",
    "con.js",
    "x.zip",
    "old.js",
];

/// Its source and its manifest name some of its files.
fn project(random: &mut Stream) -> Files {
    let mut paths: Vec<String> = (0..12)
        .map(|_| [FOLDERS[random.index(FOLDERS.len())], NAMES[random.index(NAMES.len())]].concat())
        .collect();
    // At the top, it would make the project a virtual environment.
    paths.retain(|path| {
        path != "pyvenv.cfg"
            && (cfg!(unix) || !path.contains([':', '?']) && !path.contains("./") && !path.contains("con."))
    });
    paths.sort();
    paths.dedup();
    let mut some =
        || paths.iter().filter(|path| random.index(3) == 0 && !path.contains(':')).collect::<Vec<_>>();
    let source = format!("// 'pkg', {:?}\r\n{JS_PLAYER}", some()).replace("\\u{301}", "\u{301}");
    let manifest = format!("game = 'ants'\nlang = 'js'\nfiles = {}", serde_json::json!(some()));
    let mut files: Files =
        paths.iter().map(|path| (path.clone(), format!("{{}} // {path}").into())).collect();
    files.push(("player.js".into(), source.into()));
    files.extend((random.index(4) > 0).then(|| ("wasmatch.toml".into(), manifest.into())));
    files
}

#[test]
fn a_project_has_one_sha256_in_play_and_in_grade_however_it_is_handed_in() {
    let scratch = course();
    let mut expected = Vec::new();
    for case in crate::support::cases(30) {
        let name = format!("s{case:020}");
        let files = project(&mut Stream::new(case, "projects", 0));
        scratch.write_all(&under(&format!("home/{name}"), &files));
        match case % 3 {
            0 => scratch.write_all(&under(&format!("class/{name}"), &files)),
            1 => scratch.write(&format!("class/{name}.zip"), zipped(&under("mine", &files))),
            _ => scratch.write(&format!("class/{name}.tar.gz"), tarred(&files)),
        }
        scratch.ok(&format!(
            "play ants home/{name} still.ant --set rounds=1 --set world=small.world --out runs/{name}"
        ));
        let run: Value = serde_json::from_str(&scratch.read(&format!("runs/{name}/run.json"))).unwrap();
        expected.push(format!("{name}|{}", run["entrants"][0]["sha256"].as_str().unwrap()));
    }
    scratch.grade(&["class"]).expect(0, "");
    expected.sort();
    assert_eq!(scratch.rows("student sha256"), expected);
}
