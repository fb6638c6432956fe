//! Bazaar through `wit/bazaar`, or in the course's JSON calls, one a line.

use serde::de::Error;
use wasmatch_arena::{
    About, Binding, JsonLines, JsonSeat, Record, Scene, Seat, View, Viewing, built_ins, write_json_line,
};
use wasmatch_bazaar_rules::{Bag, Bazaar, Card, Natural, Reply, Request, Trade, Turn};
use wasmatch_core::{Cause, Failure, Halt, Inputs};
use wasmatch_sandbox::{
    Budget, ComponentPlayer, Confinement, Console, Export, LoadError, Loader, PlayerFile, Program, Spent,
};

use self::bindings::wasmatch::bazaar::types as wit;
use crate::scene::{self, Course};

mod bindings {
    wasmtime::component::bindgen!({
        path: ["../../../wit/common", "../../../wit/bazaar"],
        world: "wasmatch:bazaar/bazaar",
        additional_derives: [serde::Serialize],
    });
}

pub enum Player {
    Component(Program, Box<Exports>),
    Command(Program),
}

#[derive(Clone)]
pub struct Exports {
    setup: Export<(Vec<wit::Equation>,), ()>,
    pebble_or_trades: Export<(wit::Turn,), (wit::Exchange,)>,
    cards: Export<(wit::Turn,), (Vec<wit::Card>,)>,
    win: Export<(bool,), ()>,
}

pub struct BazaarBinding;

impl Binding for BazaarBinding {
    type Rules = Bazaar;
    type Player = Player;
    type Scene = Course;

    fn about() -> About {
        About {
            built_ins: built_ins! { "bazaar":
                "purchase-points" => "searches up to four trades for the most points this turn",
                "purchase-size" => "searches up to four trades for the most cards this turn",
            },
            rivals: built_ins! { "bazaar":
                "hoarder" => "a rival of `check`: empties the bank and never buys",
            },
            speaks_json_lines: true,
            view: View {
                scripts: vec![include_str!("../view.js").into()],
                style: include_str!("../view.css").into(),
                wasm: None,
            },
            ..About::of::<Bazaar>()
        }
    }

    fn load(loader: Loader<'_>, file: &PlayerFile) -> Result<Player, LoadError> {
        const INTERFACE: &str = "wasmatch:bazaar/player@1.0.0";
        let program = loader.load(file)?;
        if program.is_command() {
            return Ok(Player::Command(program));
        }
        let exports = Exports {
            setup: program.export(INTERFACE, "setup")?,
            pebble_or_trades: program.export(INTERFACE, "pebble-or-trades")?,
            cards: program.export(INTERFACE, "cards")?,
            win: program.export(INTERFACE, "win")?,
        };
        Ok(Player::Component(program, Box::new(exports)))
    }

    fn seat(player: &Player, confinement: Confinement) -> Box<dyn Seat<Bazaar>> {
        match player {
            Player::Component(program, exports) => Box::new(ComponentSeat {
                player: ComponentPlayer::new(program, confinement),
                exports: Exports::clone(exports),
            }),
            Player::Command(program) => Box::new(JsonSeat::<Self>::new(program, confinement)),
        }
    }

    fn write_request(request: &Request<'_>, stdin: &mut Vec<u8>) -> anyhow::Result<()> {
        let method = request.method();
        match request {
            Request::Setup(equations) => write_json_line(stdin, &(method, [equations])),
            Request::PebbleOrTrades(turn, _) | Request::Cards(turn, _) => {
                write_json_line(stdin, &(method, [turn]))
            }
            Request::Win(won) => write_json_line(stdin, &(method, [won])),
        }
    }

    fn describe_request(request: &Request<'_>, text: &mut Vec<u8>) -> anyhow::Result<()> {
        text.extend(crate::words::request(request).bytes());
        Ok(())
    }

    fn scene(record: &Record, inputs: &Inputs, _: Viewing) -> Result<Scene<Course>, Halt> {
        scene::draw(record, inputs)
    }
}

impl JsonLines for BazaarBinding {
    fn read_reply(request: &Request<'_>, line: &[u8]) -> serde_json::Result<Reply> {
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
        let mut room = Room(budget.reply_bytes);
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
                .map(|(exchange,)| room.lift_exchange(exchange)),
            Request::Cards(turn, _) => player
                .call(&exports.cards, (lower_turn(turn),), budget)?
                .map(|(cards,)| room.lift_cards(&cards)),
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

/// How many more pebbles a reply may name. A count is small in the WIT and long in a record, which
/// spells each pebble out.
struct Room(u64);

impl Room {
    fn lift_bag(&mut self, wit::Bag { red, white, blue, green, yellow }: wit::Bag) -> Option<Bag> {
        let counts = [red, white, blue, green, yellow];
        let size: u64 = counts.iter().map(|&count| u64::from(count)).sum();
        self.0 = self.0.checked_sub(size).filter(|_| size <= Bag::MAX.into())?;
        Some(Bag(counts))
    }

    fn lift_exchange(&mut self, exchange: wit::Exchange) -> Option<Reply> {
        let wit::Exchange::Trades(asked) = exchange else { return Some(Reply::Draw) };
        let mut trades = Vec::new();
        for trade in asked {
            trades.push(Trade(self.lift_bag(trade.give)?, self.lift_bag(trade.get)?));
        }
        Some(Reply::Trades(trades))
    }

    fn lift_cards(&mut self, asked: &[wit::Card]) -> Option<Reply> {
        let mut cards = Vec::new();
        for card in asked {
            cards.push(Card { pebbles: self.lift_bag(card.price)?, face: card.face });
        }
        Some(Reply::Cards(cards))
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
