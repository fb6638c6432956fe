//! Lateness. A trader that uses up a step's fuel goes on with the next step's.
//!
//! While it thinks it can learn nothing, so it need not really be paused: the call runs to its end
//! on the fuel of the whole rest of the period, and its reply is held back for the steps it used.

use wasmatch_arena::Seat;
use wasmatch_auction_rules::{Auction, Killed, Notice, Reply, Request, Step};
use wasmatch_core::text::grouped;
use wasmatch_core::{Cause, Failure, Removal};
use wasmatch_sandbox::{Budget, Console, Spent};

/// A trader in the sandbox.
pub(super) trait Trader {
    fn call(&mut self, request: &Request<'_>, budget: Budget) -> Result<Spent<Reply>, Failure>;
    /// Whether the step has only one possible answer, and the trader need not give it.
    fn passes_unasked(&self, _step: &Step) -> bool {
        false
    }
    fn tell(&mut self, notice: &Notice<'_>);
    fn leave(&mut self) {}
    fn console(&self) -> &Console;
}

pub(super) struct Paced<T> {
    trader: T,
    held: Option<Held>,
}

enum Held {
    /// With the fuel that is still to be paid for it.
    Reply(Spent<Reply>),
    /// The period's fuel was not enough. This is where the trader was.
    Never(Vec<String>),
}

impl<T> Paced<T> {
    pub fn new(trader: T) -> Self {
        Paced { trader, held: None }
    }
}

impl<T: Trader> Seat<Auction> for Paced<T> {
    fn ask(&mut self, request: &Request<'_>, budget: Budget) -> Result<Spent<Option<Reply>>, Failure> {
        if let (None, Request::Step(step)) = (&self.held, request)
            && self.trader.passes_unasked(step)
        {
            return Ok(Spent { reply: Some(Reply::None), fuel: 0 });
        }
        let held = match (self.held.take(), request) {
            (held, Request::Overdue { .. }) => {
                self.trader.tell(&Notice::Killed(Killed::NotResponding));
                let detail = format!(
                    "was still behind when the period ended, having used all of its {} fuel in each step that it missed",
                    grouped(budget.fuel)
                );
                let backtrace = if let Some(Held::Never(backtrace)) = held { backtrace } else { Vec::new() };
                let removal = Removal { backtrace, ..Removal::new(Cause::OutOfFuel, detail) };
                return Err(Failure::Player(Box::new(removal)));
            }
            (Some(held), _) => held,
            (None, Request::Step(step)) => {
                match self.trader.call(
                    request,
                    Budget { overtime: budget.fuel.saturating_mul(step.steps_left.into()), ..budget },
                ) {
                    Err(Failure::Player(removal)) if removal.cause == Cause::OutOfFuel => {
                        Held::Never(removal.backtrace)
                    }
                    answer => Held::Reply(answer?),
                }
            }
            (None, _) => Held::Reply(self.trader.call(request, budget)?),
        };
        self.held = Some(match held {
            Held::Reply(spent) if spent.fuel <= budget.fuel => return Ok(spent.map(Some)),
            Held::Reply(spent) => Held::Reply(Spent { fuel: spent.fuel - budget.fuel, ..spent }),
            never => never,
        });
        Ok(Spent { reply: None, fuel: budget.fuel })
    }

    fn tell(&mut self, notice: &Notice<'_>) {
        self.trader.tell(notice);
    }

    fn leave(&mut self) {
        self.trader.leave();
    }

    fn console(&self) -> Option<&Console> {
        Some(self.trader.console())
    }
}
