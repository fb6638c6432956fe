//! How a history's game began: the order of the players, and their accounts.

use wasmatch_core::InputError;

use super::verdict::{Lot, Verdict, referee};
use super::{Players, StoredHistory};
use crate::money::{MAX_MONEY, Money};
use crate::{Market, Settings};

/// Where the starting accounts came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// The history keeps them.
    Kept,
    /// A players.xml from before the first turn has them.
    Listed,
    /// A later players.xml has what became of them.
    WorkedOut,
    /// Nothing but the settings tells.
    Configured,
}

/// Judges a history, which may stop after any turn. `list` gives the order. It may be from before
/// the first turn or after the last.
pub fn check_history(
    history: &StoredHistory,
    settings: &Settings,
    list: Option<&Players>,
) -> Result<(Verdict, Start), InputError> {
    let game =
        Game { history, settings, names: seating(history, list), seed: list.and_then(|list| list.seed) };
    settings.check_seats(game.names.len())?;
    if history.initial_money.is_some() {
        return Ok((game.as_kept()?, Start::Kept));
    }
    let configured = game.referee(settings)?;
    let Some(list) = list.filter(|list| !ends_with_accounts_of(&configured, list)) else {
        return Ok((configured, Start::Configured));
    };
    if is_from_the_start(list, history) {
        let mut list = list.clone();
        list.players.sort_by_key(|player| game.names.iter().position(|name| *name == player.name));
        return Ok((game.referee(&list.starting(settings)?)?, Start::Listed));
    }
    Ok(game.worked_out(list)?.map_or((configured, Start::Configured), |verdict| (verdict, Start::WorkedOut)))
}

/// Judges the history of a blackboard, whose players.xml is from after the last turn.
pub(super) fn check_own_history(
    history: &StoredHistory,
    settings: &Settings,
    list: &Players,
) -> Result<Verdict, InputError> {
    let game = Game { history, settings, names: list.names(), seed: list.seed };
    settings.check_seats(game.names.len())?;
    if history.initial_money.is_some() {
        return game.as_kept();
    }
    let configured = game.referee(settings)?;
    // 0.1.0's `apply` began with any accounts and kept none.
    let may_have_others = history.has_seats && !ends_with_accounts_of(&configured, list);
    let worked_out = if may_have_others { game.worked_out(list)? } else { None };
    Ok(worked_out.unwrap_or(configured))
}

/// Whoever had the turn in `list` began the game, if the history bears that out.
fn seating(history: &StoredHistory, list: Option<&Players>) -> Vec<String> {
    let Some(list) = list else { return history.names.clone() };
    let mut names = list.names();
    let beginner = list.with_turn().filter(|&seat| history.names.first() == Some(&names[seat]));
    if !list.is_under_way() {
        names.rotate_left(beginner.unwrap_or(0));
    }
    names
}

/// In the first round, only the turn may tell.
fn is_from_the_start(list: &Players, history: &StoredHistory) -> bool {
    let begins = |seat: usize| seat == 0 || history.runs.first() == Some(&list.players[seat].name);
    !list.is_under_way() && list.with_turn().is_none_or(begins)
}

fn ends_with_accounts_of(verdict: &Verdict, list: &Players) -> bool {
    let market = &verdict.market;
    let ending = |name: &str| market.seat_of(name).map(|seat| market.accounts[seat].money);
    list.players.iter().all(|player| player.account.is_none() || player.account == ending(&player.name))
}

struct Game<'a> {
    history: &'a StoredHistory,
    settings: &'a Settings,
    names: Vec<String>,
    seed: Option<u64>,
}

impl Game<'_> {
    fn referee(&self, settings: &Settings) -> Result<Verdict, InputError> {
        let lot = if self.seed.is_some() { Lot::Known } else { Lot::Unknown };
        referee(&self.history.text, Market::new(settings, &self.names, self.seed.unwrap_or(0)), lot)
    }

    fn as_kept(&self) -> Result<Verdict, InputError> {
        let usual = self.history.initial_money.unwrap_or(self.settings.initial_money);
        self.referee(&self.settings.with_accounts(self.history.starting_accounts(&self.names, usual)))
    }

    /// Takes each player's gains and losses from its account in `list`. None if that explains nothing.
    fn worked_out(&self, list: &Players) -> Result<Option<Verdict>, InputError> {
        const PLENTY: Money = MAX_MONEY / 2;
        let rich = self.referee(&self.settings.with_accounts(vec![PLENTY; self.names.len()]))?.market;
        let mut list = list.clone();
        for player in &mut list.players {
            let gain = rich.seat_of(&player.name).map_or(0, |seat| rich.accounts[seat].money - PLENTY);
            player.account = player.account.map(|account| account - gain);
        }
        let Ok(settings) = list.starting(self.settings) else { return Ok(None) };
        Ok(Some(self.referee(&settings)?).filter(|verdict| verdict.violation.is_none()))
    }
}
