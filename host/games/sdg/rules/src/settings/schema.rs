//! The settings as users type them.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use wasmatch_core::InputError;
use wasmatch_core::settings::{Change, Schema, Setting, check_range};

use super::{Order, Payment, Settings};
use crate::money::{MAX_MONEY, MILLION, Millions, Money};

const INITIAL_MONEY: RangeInclusive<Money> = 1..=MAX_MONEY / 1000;
const MIN_DIFFERENCE: RangeInclusive<Money> = 1..=MILLION;
const CREDIT_LIMIT: RangeInclusive<Money> = 0..=MAX_MONEY / 1000;
/// All that a players.xml can say.
const ACCOUNT: RangeInclusive<Money> = 1..=MAX_MONEY + 1;

const JOINS: &str = "a move from 1 for each seat, such as 1,1,20";
const ACCOUNTS: &str = "an amount above zero for each seat, such as 3.5,5,7";

const PAYMENTS: &[(&str, Payment)] =
    &[("quality", Payment::Quality), ("all-or-nothing", Payment::AllOrNothing)];
const ORDERS: &[(&str, Order)] =
    &[("synchronous", Order::Synchronous), ("asynchronous", Order::Asynchronous)];

pub(crate) static SCHEMA: LazyLock<Schema<Settings>> = LazyLock::new(|| with_variants(usual_game()));

fn usual_game() -> Schema<Settings> {
    const LARGEST: u32 = i32::MAX as u32;
    let usual = Settings::default();
    Schema::new(usual.clone())
        .integer("timeLimit", 1..=100_000, |it| &mut it.time_limit, "seconds a turn, each 1,000,000,000 fuel")
        .integer("maxVars", 1..=100_000, |it| &mut it.max_vars, "variables in a raw material")
        .integer("maxClauses", 1..=LARGEST, |it| &mut it.max_clauses, "clauses in a raw material")
        .integer("maxWeight", 1..=LARGEST, |it| &mut it.max_weight, "weight of a clause")
        .integer(
            "maxTurns",
            1..=1_000_000,
            |it| &mut it.max_turns,
            "rounds in which players may create and buy",
        )
        // It belongs to a machine, and not to a match.
        .other(Setting::text("blackBoardPath", "any text", "read and ignored"), |_, _| Ok(()))
        .integer("maxClauseLength", 1..=100, |it| &mut it.max_clause_length, "literals in a clause")
        .integer("maxTypeLength", 1..=100, |it| &mut it.max_type_length, "clause types in a derivative")
        .other(
            amount("initialMoney", &INITIAL_MONEY, usual.initial_money, "each account at the start"),
            |it, change| money(change, INITIAL_MONEY).map(|dollars| it.initial_money = dollars),
        )
        .other(
            amount("minDifference", &MIN_DIFFERENCE, usual.min_difference, "the least step down in price"),
            |it, change| money(change, MIN_DIFFERENCE).map(|dollars| it.min_difference = dollars),
        )
        .choice(
            "payment",
            PAYMENTS,
            |it| &mut it.payment,
            "a product earns its quality, or else a million if its quality exceeds the price",
        )
        .boolean(
            "mustCreate",
            |it| &mut it.must_create,
            "each turn creates a derivative, unless no deliverable type has a legal price left",
        )
}

fn with_variants(schema: Schema<Settings>) -> Schema<Settings> {
    schema
        .other(
            Setting::text(
                "startingAccounts",
                ACCOUNTS,
                "the accounts at the start, in place of initialMoney",
            ),
            |it, change| accounts(change).map(|accounts| it.starting_accounts = accounts),
        )
        .other(
            amount("creditLimit", &CREDIT_LIMIT, 0, "how far an account may go below zero"),
            |it, change| money(change, CREDIT_LIMIT).map(|dollars| it.credit_limit = dollars),
        )
        .choice("order", ORDERS, |it| &mut it.order, "players take turns, or else each move goes by lot")
        .other(
            Setting::text("joins", JOINS, "the move at which each seat joins an asynchronous game"),
            |it, change| joins(change).map(|moves| it.joins = moves),
        )
        .boolean(
            "privateMaterial",
            |it| &mut it.private_material,
            "raw material is shown only to its creator and its buyer",
        )
        .optional_integer(
            "maxOffers",
            1..=1_000_000,
            |it| &mut it.max_offers,
            "past this many unsold offers of one type by one player, its dearest leaves the store",
        )
}

