//! Pages with everything inside them.

use anyhow::Result;
use include_dir::{Dir, include_dir};
use serde_json::{Map, json};
use wasmatch_arena::RunFolder;
use wasmatch_tournament::Matches;

use crate::replay;

static ASSETS: Dir = include_dir!("$CARGO_MANIFEST_DIR/assets");

/// How every page of ours begins.
pub const PAGE_MARK: &str =
    "<!doctype html>\n<meta charset=\"utf-8\">\n<meta name=\"generator\" content=\"wasmatch\">\n";

/// A tournament's page takes in replays until it has this much.
const REPLAY_BYTES: usize = 7 << 20;

/// One page for a run, or for one match of it.
pub fn view(folder: &RunFolder, only: Option<&str>) -> Result<String> {
    let (contest, mut replays, mut bytes) = (folder.contest()?, Map::new(), 0);
    let matches = Matches::of(folder)?;
    let run = replay::overview(folder, &matches, only)?;
    for id in run["matches"].as_array().into_iter().flatten().filter_map(|summary| summary["id"].as_str()) {
        let replay = replay::of_played(&contest, &matches.played(id)?)?;
        bytes += replay.to_string().len();
        if bytes > REPLAY_BYTES && !replays.is_empty() {
            break;
        }
        replays.insert(id.into(), replay);
    }
    // Escaped, no text of a player's can end the element that holds it.
    let data = json!({ "run": run, "replays": replays }).to_string().replace('<', "\\u003c");
    Ok(page(
        "viewer.js",
        "'none'",
        &format!("<script id=\"data\" type=\"application/json\">{data}</script>\n"),
    ))
}

pub(crate) fn page(entry: &str, connects_to: &str, data: &str) -> String {
    let policy = format!(
        "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; connect-src {connects_to}"
    );
    let mut script = String::new();
    bundle(entry, &mut Vec::new(), &mut script);
    format!(
        "{PAGE_MARK}<meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>wasmatch</title>\n\
         <link rel=\"icon\" href=\"data:,\">\n<style>{}</style>\n<body>\n<noscript>This page needs JavaScript.</noscript>\n\
         {data}<script type=\"module\">{script}</script>\n",
        asset("style.css")
    )
}

fn asset(name: &str) -> &'static str {
    ASSETS
        .get_file(name)
        .and_then(|file| file.contents_utf8())
        .unwrap_or_else(|| panic!("there is no asset {name}"))
}

/// Joins a module to those it imports, so that Cargo is the only build tool. That needs each import
/// on one line, and top-level names that differ between modules.
fn bundle(name: &str, done: &mut Vec<String>, script: &mut String) {
    done.push(name.into());
    let folder = name.rsplit_once('/').map_or(String::new(), |(folder, _)| format!("{folder}/"));
    let (imports, code): (Vec<&str>, Vec<&str>) =
        asset(name).lines().partition(|line| line.starts_with("import "));
    for path in imports.iter().filter_map(|line| line.split('"').nth(1)) {
        let path = path.strip_prefix("../").map_or_else(|| path.replacen("./", &folder, 1), String::from);
        if !done.contains(&path) {
            bundle(&path, done, script);
        }
    }
    script.extend(code.iter().flat_map(|line| [line.strip_prefix("export ").unwrap_or(line), "\n"]));
}
