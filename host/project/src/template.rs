//! The files of a new project.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use include_dir::{Dir, DirEntry, include_dir};
use wasmatch_arena::AnyGame;
use wasmatch_arena::files::PROJECT_MANIFEST;

use crate::interface::Interface;
use crate::{Language, WIT, bindings};

static TEMPLATES: Dir = include_dir!("$CARGO_MANIFEST_DIR/../../guest-sdk/templates");
static RUST_SDK: Dir = include_dir!("$CARGO_MANIFEST_DIR/../../guest-sdk/rust/src");

type Files = BTreeMap<PathBuf, Vec<u8>>;

pub struct Template {
    pub files: Files,
    /// The file with the strategy.
    pub strategy: &'static str,
}

pub fn template(game: &dyn AnyGame, language: Language) -> Result<Template> {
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
    let (name, lang) = (game.name(), language.to_possible_value().context("a language has no name")?);
    let lang = lang.get_name();
    let mut files = Files::new();
    for part in ["common", name].into_iter().chain(game.speaks_json_lines().then_some("json-lines")) {
        TEMPLATES.get_dir(format!("{lang}/{part}")).into_iter().for_each(|dir| copy(dir, "", &mut files));
    }
    ensure!(files.contains_key(Path::new(strategy)), "there is no {title} template for {name}");
    let wit_of =
        |package: &str| WIT.get_dir(package).with_context(|| format!("there is no WIT for {package}"));
    let wit = if language == Language::Rust {
        copy(&RUST_SDK, "wasmatch/sdk/rust/src", &mut files);
        copy(&WIT, "wasmatch/wit", &mut files);
        format!("wasmatch/wit/{name}/{name}.wit")
    } else {
        copy(wit_of(name)?, "wit", &mut files);
        copy(wit_of("common")?, "wit/deps/common", &mut files);
        format!("wit/{name}.wit")
    };
    let generated = match language {
        Language::C => bindings::c::generate(name)?,
        Language::Python => bindings::python::generate(&Interface::of(name)?),
        Language::Js => bindings::typescript::generate(&Interface::of(name)?),
        _ => Vec::new(),
    };
    files.extend(generated.into_iter().map(|(path, bytes)| (path.into(), bytes)));
    let printing = match language {
        Language::Cpp | Language::Go | Language::Zig => {
            "Standard output is for replies. Print anything else to standard error, which is the log."
        }
        Language::Kotlin => "`println` is for replies. Print anything else with `log`.",
        _ => "Whatever it prints goes to its log.",
    };
    let text = |name: &str| {
        TEMPLATES.get_file(name).and_then(|file| file.contents_utf8()).unwrap_or_default().to_owned()
    };
    let blanks = [
        ("game", name),
        ("language", title),
        ("strategy", strategy),
        ("opponent", game.built_ins()[0].name),
        ("printing", printing),
        ("wit", &wit),
    ];
    let readme = match language.interpreted() {
        Some(_) => text("README-source.md.in") + &text(&format!("{lang}/README.md.in")),
        None => text("README.md.in"),
    };
    let readme = blanks
        .iter()
        .fold(readme, |readme, (blank, value)| readme.replace(&format!("{{{{{blank}}}}}"), value));
    files.insert("README.md".into(), readme.into());
    files.insert(".gitignore".into(), text("gitignore.in").into());
    files.insert(PROJECT_MANIFEST.into(), format!("game = \"{name}\"\nlang = \"{lang}\"\n").into());
    Ok(Template { files, strategy })
}

/// A template's `.in` ending, which hides it from the tools here, is dropped.
fn copy(dir: &Dir, to: impl AsRef<Path>, files: &mut Files) {
    for entry in dir.entries() {
        let name = entry.path().file_name().unwrap_or_default().to_string_lossy();
        let path = to.as_ref().join(name.trim_end_matches(".in"));
        match entry {
            DirEntry::Dir(inner) => copy(inner, path, files),
            DirEntry::File(file) => _ = files.insert(path, file.contents().into()),
        }
    }
}
