//! Judges a history.xml by refereeing it.

use serde::Serialize;
use wasmatch_core::text::excerpt;
use wasmatch_core::{InputError, Removal};

use super::Players;
use super::history::Item;
use super::players::removal;
use super::read::{self, Entry};
use super::store::stock;
use super::xml::{Element, each_item};
use crate::money::dollars_warning;
use crate::{Market, Removed, Report, Rule, Transaction, Violation};

/// How a history ends.
pub struct Verdict {
    /// Before the first turn.
    pub start: Market,
    /// Whether that was not how a match begins.
    pub is_from_position: bool,
    /// After the last legal turn.
    pub market: Market,
    pub removals: Vec<Option<Removal>>,
    pub turns: usize,
    /// The turns for which a program would have been asked.
    pub past: Vec<PastTurn>,
    pub violation: Option<Breach>,
    lot: Lot,
    /// Whether the history has had a `<move>`, and so leaves none out.
    counts_moves: bool,
}

/// Whether the market has the seed that gave out an asynchronous game's moves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lot {
    Known,
    /// Whoever has joined may take any move.
    Unknown,
}

/// What came of a turn, which is all that a history has of it.
#[derive(Clone, Debug)]
pub struct PastTurn {
    pub seat: usize,
    /// Those that counted.
    pub transactions: Vec<Transaction>,
    /// In place of the turn.
    pub removal: Option<Removal>,
    /// Whether the rules could have ignored or skipped others.
    pub(super) may_have_had_more: bool,
}

impl PastTurn {
    pub fn of(transactions: &[Transaction], report: &Report) -> Self {
        let removed = report.removals.first().filter(|_| report.steps.is_empty());
        PastTurn {
            seat: report.seat,
            transactions: report.steps.iter().map(|step| transactions[step.index].sorted()).collect(),
            removal: removed.map(|removed| Removal::new(removed.cause, removed.detail.clone())),
            may_have_had_more: report.closing || !report.removals.is_empty(),
        }
    }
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

pub(super) fn referee(text: &str, market: Market, lot: Lot) -> Result<Verdict, InputError> {
    let mut verdict = Verdict {
        start: market.clone(),
        is_from_position: false,
        removals: vec![None; market.names.len()],
        market,
        turns: 0,
        past: Vec::new(),
        violation: None,
        lot,
        counts_moves: false,
    };
    let mut run: Vec<Entry> = Vec::new();
    // Reading goes on after a violation: a file that is damaged further down is unreadable.
    each_item(text, "history", |element| {
        let item = Item::of(element)?;
        let continues_run = |entry: &Entry| match &item {
            Item::Seats => true,
            Item::Trans { player } => *player == entry.player,
            _ => false,
        };
        if !run.last().is_some_and(continues_run) {
            verdict.judge_run(&std::mem::take(&mut run));
        }
        match item {
            Item::Seats => {}
            Item::Players => verdict.begin_with_players(element)?,
            Item::Store => verdict.begin_with_store(element)?,
            Item::Move => verdict.come_to_move(read::integer(element)?, element.line()),
            Item::Trans { .. } => run.push(read::entry(element, &mut verdict.market.variables)?),
            Item::Pass { player } => verdict.judge(&player, element.line(), &[], None),
            Item::Removed { player } => verdict.judge(&player, element.line(), &[], Some(removal(element)?)),
        }
        Ok(())
    })?;
    verdict.judge_run(&run);
    Ok(verdict)
}

fn is_trade(entry: &Entry) -> bool {
    matches!(entry.transaction, Transaction::Create { .. } | Transaction::Buy(_))
}

impl Verdict {
    /// For a starting account that was probably typed in dollars.
    pub fn dollars_warning(&self) -> Option<String> {
        let mut accounts = self.start.names.iter().zip(&self.start.accounts);
        accounts.find_map(|(name, account)| dollars_warning(&format!("the account of {name}"), account.money))
    }

    fn begin_with_players(&mut self, players: Element<'_>) -> Result<(), InputError> {
        let mut list = Players::default();
        players.children().try_for_each(|item| list.add(item))?;
        list.impose_on(&mut self.market).map_err(|error| players.error(error.message))?;
        self.removals = list.players.into_iter().map(|player| player.removed).collect();
        self.begin_here();
        Ok(())
    }

    fn begin_with_store(&mut self, store: Element<'_>) -> Result<(), InputError> {
        store.children().try_for_each(|derivative| stock(&mut self.market, derivative))?;
        self.begin_here();
        Ok(())
    }

    fn begin_here(&mut self) {
        self.market.begin();
        self.start = self.market.clone();
        self.is_from_position = true;
    }

    fn judge_run(&mut self, entries: &[Entry]) {
        // In a plain asynchronous history, nothing parts a call from the same player's next move.
        let answers_call = self.market.settings.is_asynchronous() && self.market.is_closing();
        let call_end = entries.iter().position(is_trade).filter(|_| answers_call).unwrap_or(0);
        for turn in <[&[Entry]; 2]>::from(entries.split_at(call_end)) {
            if let Some(first) = turn.first() {
                self.judge(&first.player, first.line, turn, None);
            }
        }
    }

    fn judge(&mut self, player: &str, line: usize, entries: &[Entry], removed: Option<Removal>) {
        if self.violation.is_some() {
            return;
        }
        let result = self.come_to(player, entries).and_then(|has_turn| match removed {
            _ if !has_turn => Ok(()),
            Some(Removal { cause, detail, .. }) => {
                self.play("", |market| (Vec::new(), market.forfeit(cause, detail)))
            }
            None => self.play("", |market| read::take_turn(market, entries)),
        });
        self.note_breach(result, line, entries);
    }

