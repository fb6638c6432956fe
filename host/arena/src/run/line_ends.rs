//! A player that is text is known by the SHA-256 of its bytes, but version control changes its line ends.

use wasmatch_core::random::sha256_hex;
use wasmatch_sandbox::{PlayerFile, is_wasm};

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// The file that has this SHA-256, if `file` is that one but for line ends and a byte-order mark.
pub(super) fn restore(file: PlayerFile, sha256: &str) -> Option<PlayerFile> {
    if file.sha256() == sha256 {
        return Some(file);
    }
    let text = Some(file.code().bytes()).filter(|bytes| !is_wasm(bytes))?;
    forms(text).find(|form| sha256_hex(form) == sha256).map(PlayerFile::new)
}

/// Whether a file has line ends of several kinds, which cannot be restored once they are changed.
pub(super) fn are_mixed(bytes: &[u8]) -> bool {
    !is_wasm(bytes) && forms(bytes).all(|form| form != bytes)
}

fn forms(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let text = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes);
    let starts = [&b""[..], BYTE_ORDER_MARK].into_iter();
    starts
        .flat_map(move |start| [&b"\n"[..], b"\r\n"].into_iter().map(move |end| rewritten(start, text, end)))
}

fn rewritten(start: &[u8], text: &[u8], end: &[u8]) -> Vec<u8> {
    let mut form = start.to_vec();
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        let Some(mut content) = line.strip_suffix(b"\n") else {
            form.extend(line);
            break;
        };
        // A tool that takes every file for LF gives CRLF a second CR.
        while let Some(shorter) = content.strip_suffix(b"\r") {
            content = shorter;
        }
        form.extend(content);
        form.extend(end);
    }
    form
}
