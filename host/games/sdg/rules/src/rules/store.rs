//! The derivatives, indexed so that judging a turn does not take longer as the store grows.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Derivative, DerivativeType, Money};

/// Counts derivatives in the order of their creation.
type Serial = u64;

/// Cheapest first.
type Offers = BTreeSet<(Money, Serial)>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Store {
    all: BTreeMap<Serial, Derivative>,
    by_name: BTreeMap<String, Serial>,
    for_sale: BTreeMap<DerivativeType, Offers>,
    /// `for_sale` again, by creator too.
    by_seller: BTreeMap<(usize, DerivativeType), Offers>,
    sold: BTreeSet<Serial>,
    next: Serial,
    /// What each change since the last `commit` replaced.
    undo: Vec<(Serial, Option<Derivative>)>,
}

impl Store {
    pub fn get(&self, name: &str) -> Option<&Derivative> {
        self.by_name.get(name).map(|serial| &self.all[serial])
    }

    pub fn iter(&self) -> impl Iterator<Item = &Derivative> {
        self.all.values()
    }

    pub fn sold(&self) -> impl Iterator<Item = &Derivative> {
        self.sold.iter().map(|serial| &self.all[serial])
    }

    pub fn cheapest(&self, of_type: &DerivativeType) -> Option<&Derivative> {
        self.for_sale.get(of_type)?.first().map(|(_, serial)| &self.all[serial])
    }

    /// The cheapest offer of each type, by type.
    pub fn cheapest_offers(&self) -> impl Iterator<Item = &Derivative> {
        self.for_sale.values().filter_map(BTreeSet::first).map(|(_, serial)| &self.all[serial])
    }

    /// A player's dearest offer of a type, if it has more than `most`.
    pub fn surplus(&self, seller: usize, of_type: &DerivativeType, most: usize) -> Option<&Derivative> {
        let offers = self.by_seller.get(&(seller, of_type.clone())).filter(|offers| offers.len() > most)?;
        offers.last().map(|(_, serial)| &self.all[serial])
    }

    /// Adds a derivative, or replaces the one with its name.
    pub fn put(&mut self, derivative: Derivative) {
        let serial = self.by_name.get(&derivative.name).copied().unwrap_or_else(|| {
            self.next += 1;
            self.next
        });
        let old = self.replace(serial, Some(derivative));
        self.undo.push((serial, old));
    }

    pub fn remove(&mut self, name: &str) {
        if let Some(&serial) = self.by_name.get(name) {
            let old = self.replace(serial, None);
            self.undo.push((serial, old));
        }
    }

    pub fn commit(&mut self) {
        self.undo.clear();
    }

    pub fn roll_back(&mut self) {
        while let Some((serial, old)) = self.undo.pop() {
            self.replace(serial, old);
        }
    }

    fn replace(&mut self, serial: Serial, new: Option<Derivative>) -> Option<Derivative> {
        let old = self.all.remove(&serial);
        if let Some(old) = &old {
            self.by_name.remove(&old.name);
            self.sold.remove(&serial);
            withdraw(&mut self.for_sale, &old.clause_types, (old.price, serial));
            withdraw(&mut self.by_seller, &(old.creator, old.clause_types.clone()), (old.price, serial));
        }
        if let Some(new) = new {
            self.by_name.insert(new.name.clone(), serial);
            if new.buyer.is_some() {
                self.sold.insert(serial);
            } else {
                self.for_sale.entry(new.clause_types.clone()).or_default().insert((new.price, serial));
                let seller = (new.creator, new.clause_types.clone());
                self.by_seller.entry(seller).or_default().insert((new.price, serial));
            }
            self.all.insert(serial, new);
        }
        old
    }
}

fn withdraw<K: Ord>(index: &mut BTreeMap<K, Offers>, key: &K, offer: (Money, Serial)) {
    if let Some(offers) = index.get_mut(key) {
        offers.remove(&offer);
        if offers.is_empty() {
            index.remove(key);
        }
    }
}
