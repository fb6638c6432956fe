//! A WASI command that reads and writes one JSON value a line.

use wasmatch_core::text::{excerpt, one_line};
use wasmatch_core::{Cause, Failure, Game};
use wasmatch_sandbox::{Budget, CommandPlayer, Confinement, Console, Program, Spent};

use super::Seat;

pub(crate) trait JsonLines: Game {
    fn write(request: &Self::Request<'_>, line: &mut Vec<u8>) -> serde_json::Result<()>;

    fn write_line(request: &Self::Request<'_>, line: &mut Vec<u8>) -> serde_json::Result<()> {
        Self::write(request, line)?;
        line.push(b'\n');
        Ok(())
    }

    fn read(request: &Self::Request<'_>, line: &[u8]) -> serde_json::Result<Self::Reply>;
}

pub(crate) struct JsonSeat(CommandPlayer);

impl JsonSeat {
    pub fn new(program: &Program, confinement: Confinement) -> Self {
        JsonSeat(CommandPlayer::new(program, confinement))
    }
}

impl<G: JsonLines> Seat<G> for JsonSeat {
    fn ask(&mut self, request: &G::Request<'_>, budget: Budget) -> Result<Spent<Option<G::Reply>>, Failure> {
        let mut line = Vec::new();
        G::write_line(request, &mut line).map_err(|error| Failure::host(error.to_string()))?;
        self.0.send(&line);
        let Spent { reply: line, fuel } = self.0.reply(budget)?;
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line);
        let reply = G::read(request, line).map_err(|error| {
            let (line, cause) =
                (excerpt(String::from_utf8_lossy(line).trim()), one_line(&error.to_string(), 300));
            let hint = "stdout is for replies, one JSON value a line, so print anything else to stderr";
            Failure::player(Cause::BadReply, format!("{line} is not a reply ({cause}); {hint}"))
        })?;
        Ok(Spent { reply: Some(reply), fuel })
    }

    fn console(&self) -> Option<&Console> {
        Some(self.0.console())
    }
}
