//! One turn: its transactions in order, and then its duties.

use std::collections::BTreeMap;

use wasmatch_core::Cause;
use wasmatch_core::text::excerpt;

use super::duties::Trading;
use super::material::{check_raw_material, payment};
use super::{Market, Rule, Violation};
use crate::{
    ClauseType, Derivative, DerivativeType, Literal, MILLION, Millions, Money, RawMaterial, Settings,
    Transaction,
};

const MAX_NAME_CHARS: usize = 100;

/// What a turn did.
#[derive(Clone, Debug)]
pub struct Report {
    pub seat: usize,
    pub round: u32,
    /// Whether creating and buying were ignored.
    pub closing: bool,
    /// The transactions that counted. Empty if the turn was void.
    pub steps: Vec<Step>,
    /// Why the turn was void and its player removed.
    pub violation: Option<Violation>,
    pub removals: Vec<Removed>,
}

#[derive(Clone, Debug)]
pub struct Removed {
    pub seat: usize,
    pub cause: Cause,
    pub detail: String,
}

#[derive(Clone, Debug)]
pub struct Step {
    /// The transaction's index in the turn.
    pub index: usize,
    /// The derivative with that transaction's part filled in.
    pub derivative: Derivative,
    /// The money that changed hands.
    pub paid: Money,
    /// The names of the offers that `maxOffers` took from the store to make room for this one.
    pub displaced: Vec<String>,
}

/// A turn in progress.
struct Progress<'a> {
    market: &'a mut Market,
    me: usize,
    trading: Trading,
    /// The derivatives that left the store with a player who went bankrupt in this turn.
    gone: BTreeMap<String, Derivative>,
    removals: Vec<Removed>,
    /// By the transaction in hand.
    displaced: Vec<String>,
}

/// None for a transaction that is ignored or skipped.
type Applied = Result<Option<(Derivative, Money)>, Violation>;

impl Market {
    /// Plays the current player's turn. One violation voids all of it and removes the player.
    pub fn take_turn(&mut self, transactions: &[Transaction]) -> Report {
        self.take_vetted_turn(transactions, |_, _| Ok(()))
    }

    /// As `take_turn`, but `vet` may object to each transaction, given its index, before it applies.
    pub(crate) fn take_vetted_turn(
        &mut self,
        transactions: &[Transaction],
        vet: impl Fn(usize, &Market) -> Result<(), Violation>,
    ) -> Report {
        let Market { current: seat, round, .. } = *self;
        let closing = self.is_closing();
        let accounts = self.accounts.clone();
        let mut turn = Progress {
            market: self,
            me: seat,
            trading: Trading::default(),
            gone: BTreeMap::new(),
            removals: Vec::new(),
            displaced: Vec::new(),
        };
        match turn.play(transactions, vet) {
            Ok(steps) => {
                let removals = turn.removals;
                self.advance();
                Report { seat, round, closing, steps, violation: None, removals }
            }
            Err(violation) => {
                self.store.roll_back();
                self.accounts = accounts;
                let report = self.forfeit(Cause::RuleViolation, violation.to_string());
                Report { violation: Some(violation), ..report }
            }
        }
    }

    /// Removes the current player in place of its turn.
    pub fn forfeit(&mut self, cause: Cause, detail: String) -> Report {
        let Market { current: seat, round, .. } = *self;
        let closing = self.is_closing();
        self.remove(seat);
        self.advance();
        Report {
            seat,
            round,
            closing,
            steps: Vec::new(),
            violation: None,
            removals: vec![Removed { seat, cause, detail }],
        }
    }
}