    fn note_breach(&mut self, result: Result<(), IllegalTurn>, line: usize, entries: &[Entry]) {
        self.violation = result.err().map(|IllegalTurn { whose, violation }| {
            let line = violation.transaction.as_ref().map_or(line, |(index, _)| entries[*index].line);
            Breach { line, detail: format!("{whose}: {violation}") }
        });
    }

    fn come_to_move(&mut self, number: i64, line: usize) {
        if self.violation.is_some() {
            return;
        }
        self.counts_moves = true;
        let result = self.pass_calls().and_then(|()| {
            let market = &self.market;
            let last = market.settings.last_round(market.names.len());
            let message = match u32::try_from(number) {
                _ if !market.settings.is_asynchronous() => {
                    "it counts moves, which only an asynchronous game does; set order=asynchronous".into()
                }
                _ if market.is_over() => "the game is over; nothing may follow its end".into(),
                Ok(number) if number == market.round => return Ok(()),
                _ => format!("the next is move {} of {last}; moves follow each other", market.round),
            };
            let whose = format!("move {number}");
            Rule::TurnOrder.broken(message).map_err(|violation| IllegalTurn { whose, violation })
        });
        self.note_breach(result, line, &[]);
    }

    /// A call that the history passes over was not answered.
    fn pass_calls(&mut self) -> Result<(), IllegalTurn> {
        if self.market.settings.is_asynchronous() && self.market.is_closing() && !self.market.is_over() {
            return self.pass();
        }
        Ok(())
    }

    /// Plays the empty turns, which a plain history leaves out, up to `player`'s. False if the game
    /// has ended and `entries` are only what the closing rounds ignore.
    fn come_to(&mut self, player: &str, entries: &[Entry]) -> Result<bool, IllegalTurn> {
        let seat = match self.market.seat_of(player) {
            None => {
                return self
                    .out_of_order(player, "that player is not in the game; only listed players may act");
            }
            Some(seat) if !self.market.accounts[seat].playing => {
                return self.out_of_order(player, "that player has been removed; it may not act again");
            }
            Some(seat) => seat,
        };
        if self.market.settings.is_asynchronous() {
            self.give_turn_to(seat)?;
        }
        self.pass_to(seat)?;
        // A history that stops after its first turn shows only one of its players.
        if !self.market.is_over() || self.turns == 0 {
            return Ok(true);
        }
        if self.market.is_closing() && entries.iter().all(is_trade) && !self.market.settings.is_asynchronous()
        {
            return Ok(false);
        }
        self.out_of_order(player, "the game is over; nothing may follow its end")
    }

    fn give_turn_to(&mut self, seat: usize) -> Result<(), IllegalTurn> {
        if self.market.current == seat || self.market.is_over() {
            return Ok(());
        }
        self.pass_calls()?;
        let market = &self.market;
        let player = &market.names[seat];
        let first_move = market.settings.first_move(seat);
        if self.lot == Lot::Known {
            let drawn = excerpt(&market.names[market.current]);
            return self.out_of_order(player, &format!("the lot gave this move to {drawn}"));
        }
        if first_move > market.round && self.counts_moves {
            return self.out_of_order(
                player,
                &format!("that player joins at move {first_move}, and may not act before"),
            );
        }
        // A plain history leaves out the empty moves before a player joins.
        self.market.round = market.round.max(first_move);
        self.market.current = seat;
        Ok(())
    }

    /// A plain history leaves out empty turns, its last ones too. Plays those that are legal, up to
    /// the turn of `next` in `round` or later, and returns whose they were.
    pub(super) fn pass_last_turns(&mut self, next: usize, round: u32) -> Vec<usize> {
        let mut passed = Vec::new();
        loop {
            let market = &self.market;
            let seat = market.current;
            let has_come = seat == next && market.round >= round;
            let may_pass = !market.is_over() && market.accounts[next].playing && market.duties().is_empty();
            if has_come || !may_pass || self.pass().is_err() {
                return passed;
            }
            passed.push(seat);
        }
    }

    fn pass_to(&mut self, seat: usize) -> Result<(), IllegalTurn> {
        while self.market.current != seat && !self.market.is_over() {
            self.pass()?;
        }
        Ok(())
    }

    fn pass(&mut self) -> Result<(), IllegalTurn> {
        self.play(" (who has no transactions here)", |market| (Vec::new(), market.take_turn(&[])))
    }

    fn play(
        &mut self,
        remark: &str,
        turn: impl FnOnce(&mut Market) -> (Vec<Transaction>, Report),
    ) -> Result<(), IllegalTurn> {
        let moment = self.market.moment();
        let is_asked = !self.market.is_idle();
        let (transactions, report) = turn(&mut self.market);
        if let Some(violation) = report.violation {
            let whose = format!("{moment}, {}{remark}", excerpt(&self.market.names[report.seat]));
            return Err(IllegalTurn { whose, violation });
        }
        self.turns += 1;
        if is_asked {
            self.past.push(PastTurn::of(&transactions, &report));
        }
        for Removed { seat, cause, detail } in report.removals {
            self.removals[seat] = Some(Removal::new(cause, detail));
        }
        Ok(())
    }

    fn out_of_order<T>(&self, player: &str, message: &str) -> Result<T, IllegalTurn> {
        let whose = format!("{}, {}", self.market.moment(), excerpt(player));
        Rule::TurnOrder.broken(message).map_err(|violation| IllegalTurn { whose, violation })
    }
}
