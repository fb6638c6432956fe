//! Bazaar through `wit/bazaar`, or in the course's JSON calls, one a line.

use serde::de::Error;
use wasmatch_bazaar::{Bag, Bazaar, Card, Natural, Reply, Request, Trade, Turn};
use wasmatch_core::{Cause, Failure};
use wasmatch_sandbox::{
    Budget, ComponentPlayer, Confinement, Console, Export, LoadError, Loader, PlayerFile, Program, Spent,
};

use self::bindings::wasmatch::bazaar::types as wit;
use crate::BuiltIn;
use crate::binding::{Binding, built_ins};
use crate::seats::{JsonLines, JsonSeat, Seat};

mod bindings {
    wasmtime::component::bindgen!({
        path: ["../../wit/common", "../../wit/bazaar"],
        world: "wasmatch:bazaar/bazaar",
        additional_derives: [serde::Serialize],
    });
}

#[derive(Clone)]
pub struct Exports {
    setup: Export<(Vec<wit::Equation>,), ()>,
    pebble_or_trades: Export<(wit::Turn,), (wit::Exchange,)>,
    cards: Export<(wit::Turn,), (Vec<wit::Card>,)>,
    win: Export<(bool,), ()>,
}

impl Binding for Bazaar {
    const BUILT_INS: &[BuiltIn] = built_ins! { "bazaar":
        "purchase-points" => "searches up to four trades for the most points this turn",
        "purchase-size" => "searches up to four trades for the most cards this turn",
    };

    const RIVALS: &[BuiltIn] = built_ins! { "bazaar":
        "hoarder" => "a rival of `check`: empties the bank and never buys",
    };

    const SPEAKS_JSON_LINES: bool = true;

    /// A command has no exports.
    type Player = (Program, Option<Exports>);

    fn load(loader: Loader<'_>, file: &PlayerFile) -> Result<Self::Player, LoadError> {
        const INTERFACE: &str = "wasmatch:bazaar/player@1.0.0";
        let program = loader.load(file)?;
        if program.is_command() {
            return Ok((program, None));
        }
        let exports = Exports {
            setup: program.export(INTERFACE, "setup")?,
            pebble_or_trades: program.export(INTERFACE, "pebble-or-trades")?,
            cards: program.export(INTERFACE, "cards")?,
            win: program.export(INTERFACE, "win")?,
        };
        Ok((program, Some(exports)))
    }

    fn seat((program, exports): &Self::Player, confinement: Confinement) -> Box<dyn Seat<Self>> {
        match exports.clone() {
            Some(exports) => {
                Box::new(ComponentSeat { player: ComponentPlayer::new(program, confinement), exports })
            }
            None => Box::new(JsonSeat::new(program, confinement)),
        }
    }

    fn write_request(request: &Request<'_>, stdin: &mut Vec<u8>) -> anyhow::Result<()> {
        Ok(Bazaar::write_line(request, stdin)?)
    }

    fn reply_bytes(_: &Request<'_>) -> u64 {
        1 << 20
    }
}

impl JsonLines for Bazaar {
    fn write(request: &Request<'_>, line: &mut Vec<u8>) -> serde_json::Result<()> {
        match request {
            Request::Setup(equations) => serde_json::to_writer(line, &(request.method(), [equations])),
            Request::PebbleOrTrades(turn, _) | Request::Cards(turn, _) => {
                serde_json::to_writer(line, &(request.method(), [turn]))
            }
            Request::Win(won) => serde_json::to_writer(line, &(request.method(), [won])),
        }
    }

    fn read(request: &Request<'_>, line: &[u8]) -> serde_json::Result<Reply> {
        match request {
            Request::PebbleOrTrades(..) if line.trim_ascii() == b"false" => Ok(Reply::Draw),
            Request::PebbleOrTrades(..) => serde_json::from_slice(line).map(Reply::Trades),
            Request::Cards(..) => serde_json::from_slice(line).map(Reply::Cards),
            _ if line.trim_ascii() == b"\"void\"" => Ok(Reply::Void),
            _ => Err(Error::custom("expected \"void\"")),
        }
    }
}

struct ComponentSeat {
    player: ComponentPlayer,
    exports: Exports,
}

impl Seat<Bazaar> for ComponentSeat {
    fn ask(&mut self, request: &Request<'_>, budget: Budget) -> Result<Spent<Option<Reply>>, Failure> {
        let ComponentSeat { player, exports } = self;
        // A count is small in the WIT and long in a record, which spells each pebble out.
        let mut room = budget.reply_bytes;
        let mut lift = |wit::Bag { red, white, blue, green, yellow }| {
            let counts = [red, white, blue, green, yellow];
            room = room
                .checked_sub(counts.iter().map(|&count| u64::from(count)).sum::<u64>())
                .filter(|_| counts.iter().map(|&count| count.min(Bag::MAX + 1)).sum::<u32>() <= Bag::MAX)?;
            Some(Bag(counts))
        };
        let spent = match *request {
            Request::Setup(equations) => {
                let equations = equations.list().iter().map(|&Trade(left, right)| wit::Equation {
                    left: lower_bag(left),
                    right: lower_bag(right),
                });
                player.call(&exports.setup, (equations.collect(),), budget)?.map(|()| Some(Reply::Void))
            }
            Request::PebbleOrTrades(turn, _) => player
                .call(&exports.pebble_or_trades, (lower_turn(turn),), budget)?
                .map(|(exchange,)| match exchange {
                    wit::Exchange::DrawPebble => Some(Reply::Draw),
                    wit::Exchange::Trades(trades) => trades
                        .iter()
                        .map(|trade| Some(Trade(lift(trade.give)?, lift(trade.get)?)))
                        .collect::<Option<_>>()
                        .map(Reply::Trades),
                }),
            Request::Cards(turn, _) => {
                player.call(&exports.cards, (lower_turn(turn),), budget)?.map(|(cards,)| {
                    cards
                        .iter()
                        .map(|card| Some(Card { pebbles: lift(card.price)?, face: card.face }))
                        .collect::<Option<_>>()
                        .map(Reply::Cards)
                })
            }
            Request::Win(won) => player.call(&exports.win, (won,), budget)?.map(|()| Some(Reply::Void)),
        };
        if spent.reply.is_none() {
            return Err(Failure::player(
                Cause::BadReply,
                "its reply names far more pebbles than the game has",
            ));
        }
        Ok(spent)
    }

    fn console(&self) -> Option<&Console> {
        Some(self.player.console())
    }
}

fn lower_bag(Bag([red, white, blue, green, yellow]): Bag) -> wit::Bag {
    wit::Bag { red, white, blue, green, yellow }
}

fn lower_turn(turn: &Turn) -> wit::Turn {
    let card = |card: &Card| wit::Card { price: lower_bag(card.pebbles), face: card.face };
    wit::Turn {
        bank: lower_bag(turn.bank),
        table: turn.table.iter().map(card).collect(),
        wallet: lower_bag(turn.active.wallet),
        score: turn.active.score.capped(),
        owned: turn.active.cards.iter().flatten().map(card).collect(),
        scores: turn.scores.iter().map(Natural::capped).collect(),
    }
}
