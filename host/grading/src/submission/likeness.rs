//! What stays the same when a player is passed off as another's: renamed, saved again, or stripped.

use sha2::{Digest, Sha256};
use wasmatch_core::text::{CodePage, decode};
use wasmatch_sandbox::{Pack, PlayerFile, is_wasm};
use wasmparser::{Parser, Payload};

pub(crate) fn likeness(player: &PlayerFile) -> String {
    let mut hash = Sha256::new();
    let code = player.code().bytes();
    if !is_wasm(code) {
        let text = decode(code, CodePage::Irrelevant).unwrap_or_else(|_| player.sha256());
        for word in text.split_whitespace() {
            hash.update(format!("{word} "));
        }
    } else if player.runtime().is_none() && add_sections(&mut hash, code).is_err() {
        hash.update(code);
    }
    let pack = Pack::read(player.pack()).unwrap_or_default();
    // The first argument of source is its file's name.
    let arguments = pack.arguments.iter().skip(usize::from(player.runtime().is_some()));
    for argument in arguments {
        hash.update(Sha256::digest(argument));
    }
    let mut files: Vec<_> = pack.entries.values().flatten().map(Sha256::digest).collect();
    files.sort();
    for file in files.iter() {
        hash.update(file);
    }
    format!("{:x}", hash.finalize())
}

/// All but the custom ones, which hold names and the like.
fn add_sections(hash: &mut Sha256, wasm: &[u8]) -> wasmparser::Result<()> {
    for payload in Parser::new(0).parse_all(wasm) {
        match payload? {
            Payload::CustomSection(_) | Payload::ModuleSection { .. } | Payload::ComponentSection { .. } => {}
            other => {
                let range = other.as_section().map_or(0..0, |(_, range)| range);
                hash.update(wasm.get(range.start as usize..range.end as usize).unwrap_or_default());
            }
        }
    }
    Ok(())
}