impl Settings {
    /// A setting's value as a config.dat has it. None for a variant that is off.
    pub fn typed(&self, key: &str) -> Option<String> {
        let text = |value: &dyn ToString| Some(value.to_string());
        match key {
            "timeLimit" => text(&self.time_limit),
            "maxVars" => text(&self.max_vars),
            "maxClauses" => text(&self.max_clauses),
            "maxWeight" => text(&self.max_weight),
            "maxTurns" => text(&self.max_turns),
            "blackBoardPath" => text(&"."),
            "maxClauseLength" => text(&self.max_clause_length),
            "maxTypeLength" => text(&self.max_type_length),
            "initialMoney" => text(&Millions(self.initial_money)),
            "minDifference" => text(&Millions(self.min_difference)),
            "payment" => text(&PAYMENTS.iter().find(|(_, payment)| *payment == self.payment)?.0),
            "mustCreate" => text(&self.must_create),
            "startingAccounts" if !self.starting_accounts.is_empty() => {
                let amounts = self.starting_accounts.iter().map(|&account| Millions(account).to_string());
                text(&amounts.collect::<Vec<_>>().join(","))
            }
            "creditLimit" if self.credit_limit > 0 => text(&Millions(self.credit_limit)),
            "order" if self.is_asynchronous() => text(&"asynchronous"),
            "joins" if !self.joins.is_empty() => {
                text(&self.joins.iter().map(u32::to_string).collect::<Vec<_>>().join(","))
            }
            "privateMaterial" if self.private_material => text(&true),
            "maxOffers" => text(&self.max_offers?),
            _ => None,
        }
    }
}

/// Refuses stored values that could not have been typed.
pub(super) fn check_ranges(settings: &Settings) -> Result<(), InputError> {
    SCHEMA.check(settings)?;
    check_range("initialMoney in dollars", settings.initial_money, INITIAL_MONEY)?;
    check_range("minDifference in dollars", settings.min_difference, MIN_DIFFERENCE)?;
    check_range("creditLimit in dollars", settings.credit_limit, CREDIT_LIMIT)?;
    for &account in &settings.starting_accounts {
        check_range("one of startingAccounts in dollars", account, ACCOUNT)?;
    }
    settings.joins.iter().try_for_each(|&first| check_range("one of joins", first, 1..=u32::MAX))
}

fn amount(name: &str, range: &RangeInclusive<Money>, default: Money, help: &str) -> Setting {
    Setting::text(name, between(range), help).by_default(Millions(default).to_string())
}

fn money(change: &Change, range: RangeInclusive<Money>) -> Result<Money, InputError> {
    let Millions(dollars) = change.value.parse().map_err(|expected| change.wrong(expected))?;
    if !range.contains(&dollars) {
        return Err(change.wrong(between(&range)));
    }
    Ok(dollars)
}

fn between(range: &RangeInclusive<Money>) -> String {
    format!("from {} to {} (million)", Millions(*range.start()), Millions(*range.end()))
}

/// The values of a list. Commas part them unless something else does, and then a comma is a decimal one.
fn items(list: &str) -> Vec<&str> {
    let list = list.trim_start_matches(['[', '(']).trim_end_matches([']', ')']).trim();
    let is_separator = |c: char| c.is_whitespace() || matches!(c, ';' | '/');
    if !list.contains(is_separator) {
        return list.split(',').collect();
    }
    list.split(is_separator).map(|item| item.trim_matches(',')).filter(|item| !item.is_empty()).collect()
}

fn accounts(change: &Change) -> Result<Vec<Money>, InputError> {
    let account =
        |item: &str| item.parse().ok().map(|Millions(dollars)| dollars).filter(|it| ACCOUNT.contains(it));
    items(&change.value).into_iter().map(|item| account(item).ok_or_else(|| change.wrong(ACCOUNTS))).collect()
}

fn joins(change: &Change) -> Result<Vec<u32>, InputError> {
    let listed = items(&change.value).into_iter().flat_map(|item| item.split(','));
    // Whoever joins at 0 is there from the start too.
    listed.map(|item| item.parse().map(|first: u32| first.max(1)).map_err(|_| change.wrong(JOINS))).collect()
}
