//! Text from users and text for users.

mod decode;
mod file_name;
mod show;

use std::fmt;

pub use decode::{CodePage, decode, decode_lent, unify_line_ends};
pub use file_name::is_reserved;
pub use show::{counted, excerpt, grouped, nearest, one_line, printable, shell_word};

/// What is wrong with a user's input, and what would be right. The caller adds the file's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError {
    pub line: Option<usize>,
    pub message: String,
}

impl InputError {
    pub fn new(message: impl Into<String>) -> Self {
        InputError { line: None, message: message.into() }
    }

    pub fn at(line: usize, message: impl Into<String>) -> Self {
        InputError { line: Some(line), message: message.into() }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for InputError {}

/// One of the things that a check finds in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// Both from 1.
    pub line: usize,
    pub column: usize,
    pub is_error: bool,
    pub message: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let severity = if self.is_error { "error" } else { "warning" };
        write!(f, "{}:{}: {severity}: {}", self.line, self.column, self.message)
    }
}
