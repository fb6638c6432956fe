//! players.xml: who plays, in which order, with how much money, and whose turn it is.

use std::collections::BTreeSet;

use wasmatch_core::settings::boolean;
use wasmatch_core::text::excerpt;
use wasmatch_core::{Cause, InputError, Removal};

use super::read::{self, wrong};
use super::write;
use super::xml::{Element, decode_xml, each_item};
use crate::{Market, Money};

#[derive(Clone, Debug)]
pub struct Player {
    pub name: String,
    pub account: Option<Money>,
    pub has_turn: bool,
    pub removed: Option<Removal>,
}

#[derive(Clone, Debug)]
pub struct Players {
    pub players: Vec<Player>,
    /// Our addition, written once a game is under way.
    pub round: Option<u32>,
}

const MAX_PLAYERS: usize = 1000;

impl Players {
    pub fn read(bytes: &[u8]) -> Result<Self, InputError> {
        let mut list = Players { players: Vec::new(), round: None };
        let mut names = BTreeSet::new();
        each_item(&decode_xml(bytes)?, "players", |item| {
            if item.is("round") {
                let round =
                    u32::try_from(read::integer(&item)?).ok().filter(|round| (1..=2_000_000).contains(round));
                list.round = Some(round.ok_or_else(|| wrong(&item, "a round's number, from 1"))?);
                return Ok(());
            }
            let player = player(&item)?;
            if !names.insert(player.name.clone()) {
                return Err(item.error(format!(
                    "{} is listed twice; each player needs its own name",
                    excerpt(&player.name)
                )));
            }
            if player.has_turn && list.players.iter().any(|other| other.has_turn) {
                return Err(item.error("a second player has <turn>true</turn>; only one may"));
            }
            check_count(names.len(), item.line)?;
            list.players.push(player);
            Ok(())
        })?;
        if list.players.len() < 2 {
            return Err(InputError::new("it lists fewer than two players; a game needs at least two"));
        }
        Ok(list)
    }

    pub fn names(&self) -> Vec<String> {
        self.players.iter().map(|player| player.name.clone()).collect()
    }

    /// The file for `market`, whose removed players have their reasons in `removals`, by seat.
    pub fn xml(market: &Market, removals: &[Option<Removal>]) -> String {
        let mut content = String::new();
        for (seat, account) in market.accounts().iter().enumerate() {
            let has_turn = seat == market.current() && !market.is_over();
            let name = write::player_name(market, seat);
            let money = write::money("account", account.money);
            content += &format!("  <player>\n    {name}\n    {money}\n    <turn>{has_turn}</turn>\n");
            if let Some(Some(removal)) = removals.get(seat) {
                content +=
                    &format!("    <removed>{}</removed>\n", removal_xml(removal.cause, &removal.detail));
            }
            content += "  </player>\n";
        }
        if market.round() > 1 {
            content += &format!("  <round>{}</round>\n", market.round());
        }
        write::document("players", &content)
    }
}

pub(super) fn check_count(players: usize, line: usize) -> Result<(), InputError> {
    if players > MAX_PLAYERS {
        return Err(InputError::at(
            line,
            format!("there are more than {MAX_PLAYERS} players, which is the limit"),
        ));
    }
    Ok(())
}

fn player(element: &Element<'_>) -> Result<Player, InputError> {
    element.expect("player")?;
    let turn = |turn: &Element<'_>| boolean(turn.text()).ok_or_else(|| wrong(turn, "true or false"));
    Ok(Player {
        name: read::player_name(element.child("playerName")?)?,
        account: element.find("account")?.map(read::money).transpose()?,
        has_turn: element.find("turn")?.map(turn).transpose()?.unwrap_or(false),
        removed: element.find("removed")?.map(removal).transpose()?,
    })
}

pub(super) fn removal(element: &Element<'_>) -> Result<Removal, InputError> {
    let cause = element.child("cause")?;
    Ok(Removal::new(
        Cause::from_name(&cause.text().to_lowercase())
            .ok_or_else(|| wrong(cause, "a cause such as rule-violation"))?,
        element.find("detail")?.map_or("", Element::text),
    ))
}

pub(super) fn removal_xml(cause: Cause, detail: &str) -> String {
    let detail = if detail.is_empty() { String::new() } else { write::element("detail", detail) };
    format!("<cause>{cause}</cause>{detail}")
}
