//! history.xml.
//!
//! The original has only `<trans>`, and a turn is a run of them by one player. We add what that
//! cannot say: `<seats>` for the turn order and the starting accounts, `<players>` and `<store>`
//! for a game that began from a position, `<move>` before each move of an asynchronous game, `<pass>` for an empty
//! turn, and `<removed>` for a turn that cost the player its place. Bankruptcies follow from the
//! transactions.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use wasmatch_core::InputError;

use super::players::{check_count, removal_xml};
use super::xml::{Element, decode_xml, each_item};
use super::{Players, read, write};
use crate::{Market, Money, Removed, Report, Settings, Transaction};

/// A history being written.
pub struct History {
    content: String,
}

impl History {
    /// For a game that is about to begin.
    pub fn new(start: &Market) -> Self {
        History::from_position(start, None)
    }

    /// `list` is for a game that is under way.
    pub(super) fn from_position(start: &Market, list: Option<&Players>) -> Self {
        let mut content = format!("  {}\n", seats_xml(start));
        if let Some(list) = list {
            content += &format!("  <players>\n{}  </players>\n", list.content());
        }
        if start.store().next().is_some() {
            content += &format!("  <store>\n{}  </store>\n", write::stored("    ", start));
        }
        History { content }
    }

    pub fn empty() -> Self {
        History { content: String::new() }
    }

    pub fn add(&mut self, market: &Market, transactions: &[Transaction], report: &Report) {
        if market.settings.is_asynchronous() && !report.closing {
            self.content += &format!("  <move>{}</move>\n", report.round);
        }
        for step in &report.steps {
            self.content +=
                &write::trans(market, report.seat, &transactions[step.index], Some(&step.derivative));
        }
        match report.removals.first() {
            _ if !report.steps.is_empty() => {}
            Some(Removed { cause, detail, .. }) => {
                let player = write::player_name(market, report.seat);
                self.content += &format!("  <removed>{player}{}</removed>\n", removal_xml(*cause, detail));
            }
            None => self.add_pass(market, report.seat),
        }
    }

    pub(super) fn add_pass(&mut self, market: &Market, seat: usize) {
        self.content += &format!("  <pass>{}</pass>\n", write::player_name(market, seat));
    }

    pub fn xml(&self) -> String {
        write::document("history", &self.content)
    }
}

fn seats_xml(start: &Market) -> String {
    let usual = start.settings.initial_money;
    let mut content = String::new();
    for seat in 0..start.names.len() {
        content += &write::player_name(start, seat);
        let account = start.settings.starting_account(seat);
        if account != usual {
            content += &write::money("account", account);
        }
    }
    format!("<seats>{content}{}</seats>", write::money("initialMoney", usual))
}

/// A child of `<history>`.
pub(super) enum Item {
    Seats,
    Players,
    Store,
    Move,
    Trans { player: String },
    Pass { player: String },
    Removed { player: String },
}

impl Item {
    pub fn of(element: Element<'_>) -> Result<Item, InputError> {
        let player = || read::player_name(element.child("playerName")?);
        Ok(match element.name().to_ascii_lowercase().as_str() {
            "seats" => Item::Seats,
            "players" => Item::Players,
            "store" => Item::Store,
            "move" => Item::Move,
            "pass" => Item::Pass { player: player()? },
            "removed" => Item::Removed { player: player()? },
            _ => {
                element.expect("trans")?;
                Item::Trans { player: player()? }
            }
        })
    }

    pub fn player(&self) -> Option<&String> {
        match self {
            Item::Seats | Item::Players | Item::Store | Item::Move => None,
            Item::Trans { player } | Item::Pass { player } | Item::Removed { player } => Some(player),
        }
    }
}

