//! Settings as a game describes them, and as users type them: `--set KEY=VALUE`, and files of such lines.

mod config;
mod schema;

use std::fmt::Display;
use std::ops::RangeInclusive;

pub use config::read_config;
pub use schema::{Kind, Schema, Setting};

use crate::InputError;
use crate::text::{excerpt, grouped, nearest};

const TRUE_OR_FALSE: &str = "true or false";

/// One `key = value`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub key: String,
    pub value: String,
    /// Where it was typed, such as "config.dat: line 3".
    pub origin: String,
    /// The content of the file that `value` names, for the keys that take one.
    pub file: Option<Vec<u8>>,
}

impl Change {
    pub fn new(key: &str, value: &str, origin: impl Into<String>) -> Self {
        Change { key: key.trim().into(), value: value.trim().into(), origin: origin.into(), file: None }
    }

    /// Reads the argument of `--set`.
    pub fn from_argument(argument: &str) -> Result<Self, InputError> {
        let (key, value) = argument.split_once('=').ok_or_else(|| {
            InputError::new(format!("--set takes KEY=VALUE, but {} has no `=`", excerpt(argument)))
        })?;
        Ok(Change::new(key, value, "--set"))
    }

    /// Respells the key as it stands in `keys`, whatever its letter case and word marks.
    pub fn resolve_key(&mut self, keys: &[&str]) -> Result<(), InputError> {
        if let Some(key) = keys.iter().find(|key| fold(key) == fold(&self.key)) {
            self.key = (*key).into();
            return Ok(());
        }
        Err(InputError::new(format!(
            "{}: there is no setting {}; did you mean `{}`? The settings are: {}",
            self.origin,
            excerpt(&self.key),
            nearest(&self.key, keys.iter().copied()).unwrap_or_default(),
            keys.join(", ")
        )))
    }

    /// The error for a value that is not `expected`.
    pub fn wrong(&self, expected: impl Display) -> InputError {
        let found = if self.value.is_empty() { "empty".into() } else { excerpt(&self.value) };
        InputError::new(format!("{}: {} is {found}, but must be {expected}", self.origin, self.key))
    }

    pub fn integer<T>(&self, range: RangeInclusive<T>) -> Result<T, InputError>
    where
        T: Copy + PartialOrd + Into<i128> + TryFrom<i128>,
    {
        whole_number(&self.value)
            .and_then(|number| T::try_from(number).ok())
            .filter(|number| range.contains(number))
            .ok_or_else(|| self.wrong(between(&range)))
    }

    pub fn boolean(&self) -> Result<bool, InputError> {
        boolean(&self.value).ok_or_else(|| self.wrong(TRUE_OR_FALSE))
    }

    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T, InputError> {
        let found = choices.iter().find(|(name, _)| fold(name) == fold(&self.value));
        found.map(|&(_, choice)| choice).ok_or_else(|| self.wrong(one_of(choices)))
    }
}

/// Refuses a stored setting that `Change::integer` would have refused.
pub fn check_range<T>(key: &str, value: T, range: RangeInclusive<T>) -> Result<(), InputError>
where
    T: Copy + PartialOrd + Into<i128>,
{
    if range.contains(&value) {
        return Ok(());
    }
    Err(InputError::new(format!("{key} is {}, but must be {}", grouped(value), between(&range))))
}

fn between<T: Copy + Into<i128>>(range: &RangeInclusive<T>) -> String {
    format!("a whole number from {} to {}", grouped(*range.start()), grouped(*range.end()))
}

fn one_of<T>(choices: &[(&str, T)]) -> String {
    let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
    format!("one of: {}", names.join(", "))
}

fn fold(name: &str) -> String {
    name.chars().filter(|c| !matches!(c, '-' | '_' | ' ')).flat_map(char::to_lowercase).collect()
}

pub fn boolean(text: &str) -> Option<bool> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Some(true),
        "false" | "no" | "off" | "0" => Some(false),
        _ => None,
    }
}

/// Digits, perhaps grouped in threes as our own messages print them, or ending in `.0`.
pub fn whole_number(text: &str) -> Option<i128> {
    let text = [".0", ".00", ",0", ",00"].iter().find_map(|end| text.strip_suffix(end)).unwrap_or(text);
    let mut groups = text.split([',', '_', '\'', ' ', '\u{a0}', '\u{202f}']);
    let mut digits = groups.next()?.to_owned();
    for group in groups {
        if group.len() != 3 || digits.trim_start_matches(['+', '-', '0']).is_empty() {
            return None;
        }
        digits.push_str(group);
    }
    digits.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unknown_key_gets_the_nearest_one() {
        let keys = ["maxVars", "maxTurns"];
        let mut change = Change::from_argument("MAX_TURNS=3").unwrap();
        change.resolve_key(&keys).unwrap();
        assert_eq!(change.key, "maxTurns");
        let error = Change::from_argument("maxTruns=3").unwrap().resolve_key(&keys).unwrap_err();
        assert!(error.message.contains("did you mean `maxTurns`"), "{error}");
    }

    #[test]
    fn whole_numbers_may_be_grouped_but_are_never_guessed() {
        let read = ["20,000", "1_000", "+7", "20.0", "1,5", "1.000", "0,500", ""].map(whole_number);
        assert_eq!(read, [Some(20000), Some(1000), Some(7), Some(20), None, None, None, None]);
    }
}
