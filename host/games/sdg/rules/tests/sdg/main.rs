//! The rules and the files, through the crate's public interface.

mod files;
mod properties;
mod rules;
mod variants;

use wasmatch_core::InputError;
use wasmatch_sdg_rules::files::{Player, Players, StoredHistory, Verdict, check_history};
use wasmatch_sdg_rules::{Clause, ClauseType, Market, Money, Settings, Transaction};

const GOLDEN: &[(i64, i64)] = &[(1, 1), (2, 0)];

fn names(count: usize) -> Vec<String> {
    ["Ann", "Bo & <Co>", "Cé", "Di"][..count].iter().map(|name| name.to_string()).collect()
}

fn create(name: &str, price: Money, pairs: &[(i64, i64)]) -> Transaction {
    let clause_types = pairs.iter().map(|&(length, positive)| ClauseType { length, positive }).collect();
    Transaction::Create { name: name.into(), price, clause_types }
}

fn buy(name: &str) -> Transaction {
    Transaction::Buy(name.into())
}

fn deliver(name: &str, clauses: &[(i64, &[i32])]) -> Transaction {
    let clauses = clauses.iter().map(|&(weight, literals)| Clause { weight, literals: literals.into() });
    Transaction::Deliver { name: name.into(), raw_material: clauses.collect::<Vec<_>>().into() }
}

fn finish(name: &str, assignment: &[i32]) -> Transaction {
    Transaction::Finish { name: name.into(), assignment: assignment.into() }
}

fn money(market: &Market) -> Vec<Money> {
    market.accounts().iter().map(|account| account.money).collect()
}

/// `order` stands for a players.xml that has only names.
fn judge(history: &[u8], settings: &Settings, order: Option<&[&str]>) -> Result<Verdict, InputError> {
    let player = |name: &&str| Player { name: name.to_string(), ..Player::default() };
    let list =
        order.map(|order| Players { players: order.iter().map(player).collect(), round: None, seed: None });
    Ok(check_history(&StoredHistory::read(history)?, settings, list.as_ref())?.0)
}

/// The market after legal turns.
fn after(settings: &Settings, players: usize, turns: &[Vec<Transaction>]) -> Market {
    let mut market = Market::new(settings, &names(players), 0);
    for turn in turns {
        assert_eq!(market.take_turn(turn).violation, None);
    }
    market
}