/// A history.xml, with what can be told of it without refereeing.
#[derive(Default)]
pub struct StoredHistory {
    pub(super) text: String,
    /// Where the root's content stands.
    content: Range<usize>,
    /// In the order of `<seats>`, and then of first appearance.
    pub(super) names: Vec<String>,
    seen: BTreeSet<String>,
    /// Whether we began it, so that it leaves out no turn.
    pub(super) has_seats: bool,
    /// Whether it begins in the middle of a game.
    has_players: bool,
    /// None in a plain history, and in those of wasmatch 0.1.0: they do not keep the starting accounts.
    pub(super) initial_money: Option<Money>,
    /// The starting accounts that were not `initial_money`.
    accounts: BTreeMap<String, Money>,
    /// Who played each run of transactions.
    pub(super) runs: Vec<String>,
    /// The players whose last turn was empty.
    have_passed: BTreeSet<String>,
}

impl StoredHistory {
    pub fn read(bytes: &[u8]) -> Result<Self, InputError> {
        StoredHistory::of_text(decode_xml(bytes)?)
    }

    /// As `read`, but a blank file has no turns.
    pub fn read_or_blank(bytes: &[u8]) -> Result<Self, InputError> {
        let text = decode_xml(bytes)?;
        if text.trim().is_empty() { Ok(StoredHistory::default()) } else { StoredHistory::of_text(text) }
    }

    fn of_text(text: Cow<'_, str>) -> Result<Self, InputError> {
        let mut history = StoredHistory::default();
        history.content = each_item(&text, "history", |element| history.note(element))?;
        history.text = text.into();
        Ok(history)
    }

    fn note(&mut self, element: Element<'_>) -> Result<(), InputError> {
        let item = Item::of(element)?;
        match item {
            Item::Seats => self.note_seats(element)?,
            Item::Players | Item::Store if self.has_turns() => {
                return Err(element.error("a starting position must come before the turns"));
            }
            Item::Players => self.has_players = true,
            Item::Pass { ref player } => _ = self.have_passed.insert(player.clone()),
            Item::Trans { ref player } => _ = self.have_passed.remove(player),
            _ => {}
        }
        if let Some(player) = item.player().filter(|player| self.runs.last() != Some(player)) {
            self.runs.push(player.clone());
            self.note_name(player);
        }
        check_count(self.names.len(), element.line())
    }

    fn note_seats(&mut self, seats: Element<'_>) -> Result<(), InputError> {
        self.has_seats = true;
        let mut player = None;
        for part in seats.children() {
            if part.is("initialMoney") {
                self.initial_money = Some(read::starting_account(part)?);
            } else if let Some(name) = player.take().filter(|_| part.is("account")) {
                self.accounts.insert(name, read::starting_account(part)?);
            } else {
                part.expect("playerName")?;
                self.note_name(player.insert(read::player_name(part)?));
                check_count(self.names.len(), part.line())?;
            }
        }
        Ok(())
    }

    fn note_name(&mut self, name: &str) {
        if self.seen.insert(name.into()) {
            self.names.push(name.into());
        }
    }

    pub fn has_turns(&self) -> bool {
        !self.runs.is_empty()
    }

    pub fn is_under_way(&self) -> bool {
        self.has_turns() || self.has_players
    }

    pub(super) fn ends_with_pass_of(&self, player: &str) -> bool {
        self.have_passed.contains(player)
    }

    pub fn has_turn_of(&self, player: &str) -> bool {
        self.runs.iter().any(|run| run == player)
    }

    /// By seat, the starting accounts that it keeps. `usual` stands for those that were `initialMoney`.
    pub(super) fn starting_accounts(&self, names: &[String], usual: Money) -> Vec<Money> {
        names.iter().map(|name| self.accounts.get(name).copied().unwrap_or(usual)).collect()
    }

    /// The settings with which the same players begin again.
    pub fn restarting(&self, settings: &Settings, names: &[String]) -> Settings {
        settings.with_accounts(self.starting_accounts(names, settings.initial_money))
    }

    /// Goes on with its content as it is, but `<seats>` keeps the starting accounts from now on.
    pub(super) fn resume(&self, start: &Market) -> History {
        let content = self.text[self.content.clone()].trim_start_matches('\n').trim_end();
        let after_seats = content.trim_start().strip_prefix("<seats>");
        let content = match after_seats.and_then(|rest| rest.split_once("</seats>")) {
            Some((_, turns)) => format!("  {}{turns}\n", seats_xml(start)),
            None => format!("{content}\n"),
        };
        History { content }
    }
}
