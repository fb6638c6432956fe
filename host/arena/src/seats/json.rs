//! A WASI command that reads and writes one JSON value a line.

use std::marker::PhantomData;

use wasmatch_core::text::{excerpt, one_line};
use wasmatch_core::{Cause, Failure};
use wasmatch_sandbox::{Budget, CommandPlayer, Confinement, Console, Program, Spent};

use super::Seat;
use crate::game::{Binding, Reply, Request};

/// A binding whose `write_request` writes one line of JSON.
pub trait JsonLines: Binding {
    fn read_reply(request: &Request<'_, Self>, line: &[u8]) -> serde_json::Result<Reply<Self>>;
}

pub fn write_json_line(stdin: &mut Vec<u8>, value: &impl serde::Serialize) -> anyhow::Result<()> {
    serde_json::to_writer(&mut *stdin, value)?;
    stdin.push(b'\n');
    Ok(())
}

pub struct JsonSeat<B> {
    player: CommandPlayer,
    binding: PhantomData<B>,
}

impl<B> JsonSeat<B> {
    pub fn new(program: &Program, confinement: Confinement) -> Self {
        JsonSeat { player: CommandPlayer::new(program, confinement), binding: PhantomData }
    }
}

impl<B: JsonLines> Seat<B::Rules> for JsonSeat<B> {
    fn ask(&mut self, request: &Request<'_, B>, budget: Budget) -> Result<Spent<Option<Reply<B>>>, Failure> {
        let mut line = Vec::new();
        B::write_request(request, &mut line).map_err(|error| Failure::host(error.to_string()))?;
        Ok(ask_in_json(&mut self.player, &line, budget, |line| B::read_reply(request, line))?.map(Some))
    }

    fn console(&self) -> Option<&Console> {
        Some(self.player.console())
    }
}

/// Sends a command one line, and reads the line that it answers with.
pub fn ask_in_json<R, E: std::fmt::Display>(
    player: &mut CommandPlayer,
    request: &[u8],
    budget: Budget,
    read: impl FnOnce(&[u8]) -> Result<R, E>,
) -> Result<Spent<R>, Failure> {
    player.send(request);
    let Spent { reply: line, fuel } = player.reply(budget)?;
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line);
    let reply = read(line).map_err(|error| {
        let line = excerpt(String::from_utf8_lossy(line).trim());
        let cause = one_line(&error.to_string(), 300);
        let hint = "stdout is for replies, one JSON value a line, so print anything else to stderr";
        Failure::player(Cause::BadReply, format!("{line} is not a reply ({cause}); {hint}"))
    })?;
    Ok(Spent { reply, fuel })
}
