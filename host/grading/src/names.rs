//! People's names and ids, as they are compared and as folders are called after them.

use std::collections::{BTreeMap, BTreeSet};

use unicode_normalization::UnicodeNormalization;
use wasmatch_core::random::sha256_hex;
use wasmatch_core::text::is_reserved;

/// A Mac spells an accent as two code points, and everything else as one.
pub(crate) fn composed(text: &str) -> String {
    text.nfc().collect()
}

fn plain_id(id: &str) -> String {
    composed(id.trim().trim_start_matches(['#', '\''])).to_lowercase()
}

/// A spreadsheet drops a number's leading zeros.
fn without_zeros(id: &str) -> String {
    let id = plain_id(id);
    if id.bytes().all(|byte| byte.is_ascii_digit()) { id.trim_start_matches('0').into() } else { id }
}

/// Its letters and digits alone, in lower case, since sites drop punctuation from file names.
pub(crate) fn squashed(name: &str) -> String {
    name.nfc().flat_map(char::to_lowercase).filter(|c| c.is_alphanumeric()).collect()
}

/// `Quill, Ada` as `Ada Quill`.
pub(crate) fn given_name_first(name: &str) -> String {
    match name.split_once(',') {
        Some((last, first)) => format!("{} {}", first.trim(), last.trim()).trim().into(),
        None => name.trim().into(),
    }
}

/// Whether two names can be one person's: they have the same letters, in any order and without
/// accents. Something that is no name contradicts none.
pub(crate) fn may_be_one_name(a: &str, b: &str) -> bool {
    let letters = |name: &str| {
        let mut letters: Vec<char> =
            name.nfd().flat_map(char::to_lowercase).filter(|c| c.is_alphabetic()).collect();
        letters.sort_unstable();
        letters
    };
    let a = letters(a);
    let b = letters(b);
    a == b || a.is_empty() || b.is_empty()
}

/// Whether one of the two may have come from the other by a change of the given or of the family name.
pub(crate) fn share_a_name(a: &str, b: &str) -> bool {
    const LETTERS: usize = 4;
    let words =
        |name: &str| name.split(' ').map(squashed).filter(|word| !word.is_empty()).collect::<Vec<_>>();
    let a = words(a);
    let b = words(b);
    match (&a[..], &b[..]) {
        // Canvas writes a name as one word.
        ([a], [b]) => {
            a.chars().take(LETTERS).eq(b.chars().take(LETTERS))
                || a.chars().rev().take(LETTERS).eq(b.chars().rev().take(LETTERS))
        }
        _ => a.iter().any(|word| b.contains(word)),
    }
}

/// A name that is safe as a folder's on every system, and is no other student's.
pub(crate) fn slug(label: &str) -> String {
    let plain: String =
        label.chars().take(50).map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect();
    if plain == label && !plain.starts_with('-') && !is_reserved(&plain) {
        plain
    } else {
        format!("{}-{}", plain.replace('-', "_"), &sha256_hex(label.as_bytes())[..8])
    }
}

/// Which places in a list have a key.
#[derive(Default)]
pub(crate) struct Index(BTreeMap<String, Vec<usize>>);

impl Index {
    /// Places are added in order. Nothing has the empty key.
    pub fn add(&mut self, key: String, place: usize) {
        if key.is_empty() {
            return;
        }
        let places = self.0.entry(key).or_default();
        if places.last() != Some(&place) {
            places.push(place);
        }
    }

    pub fn get(&self, key: &str) -> &[usize] {
        self.0.get(key).map_or(&[], Vec::as_slice)
    }
}

/// An index of ids, in any letter case. Leading zeros count only where they tell two ids apart.
#[derive(Default)]
pub(crate) struct IdIndex {
    exact: Index,
    without_zeros: Index,
}

impl IdIndex {
    pub fn add(&mut self, id: &str, place: usize) {
        self.exact.add(plain_id(id), place);
        self.without_zeros.add(without_zeros(id), place);
    }

    pub fn get(&self, id: &str) -> &[usize] {
        match self.exact.get(&plain_id(id)) {
            [] => self.without_zeros.get(&without_zeros(id)),
            exact => exact,
        }
    }

    pub fn any_of<'a>(&self, ids: impl Iterator<Item = &'a String>) -> Vec<usize> {
        ids.flat_map(|id| self.get(id)).copied().collect::<BTreeSet<_>>().into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_is_never_called_after_a_device() {
        for device in ["con", "NUL", "COM1", "lpt9"] {
            assert!(slug(device).starts_with(&format!("{device}-")));
        }
        assert_eq!(["com", "com10", "conrad"].map(slug), ["com", "com10", "conrad"]);
    }
}
