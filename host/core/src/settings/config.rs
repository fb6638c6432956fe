//! A config file.

use std::collections::{BTreeMap, BTreeSet};

use super::{Change, fold};
use crate::InputError;
use crate::text::{CodePage, decode, excerpt};

/// Reads a file of `key = value` pairs with `//` or `#` comments, such as a config.dat. A line may
/// have several pairs, and a pair may be broken at its `=`. `keys` helps to tell where one begins.
pub fn read_config(name: &str, bytes: &[u8], keys: &[&str]) -> Result<Vec<Change>, InputError> {
    let in_file = |error: InputError| InputError::new(format!("{name}: {error}"));
    let text = decode(bytes, CodePage::Irrelevant).map_err(in_file)?;
    let keys = Keys(keys.iter().map(|key| fold(key)).collect());
    let mut changes: Vec<Change> = Vec::new();
    let mut seen: BTreeMap<String, (usize, String)> = BTreeMap::new();
    for (number, line) in keys.whole_lines(&text) {
        for pair in keys.pairs(&line) {
            let Some((key, value)) = pair.split_once('=') else {
                let message = format!("expected `key = value`, but found {}", excerpt(pair));
                return Err(in_file(InputError::at(number, message)));
            };
            let key = key.trim();
            let value = value.trim();
            let value = value.strip_prefix('"').and_then(|v| v.strip_suffix('"')).unwrap_or(value);
            let earlier = seen.insert(fold(key), (number, value.into()));
            if let Some((first, _)) = earlier.filter(|(_, old)| old != value) {
                let message = format!("{} has another value on line {first}; keep one of them", excerpt(key));
                return Err(in_file(InputError::at(number, message)));
            }
            changes.push(Change::new(key, value, format!("{name}: line {number}")));
        }
    }
    Ok(changes)
}

/// Folded.
struct Keys(BTreeSet<String>);

impl Keys {
    fn has(&self, typed: &str) -> bool {
        self.0.contains(&fold(typed.trim()))
    }

    /// The lines that have content, by number. One that goes on with a pair is joined to the one before.
    fn whole_lines(&self, text: &str) -> Vec<(usize, String)> {
        let mut lines: Vec<(usize, String)> = Vec::new();
        for (number, line) in (1..).zip(text.lines()) {
            let line = without_comment(line).trim();
            let begins_with_key = self.has(line.split('=').next().unwrap_or_default());
            match lines.last_mut() {
                _ if line.is_empty() => {}
                Some((_, last)) if line.starts_with('=') || (last.ends_with('=') && !begins_with_key) => {
                    last.push(' ');
                    last.push_str(line);
                }
                _ => lines.push((number, line.into())),
            }
        }
        lines
    }

    /// A later `=` begins a pair, unless it is in quotes or in the middle of a word such as a path.
    fn pairs<'a>(&self, line: &'a str) -> Vec<&'a str> {
        let mut pairs = Vec::new();
        let mut start = 0;
        let mut value = None;
        let mut is_quoted = false;
        for (at, mark) in line.match_indices(['=', '"']) {
            is_quoted ^= mark == "\"";
            if mark == "\"" || is_quoted {
                continue;
            }
            let Some(from) = value.replace(at + 1) else { continue };
            let before = line[from..at].trim_end();
            let Some((rest, word)) = before.rsplit_once(|c: char| c.is_whitespace() || c == ';') else {
                continue;
            };
            let stands_apart = from + before.len() < at && word.chars().all(char::is_alphanumeric);
            if self.has(word) || stands_apart {
                pairs.push(line[start..from + rest.len()].trim_end().trim_end_matches([';', ',']));
                start = from + before.len() - word.len();
            }
        }
        pairs.push(&line[start..]);
        pairs
    }
}

