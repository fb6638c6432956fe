//! What passes between the monitor and one trader. No message holds another trader's tokens.

use serde::{Deserialize, Serialize};

use crate::{Quote, Quotes, Role, Settings, Trade};

#[derive(Clone, Copy, Debug)]
pub enum Request<'a> {
    /// A seat passes on only those settings that the protocol does.
    Game {
        role: Role,
        settings: &'a Settings,
    },
    Players {
        buyers: u32,
        sellers: u32,
        minprice: u32,
        maxprice: u32,
        id: u32,
    },
    Test(i64),
    Round {
        round: u32,
        tokens: &'a [u32],
    },
    Period {
        round: u32,
        period: u32,
    },
    Step(Step),
    /// The period has ended with this trader still behind. Its seat must fail, and name the cause.
    Overdue {
        round: u32,
        period: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    BidOffer,
    BuySell,
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub kind: StepKind,
    pub round: u32,
    pub period: u32,
    pub time: u32,
    /// The protocol's `nobidoff` or `nobuysell`. The trader may act if it is 0.
    pub bars: u32,
    pub quotes: Quotes,
    pub trades: u32,
    /// The most steps that may follow in this period, in which a late trader could catch up.
    pub steps_left: u32,
}

#[derive(Clone, Copy, Debug)]
pub enum Notice<'a> {
    /// The request that is about to be put. All remote traders can then think at the same time.
    Coming(&'a Request<'a>),
    Outcome(Outcome<'a>),
    End {
        profit: i64,
        efficiency: i64,
    },
    Killed(Killed),
}

/// The result of a step.
#[derive(Clone, Copy, Debug)]
pub struct Outcome<'a> {
    /// Of the step that the trader answered, which for a late one has passed.
    pub kind: StepKind,
    pub status: i32,
    pub trades: u32,
    pub bids: &'a [Quote],
    pub offers: &'a [Quote],
    pub trade: Option<Trade>,
    pub quotes: Quotes,
}

/// The protocol's reasons, as far as they can occur here.
#[derive(Clone, Copy, Debug)]
pub enum Killed {
    NotResponding = 2,
    IllegalMessage = 3,
    Undecodable = 4,
    Unreadable = 6,
    MonitorError = 7,
    Abandoned = 8,
}

/// A trader's message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Reply {
    Accept(i64),
    Refuse(i64),
    Ready(i64),
    Test(i64),
    Bid(i64),
    Offer(i64),
    Buy(i64),
    Sell(i64),
    None,
    Quit(i64),
    /// A type that no trader may send.
    Other(i64),
}
