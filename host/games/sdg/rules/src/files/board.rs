//! A game in progress as the blackboard holds it, refereed one hand-written turn at a time.

use wasmatch_core::text::excerpt;
use wasmatch_core::{InputError, Removal};

use super::read::{self, Entry};
use super::xml::{Element, decode_xml, each_item};
use super::{History, Players};
use crate::rules::{check_offer, check_raw_material};
use crate::{Account, Derivative, Market, Removed, Report, Settings, Violation};

pub struct Board {
    pub market: Market,
    pub removals: Vec<Option<Removal>>,
    pub history: History,
    knows_round: bool,
}

/// A NAME_done.xml.
pub struct DoneFile(Vec<Entry>);

impl Board {
    /// The board with an empty store and history. Whoever has the turn, or else the first, is next.
    pub fn new(settings: &Settings, list: &Players) -> Result<Self, InputError> {
        let mut market = Market::new(settings, &list.names());
        for (account, player) in market.accounts.iter_mut().zip(&list.players) {
            *account =
                Account { money: player.account.unwrap_or(account.money), playing: player.removed.is_none() };
            if account.playing && account.money <= 0 {
                let name = excerpt(&player.name);
                return Err(InputError::new(format!(
                    "{name} has no money but is not marked <removed>; an account must be above zero"
                )));
            }
        }
        let with_turn = list.players.iter().position(|player| player.removed.is_none() && player.has_turn);
        let first = list.players.iter().position(|player| player.removed.is_none());
        market.current = with_turn.or(first).unwrap_or(0);
        market.round = list.round.unwrap_or(1);
        let removals = list.players.iter().map(|player| player.removed.clone()).collect();
        Ok(Board {
            history: History::new(&market.names),
            market,
            removals,
            knows_round: list.round.is_some(),
        })
    }

    pub fn read_store(&mut self, bytes: &[u8]) -> Result<(), InputError> {
        each_item(&decode_xml(bytes)?, "store", |item| {
            let derivative = self.stored(&item)?;
            self.market.store.put(derivative);
            self.market.store.commit();
            Ok(())
        })?;
        Ok(())
    }

    fn stored(&mut self, item: &Element<'_>) -> Result<Derivative, InputError> {
        item.expect("derivative")?;
        ["creator", "price", "derivativeType"].into_iter().try_for_each(|part| item.child(part).map(drop))?;
        let said = read::description(item, &mut self.market.variables)?;
        let market = &self.market;
        let wrong = |cause: &str| {
            item.error(format!("the derivative {} cannot be in the store: {cause}", excerpt(&said.name)))
        };
        let illegal = |violation: Violation| wrong(&violation.message);
        let seat = |name: &String| {
            let seat = market
                .names
                .iter()
                .position(|other| other == name)
                .filter(|&seat| market.accounts[seat].playing);
            seat.ok_or_else(|| wrong(&format!("players.xml does not have {} in the game", excerpt(name))))
        };
        let price = said.price.unwrap_or_default();
        let derivative = Derivative {
            clause_types: check_offer(
                &market.settings,
                &said.name,
                price,
                said.clause_types.as_deref().unwrap_or_default(),
            )
            .map_err(illegal)?,
            creator: seat(&said.creator.clone().unwrap_or_default())?,
            buyer: said.buyer.as_ref().map(seat).transpose()?,
            name: said.name.clone(),
            price,
            raw_material: said.raw_material.clone(),
        };
        match (derivative.buyer, &derivative.raw_material) {
            _ if market.store.get(&derivative.name).is_some() => {
                return Err(wrong("another one has that name"));
            }
            (Some(buyer), _) if buyer == derivative.creator => return Err(wrong("its buyer is its creator")),
            (None, Some(_)) => return Err(wrong("it has raw material but no buyer")),
            (_, Some(clauses)) => {
                check_raw_material(market, clauses, &derivative.clause_types).map_err(illegal)?
            }
            (_, None) => {}
        }
        Ok(derivative)
    }

    pub fn read_history(&mut self, bytes: &[u8]) -> Result<(), InputError> {
        let (history, turns) = History::resume(bytes, &self.market.names)?;
        self.history = history;
        if !self.knows_round {
            // A round begins whenever the turn does not move down the list.
            let seat = |player: &String| self.market.names.iter().position(|name| name == player);
            let seats: Vec<usize> = turns.iter().filter_map(seat).chain([self.market.current]).collect();
            self.market.round = 1 + seats.windows(2).filter(|pair| pair[1] <= pair[0]).count() as u32;
        }
        Ok(())
    }

    pub fn read_done(&mut self, bytes: &[u8]) -> Result<DoneFile, InputError> {
        let mut entries = Vec::new();
        each_item(&decode_xml(bytes)?, "transactions", |item| {
            entries.push(read::entry(&item, &mut self.market.variables)?);
            Ok(())
        })?;
        Ok(DoneFile(entries))
    }

    /// Referees `done` as the current player's turn.
    pub fn apply(&mut self, done: &DoneFile) -> Report {
        let (transactions, report) = read::take_turn(&mut self.market, &done.0);
        self.history.add(&self.market, &transactions, &report);
        for Removed { seat, cause, detail } in &report.removals {
            self.removals[*seat] = Some(Removal::new(*cause, format!("round {}: {detail}", report.round)));
        }
        report
    }
}

impl DoneFile {
    /// Whose turn it says it is. None if it is empty.
    pub fn player(&self) -> Option<&str> {
        self.0.first().map(|entry| entry.player.as_str())
    }
}