impl Progress<'_> {
    fn play(
        &mut self,
        transactions: &[Transaction],
        vet: impl Fn(usize, &Market) -> Result<(), Violation>,
    ) -> Result<Vec<Step>, Violation> {
        let duties = self.market.duties();
        let mut steps = Vec::new();
        for (index, transaction) in transactions.iter().enumerate() {
            if self.market.is_closing()
                && matches!(transaction, Transaction::Create { .. } | Transaction::Buy(_))
            {
                continue;
            }
            let applied = vet(index, self.market).and_then(|()| self.apply(transaction));
            if let Some((derivative, paid)) = applied.map_err(|violation| violation.by(index, transaction))? {
                steps.push(Step { index, derivative, paid, displaced: std::mem::take(&mut self.displaced) });
            }
            // A bankrupt player is out at once: it does no more and owes no more.
            if !self.market.accounts[self.me].playing {
                return Ok(steps);
            }
        }
        duties.check(self.market, &self.trading)?;
        Ok(steps)
    }

    fn apply(&mut self, transaction: &Transaction) -> Applied {
        let stored = self.market.store.get(transaction.name()).cloned();
        match (transaction, stored, self.gone.get(transaction.name())) {
            (Transaction::Create { name, price, clause_types }, None, _) => {
                self.create(name, *price, clause_types)
            }
            (Transaction::Create { .. }, Some(_), _) => {
                Rule::UniqueName.broken("that name is in the store; choose one that is not")
            }
            (Transaction::Buy(_), Some(derivative), _) => self.buy(derivative),
            (Transaction::Deliver { raw_material, .. }, Some(derivative), _) => {
                self.deliver(derivative, raw_material)
            }
            (Transaction::Finish { assignment, .. }, Some(derivative), _) => {
                self.finish(derivative, assignment)
            }
            // The player could not have known that these would go, and a skipped buy still counts.
            (Transaction::Buy(_), None, Some(gone)) => {
                self.trading.bought = true;
                Ok(Some((Derivative { buyer: Some(self.me), raw_material: None, ..gone.clone() }, 0)))
            }
            (_, None, Some(_)) => Ok(None),
            (_, None, None) => {
                Rule::InStore.broken("the store has no derivative of that name; name one that it has")
            }
        }
    }

    fn create(&mut self, name: &str, price: Money, clause_types: &[ClauseType]) -> Applied {
        let settings = &self.market.settings;
        let clause_types = check_offer(settings, name, price, clause_types)?;
        if let Some(cheapest) = self.market.store.cheapest(&clause_types) {
            let max_price = cheapest.price - settings.min_difference;
            if price > max_price {
                let legal = if max_price < 0 {
                    "no price is low enough until that is sold".into()
                } else {
                    format!("the price may be {} at most", Millions(max_price))
                };
                return Rule::MinDifference.broken(format!(
                    "it asks {}, but {} of the same type {clause_types} is for sale at {}; {legal}",
                    Millions(price),
                    excerpt(&cheapest.name),
                    Millions(cheapest.price)
                ));
            }
        }
        self.trading.lowest_offers.insert(clause_types.clone(), price);
        let derivative = Derivative {
            name: name.into(),
            creator: self.me,
            price,
            clause_types,
            buyer: None,
            raw_material: None,
        };
        self.market.store.put(derivative.clone());
        self.keep_to_max_offers(&derivative.clause_types);
        Ok(Some((derivative, 0)))
    }

    fn keep_to_max_offers(&mut self, of_type: &DerivativeType) {
        let Some(most) = self.market.settings.max_offers else { return };
        while let Some(dearest) = self.market.store.surplus(self.me, of_type, most as usize) {
            let name = dearest.name.clone();
            self.market.store.remove(&name);
            self.displaced.push(name);
        }
    }

    fn buy(&mut self, mut derivative: Derivative) -> Applied {
        if derivative.creator == self.me {
            return Rule::NotOwn
                .broken("it is the player's own; only other players' derivatives may be bought");
        }
        if let Some(buyer) = derivative.buyer.replace(self.me) {
            return Rule::BoughtOnce.broken(format!(
                "{} has bought it already; only unsold derivatives may be bought",
                self.name(buyer)
            ));
        }
        self.trading.bought = true;
        let paid = self.pay(self.me, derivative.creator, derivative.price, &derivative.name, |market| {
            market.store.put(derivative.clone())
        });
        Ok(Some((derivative, paid)))
    }

    fn deliver(&mut self, mut derivative: Derivative, raw_material: &RawMaterial) -> Applied {
        if derivative.creator != self.me {
            return Rule::CreatorDelivers
                .broken(format!("only its creator, {}, may deliver", self.name(derivative.creator)));
        }
        if derivative.buyer.is_none() {
            return Rule::DeliverOnce
                .broken("nobody has bought it; deliver in the first turn after the purchase");
        }
        if derivative.raw_material.replace(raw_material.clone()).is_some() {
            return Rule::DeliverOnce.broken("it has its raw material already; deliver only once");
        }
        check_raw_material(self.market, raw_material, &derivative.clause_types)?;
        self.market.store.put(derivative.clone());
        Ok(Some((derivative, 0)))
    }

    fn finish(&mut self, derivative: Derivative, assignment: &[Literal]) -> Applied {
        if derivative.buyer != Some(self.me) {
            return Rule::BuyerFinishes.broken("the player has not bought it; only its buyer may finish it");
        }
        let Some(raw_material) = &derivative.raw_material else {
            return Rule::BuyerFinishes
                .broken("its raw material has not come; finish in the first turn after the delivery");
        };
        let owed = payment(self.market, raw_material, assignment, derivative.price)?;
        let paid = self.pay(derivative.creator, self.me, owed, &derivative.name, |market| {
            market.store.remove(&derivative.name)
        });
        Ok(Some((derivative, paid)))
    }

    /// A player who cannot pay is removed, and neither the payment nor `deal` happens. One that is
    /// left with exactly nothing, and has no credit, pays and is then removed. Returns what was paid.
    fn pay(
        &mut self,
        from: usize,
        to: usize,
        amount: Money,
        name: &str,
        deal: impl FnOnce(&mut Market),
    ) -> Money {
        let had = self.market.accounts[from].money;
        let credit = self.market.settings.credit_limit;
        let can_pay = had + credit >= amount;
        if can_pay {
            self.market.transfer(from, to, amount);
            deal(self.market);
        }
        if had - amount < self.market.settings.lowest_account() {
            let rule = match credit {
                0 => "an account must stay above zero".into(),
                _ => format!("a debt may be {} at most (creditLimit)", Millions(credit)),
            };
            let detail = format!(
                "had {} million and owed {} for {}; {rule}",
                Millions(had),
                Millions(amount),
                excerpt(name)
            );
            self.removals.push(Removed { seat: from, cause: Cause::Bankrupt, detail });
            self.gone.extend(
                self.market.remove(from).into_iter().map(|derivative| (derivative.name.clone(), derivative)),
            );
        }
        if can_pay { amount } else { 0 }
    }

    fn name(&self, seat: usize) -> String {
        excerpt(&self.market.names[seat])
    }
}

