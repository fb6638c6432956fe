//! The Specker Derivative Game. This is a whole, legal player:
//!
//! ```
//! use wasmatch_sdk::sdg::{self, Clause, Derivative, Literal, Plan, Player, Turn};
//!
//! #[derive(Default)]
//! struct Bargains;
//!
//! impl Player for Bargains {
//!     fn trade(&mut self, plan: &mut Plan) {
//!         for offer in plan.for_sale().into_iter().filter(|offer| offer.price < 500_000) {
//!             plan.buy(offer);
//!         }
//!     }
//!     fn deliver(&mut self, turn: &Turn, sold: &Derivative) -> Vec<Clause> {
//!         sdg::simplest_material(&sold.clause_types, &turn.settings)
//!     }
//!     fn finish(&mut self, _: &Turn, material: &[Clause]) -> Vec<Literal> {
//!         sdg::variables(material) // all true
//!     }
//! }
//! wasmatch_sdk::export_sdg_player!(Bargains);
//!
//! // It can be tested without WebAssembly:
//! let turn = Turn::example(vec![Derivative::for_sale("cheap", 1, 400_000, &[(1, 1)])]);
//! assert_eq!(sdg::take_turn(&mut Bargains, &turn), [sdg::Transaction::Buy("cheap".into())]);
//! ```

mod example;
mod material;
mod plan;

#[doc(hidden)]
pub mod bindings {
    wit_bindgen::generate!({
        path: ["../../wit/common", "../../wit/sdg"],
        world: "wasmatch:sdg/sdg",
        generate_all,
        pub_export_macro: true,
        export_macro_name: "export_sdg",
        additional_derives: [PartialEq, Eq, PartialOrd, Ord],
    });
}

pub use bindings::wasmatch::sdg::types::{
    Account, Clause, ClauseType, Delivery, Derivative, Duties, Literal, Offer, Payment, Product, Settings,
    Transaction, Turn, Undercut,
};
pub use material::{quality, simplest_material, variables};
pub use plan::Plan;

/// The highest price, and what a perfect product pays.
pub const MILLION: u32 = 1_000_000;

/// A strategy. One value lives for the whole match.
pub trait Player: Default {
    /// Buys and offers. If that leaves a duty undone, [`Plan::keep_the_rules`] does it.
    fn trade(&mut self, plan: &mut Plan);

    /// The raw material for a derivative that was bought from this player.
    fn deliver(&mut self, turn: &Turn, sold: &Derivative) -> Vec<Clause>;

    /// One literal for each variable: `3` makes variable 3 true, and `-3` makes it false.
    fn finish(&mut self, turn: &Turn, material: &[Clause]) -> Vec<Literal>;
}

/// A whole turn: finishes first, which brings money in, then deliveries, then trade.
pub fn take_turn(player: &mut impl Player, turn: &Turn) -> Vec<Transaction> {
    let mut plan = Plan::new(turn);
    for derivative in &turn.store {
        if let Some(material) = derivative.raw_material.as_ref().filter(|_| derivative.buyer == Some(turn.me))
        {
            plan.finish(derivative, player.finish(turn, material));
        }
    }
    for derivative in turn.owed_deliveries() {
        plan.deliver(derivative, player.deliver(turn, derivative));
    }
    if !turn.closing {
        player.trade(&mut plan);
        plan.keep_the_rules();
    }
    plan.into_transactions()
}

impl Turn {
    /// This player's derivatives that are sold and not yet paid out.
    pub fn liabilities(&self) -> impl Iterator<Item = &Derivative> {
        self.store.iter().filter(|derivative| derivative.creator == self.me && derivative.buyer.is_some())
    }

    pub fn owed_deliveries(&self) -> impl Iterator<Item = &Derivative> {
        self.liabilities().filter(|derivative| derivative.raw_material.is_none())
    }
}

/// Makes a [`Player`] the component's export. Natively it does nothing.
#[macro_export]
macro_rules! export_sdg_player {
    ($player:ty) => {
        const _: () = {
            use $crate::sdg::{Transaction, Turn, bindings};
            ::std::thread_local!(static PLAYER: ::std::cell::RefCell<$player> = ::std::default::Default::default());
            struct Export;
            impl bindings::exports::wasmatch::sdg::player::Guest for Export {
                fn take_turn(turn: Turn) -> Vec<Transaction> {
                    PLAYER.with_borrow_mut(|player| $crate::sdg::take_turn(player, &turn))
                }
            }
            // Without this, a native build would call the whole player dead code.
            const _: fn(Turn) -> Vec<Transaction> = <Export as bindings::exports::wasmatch::sdg::player::Guest>::take_turn;
            #[cfg(target_arch = "wasm32")]
            bindings::export_sdg!(Export with_types_in bindings);
        };
    };
}
