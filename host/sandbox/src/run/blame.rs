//! Tells the player's faults from the host's.
//!
//! A removal needs positive evidence. An error that is not recognised here is the host's.

use wasmatch_core::text::{grouped, one_line};
use wasmatch_core::{Cause, Removal};
use wasmtime::{Error, GcHeapOutOfMemory, ThrownException, Trap, WasmBacktrace};

use super::abi::{self, Misuse};
use super::{Budget, MAX_HANDLES, Stop};
use crate::metering::STACK_SLOTS;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    StartUp,
    Call,
}

pub(super) struct FailedCall<'a> {
    pub error: &'a Error,
    pub phase: Phase,
    pub budget: Budget,
    /// On its fuel, as the player knows it.
    pub limit: u64,
    pub growth_refused: bool,
}

/// The player's removal, or else what has gone wrong in the host.
type Blame = Result<Removal, String>;

impl FailedCall<'_> {
    pub fn blame(&self) -> Blame {
        let error = self.error;
        if let Some(success) = Stop::exit_in(error) {
            self.of_stop(&Stop::Exit { success })
        } else if let Some(stop) = error.downcast_ref() {
            self.of_stop(stop)
        } else if error.is::<GcHeapOutOfMemory<()>>()
            || error.downcast_ref() == Some(&Trap::AllocationTooLarge)
        {
            Ok(Removal::new(Cause::OutOfMemory, "filled its garbage-collected heap"))
        } else if error.is::<ThrownException>() {
            Ok(Removal::new(Cause::Trap, "threw an exception that nothing caught"))
        } else if let Some(&trap) = error.downcast_ref() {
            self.of_trap(trap)
        } else {
            self.of_misuse(abi::misuse(error).ok_or_else(|| self.unrecognised())?)
        }
    }

    fn of_stop(&self, stop: &Stop) -> Blame {
        Ok(match stop {
            Stop::OutOfFuel => self.out_of_fuel(),
            Stop::Exit { success: true } => Removal::new(Cause::Exit, "exited before it had replied"),
            Stop::Exit { success: false } => Removal::new(Cause::Exit, "exited with an error"),
            Stop::TooManyHandles => too_many_handles(),
            Stop::ReplyTooLong => self.reply_too_long(),
            Stop::StackOverflow => stack_overflow(),
            Stop::BadCall(_) => self.bad_call(),
            Stop::Reported { cause, detail, .. } => Removal::new(*cause, detail.clone()),
            Stop::TooSlow | Stop::Host(_) => return Err(stop.to_string()),
        })
    }

    fn of_trap(&self, trap: Trap) -> Blame {
        Ok(match trap {
            Trap::Interrupt | Trap::DisabledOpcode => return Err(self.unrecognised()),
            Trap::OutOfFuel => self.out_of_fuel(),
            _ if self.is_in_wasm() || self.phase == Phase::StartUp => Removal::new(Cause::Trap, self.root()),
            _ => self.bad_reply(),
        })
    }

    fn of_misuse(&self, misuse: Misuse) -> Blame {
        Ok(match misuse {
            Misuse::StartsTooLarge if !self.growth_refused => return Err(self.unrecognised()),
            Misuse::TooManyHandles if self.is_in_wasm() => too_many_handles(),
            _ if self.is_in_wasm() => self.bad_call(),
            _ if self.phase == Phase::StartUp => Removal::new(Cause::Trap, self.root()),
            Misuse::TooMuchData => self.reply_too_long(),
            _ => self.bad_reply(),
        })
    }

    fn is_in_wasm(&self) -> bool {
        self.error.downcast_ref::<WasmBacktrace>().is_some()
    }

    /// Only this is the same on every back end: around it may be a fault's address.
    fn root(&self) -> String {
        self.error.root_cause().to_string()
    }

    fn out_of_fuel(&self) -> Removal {
        Removal::new(Cause::OutOfFuel, format!("used all of its {} fuel", grouped(self.limit)))
    }

    fn reply_too_long(&self) -> Removal {
        Removal::new(Cause::BadReply, self.budget.reply_too_long())
    }

    fn bad_call(&self) -> Removal {
        Removal::new(Cause::Trap, format!("made a bad call to the host ({})", one_line(&self.root(), 200)))
    }

    fn bad_reply(&self) -> Removal {
        let root = one_line(&self.root(), 200);
        Removal::new(Cause::BadReply, format!("its reply is not a value of the WIT type ({root})"))
    }

    fn unrecognised(&self) -> String {
        match self.phase {
            Phase::StartUp => format!("cannot start a player: {}", self.root()),
            Phase::Call => format!("cannot run a player: {}", self.root()),
        }
    }
}

fn too_many_handles() -> Removal {
    Removal::new(Cause::OutOfMemory, format!("held more than {} handles", grouped(MAX_HANDLES as u64)))
}

fn stack_overflow() -> Removal {
    let slots = grouped(STACK_SLOTS);
    let detail =
        format!("recursed past the limit of {slots} stack slots, or past the stack that it was built with");
    Removal::new(Cause::StackOverflow, detail)
}

/// The removals that another machine might not make. They leave out all that would differ even
/// between two that do, such as the backtrace.
pub(super) fn by_the_machine(error: &Error) -> Option<Removal> {
    let (cause, what) = match (error.downcast_ref(), error.downcast_ref()) {
        (Some(Stop::TooSlow), _) => (
            Cause::TooSlow,
            "took far more CPU time than its fuel allows, as code does that misses every cache",
        ),
        (_, Some(Trap::StackOverflow)) => {
            (Cause::StackOverflow, "recursed until the native stack ran out, with very large frames")
        }
        _ => return None,
    };
    let detail = format!("{what}; this removal depends on the machine");
    Some(Removal { machine_dependent: true, ..Removal::new(cause, detail) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_that_nobody_recognises_is_the_hosts() {
        let mmap = Error::from(std::io::Error::from(std::io::ErrorKind::OutOfMemory)).context("mmap failed");
        let errors = [mmap, Error::msg("something new"), Error::from(Trap::Interrupt)];
        for error in errors {
            for (phase, growth_refused) in
                [(Phase::StartUp, false), (Phase::StartUp, true), (Phase::Call, true)]
            {
                let call =
                    FailedCall { error: &error, phase, budget: Budget::new(1, 1), limit: 1, growth_refused };
                assert!(call.blame().is_err(), "{error}");
            }
        }
    }
}
