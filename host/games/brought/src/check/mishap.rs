//! A seat that plays as an example player does, until something happens to it.

use std::cell::RefCell;

use wasmatch_arena::Seat;
use wasmatch_core::random::Stream;
use wasmatch_core::text::one_line;
use wasmatch_core::{Cause, Failure};
use wasmatch_sandbox::{Budget, Spent};

use crate::play::{Call, Calls, Reply};
use crate::values::{Bounds, twist, wild};

/// The limit on a reply also counts its key in the record.
const KEY_BYTES: usize = 16;

/// Calls count from 1.
#[derive(Clone, Copy)]
pub(super) enum Mishap {
    FailsIn(u64),
    /// With values of the right type, and of no sense.
    RepliesWildly {
        from: u64,
        seed: u64,
    },
    /// Every reply to the function with this place gets the twist with this number.
    Twists {
        function: usize,
        number: usize,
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

    fn note(&self, reply: &Reply, call: &Call<'_>) {
        if reply.0.is_some() {
            let json = serde_json::to_string(reply).unwrap_or_default();
            self.last_wild_reply.replace(Some(format!(
                "`{}` to {}",
                one_line(&json, 150),
                call.function.names.name
            )));
        }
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
                self.note(&reply, call);
                Ok(Spent { reply: Some(reply), fuel: 0 })
            }
            Mishap::Twists { function, number } if call.index == function => {
                let mut spent = self.player.ask(call, budget)?;
                if let (Some(of), Some(reply)) = (&call.function.result, &mut spent.reply) {
                    let legal_bytes = serde_json::to_vec(reply).map_or(0, |json| json.len());
                    let room = (budget.reply_bytes as usize).saturating_sub(legal_bytes + KEY_BYTES);
                    let bounds = Bounds::new(room, call.arguments);
                    reply.0.iter_mut().for_each(|value| twist(of, value, number, &bounds));
                    self.note(reply, call);
                }
                Ok(spent)
            }
            _ => self.player.ask(call, budget),
        }
    }
}