/// The rules for a new derivative that do not depend on the store.
pub(crate) fn check_offer(
    settings: &Settings,
    name: &str,
    price: Money,
    clause_types: &[ClauseType],
) -> Result<DerivativeType, Violation> {
    // A name has to come back from an XML file as it went in.
    let is_unwritable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    if name.is_empty()
        || name.chars().count() > MAX_NAME_CHARS
        || name.trim() != name
        || name.contains(is_unwritable)
    {
        return Rule::LegalName.broken(format!(
            "a name has 1 to {MAX_NAME_CHARS} characters, no control characters, and no blank at either end"
        ));
    }
    if !(0..=MILLION).contains(&price) {
        return Rule::PriceRange
            .broken(format!("it asks {} million; a price is from 0 to 1 million", Millions(price)));
    }
    if !(1..=settings.max_type_length as usize).contains(&clause_types.len()) {
        return Rule::LegalType.broken(format!(
            "its type has {} clause types; it may have 1 to {} (maxTypeLength)",
            clause_types.len(),
            settings.max_type_length
        ));
    }
    let most = i64::from(settings.max_clause_length);
    if let Some(wrong) =
        clause_types.iter().find(|t| !(1..=most).contains(&t.length) || !(0..=t.length).contains(&t.positive))
    {
        return Rule::LegalType.broken(format!("{wrong} is no clause type; a clause has 1 to {most} literals (maxClauseLength), of which none to all are positive"));
    }
    let sorted = DerivativeType::new(clause_types);
    if let Some(pair) = sorted.clause_types().windows(2).find(|pair| pair[0] == pair[1]) {
        return Rule::LegalType
            .broken(format!("its type has {} twice; a type is a set of clause types", pair[0]));
    }
    Ok(sorted)
}
