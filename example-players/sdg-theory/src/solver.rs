//! Finds assignments: the best one for few variables, and one that reaches break-even for many.

use std::collections::BTreeMap;

use crate::break_even::failure;

/// The exact search holds 8 bytes for each assignment.
const MAX_EXACT_VARIABLES: usize = 20;

/// A raw material with its variables numbered from 0.
pub struct Formula {
    names: Vec<i32>,
    clauses: Vec<Dense>,
}

struct Dense {
    weight: i64,
    /// Each variable, and the value that satisfies it.
    literals: Vec<(usize, bool)>,
}

impl Formula {
    pub fn new<'a>(clauses: impl Iterator<Item = (u32, &'a [i32])>) -> Self {
        let mut numbers = BTreeMap::new();
        let (mut names, mut dense) = (Vec::new(), Vec::new());
        for (weight, literals) in clauses {
            let mut number = |literal: i32| {
                *numbers.entry(literal.abs()).or_insert_with(|| {
                    names.push(literal.abs());
                    names.len() - 1
                })
            };
            let numbered = literals.iter().map(|&literal| (number(literal), literal > 0)).collect();
            // A clause with a variable and its negation always holds.
            if !literals.iter().any(|literal| literals.contains(&-literal)) {
                dense.push(Dense { weight: weight.into(), literals: numbered });
            }
        }
        Formula { names, clauses: dense }
    }

    /// One literal for each variable. It is a best assignment if finding one takes about `fuel` or
    /// less, and otherwise at least as good as the type's break-even price.
    pub fn solve(&self, fuel: u64) -> Vec<i32> {
        let values = if self.exact_fuel().is_some_and(|needed| needed <= fuel) {
            self.exactly()
        } else {
            self.approximately()
        };
        self.names.iter().zip(values).map(|(&name, value)| if value { name } else { -name }).collect()
    }

    pub fn exact_fuel(&self) -> Option<u64> {
        let count = Some(self.names.len()).filter(|&count| count <= MAX_EXACT_VARIABLES)?;
        let terms: u64 = self
            .clauses
            .iter()
            .map(|clause| 1 << clause.literals.iter().filter(|literal| literal.1).count())
            .sum();
        Some(((10 * count as u64 + 40) << count) + 50 * terms)
    }

    /// The failing weight is a polynomial in the variables. A subset-sum transform turns its
    /// coefficients into its value at every assignment, in n x 2^n steps however many clauses there are.
    fn exactly(&self) -> Vec<bool> {
        // Padding repeats the real assignments, so the first best one is still real.
        let mut failing = vec![0i64; LANES.max(1 << self.names.len())];
        for clause in &self.clauses {
            let mask = |sign| {
                clause
                    .literals
                    .iter()
                    .filter(|literal| literal.1 == sign)
                    .map(|literal| 1usize << literal.0)
                    .sum()
            };
            let (positive, negative): (usize, usize) = (mask(true), mask(false));
            for subset in
                std::iter::successors(Some(positive), |&subset| Some(subset.checked_sub(1)? & positive))
            {
                failing[negative | subset] +=
                    if subset.count_ones() % 2 == 0 { clause.weight } else { -clause.weight };
            }
        }
        sum_subsets(&mut failing);
        let best = first_least(&failing);
        (0..self.names.len()).map(|variable| best >> variable & 1 == 1).collect()
    }

    /// Takes the best number of true variables, and then fixes one variable after another so that
    /// the expected quality over the remaining choices never falls. That expectation starts at
    /// break-even or above.
    fn approximately(&self) -> Vec<bool> {
        let mut occurrences = vec![Vec::new(); self.names.len()];
        // Each clause's positive and negative literals that are still open. None once it holds.
        let mut open: Vec<Option<(u32, u32)>> = Vec::new();
        let mut weights = Weights::new();
        for (index, clause) in self.clauses.iter().enumerate() {
            clause.literals.iter().for_each(|&(variable, sign)| occurrences[variable].push((index, sign)));
            let positive = clause.literals.iter().filter(|literal| literal.1).count() as u32;
            let shape = (positive, clause.literals.len() as u32 - positive);
            *weights.entry(shape).or_default() += clause.weight;
            open.push(Some(shape));
        }
        let count = self.names.len() as u32;
        let expectations = (0..=count).map(|trues| (expected_failure(&weights, count, trues), trues));
        let mut trues = expectations.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, trues)| trues);
        let mut values = Vec::new();
        for (occurrences, left) in occurrences.iter().zip((0..count).rev()) {
            let after = |value: bool| {
                let mut weights = weights.clone();
                for &(index, sign) in occurrences {
                    let Some(shape) = open[index] else { continue };
                    *weights.entry(shape).or_default() -= self.clauses[index].weight;
                    if let Some(shape) = shrink(shape, sign, value) {
                        *weights.entry(shape).or_default() += self.clauses[index].weight;
                    }
                }
                weights
            };
            let (if_true, if_false) = (after(true), after(false));
            let value = trues > left
                || (trues > 0
                    && expected_failure(&if_true, left, trues - 1)
                        <= expected_failure(&if_false, left, trues));
            weights = if value { if_true } else { if_false };
            trues -= u32::from(value);
            occurrences.iter().for_each(|&(index, sign)| {
                open[index] = open[index].and_then(|shape| shrink(shape, sign, value))
            });
            values.push(value);
        }
        values
    }
}

/// The sandbox checks fuel on every pass of a loop, so the exact search takes this many values in each.
const LANES: usize = 16;

fn sum_subsets(values: &mut [i64]) {
    let rows = values.as_chunks_mut::<LANES>().0;
    for row in rows.iter_mut() {
        let with = |row: [i64; LANES], bit: usize| {
            std::array::from_fn(|lane| {
                if lane & bit == 0 { row[lane] } else { row[lane].wrapping_add(row[lane ^ bit]) }
            })
        };
        *row = with(with(with(with(*row, 1), 2), 4), 8);
    }
    for half in (0..rows.len().ilog2()).map(|variable| 1 << variable) {
        for block in rows.chunks_exact_mut(2 * half) {
            let (without, with) = block.split_at_mut(half);
            for (with, without) in with.iter_mut().zip(without) {
                (0..LANES).for_each(|lane| with[lane] = with[lane].wrapping_add(without[lane]));
            }
        }
    }
}

fn first_least(values: &[i64]) -> usize {
    let least = |row: &[i64; LANES]| row.iter().copied().fold(i64::MAX, i64::min);
    let rows = values.as_chunks::<LANES>().0.iter().map(least).enumerate();
    let (row, best) = rows.min_by_key(|&(_, least)| least).unwrap_or_default();
    row * LANES + values[row * LANES..].iter().take_while(|&&value| value != best).count()
}

/// The weight of the clauses that do not hold yet, by their open positive and negative literals.
type Weights = BTreeMap<(u32, u32), i64>;

fn expected_failure(weights: &Weights, variables: u32, trues: u32) -> f64 {
    weights
        .iter()
        .map(|(&(positive, negative), &weight)| weight as f64 * failure(positive, negative, variables, trues))
        .sum()
}

fn shrink((positive, negative): (u32, u32), sign: bool, value: bool) -> Option<(u32, u32)> {
    (sign != value).then(|| (positive - u32::from(sign), negative - u32::from(!sign)))
}
