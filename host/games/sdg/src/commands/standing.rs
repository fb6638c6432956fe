//! How a game on a blackboard stands, in words and as JSON.

use serde::Serialize;
use wasmatch_core::Removal;
use wasmatch_core::text::{counted, grouped};
use wasmatch_sdg_rules::files::Board;
use wasmatch_sdg_rules::{Derivative, Market, Millions, Money, Transaction};
use wasmatch_terminal::output::{print_table, quoted};
use wasmatch_terminal::say;

use super::blackboard::Blackboard;

const MAX_OFFERS_SHOWN: usize = 45;

#[derive(Serialize)]
pub struct Standing<'a> {
    name: &'a str,
    removed: Option<&'a Removal>,
    score: Money,
    #[serde(skip)]
    account: Money,
}

/// `removals` is by seat.
pub fn standings<'a>(
    market: &'a Market,
    removals: impl Iterator<Item = &'a Option<Removal>>,
) -> Vec<Standing<'a>> {
    let standing = |(seat, removed): (usize, &'a Option<Removal>)| Standing {
        name: &market.names()[seat],
        removed: removed.as_ref(),
        score: market.score(seat),
        account: market.accounts()[seat].money,
    };
    removals.enumerate().map(standing).collect()
}

pub fn standings_on(board: &Board) -> Vec<Standing<'_>> {
    standings(&board.market, board.list.players.iter().map(|player| &player.removed))
}

pub fn print_accounts(standings: &[Standing<'_>]) {
    let row = |Standing { name, removed, score, account }: &Standing<'_>| {
        let scaled = (score != account).then(|| format!("scores {} as a late joiner", grouped(*score)));
        let removed = removed.map(|removal| format!("removed: {}", removal.cause));
        let remarks: Vec<String> = scaled.into_iter().chain(removed).collect();
        vec![name.to_string(), Millions(*account).to_string(), grouped(*account), remarks.join("; ")]
    };
    print_table(&["player", ">millions", ">dollars", ""], standings.iter().map(row));
}

/// Such as "buy a, create b".
pub fn in_words(turn: &[Transaction]) -> String {
    const MOST: usize = 10;
    let mut parts: Vec<String> =
        turn.iter().take(MOST).map(|it| format!("{} {}", it.verb(), it.name())).collect();
    if turn.len() > MOST {
        parts.push(format!("and {} more", turn.len() - MOST));
    }
    if parts.is_empty() { "nothing".into() } else { parts.join(", ") }
}

/// Who is next. Where a person plays, also what to do about that.
pub fn print_next(board: &Board, blackboard: &Blackboard) {
    let market = &board.market;
    if market.is_over() {
        return say!("The game is over.");
    }
    let next = &market.names()[market.current()];
    let only_duties = if market.is_closing() { ", only to deliver and to finish" } else { "" };
    say!("Next is {next}, in {}{only_duties}.", market.moment());
    let folder = quoted(&blackboard.0);
    if board.awaits_person() {
        print_offers(market);
        print_duties(market);
        let done = quoted(blackboard.0.join(format!("{next}_done.xml")));
        say!("Write the turn, and hand it in with: wasmatch sdg apply {folder} {done}");
        say!("A turn that breaks a rule removes its player, so try it first with --dry-run.");
    } else if board.list.players.iter().any(|player| player.is_person) {
        say!("Go on with: wasmatch sdg admin {folder}");
    }
}

fn print_offers(market: &Market) {
    let is_for_sale = |offer: &&Derivative| offer.buyer.is_none() && offer.creator != market.current();
    let mut offers: Vec<&Derivative> = market.store().filter(is_for_sale).collect();
    if offers.is_empty() || market.is_closing() {
        return;
    }
    offers.sort_by_key(|offer| offer.price);
    let row = |offer: &&Derivative| {
        let seller = market.names()[offer.creator].clone();
        vec![offer.name.clone(), seller, offer.clause_types.to_string(), Millions(offer.price).to_string()]
    };
    say!();
    print_table(&["for sale", "by", "type", ">price"], offers.iter().take(MAX_OFFERS_SHOWN).map(row));
    if offers.len() > MAX_OFFERS_SHOWN {
        say!("store.xml has {}.", counted(offers.len() - MAX_OFFERS_SHOWN, "dearer offer", "dearer offers"));
    }
    say!();
}

fn print_duties(market: &Market) {
    let duties = market.duties();
    for sold in duties.deliver.iter().filter_map(|name| market.derivative(name)) {
        say!("Due: deliver raw material of type {} for {}.", sold.clause_types, sold.name);
    }
    for name in &duties.finish {
        say!("Due: finish {name}, whose raw material is in store.xml.");
    }
    let undercuts: Option<Vec<String>> = duties
        .undercut
        .iter()
        .map(|duty| Some(format!("{} at {} or less", duty.clause_types, Millions(duty.max_price?))))
        .collect();
    match undercuts {
        None => say!("Due: buy a derivative, since one is too cheap to undercut."),
        Some(undercuts) if undercuts.is_empty() => {}
        Some(undercuts) => say!("Due: buy a derivative, or else offer each of: {}.", undercuts.join(", ")),
    }
    if duties.create {
        say!("Due: create a derivative.");
    }
}
