//! A config file.

use std::collections::BTreeMap;

use super::{Change, fold};
use crate::InputError;
use crate::text::{CodePage, decode, excerpt};

/// Reads a file of `key = value` lines with `//` or `#` comments, such as a config.dat.
pub fn read_config(name: &str, bytes: &[u8]) -> Result<Vec<Change>, InputError> {
    let in_file = |error: InputError| InputError::new(format!("{name}: {error}"));
    let text = decode(bytes, CodePage::Irrelevant).map_err(in_file)?;
    let mut changes: Vec<Change> = Vec::new();
    let mut seen: BTreeMap<String, (usize, &str)> = BTreeMap::new();
    for (number, line) in (1..).zip(text.lines()) {
        let line = without_comment(line).trim();
        if line.is_empty() {
            continue;
        }
        let Some((key, value)) = line.split_once('=') else {
            let message = format!("expected `key = value`, but found {}", excerpt(line));
            return Err(in_file(InputError::at(number, message)));
        };
        let key = key.trim();
        let value = value.trim();
        let value = value.strip_prefix('"').and_then(|v| v.strip_suffix('"')).unwrap_or(value);
        if let Some((first, _)) = seen.insert(fold(key), (number, value)).filter(|(_, old)| *old != value) {
            let message = format!("{} has another value on line {first}; keep one of them", excerpt(key));
            return Err(in_file(InputError::at(number, message)));
        }
        changes.push(Change::new(key, value, format!("{name}: line {number}")));
    }
    Ok(changes)
}

fn without_comment(line: &str) -> &str {
    let line = line.split("//").next().unwrap_or_default();
    // A `#` inside a word belongs to a path.
    let starts_word = |at: &usize| line[..*at].chars().next_back().is_none_or(char::is_whitespace);
    let hash = line.match_indices('#').map(|(at, _)| at).find(starts_word);
    &line[..hash.unwrap_or(line.len())]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_config_has_comments_and_windows_paths() {
        let text = b"// caf\xe9\r\n maxVars=7//n\r\n\r\nblackBoardPath = z:\\\\c#\\\\ # here\r\n";
        let changes = read_config("config.dat", text).unwrap();
        let pairs: Vec<_> = changes.iter().map(|c| (c.key.as_str(), c.value.as_str())).collect();
        assert_eq!(pairs, [("maxVars", "7"), ("blackBoardPath", "z:\\\\c#\\\\")]);
        assert_eq!(changes[1].origin, "config.dat: line 4");
    }

    #[test]
    fn two_values_for_one_key_are_refused() {
        let error = read_config("c", b"a = 1\nA = 2").unwrap_err();
        assert_eq!(error.to_string(), "c: line 2: `A` has another value on line 1; keep one of them");
    }
}
