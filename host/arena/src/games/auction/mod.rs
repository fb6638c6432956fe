//! The double auction through `wit/auction`, or in the 1989 protocol on stdio or TCP.

mod command;
mod component;
mod lobby;
mod paced;
mod remote;

use anyhow::{Context, Result};
pub use lobby::{Client, Lobby};
use wasmatch_auction::{Auction, Killed, Notice, Request, protocol};
use wasmatch_sandbox::{Confinement, LoadError, Loader, PlayerFile, Program, Sandbox, with_player_stack};

use self::paced::Paced;
use crate::binding::{Binding, Format, built_ins, confinement};
use crate::seats::{Seat, Table};
use crate::{BuiltIn, Contest, Played};

pub enum Player {
    Component(Program, Box<component::Exports>),
    Command(Program),
}

impl Binding for Auction {
    const BUILT_INS: &[BuiltIn] = built_ins! { "auction":
        "kaplan" => "1990's winner: waits, then steals the deal; takes any profitable quote",
        "ringuette" => "1990's second: waits for a narrow spread; when idle, a skeleton whose weight on its limit drifts up linearly",
        "skeleton" => "the manual's sample: moves about a third of the way to its limit each step",
        "truth-teller" => "quotes its token, and takes any profitable quote",
        "zi" => "zero intelligence: quotes uniformly between its token and the price limit; takes any profitable quote",
        "zip" => "Cliff's adaptive margin, learnt from each trade and each standing quote of its side",
        "gd" => "Gjerstad and Dickhaut's beliefs from the last five trades; takes any profitable quote in the last steps",
    };

    const RIVALS: &[BuiltIn] = built_ins! { "auction":
        "chatterer" => "a rival of `check`: quotes in every step and takes no quote",
    };

    const FORMAT: Format = Format {
        table: 40,
        ranks_by_score: true,
        graded_stats: &["efficiency", "trades"],
        predicted_score: Some("predicted_profit"),
        ..Format::USUAL
    };

    type Player = Player;

    fn load(loader: Loader<'_>, file: &PlayerFile) -> Result<Player, LoadError> {
        let program = loader.load(file)?;
        if program.is_command() {
            return Ok(Player::Command(program));
        }
        let exports = Box::new(component::Exports::of(&program)?);
        Ok(Player::Component(program, exports))
    }

    fn seat(player: &Player, confinement: Confinement) -> Box<dyn Seat<Self>> {
        match player {
            Player::Component(program, exports) => {
                Box::new(Paced::new(component::Trader::new(program, exports, confinement)))
            }
            Player::Command(program) => Box::new(Paced::new(command::Trader::new(program, confinement))),
        }
    }

    fn write_request(request: &Request<'_>, stdin: &mut Vec<u8>) -> Result<()> {
        match request {
            Request::Overdue { .. } => protocol::write_notice(stdin, &Notice::Killed(Killed::NotResponding)),
            _ => protocol::write_request(stdin, request, 0),
        }
        Ok(())
    }

    fn write_notice(notice: &Notice<'_>, stdin: &mut Vec<u8>) {
        protocol::write_notice(stdin, notice);
    }

    fn reply_bytes(_: &Request<'_>) -> u64 {
        protocol::MAX_LINE_BYTES as u64
    }
}

/// Plays a single match in which `clients`, in seat order, are the entrants that have no file.
pub fn play_with_clients(contest: &Contest, sandbox: &Sandbox, clients: Vec<Client>) -> Result<Played> {
    sandbox.check_prices(contest.run.metering)?;
    let header = contest.run.header(&contest.run.single());
    with_player_stack(|| {
        let mut clients = clients.into_iter();
        let mut seats: Vec<Box<dyn Seat<Auction>>> = Vec::new();
        for (seat, entrant) in header.players.iter().enumerate() {
            seats.push(match entrant.sha256 {
                None => Box::new(clients.next().context("a remote seat has no client")?.start()),
                Some(_) => {
                    let player = contest.load(sandbox, seat)?;
                    Auction::seat(
                        player.downcast_ref().context("this is not an auction")?,
                        confinement(&header, seat),
                    )
                }
            });
        }
        Ok(Table::new(header, seats).play(&contest.inputs).map_err(|(_, halt)| halt)?)
    })?
}
