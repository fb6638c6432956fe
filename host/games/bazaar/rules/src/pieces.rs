//! Pebbles, cards and equations.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use ts_rs::TS;
use wasmatch_core::text::excerpt;

const COLOURS: [&str; 5] = ["red", "white", "blue", "green", "yellow"];
pub(crate) const CARD_PEBBLES: u32 = 5;
pub(crate) const EQUATIONS: usize = 10;

/// How many pebbles of each colour, in the order in which `ordered` draws take them. JSON names each pebble.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, TS)]
#[ts(as = "Vec<String>")]
pub struct Bag(pub [u32; 5]);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(deny_unknown_fields)]
pub struct Card {
    pub pebbles: Bag,
    #[serde(rename = "face?")]
    pub face: bool,
}

/// What is given, and what is got. An equation is written the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Trade(pub Bag, pub Bag);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "Vec<Trade>")]
pub struct Equations(pub(crate) Vec<Trade>);

impl Bag {
    /// Ten times what a game has.
    pub const MAX: u32 = 1000;

    pub fn size(self) -> u32 {
        self.0.iter().sum()
    }

    pub fn contains(self, part: Bag) -> bool {
        self.0.iter().zip(part.0).all(|(&has, needs)| has >= needs)
    }

    /// Moves `part`, which this bag must contain.
    pub(crate) fn pass(&mut self, part: Bag, to: &mut Bag) {
        for ((from, to), count) in self.0.iter_mut().zip(&mut to.0).zip(part.0) {
            *from -= count;
            *to += count;
        }
    }

    /// Each pebble's colour.
    pub(crate) fn pebbles(self) -> impl Iterator<Item = usize> {
        (0..COLOURS.len()).flat_map(move |colour| std::iter::repeat_n(colour, self.0[colour] as usize))
    }

    pub(crate) fn of(pebbles: impl IntoIterator<Item = usize>) -> Bag {
        let mut bag = Bag::default();
        for colour in pebbles {
            bag.0[colour] += 1;
        }
        bag
    }
}

impl Card {
    /// What it scores with this many pebbles left in the wallet.
    pub(crate) fn points(self, left: u32) -> u32 {
        (if self.face { [8, 5, 3, 2] } else { [5, 3, 2, 1] })[left.min(3) as usize]
    }
}

impl Trade {
    pub fn is_possible(self, wallet: Bag, bank: Bag) -> bool {
        wallet.contains(self.0) && bank.contains(self.1)
    }
}

impl Equations {
    pub fn list(&self) -> &[Trade] {
        &self.0
    }

    /// Each equation in both directions.
    pub fn trades(&self) -> impl Iterator<Item = Trade> {
        self.0.iter().flat_map(|&Trade(left, right)| [Trade(left, right), Trade(right, left)])
    }

    pub(crate) fn add(&mut self, equation @ Trade(left, right): Trade) -> Result<(), String> {
        let wrong = if ![left, right].iter().all(|side| (1..=4).contains(&side.size())) {
            "each side must have 1 to 4 pebbles"
        } else if left.0.iter().zip(right.0).any(|(&left, right)| left > 0 && right > 0) {
            "no colour may be on both sides"
        } else if self.trades().any(|known| known == equation) {
            "it must differ from the others, also with its sides swapped"
        } else if self.0.len() == EQUATIONS {
            "there may be 10 at most"
        } else {
            self.0.push(equation);
            return Ok(());
        };
        Err(format!("equation {} is {left} = {right}, but {wrong}", self.0.len() + 1))
    }
}

impl TryFrom<Vec<Trade>> for Equations {
    type Error = String;

    fn try_from(list: Vec<Trade>) -> Result<Self, String> {
        let mut equations = Equations::default();
        list.into_iter().try_for_each(|equation| equations.add(equation))?;
        Ok(equations)
    }
}

impl fmt::Display for Bag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<String> = self
            .0
            .iter()
            .zip(COLOURS)
            .filter(|(count, _)| **count > 0)
            .map(|(count, colour)| format!("{count} {colour}"))
            .collect();
        write!(f, "[{}]", parts.join(", "))
    }
}

impl Serialize for Bag {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.pebbles().map(|colour| COLOURS[colour]))
    }
}

impl<'de> Deserialize<'de> for Bag {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let names = Vec::<String>::deserialize(deserializer)?;
        if names.len() > Bag::MAX as usize {
            return Err(de::Error::custom(format_args!(
                "a bag has more than {} pebbles, which is the limit",
                Bag::MAX
            )));
        }
        let colour = |name: &String| {
            let known = COLOURS.iter().position(|colour| colour.eq_ignore_ascii_case(name.trim()));
            known.ok_or_else(|| {
                de::Error::custom(format_args!(
                    "{} is no colour; the colours are {}",
                    excerpt(name),
                    COLOURS.join(", ")
                ))
            })
        };
        Ok(Bag::of(names.iter().map(colour).collect::<Result<Vec<_>, D::Error>>()?))
    }
}
