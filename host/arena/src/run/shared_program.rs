//! A run folder stores a program once, however many players pack their files with it. Each of those
//! is a small file beside it: a line that names the program, and the pack.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, ensure};
use wasmatch_sandbox::{Code, MAX_PLAYER_BYTES, PlayerFile};

use crate::files;

pub(super) const ENDING: &str = "pack";
const START: &str = "wasmatch pack for ";
const SHA256_DIGITS: usize = 64;
const MAX_REMEMBERED: usize = 4;

pub(super) fn stub(program_sha256: &str, pack: &[u8]) -> Vec<u8> {
    [format!("{START}{program_sha256}\n").as_bytes(), pack].concat()
}

/// The programs that were read last, so that players share them in memory too.
#[derive(Clone, Default)]
pub struct SharedPrograms(Arc<Mutex<VecDeque<Remembered>>>);

struct Remembered {
    file: Identity,
    code: Arc<Code>,
}

impl SharedPrograms {
    /// Reads a player's file, and puts it together again if it is such a one.
    pub fn read(&self, path: &Path) -> Result<PlayerFile> {
        let bytes = files::read(path, MAX_PLAYER_BYTES)?;
        let Some((program, pack)) =
            parts(&bytes).filter(|_| path.extension().is_some_and(|ending| ending == ENDING))
        else {
            return Ok(PlayerFile::new(bytes));
        };
        let beside = path.with_file_name(format!("{program}.wasm"));
        // Nobody has typed that path. But some version control makes a link of every file.
        let program =
            if path.is_symlink() && beside.is_file() { Ok(()) } else { files::ensure_plain(&beside) }
                .and_then(|()| self.program(beside))
                .with_context(|| format!("{} needs its program beside it", path.display()))?;
        let player = PlayerFile::joined(&program, pack);
        ensure!(
            player.size() as u64 <= MAX_PLAYER_BYTES,
            "{} is too large, with its program",
            path.display()
        );
        Ok(player)
    }

    fn program(&self, path: PathBuf) -> Result<Arc<Code>> {
        let mut remembered = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let file = identity(&path);
        if let Some(known) = remembered.iter().find(|known| known.file == file) {
            return Ok(known.code.clone());
        }
        let code = Code::new(files::read(&path, MAX_PLAYER_BYTES)?);
        remembered.push_front(Remembered { file, code: code.clone() });
        remembered.truncate(MAX_REMEMBERED);
        Ok(code)
    }
}

#[derive(PartialEq)]
enum Identity {
    Path(PathBuf),
    /// The runs of a class link to one file.
    #[cfg(unix)]
    Inode {
        device: u64,
        number: u64,
    },
}

fn identity(path: &Path) -> Identity {
    #[cfg(unix)]
    if let Ok(file) = path.metadata() {
        use std::os::unix::fs::MetadataExt;
        return Identity::Inode { device: file.dev(), number: file.ino() };
    }
    Identity::Path(path.into())
}

/// The pack in such a file, without reading its program.
pub fn stored_pack(path: &Path) -> Option<Vec<u8>> {
    Some(parts(&files::read(path, MAX_PLAYER_BYTES).ok()?)?.1.into())
}

fn parts(stub: &[u8]) -> Option<(&str, &[u8])> {
    let (sha256, rest) = stub.strip_prefix(START.as_bytes())?.split_at_checked(SHA256_DIGITS)?;
    let sha256 =
        str::from_utf8(sha256).ok().filter(|text| text.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
    Some((sha256, rest.strip_prefix(b"\n")?))
}
