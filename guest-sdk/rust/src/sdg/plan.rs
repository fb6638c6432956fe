//! Builds a turn that keeps the rules.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    Clause, ClauseType, Delivery, Derivative, Literal, MILLION, Offer, Product, Transaction, Turn, quality,
};

/// A turn in the making. It refuses what would break a rule or empty the account.
pub struct Plan<'a> {
    turn: &'a Turn,
    transactions: Vec<Transaction>,
    cash: i64,
    names: BTreeSet<&'a str>,
    /// The names of its own choice that the player has offered in this turn.
    new_names: BTreeSet<String>,
    next_name: u32,
    bought: BTreeSet<&'a str>,
    /// The prices of the unsold derivatives, with this turn's changes.
    prices: BTreeMap<Vec<ClauseType>, BTreeSet<u32>>,
    /// The lowest price of each type that this turn offers.
    offered: BTreeMap<Vec<ClauseType>, u32>,
}

impl<'a> Plan<'a> {
    pub fn new(turn: &'a Turn) -> Self {
        let mut prices: BTreeMap<_, BTreeSet<u32>> = BTreeMap::new();
        for derivative in turn.store.iter().filter(|derivative| derivative.buyer.is_none()) {
            prices.entry(derivative.clause_types.clone()).or_default().insert(derivative.price);
        }
        Plan {
            turn,
            transactions: Vec::new(),
            cash: turn.accounts[turn.me as usize].money,
            names: turn.store.iter().map(|derivative| derivative.name.as_str()).collect(),
            new_names: BTreeSet::new(),
            next_name: 0,
            bought: BTreeSet::new(),
            prices,
            offered: BTreeMap::new(),
        }
    }

    pub fn turn(&self) -> &'a Turn {
        self.turn
    }

    /// The money that is sure to be in the account at this point of the turn.
    pub fn cash(&self) -> i64 {
        self.cash
    }

    /// The other players' unsold derivatives, cheapest first.
    pub fn for_sale(&self) -> Vec<&'a Derivative> {
        let mut offers: Vec<_> =
            self.turn.store.iter().filter(|derivative| self.may_buy(derivative)).collect();
        offers.sort_by_key(|derivative| derivative.price);
        offers
    }

    fn may_buy(&self, derivative: &Derivative) -> bool {
        derivative.creator != self.turn.me
            && derivative.buyer.is_none()
            && !self.bought.contains(derivative.name.as_str())
    }

    /// Returns false, and does nothing, if it is not for sale or would take all the cash.
    pub fn buy(&mut self, derivative: &'a Derivative) -> bool {
        if !self.may_buy(derivative) || self.cash <= derivative.price.into() {
            return false;
        }
        self.cash -= i64::from(derivative.price);
        self.bought.insert(&derivative.name);
        if let Some(prices) = self.prices.get_mut(&derivative.clause_types) {
            prices.remove(&derivative.price);
        }
        self.transactions.push(Transaction::Buy(derivative.name.clone()));
        true
    }

    pub fn has_bought(&self) -> bool {
        !self.bought.is_empty()
    }

    /// The highest price at which this type may be offered now. None if no price is low enough.
    pub fn max_price(&self, clause_types: &[ClauseType]) -> Option<u32> {
        match self.prices.get(&as_set(clause_types)).and_then(BTreeSet::first) {
            Some(cheapest) => cheapest.checked_sub(self.turn.settings.min_difference),
            None => Some(MILLION),
        }
    }

    /// Offers a derivative under a free name. Returns false, and does nothing, if the type or price
    /// is illegal or the type could not be delivered.
    pub fn offer(&mut self, clause_types: &[ClauseType], price: u32) -> bool {
        let (settings, clause_types) = (&self.turn.settings, as_set(clause_types));
        let is_shape = |shape: &ClauseType| {
            (1..=settings.max_clause_length).contains(&shape.length) && shape.positive <= shape.length
        };
        let is_legal = (1..=settings.max_type_length as usize).contains(&clause_types.len())
            && clause_types.iter().all(is_shape)
            && settings.can_deliver(&clause_types)
            && self.max_price(&clause_types).is_some_and(|most| price <= most);
        if is_legal {
            let name = self.free_name();
            self.prices.entry(clause_types.clone()).or_default().insert(price);
            self.offered.insert(clause_types.clone(), price);
            self.transactions.push(Transaction::Create(Offer { name, price, clause_types }));
        }
        is_legal
    }

    /// As [`Plan::offer`], under a name of your own. It also returns false if that is taken or illegal.
    pub fn offer_as(&mut self, name: &str, clause_types: &[ClauseType], price: u32) -> bool {
        let is_unwritable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
        let is_legal =
            (1..=100).contains(&name.chars().count()) && name.trim() == name && !name.contains(is_unwritable);
        let is_free = !self.names.contains(name)
            && !self
                .transactions
                .iter()
                .any(|it| matches!(it, Transaction::Create(offer) if offer.name == name));
        if !(is_legal && is_free && self.offer(clause_types, price)) {
            return false;
        }
        if let Some(Transaction::Create(offer)) = self.transactions.last_mut() {
            offer.name = name.into();
        }
        self.new_names.insert(name.into());
        true
    }

    /// A name that is neither in the store nor was given out before in this turn.
    pub fn free_name(&mut self) -> String {
        loop {
            self.next_name += 1;
            let name = format!("p{}-r{}-{}", self.turn.me, self.turn.round, self.next_name);
            if !self.names.contains(name.as_str()) && !self.new_names.contains(&name) {
                return name;
            }
        }
    }

    /// The types still to be undercut, each with the highest price that will do. None if that is
    /// impossible, and the player has to buy.
    pub fn required_undercuts(&self) -> Option<Vec<(&'a [ClauseType], u32)>> {
        let mut required = Vec::new();
        for duty in self.turn.duties.undercut.iter().filter(|_| !self.has_bought()) {
            let price = duty.max_price.filter(|_| self.turn.settings.can_deliver(&duty.clause_types))?;
            if !self.offered.contains_key(&duty.clause_types) {
                required.push((duty.clause_types.as_slice(), price));
            }
        }
        Some(required)
    }

    /// Whether this turn must still create a derivative.
    pub fn must_create(&self) -> bool {
        self.turn.duties.create && self.offered.is_empty()
    }

    /// Does what the turn still owes the market: undercuts by the least amount, or where it cannot,
    /// buys the cheapest offer. Then, if it must create, it asks the highest legal price.
    pub fn keep_the_rules(&mut self) {
        match self.required_undercuts() {
            Some(required) => {
                required.into_iter().for_each(|(clause_types, price)| _ = self.offer(clause_types, price))
            }
            None => {
                if let Some(cheapest) = self.for_sale().first().filter(|cheapest| !self.buy(cheapest)) {
                    // Nothing else is legal, so this bankrupts the player.
                    self.transactions.push(Transaction::Buy(cheapest.name.clone()));
                }
            }
        }
        if self.must_create() {
            self.turn
                .settings
                .derivative_types()
                .any(|of_type| self.max_price(&of_type).is_some_and(|price| self.offer(&of_type, price)));
        }
    }

    pub fn deliver(&mut self, sold: &Derivative, raw_material: Vec<Clause>) {
        self.transactions.push(Transaction::Deliver(Delivery { name: sold.name.clone(), raw_material }));
    }

    pub fn finish(&mut self, bought: &Derivative, assignment: Vec<Literal>) {
        let quality = quality(bought.raw_material.as_deref().unwrap_or_default(), &assignment);
        // A creator who cannot pay is removed, and the price comes back instead.
        self.cash += i64::from(self.turn.settings.pays(quality, bought.price).min(bought.price));
        self.transactions.push(Transaction::Finish(Product { name: bought.name.clone(), assignment }));
    }

    pub fn into_transactions(self) -> Vec<Transaction> {
        self.transactions
    }
}

