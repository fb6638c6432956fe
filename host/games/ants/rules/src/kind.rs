//! Tells a brain from a world, even when it is garbled.

use std::cmp::Ordering;

use wasmatch_core::text::{CodePage, decode};

use crate::brain::KEYWORDS;

/// More than it takes to tell.
const MAX_LINES: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Brain,
    World,
}

impl FileKind {
    /// What most of a file's lines look like. None if they do not tell.
    pub fn of_content(bytes: &[u8]) -> Option<FileKind> {
        let text = decode(bytes, CodePage::Irrelevant).unwrap_or_else(|_| {
            let readable = bytes.iter().filter(|&&byte| byte != 0).take(1 << 20);
            readable.map(|&byte| char::from(byte)).collect()
        });
        let code = text.lines().map(|line| line.split(';').next().unwrap_or_default().trim());
        let lines: Vec<&str> = code.filter(|line| !line.is_empty()).take(MAX_LINES).collect();
        let instructions = lines.iter().filter(|line| is_like_an_instruction(line)).count();
        let rows = lines.iter().filter(|line| is_like_a_row(line)).count();
        // Any long file has a few such lines by chance.
        if 4 * instructions.max(rows) < lines.len() {
            return None;
        }
        match instructions.cmp(&rows) {
            Ordering::Greater => Some(FileKind::Brain),
            Ordering::Less => Some(FileKind::World),
            Ordering::Equal => None,
        }
    }

    /// By its content, or else by its name.
    pub fn of(name: &str, bytes: &[u8]) -> FileKind {
        let is_named_world = name.rsplit_once('.').is_some_and(|(_, end)| end.eq_ignore_ascii_case("world"));
        FileKind::of_content(bytes).unwrap_or(if is_named_world { FileKind::World } else { FileKind::Brain })
    }
}

/// It may have a state's number or a label in front.
fn is_like_an_instruction(line: &str) -> bool {
    line.split_whitespace()
        .take(2)
        .any(|word| KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(word)))
}

/// So are the lines with the width and the height.
fn is_like_a_row(line: &str) -> bool {
    let symbols = || line.chars().filter(|symbol| !symbol.is_whitespace());
    let cells = symbols().filter(|symbol| symbol.is_ascii_digit() || "#.+-".contains(*symbol)).count();
    let has_a_word = line.as_bytes().windows(3).any(|letters| letters.iter().all(u8::is_ascii_alphabetic));
    2 * cells >= symbols().count() && !has_a_word
}
