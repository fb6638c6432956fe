//! What a player owes in a turn. It is fixed when the turn begins.

use std::collections::BTreeMap;

use serde::Serialize;
use wasmatch_core::text::excerpt;

use super::{Market, Rule, Violation};
use crate::{DerivativeType, Millions, Money};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Duties {
    pub deliver: Vec<String>,
    pub finish: Vec<String>,
    pub undercut: Vec<Undercut>,
    pub create: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct Undercut {
    pub clause_types: DerivativeType,
    /// None where it would be below zero.
    pub max_price: Option<Money>,
}

/// The trading that a turn did.
#[derive(Default)]
pub(super) struct Trading {
    pub bought: bool,
    pub lowest_offers: BTreeMap<DerivativeType, Money>,
}

impl Market {
    /// What the current player owes.
    pub fn duties(&self) -> Duties {
        let mut duties = Duties::default();
        for derivative in self.store.sold() {
            match derivative.raw_material {
                None if derivative.creator == self.current => duties.deliver.push(derivative.name.clone()),
                Some(_) if derivative.buyer == Some(self.current) => {
                    duties.finish.push(derivative.name.clone())
                }
                _ => {}
            }
        }
        if self.is_closing() || self.settings.is_asynchronous() {
            return duties;
        }
        let mut types_without_room = 0;
        for offer in self.store.cheapest_offers() {
            let max_price = Some(offer.price - self.settings.min_difference).filter(|&price| price >= 0);
            types_without_room += u64::from(
                max_price.is_none() && self.settings.can_deliver(offer.clause_types.clause_types()),
            );
            if offer.creator != self.current {
                duties.undercut.push(Undercut { clause_types: offer.clause_types.clone(), max_price });
            }
        }
        // Nobody can be made to create when no price is legal for any type.
        duties.create = self.settings.must_create && types_without_room < self.settings.type_count();
        duties
    }
}

impl Duties {
    pub fn is_empty(&self) -> bool {
        *self == Duties::default()
    }

    /// Judges the end of a turn, with `market` as the turn left it.
    pub(super) fn check(&self, market: &Market, trading: &Trading) -> Result<(), Violation> {
        // A derivative may have left with a bankrupt player, and its name be in use again.
        let still_sold =
            |name: &String| market.store.get(name).filter(|derivative| derivative.buyer.is_some());
        if let Some(derivative) =
            self.deliver.iter().filter_map(still_sold).find(|d| d.raw_material.is_none())
        {
            let name = excerpt(&derivative.name);
            let wanted = &derivative.clause_types;
            return Rule::MustDeliver
                .broken(format!("{name} was bought, so raw material of type {wanted} was due this turn"));
        }
        if let Some(derivative) = self.finish.iter().find_map(still_sold) {
            let name = excerpt(&derivative.name);
            return Rule::MustFinish
                .broken(format!("the raw material of {name} has come, so an assignment was due this turn"));
        }
        if !trading.bought {
            self.check_reoffers(trading)?;
        }
        if self.create && trading.lowest_offers.is_empty() {
            return Rule::MustCreate
                .broken("it created nothing; with mustCreate, each turn creates at least one derivative");
        }
        Ok(())
    }

    /// A player who buys nothing must undercut every type whose cheapest offer is another's.
    fn check_reoffers(&self, trading: &Trading) -> Result<(), Violation> {
        if let Some(Undercut { clause_types, .. }) =
            self.undercut.iter().find(|duty| duty.max_price.is_none())
        {
            return Rule::BuyOrUndercut.broken(format!(
                "it bought nothing, and {clause_types} is too cheap to undercut; it had to buy a derivative"
            ));
        }
        for Undercut { clause_types, max_price } in &self.undercut {
            let max_price = max_price.unwrap_or_default();
            if trading.lowest_offers.get(clause_types).is_none_or(|&price| price > max_price) {
                return Rule::BuyOrUndercut.broken(format!(
                    "it bought nothing and did not undercut {clause_types}; it had to buy a derivative, or create one of that type at {} or less",
                    Millions(max_price)
                ));
            }
        }
        Ok(())
    }
}
