//! Bazaar. Implement [`Player`] to decide everything, or only say what a purchase is worth and let
//! the search find the trades:
//!
//! ```
//! use wasmatch_sdk::bazaar::{Card, Player, Searcher, Strategy, Turn};
//!
//! struct Faces;
//!
//! impl Strategy for Faces {
//!     fn worth(cards: &[Card], _points: u32) -> u32 {
//!         cards.iter().filter(|card| card.face).count() as u32
//!     }
//! }
//! wasmatch_sdk::export_bazaar_player!(Searcher<Faces>);
//!
//! // It can be tested without WebAssembly:
//! let card = Card { price: [5, 0, 0, 0, 0].into(), face: true };
//! let turn = Turn::example(card.price, [9; 5].into(), vec![card]);
//! assert_eq!(Searcher::<Faces>::default().cards(&turn), [card]);
//! ```

mod pieces;
mod search;

#[doc(hidden)]
pub mod bindings {
    wit_bindgen::generate!({
        path: ["../../wit/common", "../../wit/bazaar"],
        world: "wasmatch:bazaar/bazaar",
        generate_all,
        pub_export_macro: true,
        export_macro_name: "export_bazaar",
        additional_derives: [PartialEq, Eq],
    });
}

use std::marker::PhantomData;

pub use bindings::wasmatch::bazaar::types::{Bag, Card, Equation, Exchange, Trade, Turn};
pub use pieces::trades;
pub use search::{MAX_TRADES, Plan, best_plan};

/// One value lives for the whole game.
pub trait Player: Default {
    fn setup(&mut self, equations: Vec<Equation>);

    fn pebble_or_trades(&mut self, turn: &Turn) -> Exchange;

    fn cards(&mut self, turn: &Turn) -> Vec<Card>;

    fn win(&mut self, _won: bool) {}
}

/// The goal of a search.
pub trait Strategy {
    /// What buying these cards, for these points, is worth.
    fn worth(cards: &[Card], points: u32) -> u32;
}

pub struct PurchasePoints;

impl Strategy for PurchasePoints {
    fn worth(_: &[Card], points: u32) -> u32 {
        points
    }
}

pub struct PurchaseSize;

impl Strategy for PurchaseSize {
    fn worth(cards: &[Card], _: u32) -> u32 {
        cards.len() as u32
    }
}

/// The player that follows a strategy. It draws only when no trade is possible.
pub struct Searcher<S>(Vec<Equation>, PhantomData<S>);

impl<S> Default for Searcher<S> {
    fn default() -> Self {
        Searcher(Vec::new(), PhantomData)
    }
}

impl<S: Strategy> Player for Searcher<S> {
    fn setup(&mut self, equations: Vec<Equation>) {
        self.0 = equations;
    }

    fn pebble_or_trades(&mut self, turn: &Turn) -> Exchange {
        if turn.bank.size() > 0
            && !trades(&self.0).iter().any(|trade| trade.is_possible(turn.wallet, turn.bank))
        {
            return Exchange::DrawPebble;
        }
        Exchange::Trades(best_plan::<S>(&self.0, turn, MAX_TRADES).trades)
    }

    /// After its trades, the best purchase is that of the plan which they came from.
    fn cards(&mut self, turn: &Turn) -> Vec<Card> {
        best_plan::<S>(&self.0, turn, 0).cards
    }
}

/// Makes a [`Player`] the component's export. Natively it does nothing.
#[macro_export]
macro_rules! export_bazaar_player {
    ($player:ty) => {
        const _: () = {
            use $crate::bazaar::bindings::{self, exports::wasmatch::bazaar::player::Guest};
            use $crate::bazaar::{Card, Equation, Exchange, Player, Turn};
            ::std::thread_local!(static PLAYER: ::std::cell::RefCell<$player> = ::std::default::Default::default());
            struct Export;
            impl Guest for Export {
                fn setup(equations: Vec<Equation>) {
                    PLAYER.with_borrow_mut(|player| player.setup(equations))
                }
                fn pebble_or_trades(turn: Turn) -> Exchange {
                    PLAYER.with_borrow_mut(|player| player.pebble_or_trades(&turn))
                }
                fn cards(turn: Turn) -> Vec<Card> {
                    PLAYER.with_borrow_mut(|player| player.cards(&turn))
                }
                fn win(won: bool) {
                    PLAYER.with_borrow_mut(|player| player.win(won))
                }
            }
            // Without this, a native build would call the whole player dead code.
            const _: fn(bool) = <Export as Guest>::win;
            #[cfg(target_arch = "wasm32")]
            bindings::export_bazaar!(Export with_types_in bindings);
        };
    };
}
