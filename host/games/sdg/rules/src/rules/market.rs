//! The state of a game between turns: accounts, store, and whose turn it is.

use serde::Serialize;

use super::store::Store;
use crate::{Derivative, Money, Settings, Variables};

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
    pub(crate) round: u32,
    pub(crate) current: usize,
    /// The players' and variables' names serve messages and files, never the rules.
    pub(crate) names: Vec<String>,
    pub(crate) variables: Variables,
}

impl Market {
    pub fn new(settings: &Settings, names: &[String]) -> Self {
        Market {
            settings: settings.clone(),
            accounts: vec![Account { money: settings.initial_money, playing: true }; names.len()],
            store: Store::default(),
            round: 1,
            current: 0,
            names: names.to_vec(),
            variables: Variables::default(),
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn accounts(&self) -> &[Account] {
        &self.accounts
    }

    /// Oldest first.
    pub fn store(&self) -> impl Iterator<Item = &Derivative> {
        self.store.iter()
    }

    pub fn round(&self) -> u32 {
        self.round
    }

    /// The seat whose turn it is.
    pub fn current(&self) -> usize {
        self.current
    }

    /// In the closing rounds, creating and buying are ignored.
    pub fn is_closing(&self) -> bool {
        self.round > self.settings.max_turns
    }

    pub fn is_over(&self) -> bool {
        let has_two_players = self.accounts.iter().filter(|account| account.playing).nth(1).is_some();
        !has_two_players || (self.is_closing() && self.store.sold().next().is_none())
    }

    /// Passes the turn to the next player who is still in the game.
    pub(super) fn advance(&mut self) {
        self.store.commit();
        let seats = self.accounts.len();
        let next = (self.current + 1..=self.current + seats).find(|seat| self.accounts[seat % seats].playing);
        if let Some(next) = next {
            self.round += u32::from(next >= seats);
            self.current = next % seats;
        }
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
