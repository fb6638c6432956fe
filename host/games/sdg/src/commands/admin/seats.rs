//! Seats for a game that is played in stages. A program lives for a whole match, so each stage
//! plays it again from the start: with the same seed, it comes to remember what it did.

use std::cell::RefCell;
use std::collections::{BTreeSet, VecDeque};

use wasmatch_arena::{Contest, Seat};
use wasmatch_core::Failure;
use wasmatch_sandbox::{Budget, Console, Sandbox, Spent};
use wasmatch_sdg_rules::files::PastTurn;
use wasmatch_sdg_rules::{Sdg, Transaction, Turn};

use crate::binding::SdgBinding;

type Answer = Result<Spent<Option<Vec<Transaction>>>, Failure>;

/// Answers from the history, and halts the match where that ends.
pub struct ByHand(VecDeque<PastTurn>);

impl ByHand {
    pub fn new(past: &[PastTurn], seat: usize) -> Self {
        ByHand(past.iter().filter(|turn| turn.seat == seat).cloned().collect())
    }
}

impl Seat<Sdg> for ByHand {
    fn ask(&mut self, _: &Turn<'_>, _: Budget) -> Answer {
        let turn = self.0.pop_front().ok_or_else(|| Failure::host("the turn has not been written"))?;
        match turn.removal {
            Some(removal) => Err(Failure::Player(Box::new(removal))),
            None => Ok(Spent { reply: Some(turn.transactions), fuel: 0 }),
        }
    }
}

/// A program, which is taken through its turns in the history before it plays on.
pub struct Resumed<'a> {
    pub past: ByHand,
    pub seat: usize,
    pub contest: &'a Contest,
    pub sandbox: &'a Sandbox,
    /// None until it is asked.
    pub program: Option<Box<dyn Seat<Sdg>>>,
    /// Gets the seat if a turn in the history is not the program's.
    pub overruled: &'a RefCell<BTreeSet<usize>>,
}

impl Seat<Sdg> for Resumed<'_> {
    fn ask(&mut self, turn: &Turn<'_>, budget: Budget) -> Answer {
        let program = match &mut self.program {
            Some(program) => program,
            unstarted => {
                let program = self.contest.seat::<SdgBinding>(self.sandbox, self.seat);
                unstarted.insert(program.map_err(|error| Failure::host(format!("{error:#}")))?)
            }
        };
        let answer = program.ask(turn, budget);
        match self.past.0.front() {
            Some(past) if !matches!(answer, Err(Failure::Host(_))) && !leads_to(past, turn, &answer) => {
                // What it remembers of this turn did not happen.
                self.program = None;
                self.overruled.borrow_mut().insert(self.seat);
                self.past.ask(turn, budget)
            }
            _ => {
                self.past.0.pop_front();
                answer
            }
        }
    }

    fn console(&self) -> Option<&Console> {
        self.program.as_ref()?.console()
    }
}

fn leads_to(past: &PastTurn, turn: &Turn<'_>, answer: &Answer) -> bool {
    let cause = |turn: &PastTurn| turn.removal.as_ref().map(|removal| removal.cause);
    match answer {
        Ok(Spent { reply: Some(transactions), .. }) => {
            let now = PastTurn::of(transactions, &turn.market.clone().take_turn(transactions));
            now.transactions == past.transactions && cause(&now) == cause(past)
        }
        Err(Failure::Player(removal)) => cause(past) == Some(removal.cause),
        _ => false,
    }
}
