//! What a check finds in a file.

use wasmatch_core::InputError;
use wasmatch_core::text::{CodePage, Problem, decode};

/// More than any file that somebody means to mend.
const MAX_PROBLEMS: usize = 10_000;

/// A file's problems, and its content if it could be read.
pub struct Checked<T> {
    pub value: Option<T>,
    pub problems: Vec<Problem>,
}

#[derive(Default)]
pub(crate) struct Problems(Vec<Problem>);

impl Problems {
    pub fn error(&mut self, (line, column): (usize, usize), message: impl Into<String>) {
        let message = match self.0.len() {
            ..MAX_PROBLEMS => message.into(),
            MAX_PROBLEMS => "there are too many errors to list the rest".into(),
            _ => return,
        };
        self.0.push(Problem { line, column, is_error: true, message });
    }

    pub fn warning(&mut self, (line, column): (usize, usize), message: String) {
        self.0.push(Problem { line, column, is_error: false, message });
    }

    pub fn has_error(&self) -> bool {
        self.0.iter().any(|problem| problem.is_error)
    }

    pub fn is_full(&self) -> bool {
        self.0.len() > MAX_PROBLEMS
    }
}

impl<T> Checked<T> {
    pub(crate) fn of(bytes: &[u8], read: impl FnOnce(&str, &mut Problems) -> Option<T>) -> Self {
        Checked::by(|problems| {
            let text = decode(bytes, CodePage::Irrelevant)
                .map_err(|error| problems.error((error.line.unwrap_or(1), 1), error.message));
            read(&text.ok()?, problems)
        })
    }

    pub(crate) fn by(read: impl FnOnce(&mut Problems) -> Option<T>) -> Self {
        let mut problems = Problems::default();
        let value = read(&mut problems).filter(|_| !problems.has_error());
        problems.0.sort_by_key(|problem| (problem.line, problem.column));
        Checked { value, problems: problems.0 }
    }

    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Checked<U> {
        Checked { value: self.value.map(convert), problems: self.problems }
    }

    /// The content, or else the first error.
    pub fn into_result(self) -> Result<T, InputError> {
        let mut errors = self.problems.into_iter().filter(|problem| problem.is_error);
        self.value.ok_or_else(|| {
            let first = errors
                .next()
                .map(|first| format!("line {}, column {}: {}", first.line, first.column, first.message));
            let rest = match errors.count() {
                0 => String::new(),
                more => format!(" (`wasmatch ants check` lists {more} more)"),
            };
            InputError::new(first.unwrap_or_default() + &rest)
        })
    }
}
