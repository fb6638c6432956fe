//! A game in progress as the blackboard holds it.

use wasmatch_core::{InputError, Removal};

use super::read::{self, Entry};
use super::start::check_own_history;
use super::store::read_store;
use super::xml::{decode_xml, each_item, is_blank};
use super::{History, PastTurn, Player, Players, StoredHistory, Verdict, agreement, write};
use crate::{Market, Removed, Report, Settings, Transaction, Variables};

pub struct Board {
    /// Before the first turn.
    pub start: Market,
    /// Whether that was not how a match begins, so that the game can have no record.
    pub is_from_position: bool,
    pub market: Market,
    pub turns: usize,
    /// The turns for which a program would have been asked.
    pub past: Vec<PastTurn>,
    /// By seat, and kept up to date.
    pub list: Players,
    pub history: History,
}

/// A NAME_done.xml.
pub struct DoneFile(Vec<Entry>);

/// Why a blackboard cannot be played on.
#[derive(Debug)]
pub enum Unusable {
    Unreadable {
        file: &'static str,
        error: InputError,
    },
    /// Each file is sound, but they are not of one moment in one game.
    Contradiction(String),
}

fn in_file(file: &'static str) -> impl Fn(InputError) -> Unusable {
    move |error| Unusable::Unreadable { file, error }
}

impl Board {
    /// Before the first turn, with an empty store. `settings` have the starting accounts.
    pub fn new(settings: &Settings, mut list: Players) -> Self {
        if settings.is_asynchronous() {
            list.seed.get_or_insert(0);
        }
        let market = Market::new(settings, &list.names(), list.seed.unwrap_or(0));
        list.round = None;
        for player in &mut list.players {
            player.removed = None;
        }
        let history = History::new(&market);
        let mut board = Board {
            start: market.clone(),
            is_from_position: false,
            market,
            turns: 0,
            past: Vec::new(),
            list,
            history,
        };
        board.update_list();
        board
    }

    /// The game that the three files agree on. Without turns, it begins from their accounts and store.
    pub fn open(
        settings: &Settings,
        mut list: Players,
        store: &[u8],
        history: &StoredHistory,
    ) -> Result<Self, Unusable> {
        if history.is_under_way() {
            return Board::after(history, settings, list, store);
        }
        if list.is_under_way() {
            let cause = "players.xml is from a game under way, but history.xml is missing or has no turn";
            return Err(Unusable::Contradiction(cause.into()));
        }
        list.seat_beginner_first(settings);
        let mut board = Board::new(&list.starting(settings).map_err(in_file("players.xml"))?, list);
        read_store(&mut board.market, store).map_err(in_file("store.xml"))?;
        board.market.begin();
        board.start = board.market.clone();
        board.is_from_position = board.start.store().next().is_some();
        board.history = History::new(&board.start);
        Ok(board)
    }

    fn after(
        history: &StoredHistory,
        settings: &Settings,
        mut list: Players,
        store: &[u8],
    ) -> Result<Self, Unusable> {
        let mut verdict = check_own_history(history, settings, &list).map_err(in_file("history.xml"))?;
        if let Some(breach) = &verdict.violation {
            return Err(Unusable::Contradiction(format!(
                "history.xml is no legal game of these players and settings: line {}: {}",
                breach.line, breach.detail
            )));
        }
        if settings.is_asynchronous() && list.seed.is_none() {
            let cause = "players.xml has no <seed>, so nothing tells who has the next move";
            return Err(Unusable::Contradiction(cause.into()));
        }
        let mut resumed = history.resume(&verdict.start);
        if let Some(next) = list.with_turn().filter(|_| !history.has_seats && !settings.is_asynchronous()) {
            for seat in verdict.pass_last_turns(next, list.round.unwrap_or(0)) {
                resumed.add_pass(&verdict.market, seat);
            }
        }
        agreement::with_players(&verdict.market, &list).map_err(Unusable::Contradiction)?;
        let mut stored = verdict.market.with_empty_store();
        read_store(&mut stored, store).map_err(in_file("store.xml"))?;
        agreement::with_store(&verdict.market, &stored).map_err(Unusable::Contradiction)?;
        list.round = Some(verdict.market.round);
        let Verdict { start, is_from_position, market, turns, past, .. } = verdict;
        Ok(Board { start, is_from_position, market, turns, past, list, history: resumed })
    }

    /// The position that players.xml and store.xml describe, with a new history that begins there.
    pub fn with_new_history(
        settings: &Settings,
        mut list: Players,
        store: &[u8],
        old: &StoredHistory,
    ) -> Result<Self, Unusable> {
        if is_blank(store) {
            let cause = "it is empty or missing; put it back, or write <store /> if nothing is in the store";
            return Err(in_file("store.xml")(InputError::new(cause)));
        }
        let names = list.names();
        settings.check_seats(names.len()).map_err(in_file("players.xml"))?;
        if settings.is_asynchronous() {
            list.seed.get_or_insert(0);
        }
        let mut market = Market::new(&old.restarting(settings, &names), &names, list.seed.unwrap_or(0));
        list.round = list.round.or_else(|| Some(round_after(old, &market, list.with_turn()?)));
        list.impose_on(&mut market).map_err(in_file("players.xml"))?;
        read_store(&mut market, store).map_err(in_file("store.xml"))?;
        market.begin();
        let history = History::from_position(&market, Some(&list));
        let start = market.clone();
        list.round = Some(market.round);
        let mut board =
            Board { start, is_from_position: true, market, turns: 0, past: Vec::new(), list, history };
        board.update_list();
        Ok(board)
    }

