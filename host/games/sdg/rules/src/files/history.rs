//! Writes history.xml.
//!
//! The original has only `<trans>`, and a turn is a run of them by one player. We add what that
//! cannot say: `<seats>` for the turn order, `<pass>` for an empty turn, and `<removed>` for a turn
//! that cost the player its place. Bankruptcies follow from the transactions.

use wasmatch_core::InputError;

use super::players::removal_xml;
use super::xml::{Element, decode_xml, each_item};
use super::{read, write};
use crate::{Market, Removed, Report, Transaction};

/// A history being written.
pub struct History {
    content: String,
}

impl History {
    pub fn new(names: &[String]) -> Self {
        let seats: String = names.iter().map(|name| write::element("playerName", name)).collect();
        History { content: format!("  <seats>{seats}</seats>\n") }
    }

    pub fn empty() -> Self {
        History { content: String::new() }
    }

    /// Goes on with a file, whose content stays as it is. Also returns who played each turn in it.
    pub(super) fn resume(bytes: &[u8], names: &[String]) -> Result<(Self, Vec<String>), InputError> {
        let text = decode_xml(bytes)?;
        let mut turns: Vec<String> = Vec::new();
        let content = each_item(&text, "history", |item| {
            let player = player_of(&item)?;
            turns.extend(player.filter(|player| turns.last() != Some(player)));
            Ok(())
        })?;
        let content = text[content].trim_start_matches('\n').trim_end();
        let history = if content.is_empty() {
            History::new(names)
        } else {
            History { content: format!("{content}\n") }
        };
        Ok((history, turns))
    }

    pub fn add(&mut self, market: &Market, transactions: &[Transaction], report: &Report) {
        for step in &report.steps {
            self.content +=
                &write::trans(market, report.seat, &transactions[step.index], Some(&step.derivative));
        }
        if report.steps.is_empty() {
            let player = write::player_name(market, report.seat);
            self.content += &match report.removals.first() {
                Some(Removed { cause, detail, .. }) => {
                    format!("  <removed>{player}{}</removed>\n", removal_xml(*cause, detail))
                }
                None => format!("  <pass>{player}</pass>\n"),
            };
        }
    }

    pub fn xml(&self) -> String {
        write::document("history", &self.content)
    }
}

/// None for `<seats>`.
pub(super) fn player_of(item: &Element<'_>) -> Result<Option<String>, InputError> {
    if item.is("seats") {
        return Ok(None);
    }
    if !item.is("pass") && !item.is("removed") {
        item.expect("trans")?;
    }
    read::player_name(item.child("playerName")?).map(Some)
}
