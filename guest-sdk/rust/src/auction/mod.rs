//! The Santa Fe double auction. A strategy is written once, as a buyer's: a seller gets a [`View`]
//! in which all prices are mirrored.
//!
//! ```
//! use wasmatch_sdk::auction::{Desk, Role, Step, Trader, View};
//!
//! #[derive(Default)]
//! struct Shaver;
//!
//! impl Trader for Shaver {
//!     fn bid(&mut self, view: &View) -> Option<i32> {
//!         Some(view.bid.map_or(view.lowest, |bid| bid + 1)).filter(|&price| price < view.value)
//!     }
//! }
//! wasmatch_sdk::export_auction_player!(Shaver);
//!
//! // It can be tested without WebAssembly:
//! let mut desk = Desk::<Shaver>::example(Role::Seller, &[300]);
//! assert_eq!(desk.make_quote(Step { time: 1, bid: None, offer: None, trades: 0, status: 0 }), Some(2000));
//! ```

mod desk;

#[doc(hidden)]
pub mod bindings {
    wit_bindgen::generate!({
        path: ["../../wit/common", "../../wit/auction"],
        world: "wasmatch:auction/auction",
        generate_all,
        pub_export_macro: true,
        export_macro_name: "export_auction",
    });
}

pub use bindings::wasmatch::auction::types::{Attendance, Event, Game, Period, Quote, Role, Step, Trade};
pub use desk::Desk;

/// A strategy. One value lives for the whole game.
pub trait Trader: Default {
    /// Whether it plays, and whether `observe` gets quotes as well as trades.
    fn start(&mut self, _game: &Game) -> Attendance {
        Attendance::Trades
    }

    /// The period as it really is, not mirrored.
    fn begin_period(&mut self, _period: &Period) {}

    fn observe(&mut self, _news: News) {}

    /// A bid, which counts only if it is above the standing one. It is kept within the limits.
    fn bid(&mut self, view: &View) -> Option<i32>;

    /// Whether to buy at `offer`. By default, whenever that is profitable.
    fn buy(&mut self, view: &View, offer: i32) -> bool {
        offer < view.value
    }
}

/// An event as a buyer sees it.
#[derive(Clone, Copy, Debug)]
pub enum News {
    Bid(i32),
    Offer(i32),
    Trade { price: i32, took_offer: bool, is_mine: bool },
}

/// One step as a buyer sees it. For a seller, each price p is shown as `lowest + highest - p`, so
/// that its offers are bids and its costs are values.
#[derive(Clone, Copy, Debug)]
pub struct View {
    pub role: Role,
    /// The limits on prices.
    pub lowest: i32,
    pub highest: i32,
    /// The next token, and this period's best and worst.
    pub value: i32,
    pub first: i32,
    pub last: i32,
    pub bid: Option<i32>,
    pub offer: Option<i32>,
    /// Whether the standing bid is this trader's.
    pub holds_bid: bool,
    /// From 1 to `times`.
    pub time: i32,
    pub times: i32,
    /// The time since anybody traded in this period, and since this trader did.
    pub idle: i32,
    pub own_idle: i32,
    /// The lowest and highest price of the period before, in this round.
    pub previous_prices: Option<(i32, i32)>,
    /// See the WIT's `step`.
    pub status: i32,
}

impl View {
    /// The real price for one in this view, and the other way round.
    pub fn real(&self, price: i32) -> i32 {
        if self.role == Role::Buyer { price } else { self.lowest + self.highest - price }
    }

    /// The highest bid that makes sense: a profitable one, and not above the offer.
    pub fn cap(&self) -> i32 {
        self.offer.map_or(self.value - 1, |offer| offer.min(self.value - 1))
    }
}

/// Makes a [`Trader`] the component's export. Natively it does nothing.
#[macro_export]
macro_rules! export_auction_player {
    ($trader:ty) => {
        const _: () = {
            use $crate::auction::bindings::{self, exports::wasmatch::auction::player::Guest};
            use $crate::auction::{Attendance, Desk, Event, Game, Period, Step};
            ::std::thread_local!(static DESK: ::std::cell::RefCell<Desk<$trader>> = ::std::default::Default::default());
            struct Export;
            impl Guest for Export {
                fn start(game: Game) -> Attendance {
                    DESK.with_borrow_mut(|desk| desk.start(game))
                }
                fn begin_period(period: Period) {
                    DESK.with_borrow_mut(|desk| desk.begin_period(period))
                }
                fn observe(events: Vec<Event>) {
                    DESK.with_borrow_mut(|desk| desk.observe(&events))
                }
                fn make_quote(step: Step) -> Option<u32> {
                    DESK.with_borrow_mut(|desk| desk.make_quote(step))
                }
                fn accept(step: Step) -> bool {
                    DESK.with_borrow_mut(|desk| desk.accept(step))
                }
            }
            // Without this, a native build would call the whole trader dead code.
            const _: fn(Step) -> bool = <Export as Guest>::accept;
            #[cfg(target_arch = "wasm32")]
            bindings::export_auction!(Export with_types_in bindings);
        };
    };
}
