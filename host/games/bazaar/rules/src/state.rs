//! A game's state, and the moves that change it. A move that is illegal changes nothing.

use serde::{Deserialize, Serialize};

use crate::pieces::CARD_PEBBLES;
use crate::{Bag, Card, Equations, Natural, Trade};

pub(crate) const TABLE_CARDS: usize = 4;
pub(crate) const MAX_PLAYERS: usize = 6;
const WINNING_SCORE: u32 = 20;
const MAX_TRADES: usize = 1000;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Player {
    pub wallet: Bag,
    pub score: Natural,
    /// The cards that it owns. The earlier milestones' JSON does not have them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cards: Option<Vec<Card>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct State {
    pub bank: Bag,
    #[serde(rename = "visibles")]
    pub table: Vec<Card>,
    /// Front first.
    #[serde(rename = "cards")]
    pub deck: Vec<Card>,
    /// Those still in the game, the active one first.
    pub players: Vec<Player>,
}

/// All that the active player may see.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Turn {
    pub bank: Bag,
    #[serde(rename = "cards")]
    pub table: Vec<Card>,
    pub active: Player,
    pub scores: Vec<Natural>,
}

/// The wallet and the bank after `trades`, or why the list is illegal.
pub fn trade(
    equations: &Equations,
    trades: &[Trade],
    mut wallet: Bag,
    mut bank: Bag,
) -> Result<(Bag, Bag), String> {
    if trades.len() > MAX_TRADES {
        return Err(format!("it asked for {} trades; a list may have {MAX_TRADES}", trades.len()));
    }
    for (number, &trade @ Trade(give, get)) in (1..).zip(trades) {
        let wrong = if !equations.trades().any(|known| known == trade) {
            "that is none of the game's equations".into()
        } else if !wallet.contains(give) {
            format!("the wallet then holds only {wallet}")
        } else if !bank.contains(get) {
            format!("the bank then holds only {bank}")
        } else {
            wallet.pass(give, &mut bank);
            bank.pass(get, &mut wallet);
            continue;
        };
        return Err(format!("trade {number} gives {give} for {get}, but {wrong}"));
    }
    Ok((wallet, bank))
}

/// A test state need not be reachable, but its pieces must be the game's.
fn check_pieces<'a>(
    table: &'a [Card],
    others: impl Iterator<Item = &'a Card>,
    players: usize,
) -> Result<(), String> {
    if let Some(card) = table.iter().chain(others).find(|card| card.pebbles.size() != CARD_PEBBLES) {
        return Err(format!("a card has the pebbles {}, but must have {CARD_PEBBLES}", card.pebbles));
    }
    if table.len() > TABLE_CARDS || players > MAX_PLAYERS {
        return Err(format!(
            "there are {} cards on the table and {players} players; the most are {TABLE_CARDS} and {MAX_PLAYERS}",
            table.len()
        ));
    }
    Ok(())
}

impl Turn {
    pub fn check(&self) -> Result<(), String> {
        check_pieces(&self.table, self.active.cards.iter().flatten(), self.scores.len() + 1)
    }
}

impl State {
    pub fn check(&self) -> Result<(), String> {
        if self.deck.len() > 1000 {
            return Err("the deck has more than 1,000 cards, which is the limit".into());
        }
        let owned = self.players.iter().flat_map(|player| player.cards.iter().flatten());
        check_pieces(&self.table, self.deck.iter().chain(owned), self.players.len())
    }

    /// None if nobody is left.
    pub fn turn(&self) -> Option<Turn> {
        let (active, others) = self.players.split_first()?;
        let scores = others.iter().map(|other| other.score.clone()).collect();
        Some(Turn { bank: self.bank, table: self.table.clone(), active: active.clone(), scores })
    }

    pub fn is_over(&self) -> bool {
        let can_buy = |player: &Player| {
            self.table.iter().chain(&self.deck).any(|card| player.wallet.contains(card.pebbles))
        };
        self.players.is_empty()
            || self.players.iter().any(|player| player.score.capped() >= WINNING_SCORE)
            || (self.table.is_empty() && self.deck.is_empty())
            || (self.bank.size() == 0 && !self.players.iter().any(can_buy))
    }

    /// `choose` is given the number of pebbles in the bank, and returns the place of one.
    pub(crate) fn draw(&mut self, choose: impl FnOnce(usize) -> usize) -> Result<(), String> {
        if self.bank.size() == 0 {
            return Err(
                "it asked for a pebble, but the bank is empty; an empty list of trades is always legal"
                    .into(),
            );
        }
        let pebble = Bag::of(self.bank.pebbles().nth(choose(self.bank.size() as usize)));
        self.bank.pass(pebble, &mut self.players[0].wallet);
        Ok(())
    }

    /// Any legal list, even an empty one, costs the deck its last card, or else the table all of its.
    pub(crate) fn trade(&mut self, equations: &Equations, trades: &[Trade]) -> Result<(), String> {
        let (wallet, bank) = trade(equations, trades, self.players[0].wallet, self.bank)?;
        self.players[0].wallet = wallet;
        self.bank = bank;
        if self.deck.pop().is_none() {
            self.table.clear();
        }
        Ok(())
    }

    /// Each card scores by the pebbles left just after it is paid for. The table is refilled at the end.
    pub(crate) fn buy(&mut self, cards: &[Card]) -> Result<(), String> {
        let mut player = self.players[0].clone();
        let mut bank = self.bank;
        let mut table = self.table.clone();
        for (number, &card) in (1..).zip(cards) {
            let wrong = |cause: &str| {
                format!(
                    "card {number} is {} {}, but {cause}",
                    if card.face { "the face card" } else { "the plain card" },
                    card.pebbles
                )
            };
            let place = table.iter().position(|&offered| offered == card);
            table.remove(place.ok_or_else(|| wrong("the table does not have that one then"))?);
            if !player.wallet.contains(card.pebbles) {
                return Err(wrong(&format!("the wallet then holds only {}", player.wallet)));
            }
            player.wallet.pass(card.pebbles, &mut bank);
            player.score.add(card.points(player.wallet.size()));
            player.cards.get_or_insert_default().push(card);
        }
        table.extend(self.deck.drain(..self.deck.len().min(TABLE_CARDS.saturating_sub(table.len()))));
        self.players[0] = player;
        self.bank = bank;
        self.table = table;
        Ok(())
    }
}
