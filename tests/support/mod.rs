//! A scratch folder in which the binary runs.

#[cfg(unix)]
mod compiles;
pub mod direct;
pub mod parts;
pub mod smith;
pub mod wasm;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, LazyLock};
use std::time::Instant;
use std::{env, fs};

use serde_json::Value;
use wasmatch_arena::{Configured, Contest, Entry, Games, SharedGame, configure, read_changes};
use wasmatch_brought::Bringer;
use wasmatch_sandbox::{Backend, Options, Sandbox};

pub struct Scratch(tempfile::TempDir);

pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// The binary under test. `.ci/cross` names a script that runs another platform's.
pub fn program() -> PathBuf {
    env::var_os("WASMATCH_PROGRAM").map_or(env!("CARGO_BIN_EXE_wasmatch").into(), PathBuf::from)
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// A file of the reference data, which is not part of the repository.
pub fn data(path: &str) -> PathBuf {
    let path =
        Path::new(&env::var_os("WASMATCH_DATA").expect("WASMATCH_DATA names the reference data")).join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

impl Scratch {
    pub fn new() -> Self {
        Scratch(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Copies a folder of the repository.
    pub fn copy(&self, from: &str, to: &str) {
        for entry in fs::read_dir(repository(from)).unwrap().map(Result::unwrap) {
            let name = entry.file_name().into_string().unwrap();
            if name == "target" {
                continue;
            } else if entry.path().is_dir() {
                self.copy(&format!("{from}/{name}"), &format!("{to}/{name}"));
            } else {
                self.write(&format!("{to}/{name}"), fs::read(entry.path()).unwrap());
            }
        }
    }

    /// Every file below a folder, by its relative path.
    pub fn tree(&self, folder: &str) -> Vec<(String, Vec<u8>)> {
        let mut files = Vec::new();
        for entry in fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap) {
            let name = entry.file_name().into_string().unwrap();
            if entry.path().is_dir() {
                files.extend(
                    self.tree(&format!("{folder}/{name}"))
                        .into_iter()
                        .map(|(path, bytes)| (format!("{name}/{path}"), bytes)),
                );
            } else {
                files.push((name, fs::read(entry.path()).unwrap()));
            }
        }
        files.sort();
        files
    }

    /// The binary with these blank-separated arguments.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.other_command(program());
        command.args(arguments.split_whitespace());
        command
    }

    /// All tests share one compile cache, which is not the user's.
    pub fn other_command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("WASMATCH_CACHE_DIR", env!("CARGO_TARGET_TMPDIR"));
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        Output::of(&mut self.command(arguments))
    }

    pub fn ok(&self, arguments: &str) -> String {
        self.run(arguments).expect(0, "").stdout
    }

    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --json"))).unwrap()
    }
}

impl Output {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Output {
            status: output.status.code().unwrap_or(-1),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    /// Asserts the exit status, and that `text` is in the error (for status 2) or else the output.
    #[track_caller]
    pub fn expect(self, status: i32, text: &str) -> Self {
        let shown = if status == 2 { &self.stderr } else { &self.stdout };
        assert!(
            self.status == status && shown.contains(text),
            "expected status {status} and {text:?}, but got {}:\n{}{}",
            self.status,
            self.stdout,
            self.stderr
        );
        self
    }
}

pub fn players(result: &Value) -> &[Value] {
    result["players"].as_array().unwrap()
}

pub fn games() -> Games {
    wasmatch_games::list().into_iter().map(|listing| listing.game).collect()
}

/// The committed file of the example game whose referee is in Rust.
pub fn dilemma() -> PathBuf {
    repository("example-games/dilemma/dilemma.game")
}

pub fn brought(file: &Path) -> SharedGame {
    static SANDBOX: LazyLock<Arc<Sandbox>> = LazyLock::new(|| sandbox().into());
    Bringer::new(games(), || Ok(SANDBOX.clone()), |_| {}).open(file).unwrap()
}

pub fn built_in(game: &str, name: &str) -> Entry {
    Entry::built_in(games().find(game).unwrap().about().built_in(name).unwrap())
}

/// With blank-separated settings.
pub fn configured(game: &str, settings: &str) -> Configured {
    let game = games().find(game).unwrap();
    let settings: Vec<String> = settings.split_whitespace().map(String::from).collect();
    configure(&game, &read_changes(&*game, None, &settings).unwrap()).unwrap()
}

/// One match, for tests that play too many to start the binary for each.
pub fn contest(game: &str, players: &[Entry], settings: &str) -> Contest {
    Contest::single(configured(game, settings), players, 0).unwrap()
}

/// Holds a committed file to the text that it is generated from.
pub fn assert_generated(path: &str, text: &str) {
    if env::var_os("WASMATCH_GENERATE").is_some() {
        fs::write(repository(path), text).unwrap();
    }
    let is_current = fs::read_to_string(repository(path)).is_ok_and(|committed| committed == text);
    assert!(is_current, "{path} is out of date; run this test with WASMATCH_GENERATE=1");
}

/// For tests that play too many matches to start the binary for each.
pub fn sandbox() -> Sandbox {
    Sandbox::new(options()).unwrap()
}

pub const BACKENDS: [Backend; 2] = [Backend::Cranelift, Backend::Pulley];

pub fn sandbox_on(backend: Backend) -> Sandbox {
    let mut options = options();
    options.backend = backend;
    Sandbox::new(options).unwrap()
}

fn options() -> Options {
    Options::using(program(), env!("CARGO_TARGET_TMPDIR").into()).unwrap()
}

/// The numbers of a seeded test's cases: the usual ones, or as many as fit into `WASMATCH_FUZZ_SECONDS`.
pub fn cases(usual: u64) -> impl Iterator<Item = u64> {
    let seconds: Option<u64> = env::var("WASMATCH_FUZZ_SECONDS").ok().map(|text| text.parse().unwrap());
    let start = Instant::now();
    (0..).take_while(move |&case| seconds.map_or(case < usual, |seconds| start.elapsed().as_secs() < seconds))
}
