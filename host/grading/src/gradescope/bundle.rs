//! The autograder zip.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use std::sync::Arc;

use anyhow::{Result, ensure};
use wasmatch_arena::files;
use wasmatch_project::{Interpreted, Tell};
use wasmatch_sandbox::MAX_PLAYER_BYTES;
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::Rubric;
use crate::rubric::{BUNDLED_RUNTIMES, bundled_folder};
use crate::submission::Accepted;

const START: &str = r#"#!/bin/sh
set -e
root=${AUTOGRADER_ROOT:-/autograder}
# What setup.sh compiles is kept in the image, which may then run on another kind of processor.
export WASMATCH_CACHE_DIR="$root/source/cache" WASMATCH_BACKEND=portable
# The machine may show many cores but has 768 MB, and each of the compiler's threads takes memory.
export RAYON_NUM_THREADS=2
"#;

const SETUP: &str = r#"chmod +x "$root/source/wasmatch"
"$root/source/wasmatch" --version
WASMATCH_COMPILE_SECONDS=1200 "$root/source/wasmatch" grade "$root/source/rubric.toml" --prepare
"#;

const RUN: &str = r#"mkdir -p "$root/results"
exec "$root/source/wasmatch" grade "$root/source/rubric.toml" "$root/submission" --jobs 1 \
    --gradescope "$root/results/results.json"
"#;

/// `program` is a wasmatch binary for Gradescope's machines.
pub fn bundle(rubric: &Rubric, program: Vec<u8>, tell: Tell) -> Result<Vec<u8>> {
    let is_linux_x86_64 = program.starts_with(b"\x7fELF") && program.get(18..20) == Some(&[62, 0]);
    ensure!(
        is_linux_x86_64,
        "Gradescope runs x86-64 Linux, and this wasmatch is not built for that; give one that is with --binary"
    );
    let programs = [
        ("setup.sh", [START, SETUP].concat().into_bytes()),
        ("run_autograder", [START, RUN].concat().into_bytes()),
        ("wasmatch", program),
    ];
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in programs {
        zip.start_file(name, SimpleFileOptions::default().unix_permissions(0o755))?;
        zip.write_all(&bytes)?;
    }
    for (name, bytes) in data(rubric, tell)? {
        zip.start_file(name, SimpleFileOptions::default().unix_permissions(0o644))?;
        zip.write_all(&bytes)?;
    }
    Ok(zip.finish()?.into_inner())
}

fn data(rubric: &Rubric, tell: Tell) -> Result<BTreeMap<String, Vec<u8>>> {
    let mut data = BTreeMap::from([("rubric.toml".into(), rubric.text.clone().into_bytes())]);
    for (typed, path) in &rubric.files {
        data.insert(format!("{}/file", bundled_folder(typed)), files::read(path, MAX_PLAYER_BYTES)?);
    }
    let brought = rubric.game().about().brought.as_ref();
    if let Some(game) = brought {
        data.insert(format!("{}/file", bundled_folder(&rubric.typed_game)), game.file.to_bytes());
    }
    for opponent in rubric.items.iter().flat_map(|item| &item.opponents) {
        if let Some(typed) = &opponent.file {
            // Whatever it was, it is now one file, and has its name from that.
            let path = format!("{}/{}.wasm", bundled_folder(typed), opponent.entry.entrant.name);
            data.insert(path, opponent.entry.read()?.to_bytes());
        }
    }
    if rubric.accepted == Accepted::BuiltOnly {
        return Ok(data);
    }
    for language in Interpreted::ALL {
        match rubric.players.0.of(language) {
            Ok(code)
                if brought.is_some_and(|game| game.runtimes.iter().any(|own| Arc::ptr_eq(own, &code))) => {}
            Ok(code) if data.values().any(|bytes| bytes == code.bytes()) => {}
            Ok(code) => {
                _ = data.insert(format!("{BUNDLED_RUNTIMES}/{}.wasm", code.sha256()), code.bytes().into())
            }
            Err(error) => {
                tell(&format!("warning: the bundle cannot grade {} source: {error:#}", language.title()))
            }
        }
    }
    Ok(data)
}
