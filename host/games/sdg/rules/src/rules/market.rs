//! The state of a game between turns: accounts, store, and whose turn it is.

use serde::Serialize;

use super::store::Store;
use crate::{Derivative, Money, Settings, Variables};

/// Every JSON reader holds a score up to this exactly.
const MAX_SCORE: i128 = (1 << 53) - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Account {
    pub money: Money,
    pub playing: bool,
}

#[derive(Clone, Debug)]
pub struct Market {
    pub(crate) settings: Settings,
    pub(crate) accounts: Vec<Account>,
    pub(crate) store: Store,
    /// In an asynchronous game, the move.
    pub(crate) round: u32,
    pub(crate) current: usize,
    /// Whether the turn is no move, but the administrator's call to deliver or to finish.
    pub(super) is_call: bool,
    /// For the lot of an asynchronous game.
    pub(super) seed: u64,
    /// The players' and variables' names serve messages and files, never the rules.
    pub(crate) names: Vec<String>,
    pub(crate) variables: Variables,
}

impl Market {
    pub fn new(settings: &Settings, names: &[String], seed: u64) -> Self {
        let account = |seat| Account { money: settings.starting_account(seat), playing: true };
        let mut market = Market {
            settings: settings.clone(),
            accounts: (0..names.len()).map(account).collect(),
            store: Store::default(),
            round: 1,
            current: 0,
            is_call: false,
            seed,
            names: names.to_vec(),
            variables: Variables::default(),
        };
        market.begin();
        market
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn seat_of(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|other| other == name)
    }

    pub(crate) fn with_empty_store(&self) -> Market {
        Market { store: Store::default(), ..self.clone() }
    }

    pub fn accounts(&self) -> &[Account] {
        &self.accounts
    }

    /// Oldest first.
    pub fn store(&self) -> impl Iterator<Item = &Derivative> {
        self.store.iter()
    }

    pub fn derivative(&self, name: &str) -> Option<&Derivative> {
        self.store.get(name)
    }

    pub fn round(&self) -> u32 {
        self.round
    }

    /// The seat whose turn it is.
    pub fn current(&self) -> usize {
        self.current
    }

    /// Such as "round 3".
    pub fn moment(&self) -> String {
        self.settings.order.moment(self.round)
    }

    /// Its money. A late joiner's gain or loss is scaled up to the whole game's moves.
    pub fn score(&self, seat: usize) -> Money {
        let money = self.accounts[seat].money;
        let missed = i128::from(self.settings.first_move(seat)) - 1;
        if missed == 0 {
            return money;
        }
        let start = self.settings.starting_account(seat);
        let moves = i128::from(self.last_round());
        let gain = i128::from(money - start) * moves / (moves - missed);
        (i128::from(start) + gain).clamp(-MAX_SCORE, MAX_SCORE) as Money
    }

    pub(super) fn transfer(&mut self, from: usize, to: usize, amount: Money) {
        self.accounts[from].money -= amount;
        self.accounts[to].money += amount;
    }

    /// A removed player's derivatives leave the store, and their buyers get the price back even if
    /// that overdraws its account. What it had bought is cancelled without a refund.
    pub(super) fn remove(&mut self, seat: usize) -> Vec<Derivative> {
        self.accounts[seat].playing = false;
        let involves_it =
            |derivative: &&Derivative| derivative.creator == seat || derivative.buyer == Some(seat);
        let leaving: Vec<Derivative> = self.store.iter().filter(involves_it).cloned().collect();
        for derivative in &leaving {
            self.store.remove(&derivative.name);
            if let Some(buyer) = derivative.buyer.filter(|_| derivative.creator == seat) {
                self.transfer(seat, buyer, derivative.price);
            }
        }
        leaving
    }
}
