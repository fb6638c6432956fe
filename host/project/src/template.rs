//! The files of a new project.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use include_dir::{Dir, DirEntry, include_dir};
use wasmatch_arena::About;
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

pub fn template(game: &About, language: Language) -> Result<Template> {
    let Wording { title, strategy, printing } = Wording::of(language);
    let name = game.name.as_str();
    let lang = language.to_possible_value().context("a language has no name")?;
    let lang = lang.get_name();
    let mut files = Files::new();
    for part in ["common", name].into_iter().chain(game.speaks_json_lines.then_some("json-lines")) {
        if let Some(dir) = TEMPLATES.get_dir(format!("{lang}/{part}")) {
            copy(dir, "", &mut files);
        }
    }
    ensure!(files.contains_key(Path::new(strategy)), "there is no {title} template for {name}");
    let wit = add_interface(name, language, &mut files)?;
    let mut readme = match language.interpreted() {
        Some(_) => text("README-source.md.in") + &text(&format!("{lang}/README.md.in")),
        None => text("README.md.in"),
    };
    for (blank, value) in [
        ("game", name),
        ("language", title),
        ("strategy", strategy),
        ("opponent", &game.built_ins[0].name),
        ("printing", printing),
        ("wit", &wit),
    ] {
        readme = readme.replace(&format!("{{{{{blank}}}}}"), value);
    }
    files.insert("README.md".into(), readme.into());
    files.insert(".gitignore".into(), text("gitignore.in").into());
    files.insert(PROJECT_MANIFEST.into(), format!("game = \"{name}\"\nlang = \"{lang}\"\n").into());
    Ok(Template { files, strategy })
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

/// Adds the game's WIT and the language's bindings for it. Returns where the WIT is.
fn add_interface(game: &str, language: Language, files: &mut Files) -> Result<String> {
    if language == Language::Rust {
        copy(&RUST_SDK, "wasmatch/sdk/rust/src", files);
        copy(&WIT, "wasmatch/wit", files);
        return Ok(format!("wasmatch/wit/{game}/{game}.wit"));
    }
    let wit_of =
        |package: &str| WIT.get_dir(package).with_context(|| format!("there is no WIT for {package}"));
    copy(wit_of(game)?, "wit", files);
    copy(wit_of("common")?, "wit/deps/common", files);
    let generated = match language {
        Language::C => bindings::c::generate(game)?,
        Language::Python => bindings::python::generate(&Interface::of(game)?),
        Language::Js => bindings::typescript::generate(&Interface::of(game)?),
        _ => Vec::new(),
    };
    files.extend(generated.into_iter().map(|(path, bytes)| (path.into(), bytes)));
    Ok(format!("wit/{game}.wit"))
}

fn text(name: &str) -> String {
    TEMPLATES.get_file(name).and_then(|file| file.contents_utf8()).unwrap_or_default().to_owned()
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
