//! The double auction through `wit/auction`, or in the 1989 protocol on stdio.

mod command;
mod component;
mod paced;
mod words;

use std::io::Write;

use anyhow::Result;
pub use command::decode;
use wasmatch_arena::{About, Binding, Format, Record, Scene, Seat, View, Viewing, built_ins};
use wasmatch_auction_rules::{Auction, Killed, Notice, Request, protocol};
use wasmatch_core::{Halt, Inputs};
use wasmatch_sandbox::{Confinement, LoadError, Loader, PlayerFile, Program};

use self::paced::Paced;
use crate::scene::{self, Trading};

pub enum Player {
    Component(Program, Box<component::Exports>),
    Command(Program),
}

pub struct AuctionBinding;

impl Binding for AuctionBinding {
    type Rules = Auction;
    type Player = Player;
    type Scene = Trading;

    fn about() -> About {
        About {
            built_ins: built_ins! { "auction":
                "kaplan" => "1990's winner: waits, then steals the deal; takes any profitable quote",
                "ringuette" => "1990's second: waits for a narrow spread; when idle, a skeleton whose weight on its limit drifts up linearly",
                "skeleton" => "the manual's sample: moves about a third of the way to its limit each step",
                "truth-teller" => "quotes its token, and takes any profitable quote",
                "zi" => "zero intelligence: quotes uniformly between its token and the price limit; takes any profitable quote",
                "zip" => "Cliff's adaptive margin, learnt from each trade and each standing quote of its side",
                "gd" => "Gjerstad and Dickhaut's beliefs from the last five trades; takes any profitable quote in the last steps",
                "patient-zi" => "quotes as zi does, but asks for a trade only once the bid has reached the offer",
                "gamer" => "1990's 24th: bids 90% of its token or asks 110%, and takes any profitable quote",
            },
            rivals: built_ins! { "auction":
                "chatterer" => "a rival of `check`: quotes in every step and takes no quote",
            },
            format: Format {
                table: 40,
                ranks_by_score: true,
                graded_stats: vec!["efficiency".into(), "trades".into()],
                predicted_score: Some("predicted_profit".into()),
                ..Format::default()
            },
            view: View { scripts: vec![include_str!("../../view.js").into()], ..View::default() },
            ..About::of::<Auction>()
        }
    }

    fn load(loader: Loader<'_>, file: &PlayerFile) -> Result<Player, LoadError> {
        let program = loader.load(file)?;
        if program.is_command() {
            return Ok(Player::Command(program));
        }
        let exports = Box::new(component::Exports::of(&program)?);
        Ok(Player::Component(program, exports))
    }

    fn seat(player: &Player, confinement: Confinement) -> Box<dyn Seat<Auction>> {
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

    fn describe_request(request: &Request<'_>, text: &mut Vec<u8>) -> Result<()> {
        Ok(writeln!(text, "{}", words::request(request))?)
    }

    fn describe_notice(notice: &Notice<'_>, text: &mut Vec<u8>) {
        if let Some(words) = words::notice(notice) {
            text.extend(words.bytes().chain(*b"\n"));
        }
    }

    fn scene(record: &Record, inputs: &Inputs, _: Viewing) -> Result<Scene<Trading>, Halt> {
        scene::draw(record, inputs)
    }
}
