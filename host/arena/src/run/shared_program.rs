//! A run folder stores a program once, however many players pack their files with it. Each of those
//! is a small file beside it: a line that names the program, and the pack.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use wasmatch_sandbox::MAX_PLAYER_BYTES;

use crate::files;

pub(super) const ENDING: &str = "pack";
const START: &str = "wasmatch pack for ";
const SHA256_DIGITS: usize = 64;

pub(super) fn stub(program_sha256: &str, pack: &[u8]) -> Vec<u8> {
    [format!("{START}{program_sha256}\n").as_bytes(), pack].concat()
}

/// Reads a player's file, and puts it together again if it is such a one.
pub fn read_player(path: &Path) -> Result<Vec<u8>> {
    let bytes = files::read(path, MAX_PLAYER_BYTES)?;
    let Some((program, pack)) =
        parts(&bytes).filter(|_| path.extension().is_some_and(|ending| ending == ENDING))
    else {
        return Ok(bytes);
    };
    let mut player = files::read(&path.with_file_name(format!("{program}.wasm")), MAX_PLAYER_BYTES)
        .with_context(|| format!("{} needs its program beside it", path.display()))?;
    player.extend(pack);
    ensure!(player.len() as u64 <= MAX_PLAYER_BYTES, "{} is too large, with its program", path.display());
    Ok(player)
}

fn parts(stub: &[u8]) -> Option<(&str, &[u8])> {
    let (sha256, rest) = stub.strip_prefix(START.as_bytes())?.split_at_checked(SHA256_DIGITS)?;
    let sha256 =
        str::from_utf8(sha256).ok().filter(|text| text.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
    Some((sha256, rest.strip_prefix(b"\n")?))
}
