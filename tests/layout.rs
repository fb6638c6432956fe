//! The rules of docs/architecture.md that the compiler cannot see.

use std::path::{Path, PathBuf};

use crate::support::{assert_generated, games, repository};

/// Every text file below a folder of the repository, by its path in there.
fn sources(folder: &str) -> Vec<(PathBuf, String)> {
    let mut found = Vec::new();
    for entry in repository(folder).read_dir().unwrap() {
        let path = format!("{folder}/{}", entry.unwrap().file_name().display());
        if repository(&path).is_dir() {
            found.extend(sources(&path));
        } else if let Ok(text) = std::fs::read_to_string(repository(&path)) {
            found.push((path.into(), text));
        }
    }
    found
}

#[test]
fn only_the_list_names_a_game() {
    let games = games();
    let mut words: Vec<&str> = games.all().iter().map(|game| game.name()).collect();
    // The singular may be another word too, as WIT's `world` is.
    words.extend(games.scenarios().iter().map(|scenarios| scenarios.plural.as_str()));
    let names_a_game = |line: &str| {
        let line = line.to_lowercase().replace("resolve.worlds", "");
        line.split(|c: char| !c.is_alphanumeric()).any(|word| words.contains(&word))
    };
    let mut naming: Vec<PathBuf> = sources("host")
        .into_iter()
        .filter(|(path, text)| !path.starts_with("host/games") && text.lines().any(names_a_game))
        .map(|(path, _)| path)
        .collect();
    naming.sort();
    assert_eq!(naming, ["host/cli/Cargo.toml", "host/cli/src/games.rs"].map(PathBuf::from));
}

#[test]
fn a_games_rules_have_no_wasmtime_files_or_clock() {
    for game in games().all() {
        let rules = format!("host/games/{}/rules", game.name());
        let manifest = std::fs::read_to_string(repository(&format!("{rules}/Cargo.toml"))).unwrap();
        for line in manifest.lines().filter(|line| line.starts_with("wasm")) {
            assert!(line.starts_with("wasmatch-core"), "{rules} depends on {line}");
        }
        for (path, text) in sources(&format!("{rules}/src")) {
            for module in ["std::fs", "std::net", "std::time", "std::env", "std::process"] {
                assert!(!text.contains(module), "{} uses {module}", path.display());
            }
        }
    }
}

/// From the bottom up. A module may use those in its own layer and below.
const SANDBOX_LAYERS: [&[&str]; 8] = [
    &["metering", "load_error"],
    &["pack"],
    &["player_file"],
    &["engine"],
    &["run", "wasi"],
    &["load"],
    &["probe"],
    &["sandbox"],
];

#[test]
fn the_sandboxs_modules_use_none_above_them() {
    let layer_of = |module: &str| SANDBOX_LAYERS.iter().position(|layer| layer.contains(&module));
    let words = |text: &str| -> Vec<String> {
        text.split(|c: char| !c.is_alphanumeric() && c != '_')
            .filter(|it| !it.is_empty())
            .map(String::from)
            .collect()
    };
    let lib = std::fs::read_to_string(repository("host/sandbox/src/lib.rs")).unwrap();
    let exports: Vec<Vec<String>> = lib.split("pub use ").skip(1).map(words).collect();
    let mut checked = 0;
    for (path, text) in sources("host/sandbox/src").iter().filter(|(path, _)| !path.ends_with("lib.rs")) {
        let top = Path::new(path.iter().nth(3).unwrap()).file_stem().unwrap().to_str().unwrap();
        let own = layer_of(top).unwrap_or_else(|| panic!("{top} is in no layer"));
        for used in text.split("crate::").skip(1) {
            let names = if used.starts_with('{') {
                words(used.split('}').next().unwrap())
            } else {
                words(used)[..1].into()
            };
            for name in names {
                let module =
                    exports.iter().find(|export| export[1..].contains(&name)).map_or(&name, |it| &it[0]);
                assert!(layer_of(module).unwrap() <= own, "{} uses {module}", path.display());
                checked += 1;
            }
        }
    }
    assert!(checked > 100);
}

#[test]
fn the_loaders_files_import_each_other_in_no_circle() {
    for folder in ["engine", "load", "load/instrument"] {
        let folder = format!("host/sandbox/src/{folder}");
        let name_of = |path: &Path| {
            let top = path.strip_prefix(&folder).unwrap().iter().next().unwrap();
            Path::new(top).file_stem().unwrap().to_str().unwrap().to_owned()
        };
        let imports = |text: &str, name: &str| {
            let mut lines = text.lines().filter(|line| line.starts_with("use super::"));
            lines.any(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name))
        };
        let mut left = sources(&folder);
        // Files that import none of those left are peeled off, until only a circle could remain.
        while let Some(free) =
            left.iter().position(|(_, text)| left.iter().all(|(other, _)| !imports(text, &name_of(other))))
        {
            left.remove(free);
        }
        assert_eq!(left.iter().map(|(path, _)| path).collect::<Vec<_>>(), Vec::<&PathBuf>::new());
    }
}

#[test]
fn the_pages_have_the_types_of_what_they_are_sent() {
    assert_generated("host/web/assets/types.d.ts", &wasmatch_web::declarations());
}
