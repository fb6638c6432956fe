//! players.xml: who plays, in which order, with how much money, and whose turn it is.

use wasmatch_core::settings::boolean;
use wasmatch_core::text::excerpt;
use wasmatch_core::{Cause, InputError, Removal};

use super::read::{self, wrong};
use super::write;
use super::xml::{Element, decode_xml, each_item};
use crate::money::dollars_warning;
use crate::{Account, Market, Millions, Money, Settings};

#[derive(Clone, Debug, Default)]
pub struct Player {
    pub name: String,
    pub account: Option<Money>,
    pub has_turn: bool,
    pub removed: Option<Removal>,
    /// Our addition: its turns are written by hand.
    pub is_person: bool,
    /// Never in the file: it is taken for a person while its program is not there.
    pub lacks_program: bool,
}

impl Player {
    pub fn plays_by_hand(&self) -> bool {
        self.is_person || self.lacks_program
    }
}

#[derive(Clone, Debug, Default)]
pub struct Players {
    pub players: Vec<Player>,
    /// Our addition, written once a game is under way.
    pub round: Option<u32>,
    /// Our addition, for a game that is played in stages: it decides the lot and the programs' chance.
    pub seed: Option<u64>,
}

const MAX_PLAYERS: usize = 1000;
const MAX_ROUND: u32 = 2_000_000_000;

impl Players {
    pub fn read(bytes: &[u8]) -> Result<Self, InputError> {
        let mut list = Players::default();
        each_item(&decode_xml(bytes)?, "players", |item| list.add(item))?;
        if list.players.len() < 2 {
            return Err(InputError::new("it lists fewer than two players; a game needs at least two"));
        }
        Ok(list)
    }

    /// Reads a child of `<players>`.
    pub(super) fn add(&mut self, item: Element<'_>) -> Result<(), InputError> {
        if item.is("round") {
            let round =
                u32::try_from(read::integer(item)?).ok().filter(|round| (1..=MAX_ROUND).contains(round));
            self.round = Some(round.ok_or_else(|| wrong(item, "a round's number, from 1"))?);
            return Ok(());
        }
        if item.is("seed") {
            self.seed = Some(item.text().parse().map_err(|_| wrong(item, "a whole number from 0"))?);
            return Ok(());
        }
        let player = player(item)?;
        if self.players.iter().any(|other| other.name == player.name) {
            let name = excerpt(&player.name);
            return Err(item.error(format!("{name} is listed twice; each player needs its own name")));
        }
        if player.has_turn && self.players.iter().any(|other| other.has_turn) {
            return Err(item.error("a second player has <turn>true</turn>; only one may"));
        }
        self.players.push(player);
        check_count(self.players.len(), item.line())
    }

    /// Gives `market` these accounts, this round and this turn.
    pub(super) fn impose_on(&self, market: &mut Market) -> Result<(), InputError> {
        if self.names() != market.names {
            return Err(InputError::new("<players> must list the game's players, in their order"));
        }
        for (account, player) in market.accounts.iter_mut().zip(&self.players) {
            *account =
                Account { money: player.account.unwrap_or(account.money), playing: player.removed.is_none() };
            if account.playing && account.money < market.settings.lowest_account() {
                let name = excerpt(&player.name);
                return Err(InputError::new(format!("{name} is bankrupt, but is not marked <removed>")));
            }
        }
        let first = self.players.iter().position(|player| player.removed.is_none());
        market.current = self.with_turn().or(first).unwrap_or(0);
        market.round = self.round.unwrap_or(1);
        Ok(())
    }

    pub fn names(&self) -> Vec<String> {
        self.players.iter().map(|player| player.name.clone()).collect()
    }

    /// Whether it says that turns have been played.
    pub fn is_under_way(&self) -> bool {
        self.round.is_some() || self.players.iter().any(|player| player.removed.is_some())
    }

    pub(super) fn with_turn(&self) -> Option<usize> {
        self.players.iter().position(|player| player.has_turn && player.removed.is_none())
    }

