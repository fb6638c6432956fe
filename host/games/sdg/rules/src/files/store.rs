//! Reads derivatives that are said to be in the store.

use wasmatch_core::InputError;
use wasmatch_core::text::excerpt;

use super::read;
use super::xml::{Element, decode_xml, each_item};
use crate::rules::{check_offer, check_raw_material};
use crate::{Derivative, Market, Violation};

/// Adds what a store.xml has. A blank file has nothing.
pub(super) fn read_store(market: &mut Market, bytes: &[u8]) -> Result<(), InputError> {
    let text = decode_xml(bytes)?;
    if !text.trim().is_empty() {
        each_item(&text, "store", |item| stock(market, item))?;
    }
    Ok(())
}

/// Adds a `<derivative>`, if the rules could have put it there.
pub(super) fn stock(market: &mut Market, item: Element<'_>) -> Result<(), InputError> {
    item.expect("derivative")?;
    for part in ["creator", "price", "derivativeType"] {
        item.child(part)?;
    }
    let said = read::description(item, &mut market.variables)?;
    let wrong = |cause: &str| {
        item.error(format!("the derivative {} cannot be in the store: {cause}", excerpt(&said.name)))
    };
    let illegal = |violation: Violation| wrong(&violation.message);
    let seat = |name: &String| {
        let seat = market.seat_of(name).filter(|&seat| market.accounts[seat].playing);
        seat.ok_or_else(|| wrong(&format!("{} is not in the game", excerpt(name))))
    };
    let price = said.price.unwrap_or_default();
    let clause_types = said.clause_types.as_deref().unwrap_or_default();
    let derivative = Derivative {
        clause_types: check_offer(&market.settings, &said.name, price, clause_types).map_err(illegal)?,
        creator: seat(&said.creator.clone().unwrap_or_default())?,
        buyer: said.buyer.as_ref().map(seat).transpose()?,
        name: said.name.clone(),
        price,
        raw_material: said.raw_material.clone(),
    };
    match (derivative.buyer, &derivative.raw_material) {
        _ if market.store.get(&derivative.name).is_some() => return Err(wrong("another one has that name")),
        (Some(buyer), _) if buyer == derivative.creator => return Err(wrong("its buyer is its creator")),
        (None, Some(_)) => return Err(wrong("it has raw material but no buyer")),
        (_, Some(clauses)) => {
            check_raw_material(market, clauses, &derivative.clause_types).map_err(illegal)?
        }
        (_, None) => {}
    }
    market.store.put(derivative);
    market.store.commit();
    Ok(())
}
