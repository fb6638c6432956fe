use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use include_dir::{Dir, DirEntry, include_dir};
use wasmatch_arena::{AnyGame, files, games};

use super::{Language, MANIFEST};
use crate::output::quoted;

static TEMPLATES: Dir = include_dir!("$CARGO_MANIFEST_DIR/../../guest-sdk/templates");
static RUST_SDK: Dir = include_dir!("$CARGO_MANIFEST_DIR/../../guest-sdk/rust/src");
pub static WIT: Dir = include_dir!("$CARGO_MANIFEST_DIR/../../wit");

/// Start a working player project
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch new sdg mine --lang python")]
pub struct Arguments {
    game: String,
    /// A new or empty folder
    dir: PathBuf,
    #[arg(long, value_enum, ignore_case = true)]
    lang: Language,
}

type Files = BTreeMap<PathBuf, Vec<u8>>;

pub fn run(Arguments { game, dir, lang }: Arguments) -> Result<ExitCode> {
    let game = games::find(&game)?;
    let is_free = !dir.exists()
        || fs::read_dir(&dir).is_ok_and(|entries| entries.flatten().all(|entry| entry.file_name() == ".git"));
    ensure!(is_free, "{} is there already and is not empty; choose a new folder", dir.display());
    let (project, strategy) = project(game, lang)?;
    let project: Vec<_> = project.into_iter().map(|(path, bytes)| (dir.join(path), bytes)).collect();
    for folder in project.iter().filter_map(|(path, _)| path.parent()) {
        fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    }
    files::replace_all(&project)?;
    say!("Your strategy is in {}. Next:", dir.join(strategy).display());
    say!("  wasmatch build {}", quoted(&dir));
    say!("  wasmatch play {} {} {}", game.name(), quoted(&dir), game.built_ins()[0].name);
    Ok(ExitCode::SUCCESS)
}

/// The project's files, and the name of the one with the strategy.
fn project(game: &dyn AnyGame, language: Language) -> Result<(Files, &'static str)> {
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
    if language == Language::C {
        add_c_bindings(&wit, &mut files)?;
    }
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
    let readme = blanks.iter().fold(text("README.md.in"), |readme, (blank, value)| {
        readme.replace(&format!("{{{{{blank}}}}}"), value)
    });
    files.insert("README.md".into(), readme.into());
    files.insert(".gitignore".into(), text("gitignore.in").into());
    files.insert(MANIFEST.into(), format!("game = \"{name}\"\nlang = \"{lang}\"\n").into());
    Ok((files, strategy))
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

/// Generated here, so that a C compiler is all that the project needs.
fn add_c_bindings(wit: &str, files: &mut Files) -> Result<()> {
    let mut resolve = wit_bindgen_core::wit_parser::Resolve::default();
    let mut push = |path: &str| resolve.push_str(path, &String::from_utf8_lossy(&files[Path::new(path)]));
    push("wit/deps/common/common.wit")?;
    let package = push(wit)?;
    let (world, mut generated) =
        (resolve.select_world(&[package], None)?, wit_bindgen_core::Files::default());
    wit_bindgen_c::Opts::default().build().generate(&mut resolve, world, &mut generated)?;
    files.extend(generated.iter().map(|(name, bytes)| (Path::new("bindings").join(name), bytes.into())));
    Ok(())
}