/// A `#` inside a word belongs to a path. So does a `//` in one, where it would hide further pairs.
fn without_comment(line: &str) -> &str {
    let last_pair = line.rfind('=');
    let mut is_quoted = false;
    for (at, mark) in line.match_indices(['"', '/', '#']) {
        let before = &line[..at];
        let after = &line[at + 1..];
        let starts_a_comment = match mark {
            "\"" => {
                is_quoted = !is_quoted && after.contains('"');
                false
            }
            _ if is_quoted => false,
            "#" => before.chars().next_back().is_none_or(char::is_whitespace),
            _ => after
                .strip_prefix('/')
                .is_some_and(|after| last_pair < Some(at) || !is_in_a_path(before, after)),
        };
        if starts_a_comment {
            return before;
        }
    }
    line
}

/// For the `//` between these. It looks no further than the next `/`, or a line of many would take too long.
fn is_in_a_path(before: &str, after: &str) -> bool {
    let is_in_a_value = before.ends_with(|c: char| !c.is_whitespace()) || before.trim_end().ends_with('=');
    let goes_on = after.starts_with(|c: char| !c.is_whitespace());
    let mark_before = before.chars().rfind(|&c| c.is_whitespace() || "=/:".contains(c));
    let mark_after = after.chars().find(|&c| c.is_whitespace() || c == '/');
    is_in_a_value && goes_on && (matches!(mark_before, Some('/' | ':')) || mark_after == Some('/'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_config_has_comments_and_windows_paths() {
        let text = b"// caf\xe9\r\n maxVars=7//n\r\n\r\nblackBoardPath = z:\\\\c#\\\\ # here\r\n";
        let changes = read_config("config.dat", text, &[]).unwrap();
        let pairs: Vec<_> = changes.iter().map(|c| (c.key.as_str(), c.value.as_str())).collect();
        assert_eq!(pairs, [("maxVars", "7"), ("blackBoardPath", "z:\\\\c#\\\\")]);
        assert_eq!(changes[1].origin, "config.dat: line 4");
    }

    #[test]
    fn line_ends_mean_no_more_than_blanks() {
        let read = |text: &str| -> Vec<String> {
            let changes = read_config("c", text.as_bytes(), &["path", "maxVars", "maxTurns"]).unwrap();
            changes.iter().map(|change| format!("{}:{}", change.key, change.value)).collect()
        };
        for text in [
            "maxVars = 7 path = my board maxTurns = 3",
            "maxVars=7\tpath=my board  maxTurns=3 // all",
            "maxVars = 7; path = \"my board\";maxTurns = 3",
            "maxVars\n=\n7\npath =\nmy board maxTurns\n= 3",
        ] {
            assert_eq!(read(text), ["maxVars:7", "path:my board", "maxTurns:3"], "{text}");
        }
        assert_eq!(read("path =\nmaxVars = 7"), ["path:", "maxVars:7"]);
        assert_eq!(read("path = /a b=c/d=e"), ["path:/a b=c/d=e"]);
        assert_eq!(read("path = \"a maxVars = 7\""), ["path:a maxVars = 7"]);
        let long = "a//".repeat(300_000) + "b";
        for path in ["file:///b", "/home/a//b", "//server/b", &long] {
            let expected = [format!("path:{path}"), "maxVars:7".into()];
            assert_eq!(read(&format!("path = {path} maxVars = 7//or maxVars = 8")), expected);
        }
        assert_eq!(read("path = a/b//note\n//a/b maxVars = 7\n/// maxVars = 8"), ["path:a/b"]);
        assert_eq!(read("path = \"//a/b #c\" maxVars = 7 # \"n\""), ["path://a/b #c", "maxVars:7"]);
        assert_eq!(read("path = z:// maxVars = 7"), ["path:z:"]);
        assert_eq!(read("path = 5\" // maxVars = 7"), ["path:5\""]);
        assert_eq!(read("path = board maxTurnz = 3"), ["path:board", "maxTurnz:3"]);
    }

    #[test]
    fn two_values_for_one_key_are_refused() {
        let error = read_config("c", b"a = 1\nA = 2", &[]).unwrap_err();
        assert_eq!(error.to_string(), "c: line 2: `A` has another value on line 1; keep one of them");
    }
}
