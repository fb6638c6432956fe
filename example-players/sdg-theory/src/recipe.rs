//! The worst raw material that the limits allow.

use crate::break_even::worst_mix;
use crate::{Clause, Shape};

/// Beyond this, even the pairs of variables are more clauses than a player would send.
const MAX_VARIABLES: u32 = 100;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub variables: u32,
    pub clauses: u32,
    pub weight: u32,
}

/// A symmetric raw material.
#[derive(Clone, Debug)]
pub struct Recipe {
    shapes: Vec<Shape>,
    variables: u32,
    /// The weight of each clause of a type. None for a type that does not help the seller: it gets
    /// the one clause of weight 1 that the rules demand.
    weights: Vec<Option<u32>>,
    /// No assignment satisfies more than this weight, out of this total.
    pub best_quality: (u64, u64),
}

impl Recipe {
    /// The type must be one that can be delivered within `limits`.
    pub fn worst(shapes: &[Shape], limits: Limits) -> Recipe {
        let needed =
            shapes.iter().map(|&(length, positive)| positive.max(length - positive)).max().unwrap_or(1);
        let mut worst = Recipe::new(shapes, limits.variables, vec![None; shapes.len()]);
        for variables in (needed..=limits.variables.min(MAX_VARIABLES)).rev() {
            let (value, shares) = worst_mix(shapes, variables);
            // Fewer variables are never harder.
            if value >= worst.value() - 1e-12 {
                break;
            }
            let counts: Vec<Option<u64>> = shapes
                .iter()
                .zip(&shares)
                .map(|(&shape, &share)| (share > 1e-9).then(|| count(shape, variables)))
                .collect();
            if counts.iter().fold(0, |sum: u64, count| sum.saturating_add(count.unwrap_or(1)))
                > limits.clauses.into()
            {
                continue;
            }
            let each: Vec<Option<f64>> = counts
                .iter()
                .zip(&shares)
                .map(|(count, share)| count.map(|count| share / count as f64))
                .collect();
            let recipe = Recipe::new(shapes, variables, whole_weights(&each, limits.weight));
            if recipe.value() < worst.value() {
                worst = recipe;
            }
        }
        worst
    }

    fn new(shapes: &[Shape], variables: u32, weights: Vec<Option<u32>>) -> Recipe {
        let parts = || shapes.iter().zip(&weights);
        let total: u64 = parts()
            .map(|(&shape, weight)| weight.map_or(1, |weight| u64::from(weight) * count(shape, variables)))
            .sum();
        let failing = |trues: u32| -> u64 {
            let of_type = |&(length, positive): &Shape| {
                choose(variables - trues, positive) * choose(trues, length - positive)
            };
            parts()
                .filter_map(|(shape, weight)| weight.map(|weight| u64::from(weight) * of_type(shape)))
                .sum()
        };
        let least = (0..=variables.min(MAX_VARIABLES)).map(failing).min().unwrap_or(0);
        Recipe { shapes: shapes.to_vec(), variables, weights, best_quality: (total - least, total) }
    }

    fn value(&self) -> f64 {
        self.best_quality.0 as f64 / self.best_quality.1 as f64
    }

    pub fn clauses(&self) -> Vec<Clause> {
        let mut clauses = Vec::new();
        for (&(length, positive), weight) in self.shapes.iter().zip(&self.weights) {
            let Some(weight) = *weight else {
                let literal = |at: u32| (at % self.variables + 1) as i32 * if at < positive { 1 } else { -1 };
                clauses.push((1, (0..length).map(literal).collect()));
                continue;
            };
            let mut add = |literals: &[i32]| clauses.push((weight, literals.to_vec()));
            each_clause(self.variables as i32, positive, length - positive, &mut Vec::new(), &mut add);
        }
        clauses
    }
}

/// The smallest whole weights in exactly these proportions, or else the closest within `most`.
fn whole_weights(proportions: &[Option<f64>], most: u32) -> Vec<Option<u32>> {
    let present = || proportions.iter().flatten().copied();
    let (least, greatest) = (present().fold(f64::MAX, f64::min), present().fold(0.0, f64::max));
    let largest_scale = f64::from(most) / greatest;
    let is_exact =
        |scale: &f64| present().all(|share| (share * scale - (share * scale).round()).abs() < 1e-6);
    let exact = (1..=1000)
        .map(|lightest| f64::from(lightest) / least)
        .take_while(|&scale| scale <= largest_scale * (1.0 + 1e-9))
        .find(is_exact);
    let scale = match exact {
        // Heavy weights drown the single clauses of the other types.
        Some(scale) if proportions.contains(&None) => scale * (largest_scale / scale).floor().max(1.0),
        Some(scale) => scale,
        None => largest_scale,
    };
    proportions
        .iter()
        .map(|share| share.map(|share| ((share * scale).round() as u32).clamp(1, most)))
        .collect()
}

fn count((length, positive): Shape, variables: u32) -> u64 {
    choose(variables, length).saturating_mul(choose(length, positive))
}

/// Saturates, and a material that large is never built.
fn choose(n: u32, k: u32) -> u64 {
    let Some(rest) = n.checked_sub(k) else { return 0 };
    (0..u64::from(k.min(rest)))
        .try_fold(1u64, |ways, i| Some(ways.checked_mul(u64::from(n) - i)? / (i + 1)))
        .unwrap_or(u64::MAX)
}

/// Visits every way to add these many positive and negative literals on the variables 1 to `highest`.
fn each_clause(
    highest: i32,
    positive: u32,
    negative: u32,
    literals: &mut Vec<i32>,
    visit: &mut impl FnMut(&[i32]),
) {
    if positive + negative == 0 {
        return visit(literals);
    }
    for variable in (positive + negative) as i32..=highest {
        for (literal, rest) in [
            (variable, positive.checked_sub(1).zip(Some(negative))),
            (-variable, Some(positive).zip(negative.checked_sub(1))),
        ] {
            if let Some((positive, negative)) = rest {
                literals.push(literal);
                each_clause(variable - 1, positive, negative, literals, visit);
                literals.pop();
            }
        }
    }
}
