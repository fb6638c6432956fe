//! A game's start, from its seed.

use wasmatch_core::random::Stream;

use crate::pieces::{CARD_PEBBLES, EQUATIONS};
use crate::state::TABLE_CARDS;
use crate::{Bag, Card, Equations, Player, State, Trade};

const CARDS: usize = 20;

/// Every pebble's colour is uniform, and half of the cards have a face.
pub fn deal(seed: u64, players: usize) -> (Equations, State) {
    let random = &mut Stream::new(seed, "deal", 0);
    let bag = |size: u32, random: &mut Stream| Bag::of((0..size).map(|_| random.index(5)));
    let mut equations = Equations::default();
    while equations.list().len() < EQUATIONS {
        // The sizes stay while the colours are tried again, or small sides would be favoured.
        let sizes = [(); 2].map(|()| 1 + random.below(4) as u32);
        while equations.add(Trade(bag(sizes[0], random), bag(sizes[1], random))).is_err() {}
    }
    let mut deck: Vec<Card> =
        (0..CARDS).map(|number| Card { pebbles: bag(CARD_PEBBLES, random), face: number % 2 == 0 }).collect();
    random.shuffle(&mut deck);
    let table = deck.drain(..TABLE_CARDS).collect();
    let player = Player { cards: Some(Vec::new()), ..Player::default() };
    (equations, State { bank: Bag([20; 5]), table, deck, players: vec![player; players] })
}
