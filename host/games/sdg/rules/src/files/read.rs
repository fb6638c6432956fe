//! Derivatives and transactions as files describe them.

use std::sync::Arc;

use wasmatch_core::InputError;
use wasmatch_core::settings::whole_number;
use wasmatch_core::text::excerpt;

use super::xml::Element;
use crate::{
    Clause, ClauseType, DerivativeType, Literal, Market, Millions, Money, RawMaterial, Report, Rule,
    Transaction, Variables, Violation,
};

/// A `<derivative>`. A transaction needs only some of its parts, but those it gives must be true.
pub(super) struct Description {
    pub name: String,
    pub creator: Option<String>,
    pub price: Option<Money>,
    pub clause_types: Option<Vec<ClauseType>>,
    pub buyer: Option<String>,
    pub raw_material: Option<RawMaterial>,
    assignment: Option<Vec<Literal>>,
}

/// A `<trans>`.
pub(super) struct Entry {
    pub line: usize,
    pub player: String,
    pub transaction: Transaction,
    description: Description,
}

pub(super) fn money(element: Element<'_>) -> Result<Money, InputError> {
    let amount = element.or_inner("money")?;
    let Millions(dollars) = amount.text().parse().map_err(|expected| wrong(amount, expected))?;
    Ok(dollars)
}

pub(super) fn starting_account(element: Element<'_>) -> Result<Money, InputError> {
    let account = money(element)?;
    if account <= 0 {
        return Err(wrong(element.or_inner("money")?, "above zero at the start"));
    }
    Ok(account)
}

pub(super) fn integer(element: Element<'_>) -> Result<i64, InputError> {
    let number = whole_number(&element.text()).ok_or_else(|| wrong(element, "a whole number"))?;
    Ok(number.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
}

pub(super) fn wrong(element: Element<'_>, expected: &str) -> InputError {
    let found = if element.text().is_empty() { "empty".into() } else { excerpt(&element.text()) };
    element.error(format!("<{}> is {found}, but must be {expected}", element.name()))
}

pub(super) fn player_name(element: Element<'_>) -> Result<String, InputError> {
    name(element.or_inner("playerName")?)
}

fn name(element: Element<'_>) -> Result<String, InputError> {
    if element.text().is_empty() || element.text().contains(char::is_control) {
        return Err(wrong(element, "a name on one line"));
    }
    Ok(element.text().into())
}

fn literals(list: Element<'_>, variables: &mut Variables) -> Result<Vec<Literal>, InputError> {
    list.list("lit", |literal| {
        let number = variables.number(&name(literal.child("v")?)?);
        match (literal.find("pos")?, literal.find("neg")?) {
            (Some(_), None) => Ok(number),
            (None, Some(_)) => Ok(-number),
            _ => Err(literal.error("<lit> needs either <pos/> or <neg/>")),
        }
    })
}

pub(super) fn description(
    derivative: Element<'_>,
    variables: &mut Variables,
) -> Result<Description, InputError> {
    let clause_type = |element: Element<'_>| {
        Ok(ClauseType {
            length: integer(element.child("totalLiterals")?)?,
            positive: integer(element.child("posLiterals")?)?,
        })
    };
    let mut clause = |element: Element<'_>| {
        Ok(Clause {
            weight: integer(element.child("weight")?)?,
            literals: literals(element.child("literals")?, variables)?,
        })
    };
    let raw_material =
        derivative.find("rawMaterial")?.map(|list| list.list("clause", &mut clause)).transpose()?;
    let buyer = derivative.find("boughtBy")?.map(|buyer| buyer.or_inner("playerName")).transpose()?;
    Ok(Description {
        name: derivative.child("derivativeName")?.text().into(),
        creator: derivative.find("creator")?.map(player_name).transpose()?,
        price: derivative.find("price")?.map(money).transpose()?,
        clause_types: derivative
            .find("derivativeType")?
            .map(|list| list.list("clauseType", clause_type))
            .transpose()?,
        // An empty element stands for a part that is still to come.
        buyer: buyer.filter(|buyer| !buyer.text().is_empty()).map(name).transpose()?,
        raw_material: raw_material.filter(|clauses| !clauses.is_empty()).map(Arc::new),
        assignment: derivative
            .find("finishedProduct")?
            .map(|product| literals(product.or_inner("literal_list")?, variables))
            .transpose()?,
    })
}

