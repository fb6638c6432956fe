//! What competitive theory predicts for one period.

use serde::Serialize;
use ts_rs::TS;

use crate::{Role, Trader};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, TS)]
pub struct Equilibrium {
    /// The trades that gain something.
    pub trades: usize,
    /// The prices that clear the market. Both are 0 if no trade gains.
    pub low: u32,
    pub high: u32,
}

impl Equilibrium {
    pub fn of(traders: &[Trader]) -> Self {
        let pool = |role| {
            let mut tokens: Vec<u32> = traders
                .iter()
                .filter(|trader| trader.role == role)
                .flat_map(|trader| trader.tokens.clone())
                .collect();
            tokens.sort_unstable();
            tokens
        };
        let costs = pool(Role::Seller);
        let mut values = pool(Role::Buyer);
        values.reverse();
        let trades = values.iter().zip(&costs).take_while(|(value, cost)| value > cost).count();
        let Some(last) = trades.checked_sub(1) else { return Equilibrium::default() };
        let low = values.get(trades).map_or(costs[last], |&value| value.max(costs[last]));
        let high = costs.get(trades).map_or(values[last], |&cost| cost.min(values[last]));
        Equilibrium { trades, low, high }
    }

    /// A trader's profit at the middle price. It is in halves, so that it stays a whole number.
    pub fn predicted_halves(&self, trader: &Trader) -> i64 {
        let gain = |&token: &u32| trader.role.gain(2 * token, self.low + self.high).max(0);
        if self.trades == 0 { 0 } else { trader.tokens.iter().map(gain).sum() }
    }
}

/// Profit over predicted profit, in units of which `whole` are 100%, to the nearest one. Nothing
/// out of nothing is 100%, and anything else out of nothing has no figure.
pub fn efficiency(profit: i64, predicted_halves: i64, whole: i64) -> Option<i64> {
    match predicted_halves {
        0 => (profit == 0).then_some(whole),
        _ => Some((4 * whole * profit + predicted_halves).div_euclid(2 * predicted_halves)),
    }
}
