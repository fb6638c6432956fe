//! A WASI command that speaks the 1989 protocol on stdin and stdout.

use wasmatch_auction_rules::{Killed, Notice, Reply, Request, protocol};
use wasmatch_core::text::excerpt;
use wasmatch_core::{Cause, Failure};
use wasmatch_sandbox::{Budget, CommandPlayer, Confinement, Console, Program, Spent};

pub(super) struct Trader {
    player: CommandPlayer,
    unsent: Vec<u8>,
    fuel: u64,
}

impl Trader {
    pub fn new(program: &Program, confinement: Confinement) -> Self {
        Trader {
            fuel: confinement.fuel,
            player: CommandPlayer::new(program, confinement),
            unsent: Vec::new(),
        }
    }

    fn send(&mut self) {
        self.player.send(&self.unsent);
        self.unsent.clear();
    }
}

impl super::paced::Trader for Trader {
    fn call(&mut self, request: &Request<'_>, budget: Budget) -> Result<Spent<Reply>, Failure> {
        protocol::write_request(&mut self.unsent, request, 0);
        self.send();
        let Spent { reply: line, fuel } = self.player.reply(budget)?;
        let reply = decode(&line).inspect_err(|_| self.tell(&Notice::Killed(Killed::Undecodable)))?;
        Ok(Spent { reply, fuel })
    }

    fn tell(&mut self, notice: &Notice<'_>) {
        protocol::write_notice(&mut self.unsent, notice);
    }

    fn leave(&mut self) {
        self.send();
        self.player.wind_down(Budget::new(self.fuel, protocol::MAX_LINE_BYTES as u64));
    }

    fn console(&self) -> &Console {
        self.player.console()
    }
}

pub fn decode(line: &[u8]) -> Result<Reply, Failure> {
    protocol::read_reply(line).ok_or_else(|| {
        let line = excerpt(String::from_utf8_lossy(line).trim());
        Failure::player(
            Cause::BadReply,
            format!("sent {line}, but a message is two integers; print anything else to stderr"),
        )
    })
}
