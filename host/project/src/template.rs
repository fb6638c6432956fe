//! The files of a new project.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use include_dir::{Dir, DirEntry, include_dir};
use wasmatch_arena::About;
use wasmatch_arena::files::{self, PROJECT_MANIFEST};
use wasmatch_core::text::shell_word;

use crate::bindings::Generated;
use crate::interface::Interface;
use crate::wit::{GameWit, package};
use crate::{Language, WIT, bindings, stubs};

pub(crate) static TEMPLATES: Dir = include_dir!("$CARGO_MANIFEST_DIR/../../guest-sdk/templates");
static RUST_SDK: Dir = include_dir!("$CARGO_MANIFEST_DIR/../../guest-sdk/rust/src");

/// By their paths in a project.
pub type Files = BTreeMap<PathBuf, Vec<u8>>;

pub struct Template {
    pub files: Files,
    /// The file with the strategy.
    pub strategy: &'static str,
}

/// `game_path` leads from the project to a game that a user has brought.
pub fn template(game: &About, language: Language, game_path: Option<&str>) -> Result<Template> {
    let Wording { title, strategy, printing } = Wording::of(language);
    let name = game.name.as_str();
    let lang = language.to_possible_value().context("a language has no name")?;
    let lang = lang.get_name();
    let wit = GameWit::of(game)?;
    let mut files = Files::new();
    let own = if game.brought.is_some() { "brought" } else { name };
    for part in ["common", own].into_iter().chain(game.speaks_json_lines.then_some("json-lines")) {
        if let Some(dir) = TEMPLATES.get_dir(format!("{lang}/{part}")) {
            copy(dir, "", &mut files);
        }
    }
    files.extend(interface_files(wit, language)?);
    if let Some(brought) = &game.brought {
        files.retain(|path, _| !path.starts_with("wasmatch/sdk"));
        let stub = stubs::strategy(name, &Interface::of(wit)?, language, &files)?;
        files.insert(strategy.into(), stub.into());
        files.insert("RULES.md".into(), brought.rules.clone().into());
    }
    ensure!(files.contains_key(Path::new(strategy)), "there is no {title} template for {name}");
    let mut readme = match language.interpreted() {
        Some(_) => text("README-source.md.in") + &text(&format!("{lang}/README.md.in")),
        None => text("README.md.in"),
    };
    let start = match game.brought {
        Some(_) => {
            "It answers every call with the first value of its type, which the rules in `RULES.md` may not allow."
        }
        None => "It keeps the rules on the default settings; now make it win.",
    };
    for (blank, value) in [
        ("name", name),
        ("language", title),
        ("strategy", strategy),
        ("start", start),
        ("opponents", &opponents(game)),
        ("printing", printing),
        ("wit", &wit_path(wit, language)),
        ("game", &shell_word(game_path.unwrap_or(name))),
    ] {
        readme = readme.replace(&format!("{{{{{blank}}}}}"), value);
    }
    files.insert("README.md".into(), readme.into());
    files.insert(".gitignore".into(), text("gitignore.in").into());
    let mut manifest = format!("game = \"{name}\"\nlang = \"{lang}\"\n");
    if let Some(path) = game_path {
        // JSON's strings are TOML's too.
        manifest += &format!("game_path = {}\n", serde_json::to_string(path)?);
    }
    files.insert(PROJECT_MANIFEST.into(), manifest.into());
    Ok(Template { files, strategy })
}

/// Built-ins to play a first match against, each after a blank.
pub fn opponents(game: &About) -> String {
    let count = game.usual_players() - 1;
    game.built_ins.iter().cycle().take(count).map(|player| format!(" {}", player.name)).collect()
}

/// Writes each file that is not there as it should be.
pub fn write_files(folder: &Path, files: Files) -> Result<()> {
    let mut changed: Vec<_> = files.into_iter().map(|(path, bytes)| (folder.join(path), bytes)).collect();
    changed.retain(|(path, bytes)| !fs::read(path).is_ok_and(|there| there == *bytes));
    for folder in changed.iter().filter_map(|(path, _)| path.parent()) {
        fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    }
    files::replace_all(&changed)
}

/// What a project's README says of its language.
struct Wording {
    title: &'static str,
    strategy: &'static str,
    printing: &'static str,
}

impl Wording {
    fn of(language: Language) -> Self {
        let (title, strategy) = match language {
            Language::Rust => ("Rust", "src/lib.rs"),
            Language::C => ("C", "player.c"),
            Language::Cpp => ("C++", "player.cpp"),
            Language::Python => ("Python", "player.py"),
            Language::Js => ("JavaScript", "player.js"),
            Language::Go => ("Go", "player.go"),
            Language::Zig => ("Zig", "player.zig"),
            Language::Kotlin => ("Kotlin", "Player.kt"),
        };
        let printing = match language {
            Language::Cpp | Language::Go | Language::Zig => {
                "Standard output is for replies. Print anything else to standard error, which is the log."
            }
            Language::Kotlin => "`println` is for replies. Print anything else with `log`.",
            _ => "Whatever it prints goes to its log.",
        };
        Wording { title, strategy, printing }
    }
}

/// The game's WIT, and the language's bindings for it.
pub fn interface_files(game: GameWit<'_>, language: Language) -> Result<Files> {
    let mut files = Files::new();
    if has_the_sdk(game, language) {
        copy(&RUST_SDK, "wasmatch/sdk/rust/src", &mut files);
        copy(&WIT, "wasmatch/wit", &mut files);
        files.retain(|path, _| !path.starts_with("wasmatch/wit/referee"));
        return Ok(files);
    }
    files.insert(wit_path(game, language).into(), game.players.into());
    files.insert("wit/deps/common/common.wit".into(), package("common")?.into());
    add_generated(
        &mut files,
        match language {
            Language::Rust => bindings::rust::generate(game.name, &Interface::of(game)?),
            Language::C => bindings::c::generate(game)?,
            Language::Python => bindings::python::generate(&Interface::of(game)?),
            Language::Js => bindings::typescript::generate(&Interface::of(game)?),
            _ => Vec::new(),
        },
    );
    Ok(files)
}

fn has_the_sdk(game: GameWit<'_>, language: Language) -> bool {
    language == Language::Rust && game.referees.is_none()
}

fn wit_path(game: GameWit<'_>, language: Language) -> String {
    let name = game.name;
    if has_the_sdk(game, language) {
        format!("wasmatch/wit/{name}/{name}.wit")
    } else {
        format!("wit/{name}.wit")
    }
}

pub(crate) fn add_generated(files: &mut Files, generated: Generated) {
    files.extend(generated.into_iter().map(|(path, bytes)| (path.into(), bytes)));
}

pub(crate) fn text(name: &str) -> String {
    TEMPLATES.get_file(name).and_then(|file| file.contents_utf8()).unwrap_or_default().to_owned()
}

/// A template's `.in` ending, which hides it from the tools here, is dropped.
pub(crate) fn copy(dir: &Dir, to: impl AsRef<Path>, files: &mut Files) {
    for entry in dir.entries() {
        let name = entry.path().file_name().unwrap_or_default().to_string_lossy();
        let path = to.as_ref().join(name.trim_end_matches(".in"));
        match entry {
            DirEntry::Dir(inner) => copy(inner, path, files),
            DirEntry::File(file) => _ = files.insert(path, file.contents().into()),
        }
    }
}
