use std::cell::Cell;

use serde_json::{Value, json};
use wasmatch_arena::{Record, replay};
use wasmatch_auction::{Auction, Quote, Role, Sight};
use wasmatch_core::{Game, Halt, Inputs};

use super::{Counted, Scene, View};

pub(super) const VIEW: View = View { game: Auction::NAME, draw, length_setting: None };

/// A frame for each time step, and each round's supply and demand.
fn draw(record: &Record, inputs: &Inputs) -> Result<Scene, Halt> {
    let (count, mut calls) = (Cell::new(0), Vec::new());
    let (mut rounds, mut frames, mut period) = (Vec::new(), Vec::<Value>::new(), 0);
    replay::<Auction>(record)?.referee(inputs, |setup, seats| {
        wasmatch_auction::play(setup, &mut Counted(seats, &count), |sight, market| match sight {
            Sight::Round(_, equilibrium) => {
                let tokens = |role| market.traders.iter().filter(|trader| trader.role == role).flat_map(|trader| &trader.tokens).collect::<Vec<_>>();
                rounds.push(json!({ "values": tokens(Role::Buyer), "costs": tokens(Role::Seller), "equilibrium": equilibrium }));
            }
            Sight::Period(number) => period = number,
            Sight::BidOffer { time } => {
                let prices = |quotes: &[Quote]| quotes.iter().map(|quote| quote.price).collect::<Vec<_>>();
                let standing = [market.quotes.bid, market.quotes.offer].map(|quote| quote.map(|quote| quote.price));
                frames.push(json!({ "round": rounds.len(), "period": period, "time": time, "bids": prices(&market.bids), "offers": prices(&market.offers), "standing": standing }));
                calls.push(count.get());
            }
            Sight::Trade(trade) => frames.iter_mut().rev().take(1).for_each(|frame| frame["trade"] = json!(trade)),
        })
    })?;
    Ok(Scene {
        data: json!({ "times": record.header.settings["ntimes"], "rounds": rounds, "frames": frames }),
        calls,
    })
}