    pub fn read_done(&mut self, bytes: &[u8]) -> Result<DoneFile, InputError> {
        DoneFile::read(bytes, &mut self.market.variables)
    }

    /// Whether a NAME_done.xml is a turn that the history has. An empty one must be the current player's last.
    pub fn has_played(&self, done: &[u8]) -> bool {
        let Ok(DoneFile(entries)) = DoneFile::read(done, &mut self.market.variables.clone()) else {
            return false;
        };
        if entries.is_empty() {
            let last_own = self.past.iter().rfind(|turn| turn.seat == self.market.current);
            return last_own.is_some_and(|turn| turn.transactions.is_empty());
        }
        let said: Vec<Transaction> = entries.iter().map(|entry| entry.transaction.sorted()).collect();
        let is_it = |turn: &PastTurn| {
            let mut rest = said.iter();
            let has_all = turn.transactions.iter().all(|counted| rest.any(|said| said == counted));
            has_all && (turn.may_have_had_more || said.len() == turn.transactions.len())
        };
        self.past.iter().filter(|turn| !turn.transactions.is_empty()).any(is_it)
    }

    /// The same for a history that a new one has replaced. That may not be legal, so it is not refereed.
    pub fn was_played_in(&self, earlier: &StoredHistory, done: &[u8]) -> bool {
        let mut variables = self.market.variables.clone();
        let Ok(DoneFile(entries)) = DoneFile::read(done, &mut variables) else { return false };
        if entries.is_empty() {
            let seat = self.market.current;
            let has_played_since = self.past.iter().any(|turn| turn.seat == seat);
            return !has_played_since && earlier.ends_with_pass_of(&self.market.names[seat]);
        }
        let mut unseen: Vec<(String, Transaction)> =
            entries.into_iter().map(|entry| (entry.player, entry.transaction.sorted())).collect();
        let read = each_item(&earlier.text, "history", |item| {
            if item.is("trans") {
                let entry = read::entry(item, &mut variables)?;
                let seen = (entry.player, entry.transaction.sorted());
                unseen.retain(|said| *said != seen);
            }
            Ok(())
        });
        read.is_ok() && unseen.is_empty()
    }

    /// Referees `done` as the current player's turn.
    pub fn apply(&mut self, done: &DoneFile) -> Report {
        self.play(|market| read::take_turn(market, &done.0))
    }

    /// Plays a turn that has been judged already, on another copy of the market.
    pub fn follow(&mut self, turn: &PastTurn) {
        self.play(|market| match &turn.removal {
            Some(removal) => (Vec::new(), market.forfeit(removal.cause, removal.detail.clone())),
            None => (turn.transactions.clone(), market.take_turn(&turn.transactions)),
        });
    }

    fn play(&mut self, turn: impl FnOnce(&mut Market) -> (Vec<Transaction>, Report)) -> Report {
        let is_asked = !self.market.is_idle();
        let (transactions, report) = turn(&mut self.market);
        self.turns += 1;
        if is_asked {
            self.past.push(PastTurn::of(&transactions, &report));
        }
        self.history.add(&self.market, &transactions, &report);
        for Removed { seat, cause, detail } in &report.removals {
            let moment = self.market.settings.order.moment(report.round);
            self.list.players[*seat].removed = Some(Removal::new(*cause, format!("{moment}: {detail}")));
        }
        self.list.round = Some(self.market.round);
        self.update_list();
        report
    }

    pub fn has_person(&self) -> bool {
        self.list.players.iter().any(Player::plays_by_hand)
    }

    /// Whether the game waits for a turn that is written by hand.
    pub fn awaits_person(&self) -> bool {
        !self.market.is_over()
            && self.list.players[self.market.current].plays_by_hand()
            && !self.market.is_idle()
    }

    fn update_list(&mut self) {
        let next = Some(self.market.current).filter(|_| !self.market.is_over());
        for (seat, player) in self.list.players.iter_mut().enumerate() {
            player.account = Some(self.market.accounts[seat].money);
            player.has_turn = next == Some(seat);
        }
    }

    pub fn store_xml(&self) -> String {
        write::document("store", &write::stored("  ", &self.market))
    }
}

/// A round begins whenever the turn does not move down the list.
fn round_after(history: &StoredHistory, market: &Market, next: usize) -> u32 {
    let runs = history.runs.iter().filter_map(|player| market.seat_of(player));
    let seats: Vec<usize> = runs.chain([next]).collect();
    1 + seats.windows(2).filter(|pair| pair[1] <= pair[0]).count() as u32
}

impl DoneFile {
    fn read(bytes: &[u8], variables: &mut Variables) -> Result<Self, InputError> {
        let mut entries = Vec::new();
        each_item(&decode_xml(bytes)?, "transactions", |item| {
            entries.push(read::entry(item, variables)?);
            Ok(())
        })?;
        Ok(DoneFile(entries))
    }

    /// Whose turn it says it is. None if it is empty.
    pub fn player(&self) -> Option<&str> {
        self.0.first().map(|entry| entry.player.as_str())
    }
}
