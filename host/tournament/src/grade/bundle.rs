//! The autograder zip for Gradescope.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use anyhow::{Result, ensure};
use wasmatch_arena::files;
use wasmatch_sandbox::MAX_PLAYER_BYTES;
use zip::write::{SimpleFileOptions, ZipWriter};

use super::Rubric;
use super::rubric::bundled_path;

const SETUP: &str = r#"#!/bin/sh
set -e
program="${AUTOGRADER_ROOT:-/autograder}/source/wasmatch"
chmod +x "$program"
"$program" --version
"#;

const RUN: &str = r#"#!/bin/sh
root=${AUTOGRADER_ROOT:-/autograder}
mkdir -p "$root/results"
# The machine may show many cores but has 768 MB, and each of the compiler's threads takes memory.
export RAYON_NUM_THREADS=2
exec "$root/source/wasmatch" grade "$root/source/rubric.toml" "$root/submission" --jobs 1 \
    --gradescope "$root/results/results.json"
"#;

/// `program` is a wasmatch binary for Gradescope's machines.
pub fn bundle(rubric: &Rubric, program: Vec<u8>) -> Result<Vec<u8>> {
    let is_linux_x86_64 = program.starts_with(b"\x7fELF") && program.get(18..20) == Some(&[62, 0]);
    ensure!(
        is_linux_x86_64,
        "Gradescope runs x86-64 Linux, and this wasmatch is not built for that; give one that is with --binary"
    );
    let scripts = [("setup.sh", SETUP.into()), ("run_autograder", RUN.into()), ("wasmatch", program)];
    let mut contents: BTreeMap<String, (u32, Vec<u8>)> =
        scripts.into_iter().map(|(name, bytes)| (name.into(), (0o755, bytes))).collect();
    contents.insert("rubric.toml".into(), (0o644, rubric.text.clone().into()));
    for (typed, path) in &rubric.files {
        let (name, path) = match path.is_dir() {
            true => {
                (format!("{}/{}", bundled_path(typed), files::BUILT_PLAYER), path.join(files::BUILT_PLAYER))
            }
            false => (bundled_path(typed), path.clone()),
        };
        contents.insert(name, (0o644, files::read(&path, MAX_PLAYER_BYTES)?));
    }
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, (mode, bytes)) in contents {
        zip.start_file(name, SimpleFileOptions::default().unix_permissions(mode))?;
        zip.write_all(&bytes)?;
    }
    Ok(zip.finish()?.into_inner())
}
