//! Plays from where a board stands to the end, or to a person's turn.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use wasmatch_arena::{Contest, Entry, Played, Record, Seat, Table, replay};
use wasmatch_core::{Halt, Inputs};
use wasmatch_sandbox::{Sandbox, with_player_stack};
use wasmatch_sdg_rules::files::{Board, PastTurn, done_xml};
use wasmatch_sdg_rules::{Report, Sdg, Transaction, play_from};

use super::seats::{ByHand, Resumed};
use crate::binding::SdgBinding;

/// What was played in one go.
#[derive(Default)]
pub struct Stage {
    /// By seat, its last turn with transactions.
    last_turns: BTreeMap<usize, (Vec<Transaction>, Report)>,
    /// The programs' seats that had turns before which they would not have played.
    pub overruled: BTreeSet<usize>,
}

impl Stage {
    /// Brings a new board to the end of a match that has been played.
    pub fn of_record(record: &Record, board: &mut Board) -> Result<Stage> {
        Ok(Stage::at(&mut replay::<Sdg>(record), board)?)
    }

    pub fn play(contest: &Contest, sandbox: &Sandbox, board: &mut Board) -> Result<Stage> {
        if board.awaits_person() {
            return Ok(Stage::default());
        }
        sandbox.check_prices(contest.run.metering)?;
        with_player_stack(|| {
            let overruled = RefCell::default();
            let seat = |seat: usize| -> Box<dyn Seat<Sdg>> {
                let past = ByHand::new(&board.past, seat);
                if board.list.players[seat].plays_by_hand() {
                    return Box::new(past);
                }
                Box::new(Resumed { past, seat, contest, sandbox, program: None, overruled: &overruled })
            };
            let seats = (0..board.list.players.len()).map(seat).collect();
            let stage = Stage::at(&mut contest.table(seats), board)?;
            Ok(Stage { overruled: overruled.take(), ..stage })
        })?
    }

    /// Referees from the start, and adds to `board` the turns that it does not have.
    fn at(table: &mut Table<'_, Sdg>, board: &mut Board) -> Result<Stage, Halt> {
        let mut stage = Stage::default();
        let mut market = board.start.clone();
        let mut known = 0..board.turns;
        let playing: Vec<usize> =
            (0..market.names().len()).filter(|&seat| board.market.accounts()[seat].playing).collect();
        let ending = table.referee(&Inputs::default(), |_, seats| {
            play_from(&mut market, seats, |_, transactions, report| {
                if known.next().is_none() {
                    board.follow(&PastTurn::of(transactions, report));
                    stage.note(transactions, report);
                }
            })
        });
        if !board.awaits_person() {
            ending?;
        }
        // The rules know only the cause of a program's failure.
        for seat in playing {
            board.list.players[seat].removed = table.removal(seat).cloned();
        }
        Ok(stage)
    }

    fn note(&mut self, transactions: &[Transaction], report: &Report) {
        if !transactions.is_empty() {
            self.last_turns.insert(report.seat, (transactions.to_vec(), report.clone()));
        }
    }

    /// A seat's NAME_done.xml, if it had a turn with transactions.
    pub fn done_xml(&self, board: &Board, seat: usize) -> Option<String> {
        let (transactions, report) = self.last_turns.get(&seat)?;
        Some(done_xml(&board.market, Some((transactions, report))))
    }

    /// `contest`, with every seat that had a hand-written turn as one without a program.
    pub fn as_played(&self, contest: &Contest) -> Contest {
        let mut entries = contest.entries().to_vec();
        let mut run = contest.run.clone();
        for &seat in &self.overruled {
            entries[seat] = Entry::without_file(&run.entrants[seat].name, entries[seat].origin.clone());
            run.entrants[seat] = entries[seat].entrant.clone();
        }
        contest.with_run(run, entries)
    }
}

/// The record of a finished board, from one more playing of its programs.
pub fn record_of(board: &Board, contest: &Contest, sandbox: &Sandbox) -> Result<Played> {
    let entrants = contest.run.entrants.iter().enumerate();
    let mut by_hand = entrants.filter(|(_, entrant)| entrant.sha256.is_none()).map(|(seat, _)| seat);
    contest.play_with_remote_players::<SdgBinding>(sandbox, || {
        Some(Box::new(ByHand::new(&board.past, by_hand.next()?)))
    })
}
