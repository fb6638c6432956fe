//! Players and scenarios that a page sends. Only sound ones are kept, and none is overwritten.

use serde::Serialize;
use ts_rs::TS;
use wasmatch_arena::{About, AnyGame, Scenarios};
use wasmatch_core::text::{CodePage, Problem, decode, one_line};
use wasmatch_project::language_of;
use wasmatch_sandbox::{Metering, PlayerFile, is_wasm};

use super::Site;
use super::failure::Failure;

const MAX_FINDINGS: usize = 50;

#[derive(Serialize, TS)]
pub struct Upload {
    /// What it is kept as. Null if it was refused.
    name: Option<String>,
    problems: Vec<Finding>,
    /// Whether a scenario keeps the rules for a tournament's. Null for a player, and for what was refused.
    #[serde(rename = "fitForTournament")]
    fit_for_tournament: Option<bool>,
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
        let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
        if let Some(scenarios) = about.scenarios.as_ref().filter(|it| (it.is_meant_by)(name, bytes)) {
            return self.upload_scenario(scenarios, stem, bytes);
        }
        if language_of(name).is_some() && !is_wasm(bytes) {
            return self.upload_source(about, name, bytes);
        }
        let problems = match &about.text_players {
            Some(players) if decode(bytes, CodePage::Irrelevant).is_ok() => {
                in_text(bytes, (players.check)(bytes))
            }
            _ => self.in_program(game, bytes)?,
        };
        let is_sound = problems.iter().all(|problem| !problem.is_error);
        // The ending tells the page what the file is, and for which game.
        let name = is_sound.then(|| self.folder.keep(stem, &about.name, bytes)).transpose()?;
        Ok(Upload { name, problems, fit_for_tournament: None })
    }

    /// Source is not parsed before it plays, where a mistake in it is a result that names its line.
    fn upload_source(&self, game: &About, name: &str, bytes: &[u8]) -> Result<Upload, Failure> {
        if let Err(error) = decode(bytes, CodePage::Irrelevant) {
            let finding = Finding { is_error: true, message: error.to_string(), source: None, column: None };
            return Ok(Upload { name: None, problems: vec![finding], fit_for_tournament: None });
        }
        let (stem, ending) = name.rsplit_once('.').unwrap_or_default();
        let name = self.folder.keep(stem, &format!("{}.{}", game.name, ending.to_lowercase()), bytes)?;
        Ok(Upload { name: Some(name), problems: Vec::new(), fit_for_tournament: None })
    }

    fn upload_scenario(&self, scenarios: &Scenarios, stem: &str, bytes: &[u8]) -> Result<Upload, Failure> {
        let mut problems = (scenarios.check)(bytes);
        if problems.iter().any(|problem| problem.is_error) {
            return Ok(Upload { name: None, problems: in_text(bytes, problems), fit_for_tournament: None });
        }
        let mut broken = (scenarios.check_for_tournament)(bytes);
        let fit_for_tournament = Some(broken.is_empty());
        broken.retain(|problem| !problems.contains(problem));
        problems.extend(broken);
        let name = Some(self.folder.keep(stem, &scenarios.key, bytes)?);
        Ok(Upload { name, problems: in_text(bytes, problems), fit_for_tournament })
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
fn in_text(bytes: &[u8], mut problems: Vec<Problem>) -> Vec<Finding> {
    let text = decode(bytes, CodePage::Irrelevant).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into());
    problems.sort_by_key(|problem| !problem.is_error);
    let finding = |Problem { line, column, is_error, message }: Problem| Finding {
        is_error,
        message: format!("line {line}, column {column}: {message}"),
        source: Some(one_line(text.lines().nth(line - 1).unwrap_or_default(), 400)),
        column: Some(column),
    };
    problems.into_iter().take(MAX_FINDINGS).map(finding).collect()
}
