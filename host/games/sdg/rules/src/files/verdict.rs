//! Judges a history.xml by refereeing it.

use std::collections::BTreeSet;

use serde::Serialize;
use wasmatch_core::text::excerpt;
use wasmatch_core::{InputError, Removal};

use super::history::player_of;
use super::players::{check_count, removal};
use super::read::{self, Entry};
use super::xml::{decode_xml, each_item};
use crate::{Market, Removed, Report, Rule, Settings, Transaction, Violation};

/// How a history ends.
pub struct Verdict {
    /// After the last legal turn.
    pub market: Market,
    pub removals: Vec<Option<Removal>>,
    pub turns: usize,
    pub violation: Option<Breach>,
}

/// A history's first violation.
#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct Breach {
    /// The round, player and rule in words.
    pub detail: String,
    pub line: usize,
}

struct IllegalTurn {
    /// Such as "round 3, `Alice`".
    whose: String,
    violation: Violation,
}

/// Judges a history, which may stop after any turn. Without `order` or `<seats>`, players sit in
/// the order of their first appearance.
pub fn check_history(
    bytes: &[u8],
    settings: &Settings,
    order: Option<Vec<String>>,
) -> Result<Verdict, InputError> {
    let text = decode_xml(bytes)?;
    let names = match order {
        Some(names) => names,
        None => seating(&text)?,
    };
    let removals = vec![None; names.len()];
    let mut verdict = Verdict { market: Market::new(settings, &names), removals, turns: 0, violation: None };
    let mut turn: Vec<Entry> = Vec::new();
    // Reading goes on after a violation: a file that is damaged further down is unreadable.
    each_item(&text, "history", |item| {
        let Some(player) = player_of(&item)? else { return Ok(()) };
        if !item.is("trans") || turn.last().is_some_and(|entry| entry.player != player) {
            verdict.judge_run(&std::mem::take(&mut turn));
        }
        if item.is("trans") {
            turn.push(read::entry(&item, &mut verdict.market.variables)?);
        } else {
            let removed = item.is("removed").then(|| removal(&item)).transpose()?;
            verdict.judge(&player, item.line, &[], removed);
        }
        Ok(())
    })?;
    verdict.judge_run(&turn);
    Ok(verdict)
}

fn seating(text: &str) -> Result<Vec<String>, InputError> {
    let mut names = Vec::new();
    let mut seen = BTreeSet::new();
    each_item(text, "history", |item| {
        let appearing = match player_of(&item)? {
            Some(player) => vec![player],
            None => item.list("playerName", read::player_name)?,
        };
        names.extend(appearing.into_iter().filter(|name| seen.insert(name.clone())));
        check_count(names.len(), item.line)
    })?;
    Ok(names)
}

impl Verdict {
    fn judge_run(&mut self, entries: &[Entry]) {
        if let Some(first) = entries.first() {
            self.judge(&first.player, first.line, entries, None);
        }
    }

    fn judge(&mut self, player: &str, line: usize, entries: &[Entry], removed: Option<Removal>) {
        if self.violation.is_some() {
            return;
        }
        let result = self.come_to(player, entries).and_then(|has_turn| {
            let report = match removed {
                _ if !has_turn => return Ok(()),
                Some(removal) => self.market.forfeit(removal.cause, removal.detail),
                None => read::take_turn(&mut self.market, entries).1,
            };
            self.accept(report, "")
        });
        self.violation = result.err().map(|IllegalTurn { whose, violation }| {
            let line = violation.transaction.as_ref().map_or(line, |(index, _)| entries[*index].line);
            Breach { line, detail: format!("{whose}: {violation}") }
        });
    }

    /// Plays the empty turns, which a plain history leaves out, up to `player`'s. False if the game
    /// has ended and `entries` are only what the closing rounds ignore.
    fn come_to(&mut self, player: &str, entries: &[Entry]) -> Result<bool, IllegalTurn> {
        let out_of_order = |market: &Market, message: &str| {
            let whose = format!("round {}, {}", market.round, excerpt(player));
            Rule::TurnOrder.broken(message).map_err(|violation| IllegalTurn { whose, violation })
        };
        let seat = match self.market.names.iter().position(|name| name == player) {
            None => {
                return out_of_order(
                    &self.market,
                    "that player is not in the game; only listed players may act",
                );
            }
            Some(seat) if !self.market.accounts[seat].playing => {
                return out_of_order(&self.market, "that player has been removed; it may not act again");
            }
            Some(seat) => seat,
        };
        while self.market.current != seat && !self.market.is_over() {
            let report = self.market.take_turn(&[]);
            self.accept(report, " (who has no transactions here)")?;
        }
        // A history that stops after its first turn shows only one of its players.
        if !self.market.is_over() || self.turns == 0 {
            return Ok(true);
        }
        let is_ignored =
            |entry: &Entry| matches!(entry.transaction, Transaction::Create { .. } | Transaction::Buy(_));
        if self.market.is_closing() && entries.iter().all(is_ignored) {
            return Ok(false);
        }
        out_of_order(&self.market, "the game is over; nothing may follow its end")
    }

    fn accept(&mut self, report: Report, remark: &str) -> Result<(), IllegalTurn> {
        if let Some(violation) = report.violation {
            let whose =
                format!("round {}, {}{remark}", report.round, excerpt(&self.market.names[report.seat]));
            return Err(IllegalTurn { whose, violation });
        }
        self.turns += 1;
        for Removed { seat, cause, detail } in report.removals {
            self.removals[seat] = Some(Removal::new(cause, detail));
        }
        Ok(())
    }
}
