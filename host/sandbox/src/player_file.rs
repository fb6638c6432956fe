//! A player's file in its two parts, so that any number of players can share one program.

use std::sync::Arc;

use sha2::{Digest, Sha256};

use crate::pack::{custom_section, is_pack, split_pack};

/// The custom section that makes a program a runtime. It holds a language and a game.
pub const RUNTIME_SECTION: &str = "wasmatch:runtime";

/// A file without its pack, hashed once.
pub struct Code {
    bytes: Vec<u8>,
    hashed: Sha256,
}

impl Code {
    pub fn new(bytes: Vec<u8>) -> Arc<Self> {
        Arc::new(Code { hashed: Sha256::new_with_prefix(&bytes), bytes })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn sha256(&self) -> String {
        format!("{:x}", self.hashed.clone().finalize())
    }

    /// What it says of itself if it is a runtime, such as `python GAME`.
    pub fn runtime_label(&self) -> Option<&str> {
        runtime_label(&self.bytes)
    }
}

pub fn runtime_label(wasm: &[u8]) -> Option<&str> {
    str::from_utf8(custom_section(wasm, RUNTIME_SECTION)?.contents).ok()
}

#[derive(Clone)]
pub struct PlayerFile {
    code: Arc<Code>,
    /// The section with its files and arguments, or nothing.
    pack: Arc<[u8]>,
}

impl PlayerFile {
    pub fn new(mut bytes: Vec<u8>) -> Self {
        let pack = bytes.split_off(split_pack(&bytes).0.len());
        bytes.shrink_to_fit();
        PlayerFile { code: Code::new(bytes), pack: pack.into() }
    }

    /// The file that has `pack` after `code`.
    pub fn joined(code: &Arc<Code>, pack: &[u8]) -> Self {
        if (pack.is_empty() || is_pack(pack)) && split_pack(&code.bytes).1.is_empty() {
            PlayerFile { code: code.clone(), pack: pack.into() }
        } else {
            PlayerFile::new([&code.bytes, pack].concat())
        }
    }

    pub fn code(&self) -> &Arc<Code> {
        &self.code
    }

    pub fn pack(&self) -> &[u8] {
        &self.pack
    }

    pub fn size(&self) -> usize {
        self.code.bytes.len() + self.pack.len()
    }

    pub fn sha256(&self) -> String {
        format!("{:x}", self.code.hashed.clone().chain_update(&self.pack).finalize())
    }

    /// The SHA-256 of its program, if that is a runtime.
    pub fn runtime(&self) -> Option<String> {
        self.code.runtime_label().map(|_| self.code.sha256())
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        [self.code.bytes(), &self.pack].concat()
    }
}

#[cfg(test)]
mod tests {
    use wasmatch_core::random::sha256_hex;

    use super::*;
    use crate::Pack;

    #[test]
    fn the_same_bytes_are_the_same_player_wherever_they_were_cut() {
        let program = b"\0asm\x01\0\0\0";
        let whole = Pack { arguments: vec!["x".into()], ..Pack::default() }.add_to(program).unwrap();
        for cut in [program.len(), program.len() + 3, whole.len()] {
            let file = PlayerFile::joined(&Code::new(whole[..cut].into()), &whole[cut..]);
            assert_eq!((file.code().bytes(), file.sha256()), (&program[..], sha256_hex(&whole)));
        }
    }
}