fn as_set(clause_types: &[ClauseType]) -> Vec<ClauseType> {
    let mut set = clause_types.to_vec();
    set.sort_unstable();
    set.dedup();
    set
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kept(turn: &Turn) -> Vec<Transaction> {
        let mut plan = Plan::new(turn);
        plan.keep_the_rules();
        plan.into_transactions()
    }

    #[test]
    fn an_idle_turn_undercuts_under_a_free_name() {
        let turn = Turn::example(vec![Derivative::for_sale("p0-r1-1", 1, 630_000, &[(1, 1)])]);
        let offer = Offer {
            name: "p0-r1-2".into(),
            price: 620_000,
            clause_types: turn.store[0].clause_types.clone(),
        };
        assert_eq!(kept(&turn), [Transaction::Create(offer)]);
    }

    #[test]
    fn a_name_of_ones_own_is_offered_once_and_only_if_it_is_free() {
        let turn = Turn::example(vec![Derivative::for_sale("theirs", 1, 900_000, &[(1, 1)])]);
        let (mut plan, of_type) = (Plan::new(&turn), &turn.store[0].clause_types);
        let names = ["theirs", " blank", "p0-r1-2", "p0-r1-2"];
        let prices = [800_000, 700_000, 600_000, 500_000];
        let offered: Vec<bool> =
            names.iter().zip(prices).map(|(name, price)| plan.offer_as(name, of_type, price)).collect();
        assert_eq!(offered, [false, false, true, false]);
        assert_eq!(plan.free_name(), "p0-r1-3");
    }

    #[test]
    fn what_cannot_be_undercut_or_delivered_is_bought() {
        let free = Turn::example(vec![Derivative::for_sale("d", 1, 9_999, &[(1, 1)])]);
        let mut impossible = Turn::example(vec![Derivative::for_sale("d", 1, 900_000, &[(3, 3)])]);
        impossible.settings.max_vars = 2;
        for turn in [free, impossible] {
            assert_eq!(kept(&turn), [Transaction::Buy("d".into())]);
        }
    }
}
