//! A seat that plays as an example player does, until something happens to it.

use std::cell::RefCell;

use wasmatch_arena::Seat;
use wasmatch_core::random::Stream;
use wasmatch_core::text::excerpt;
use wasmatch_core::{Cause, Failure};
use wasmatch_sandbox::{Budget, Spent};

use crate::play::{Call, Calls, Reply};
use crate::values::wild;

/// Calls count from 1.
#[derive(Clone, Copy)]
pub(super) enum Mishap {
    FailsIn(u64),
    /// With values of the right type, and of no sense.
    RepliesWildly {
        from: u64,
        seed: u64,
    },
}

pub(super) struct Unlucky<'a> {
    player: Box<dyn Seat<Calls>>,
    mishap: Mishap,
    calls: u64,
    /// For the report.
    last_wild_reply: &'a RefCell<Option<String>>,
}

impl<'a> Unlucky<'a> {
    pub fn new(
        player: Box<dyn Seat<Calls>>,
        mishap: Mishap,
        last_wild_reply: &'a RefCell<Option<String>>,
    ) -> Self {
        Unlucky { player, mishap, calls: 0, last_wild_reply }
    }
}

impl Seat<Calls> for Unlucky<'_> {
    fn ask(&mut self, call: &Call<'_>, budget: Budget) -> Result<Spent<Option<Reply>>, Failure> {
        self.calls += 1;
        match self.mishap {
            Mishap::FailsIn(failing) if self.calls == failing => {
                Err(Failure::player(Cause::Trap, "it fails on purpose"))
            }
            Mishap::RepliesWildly { from, seed } if self.calls >= from => {
                let reply = Reply(
                    call.function
                        .result
                        .as_ref()
                        .map(|of| wild(of, &mut Stream::new(seed, "wild", self.calls))),
                );
                if reply.0.is_some() {
                    let json = serde_json::to_string(&reply).unwrap_or_default();
                    self.last_wild_reply.replace(Some(format!(
                        "{} to {}",
                        excerpt(&json),
                        call.function.names.name
                    )));
                }
                Ok(Spent { reply: Some(reply), fuel: 0 })
            }
            _ => self.player.ask(call, budget),
        }
    }
}
