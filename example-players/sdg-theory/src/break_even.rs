//! The game between the seller's mix of clause types and the buyer's number of true variables.

use crate::Shape;

/// With more variables, the buyer's choices are sampled this finely. Fewer choices only lower the
/// value, by less than 1e-7.
const MAX_CHOICES: u32 = 4000;
const EPSILON: f64 = 1e-12;

/// The quality that a best buyer reaches against the worst raw material with `variables`
/// variables. None if the type has no material with so few.
pub fn break_even(shapes: &[Shape], variables: u32) -> Option<f64> {
    let fits = |&(length, positive): &Shape| positive.max(length - positive) <= variables;
    shapes.iter().all(fits).then(|| worst_mix(shapes, variables).0)
}

/// The chance that a clause with these many positive and negative literals, on distinct variables,
/// fails when `trues` of `variables` are true.
pub(crate) fn failure(positive: u32, negative: u32, variables: u32, trues: u32) -> f64 {
    if positive > variables - trues || negative > trues {
        return 0.0;
    }
    let ways = (0..positive).map(|i| variables - trues - i).chain((0..negative).map(|i| trues - i));
    ways.zip(0..).map(|(ways, drawn)| f64::from(ways) / f64::from(variables - drawn)).product()
}

/// The break-even quality, and each clause type's share of the weight in the worst material.
pub(crate) fn worst_mix(shapes: &[Shape], variables: u32) -> (f64, Vec<f64>) {
    // Without an all-negative and an all-positive clause type, all true or all false is perfect.
    if !shapes.iter().any(|shape| shape.1 == 0) || !shapes.iter().any(|shape| shape.0 == shape.1) {
        return (1.0, vec![0.0; shapes.len()]);
    }
    let steps = variables.min(MAX_CHOICES);
    let choices =
        || (0..=steps).map(|step| (u64::from(step) * u64::from(variables) / u64::from(steps)) as u32);
    // Adding 1 makes every entry positive, as the usual linear program of a game needs.
    let row = |&(length, positive): &Shape| {
        choices().map(|trues| 1.0 + failure(positive, length - positive, variables, trues)).collect()
    };
    let (total, duals) = simplex(shapes.iter().map(row).collect());
    (2.0 - 1.0 / total, duals.iter().map(|dual| dual / total).collect())
}

/// Maximises the sum of y >= 0 such that `rows` x y <= 1. Returns that sum and each row's dual.
fn simplex(mut rows: Vec<Vec<f64>>) -> (f64, Vec<f64>) {
    let (height, width) = (rows.len(), rows[0].len());
    for (i, row) in rows.iter_mut().enumerate() {
        row.extend((0..height).map(|slack| f64::from(u8::from(slack == i))).chain([1.0]));
    }
    let last = width + height;
    let mut costs: Vec<f64> = (0..=last).map(|column| if column < width { -1.0 } else { 0.0 }).collect();
    // Every step is feasible, so stopping a cycle early would still give a sound lower bound.
    for _ in 0..100 * height {
        let Some(column) =
            (0..last).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).filter(|&c| costs[c] < -EPSILON)
        else {
            break;
        };
        let ratio = |i: usize| rows[i][last] / rows[i][column];
        let Some(chosen) =
            (0..height).filter(|&i| rows[i][column] > EPSILON).min_by(|&a, &b| ratio(a).total_cmp(&ratio(b)))
        else {
            break;
        };
        let pivot: Vec<f64> = rows[chosen].iter().map(|entry| entry / rows[chosen][column]).collect();
        for row in rows.iter_mut().chain([&mut costs]) {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
        rows[chosen] = pivot;
    }
    (costs[last], costs[width..last].to_vec())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_golden_type_tends_to_the_golden_ratio() {
        let golden = [(1, 1), (2, 0)];
        assert!((break_even(&golden, 10).unwrap() - 22.0 / 35.0).abs() < 1e-12);
        assert!((break_even(&golden, 10_000_000).unwrap() - (5f64.sqrt() - 1.0) / 2.0).abs() < 1e-6);
    }

    #[test]
    fn a_clause_needs_its_variables() {
        assert_eq!(break_even(&[(3, 0)], 2), None);
        assert_eq!(break_even(&[(3, 1)], 2), Some(1.0));
    }
}
