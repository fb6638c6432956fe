//! Which replies are in order, and what becomes of a trader that sends another.

use wasmatch_core::{Answer, Cause, Game, Halt, Seats};

use super::{Auction, Chair};
use crate::{Killed, Notice, Reply, Request, Role, StepKind, Trader};

/// Puts a request outside the trading steps to every live trader.
pub(super) fn ask_all<'a>(
    seats: &mut impl Seats<Auction>,
    chairs: &mut [Chair],
    traders: &'a [Trader],
    request: impl Fn(&'a Trader) -> Request<'a>,
) -> Result<(), Halt> {
    for (chair, trader) in chairs.iter().zip(traders).filter(|(chair, _)| chair.is_live) {
        seats.tell(chair.seat, &Notice::Coming(&request(trader)));
    }
    for (chair, trader) in chairs.iter_mut().zip(traders).filter(|(chair, _)| chair.is_live) {
        let request = request(trader);
        match (seats.ask(chair.seat, &request)?, request) {
            (Answer::Removed(_), _) => chair.is_live = false,
            (Answer::Late, _) => return Err(Halt::input("a trader can be late only in a trading step")),
            (Answer::Reply(Reply::Accept(_)), Request::Game { .. }) => {}
            (Answer::Reply(Reply::Refuse(reason)), Request::Game { .. }) => {
                chair.remove(seats, &request, Cause::Refused, refusal(reason))
            }
            (Answer::Reply(reply), Request::Game { .. }) => {
                chair.dismiss(seats, &request, reply, "ACCEPT or REFUSE")
            }
            (Answer::Reply(reply), Request::Test(number)) if reply != Reply::Test(number) => {
                chair.dismiss(seats, &request, reply, &format!("TEST {number}"));
            }
            (Answer::Reply(_), Request::Test(_)) => {}
            (Answer::Reply(reply), _) if reply == Reply::Ready(trader.id.into()) => {}
            (Answer::Reply(reply), _) => {
                chair.dismiss(seats, &request, reply, &format!("READY {}", trader.id))
            }
        }
    }
    Ok(())
}

/// The price in a reply to a step, or else the message that was expected.
pub(super) fn price(reply: Reply, kind: StepKind, role: Role) -> Result<Option<i64>, &'static str> {
    use Role::*;
    use StepKind::*;
    match (kind, role, reply) {
        (_, _, Reply::None) => Ok(None),
        (BidOffer, Buyer, Reply::Bid(price))
        | (BidOffer, Seller, Reply::Offer(price))
        | (BuySell, Buyer, Reply::Buy(price))
        | (BuySell, Seller, Reply::Sell(price)) => Ok(Some(price)),
        (BidOffer, Buyer, _) => Err("BID or NONE"),
        (BidOffer, Seller, _) => Err("OFFER or NONE"),
        (BuySell, Buyer, _) => Err("BUY or NONE"),
        (BuySell, Seller, _) => Err("SELL or NONE"),
    }
}

impl Chair {
    /// Drops a trader that has quit, or kills one whose message is out of place.
    pub(super) fn dismiss(
        &mut self,
        seats: &mut impl Seats<Auction>,
        request: &Request<'_>,
        reply: Reply,
        expected: &str,
    ) {
        let (cause, detail) = match reply {
            Reply::Quit(0) => (Cause::Exit, "quit".into()),
            Reply::Quit(code) => (Cause::Exit, format!("quit with the fatal error {code}")),
            _ => {
                seats.tell(self.seat, &Notice::Killed(Killed::IllegalMessage));
                let sent = match reply {
                    Reply::Other(kind) => format!("a message of type {kind}"),
                    known => format!("{known:?}").to_uppercase().replace('(', " ").replace(')', ""),
                };
                (Cause::BadReply, format!("sent {sent}, where the protocol has {expected}"))
            }
        };
        self.remove(seats, request, cause, detail);
    }

    fn remove(
        &mut self,
        seats: &mut impl Seats<Auction>,
        request: &Request<'_>,
        cause: Cause,
        detail: String,
    ) {
        seats.remove(self.seat, cause, format!("{}: {detail}", Auction::moment(request)));
        self.is_live = false;
    }
}

fn refusal(reason: i64) -> String {
    let subjects = [
        "protocol",
        "gametype",
        "nrounds",
        "nperiods",
        "ntimes",
        "tokens",
        "number of traders",
        "role",
        "timeout",
    ];
    let named: Vec<&str> = (0..)
        .zip(subjects)
        .filter(|(bit, _)| reason > 0 && reason >> bit & 1 == 1)
        .map(|(_, subject)| subject)
        .collect();
    if named.is_empty() {
        "refused to play".into()
    } else {
        format!("refused to play, over the {}", named.join(", "))
    }
}
