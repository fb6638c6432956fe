//! Bags, cards and trades, and the orders that break ties between plans.

use std::cmp::Reverse;

use super::{Bag, Card, Equation, Trade, Turn};

pub(super) type BagOrder = (u32, Reverse<[u32; 5]>);

impl From<[u32; 5]> for Bag {
    fn from([red, white, blue, green, yellow]: [u32; 5]) -> Self {
        Bag { red, white, blue, green, yellow }
    }
}

impl Bag {
    /// Red, white, blue, green, yellow.
    pub fn counts(self) -> [u32; 5] {
        [self.red, self.white, self.blue, self.green, self.yellow]
    }

    pub fn size(self) -> u32 {
        self.counts().iter().sum()
    }

    /// What is left without `part`. None if it does not contain that.
    pub fn without(self, part: Bag) -> Option<Bag> {
        let (has, needs) = (self.counts(), part.counts());
        (0..5)
            .all(|colour| has[colour] >= needs[colour])
            .then(|| std::array::from_fn(|colour| has[colour] - needs[colour]).into())
    }

    pub fn with(self, more: Bag) -> Bag {
        std::array::from_fn(|colour| self.counts()[colour] + more.counts()[colour]).into()
    }

    /// Fewer pebbles first, and then as the strings of their sorted initials compare.
    pub(super) fn order(self) -> BagOrder {
        (self.size(), Reverse([self.blue, self.green, self.red, self.white, self.yellow]))
    }
}

impl Card {
    /// What it scores with this many pebbles left in the wallet.
    pub fn points(self, left: u32) -> u32 {
        (if self.face { [8, 5, 3, 2] } else { [5, 3, 2, 1] })[left.min(3) as usize]
    }

    pub(super) fn order(&self) -> (bool, BagOrder) {
        (self.face, self.price.order())
    }
}

impl Trade {
    pub fn is_possible(self, wallet: Bag, bank: Bag) -> bool {
        wallet.without(self.give).is_some() && bank.without(self.get).is_some()
    }
}

/// Each equation in both directions, smallest first.
pub fn trades(equations: &[Equation]) -> Vec<Trade> {
    let both = |&Equation { left, right }: &Equation| {
        [Trade { give: left, get: right }, Trade { give: right, get: left }]
    };
    let mut trades: Vec<Trade> = equations.iter().flat_map(both).collect();
    trades.sort_by_key(|trade| (trade.give.order(), trade.get.order()));
    trades
}

impl Turn {
    /// For tests: a lone player with no points.
    pub fn example(wallet: Bag, bank: Bag, table: Vec<Card>) -> Turn {
        Turn { bank, table, wallet, score: 0, owned: Vec::new(), scores: Vec::new() }
    }
}
