//! The course's two variations.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use wasmatch_core::settings::Schema;

use crate::{Bag, Card};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub draw: Draw,
    pub bonus: Option<Bonus>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Draw {
    /// Uniform over the bank's pebbles.
    Random,
    /// The first colour that the bank holds.
    Ordered,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Bonus {
    /// 10 points for red, white and blue on a player's cards.
    Rwb,
    /// 50 points for all five colours.
    Sey,
}

pub(crate) static SCHEMA: LazyLock<Schema<Settings>> = LazyLock::new(|| {
    Schema::new(Settings { draw: Draw::Random, bonus: None })
        .choice(
            "draw",
            &[("random", Draw::Random), ("ordered", Draw::Ordered)],
            |it| &mut it.draw,
            "a draw is uniform over the bank's pebbles, or takes the first of red, white, blue, green, yellow",
        )
        .choice(
            "bonus",
            &[("none", None), ("RWB", Some(Bonus::Rwb)), ("SEY", Some(Bonus::Sey))],
            |it| &mut it.bonus,
            "after the end, RWB adds 10 for red, white and blue on a player's cards, and SEY 50 for all five colours",
        )
});

impl Bonus {
    pub(crate) fn for_cards(self, cards: &[Card]) -> u32 {
        let (colours, points) = match self {
            Bonus::Rwb => (Bag([1, 1, 1, 0, 0]), 10),
            Bonus::Sey => (Bag([1; 5]), 50),
        };
        if Bag::of(cards.iter().flat_map(|card| card.pebbles.pebbles())).contains(colours) {
            points
        } else {
            0
        }
    }
}