    /// Whoever has the turn begins, and so takes the first seat.
    pub fn seat_beginner_first(&mut self, settings: &Settings) {
        if !settings.is_asynchronous() {
            let beginner = self.with_turn().unwrap_or(0);
            self.players.rotate_left(beginner);
        }
    }

    /// The settings of a game that begins with these accounts.
    pub fn starting(&self, settings: &Settings) -> Result<Settings, InputError> {
        settings.check_seats(self.players.len())?;
        let mut accounts = Vec::new();
        for (seat, player) in self.players.iter().enumerate() {
            let account = player.account.unwrap_or(settings.starting_account(seat));
            if account <= 0 {
                let name = excerpt(&player.name);
                return Err(InputError::new(format!(
                    "{name} has no money; an account must begin above zero"
                )));
            }
            accounts.push(account);
        }
        Ok(settings.with_accounts(accounts))
    }

    /// What is doubtful in accounts that a game begins with.
    pub fn warnings(&self, settings: &Settings) -> Vec<String> {
        let accounts = || self.players.iter().filter_map(|player| Some((&player.name, player.account?)));
        let in_dollars =
            accounts().find_map(|(name, money)| dollars_warning(&format!("the account of {name}"), money));
        in_dollars.or_else(|| self.unused_setting(settings)).into_iter().collect()
    }

    fn unused_setting(&self, settings: &Settings) -> Option<String> {
        let is_overridden = |(seat, player): (usize, &Player)| {
            player.account.is_some_and(|account| account != settings.starting_account(seat))
        };
        let mut seats = self.players.iter().enumerate();
        let unused = if settings.starting_accounts.is_empty() {
            seats.all(is_overridden).then(|| format!("initialMoney, {},", Millions(settings.initial_money)))
        } else {
            seats.any(is_overridden).then(|| "startingAccounts".into())
        };
        Some(format!("its accounts are the starting ones, so {} is not used", unused?))
    }

    pub fn xml(&self) -> String {
        write::document("players", &self.content())
    }

    pub(super) fn content(&self) -> String {
        let mut content: String = self.players.iter().map(player_xml).collect();
        if let Some(round) = self.round {
            content += &format!("  <round>{round}</round>\n");
        }
        if let Some(seed) = self.seed {
            content += &format!("  <seed>{seed}</seed>\n");
        }
        content
    }
}

fn player_xml(player: &Player) -> String {
    let mut lines = vec![write::element("playerName", &player.name)];
    lines.extend(player.account.map(|account| write::money("account", account)));
    lines.push(format!("<turn>{}</turn>", player.has_turn));
    if player.is_person {
        lines.push("<person />".into());
    }
    if let Some(removal) = &player.removed {
        lines.push(format!("<removed>{}</removed>", removal_xml(removal.cause, &removal.detail)));
    }
    format!("  <player>\n    {}\n  </player>\n", lines.join("\n    "))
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

fn player(element: Element<'_>) -> Result<Player, InputError> {
    element.expect("player")?;
    let turn = |turn: Element<'_>| boolean(&turn.text()).ok_or_else(|| wrong(turn, "true or false"));
    Ok(Player {
        name: read::player_name(element.child("playerName")?)?,
        account: element.find("account")?.map(read::money).transpose()?,
        has_turn: element.find("turn")?.map(turn).transpose()?.unwrap_or(false),
        removed: element.find("removed")?.map(removal).transpose()?,
        is_person: element.find("person")?.is_some(),
        lacks_program: false,
    })
}

pub(super) fn removal(element: Element<'_>) -> Result<Removal, InputError> {
    let cause = element.child("cause")?;
    Ok(Removal::new(
        Cause::from_name(&cause.text().to_lowercase())
            .ok_or_else(|| wrong(cause, "a cause such as rule-violation"))?,
        element.find("detail")?.map(Element::text).unwrap_or_default(),
    ))
}

pub(super) fn removal_xml(cause: Cause, detail: &str) -> String {
    let detail = if detail.is_empty() { String::new() } else { write::element("detail", detail) };
    format!("<cause>{cause}</cause>{detail}")
}