pub(super) fn entry(trans: Element<'_>, variables: &mut Variables) -> Result<Entry, InputError> {
    trans.expect("trans")?;
    let mut marks = trans
        .children()
        .filter(|child| ["create", "buy", "deliverR", "deliver", "finish"].iter().any(|mark| child.is(mark)));
    let (Some(mark), None) = (marks.next(), marks.next()) else {
        return Err(trans.error("<trans> needs exactly one of <create/>, <buy/>, <deliverR/> and <finish/>"));
    };
    let derivative = trans.child("derivative")?;
    let described = description(derivative, variables)?;
    let name = described.name.clone();
    let has_assignment = described.assignment.as_ref().is_some_and(|literals| !literals.is_empty());
    // The specification prints <buy/> for delivering and finishing too. The payload tells which.
    let transaction = if mark.is("create") {
        let price = money(derivative.child("price")?)?;
        derivative.child("derivativeType")?;
        Transaction::Create { name, price, clause_types: described.clause_types.clone().unwrap_or_default() }
    } else if mark.is("finish") || (mark.is("buy") && has_assignment) {
        derivative.child("finishedProduct")?;
        Transaction::Finish { name, assignment: described.assignment.clone().unwrap_or_default() }
    } else if !mark.is("buy") || described.raw_material.is_some() {
        derivative.child("rawMaterial")?;
        Transaction::Deliver { name, raw_material: described.raw_material.clone().unwrap_or_default() }
    } else {
        Transaction::Buy(name)
    };
    Ok(Entry {
        line: trans.line(),
        player: player_name(trans.child("playerName")?)?,
        transaction,
        description: described,
    })
}

/// Plays a turn from a file, where a transaction can also be untrue about its derivative.
pub(super) fn take_turn(market: &mut Market, entries: &[Entry]) -> (Vec<Transaction>, Report) {
    let transactions: Vec<Transaction> = entries.iter().map(|entry| entry.transaction.clone()).collect();
    let report = market.take_vetted_turn(&transactions, |index, market| entries[index].vet(market));
    (transactions, report)
}

impl Entry {
    fn vet(&self, market: &Market) -> Result<(), Violation> {
        let said = &self.description;
        let me = &market.names[market.current];
        let name = |part: &str, said: Option<&String>, truth: Option<&String>| {
            same(part, said, truth, |name| excerpt(name))
        };
        name("playerName", Some(&self.player), Some(me))?;
        if let Transaction::Create { .. } = self.transaction {
            name("creator", said.creator.as_ref(), Some(me))?;
            name("boughtBy", said.buyer.as_ref(), None)?;
            return same("rawMaterial", said.raw_material.as_ref(), None, |_| "given".into());
        }
        let Some(stored) = market.store.get(&said.name) else { return Ok(()) };
        name("creator", said.creator.as_ref(), Some(&market.names[stored.creator]))?;
        same("price", said.price, Some(stored.price), |price| Millions(price).to_string())?;
        let said_type = said.clause_types.as_deref().map(DerivativeType::new);
        same("derivativeType", said_type.as_ref(), Some(&stored.clause_types), |found| {
            excerpt(&found.to_string())
        })?;
        match (&self.transaction, stored.buyer, &stored.raw_material) {
            (Transaction::Buy(_), ..) => name("boughtBy", said.buyer.as_ref(), Some(me)),
            (Transaction::Finish { .. }, _, Some(delivered))
                if said.raw_material.as_ref().is_some_and(|said| as_bag(said) != as_bag(delivered)) =>
            {
                Rule::TrueDescription.broken(
                    "its <rawMaterial> is not what was delivered; copy that from the store, or leave it out",
                )
            }
            (_, Some(buyer), _) => name("boughtBy", said.buyer.as_ref(), Some(&market.names[buyer])),
            (_, None, _) => Ok(()),
        }
    }
}

fn same<T: PartialEq>(
    part: &str,
    said: Option<T>,
    truth: Option<T>,
    show: impl Fn(T) -> String,
) -> Result<(), Violation> {
    match said {
        Some(said) if truth.as_ref() != Some(&said) => Rule::TrueDescription.broken(format!(
            "its <{part}> is {}, but must be {}",
            show(said),
            truth.map_or("left out".into(), &show)
        )),
        _ => Ok(()),
    }
}

/// Neither the clauses' order nor the literals' has a meaning.
pub(super) fn as_bag(clauses: &[Clause]) -> Vec<(i64, Vec<Literal>)> {
    let mut bag: Vec<_> = clauses.iter().map(|clause| (clause.weight, clause.literals.clone())).collect();
    for (_, literals) in bag.iter_mut() {
        literals.sort_unstable();
    }
    bag.sort_unstable();
    bag
}
