//! Players and scenarios that a page sends. Only sound ones are kept, and none is overwritten.

use serde::Serialize;
use ts_rs::TS;
use wasmatch_arena::AnyGame;
use wasmatch_core::text::{CodePage, Problem, decode, one_line};
use wasmatch_sandbox::{Metering, PlayerFile};

use super::Site;
use super::failure::Failure;

const MAX_FINDINGS: usize = 50;

#[derive(Serialize, TS)]
pub struct Upload {
    /// What it is kept as. Null if it was refused.
    name: Option<String>,
    problems: Vec<Finding>,
}

#[derive(Serialize, TS)]
#[serde(rename_all = "camelCase")]
#[ts(optional_fields)]
struct Finding {
    is_error: bool,
    message: String,
    /// The line that it is in, and where in that, if the file is text.
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<usize>,
}

impl Site {
    pub fn upload(&self, game: &dyn AnyGame, name: &str, bytes: &[u8]) -> Result<Upload, Failure> {
        let about = game.about();
        let text = decode(bytes, CodePage::Irrelevant).ok();
        let scenarios = about.scenarios.as_ref().filter(|scenarios| (scenarios.is_meant_by)(bytes));
        let check = scenarios.map(|it| it.check).or(about.text_players.as_ref().map(|it| it.check));
        let problems = match text.zip(check) {
            Some((text, check)) => in_text(&text, check(bytes)),
            None => self.in_program(game, bytes)?,
        };
        if problems.iter().any(|problem| problem.is_error) {
            return Ok(Upload { name: None, problems });
        }
        // The ending tells the page what the file is, and for which game.
        let ending = scenarios.map_or(&about.name, |scenarios| &scenarios.key);
        let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
        Ok(Upload { name: Some(self.folder.keep(stem, ending, bytes)?), problems })
    }

    fn in_program(&self, game: &dyn AnyGame, bytes: &[u8]) -> anyhow::Result<Vec<Finding>> {
        let Err(error) = game.load(self.sandbox.under(Metering::NEWEST), &PlayerFile::new(bytes.into()))
        else {
            return Ok(Vec::new());
        };
        let Some(message) = error.invalidity() else { return Err(error.into()) };
        Ok(vec![Finding { is_error: true, message: message.into(), source: None, column: None }])
    }
}

/// Errors come first.
fn in_text(text: &str, mut problems: Vec<Problem>) -> Vec<Finding> {
    problems.sort_by_key(|problem| !problem.is_error);
    let finding = |Problem { line, column, is_error, message }: Problem| Finding {
        is_error,
        message: format!("line {line}, column {column}: {message}"),
        source: Some(one_line(text.lines().nth(line - 1).unwrap_or_default(), 400)),
        column: Some(column),
    };
    problems.into_iter().take(MAX_FINDINGS).map(finding).collect()
}
