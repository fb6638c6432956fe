//! Holds players.xml and store.xml to what history.xml leads to. A turn that is judged against a
//! stale or emptied file would remove an innocent player.

use wasmatch_core::text::{counted, excerpt};

use super::Players;
use super::read::as_bag;
use crate::{Derivative, Market, Millions};

/// How players.xml contradicts the history, if it does.
pub(super) fn with_players(market: &Market, list: &Players) -> Result<(), String> {
    for (player, account) in list.players.iter().zip(market.accounts()) {
        let name = excerpt(&player.name);
        match (account.playing, &player.removed) {
            (true, Some(_)) => {
                return Err(format!("players.xml has {name} removed, but history.xml does not"));
            }
            (false, None) => return Err(format!("history.xml has {name} removed, but players.xml does not")),
            _ => {}
        }
        if let Some(listed) = player.account.filter(|&listed| listed != account.money) {
            let [listed, found] = [listed, account.money].map(Millions);
            return Err(format!("players.xml gives {name} {listed}, but history.xml leads to {found}"));
        }
    }
    if market.is_over() {
        return Ok(());
    }
    if let Some(seat) = list.with_turn().filter(|&seat| seat != market.current) {
        let [listed, next] = [seat, market.current].map(|seat| excerpt(&market.names[seat]));
        return Err(format!(
            "players.xml gives {listed} the turn, but after history.xml it is that of {next}"
        ));
    }
    match list.round.filter(|&round| round != market.round) {
        Some(round) => {
            let listed = market.settings.order.moment(round);
            Err(format!("players.xml is in {listed}, but history.xml leads to {}", market.moment()))
        }
        None => Ok(()),
    }
}

/// How store.xml, which `stored` has, contradicts the history, which led to `market`.
pub(super) fn with_store(market: &Market, stored: &Market) -> Result<(), String> {
    if stored.store().next().is_none() && market.store().next().is_some() {
        let count = counted(market.store().count(), "derivative", "derivatives");
        return Err(format!("store.xml is empty or missing, but history.xml leaves {count} in the store"));
    }
    for derivative in market.store() {
        let name = excerpt(&derivative.name);
        let Some(found) = stored.store.get(&derivative.name) else {
            return Err(format!("store.xml lacks {name}, which history.xml leaves in the store"));
        };
        if let Some(part) = differing_part(derivative, found) {
            return Err(format!("in store.xml, the <{part}> of {name} is not what history.xml leads to"));
        }
    }
    match stored.store().find(|derivative| market.store.get(&derivative.name).is_none()) {
        Some(extra) => {
            Err(format!("store.xml has {}, which history.xml does not leave there", excerpt(&extra.name)))
        }
        None => Ok(()),
    }
}

fn differing_part(one: &Derivative, other: &Derivative) -> Option<&'static str> {
    let material = |derivative: &Derivative| derivative.raw_material.as_ref().map(|clauses| as_bag(clauses));
    let parts = [
        ("creator", one.creator != other.creator),
        ("price", one.price != other.price),
        ("derivativeType", one.clause_types != other.clause_types),
        ("boughtBy", one.buyer != other.buyer),
        ("rawMaterial", material(one) != material(other)),
    ];
    parts.into_iter().find(|(_, differs)| *differs).map(|(part, _)| part)
}
