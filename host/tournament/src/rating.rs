//! Bradley-Terry ratings on the Elo scale, with 95% intervals.
//!
//! A weak normal prior keeps a sweep finite. The variance is a sandwich estimate in which each deal
//! is one sample, since its rotations share their luck. Each player also gets one imagined deal of
//! pure chance in that estimate; without it, a few draws or a sweep would look like certainty.

use std::collections::{BTreeMap, BTreeSet};

/// The prior's standard deviation is 2 in log-odds, or about 350 points.
const PRIOR_PRECISION: f64 = 0.25;
const POINTS_PER_LOG_ODDS: f64 = 400.0 / std::f64::consts::LN_10;
const AVERAGE: f64 = 1500.0;

/// A forfeit counts as a loss against an imagined player of this strength, about 700 points below the average.
const VERY_WEAK: f64 = -4.0;

/// For each pair of players, the lower index first.
pub type Deal = BTreeMap<(usize, usize), Meetings>;

/// How the first of a pair did.
#[derive(Clone, Copy, Default)]
pub struct Meetings {
    /// A draw is half of one.
    pub wins: f64,
    pub games: f64,
}

/// All the deals of a run, in a few bytes each.
#[derive(Default)]
pub struct Deals {
    pairs: Vec<PackedPair>,
    ends: Vec<u32>,
    /// By player.
    forfeits: BTreeMap<usize, f64>,
}

struct PackedPair {
    a: u32,
    b: u32,
    wins: f32,
    games: f32,
}

struct Pair {
    a: usize,
    b: usize,
    wins: f64,
    games: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rating {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

type Matrix = Vec<Vec<f64>>;

impl Rating {
    /// The share of its games against `other` that it is expected to win.
    pub fn chance_against(&self, other: &Rating) -> f64 {
        chance(&[self.value, other.value].map(|value| value / POINTS_PER_LOG_ODDS), 0, 1)
    }
}

impl Deals {
    pub fn push(&mut self, deal: Deal) {
        for ((a, b), Meetings { wins, games }) in deal {
            self.pairs.push(PackedPair { a: a as u32, b: b as u32, wins: wins as f32, games: games as f32 });
        }
        self.ends.push(self.pairs.len() as u32);
    }

    /// Games that the player would have lost to anybody.
    pub fn add_forfeits(&mut self, player: usize, games: u32) {
        *self.forfeits.entry(player).or_default() += f64::from(games);
    }

    /// For each player with forfeits: the wins that it should have had of them, and their variance.
    fn forfeited_wins(&self, strength: &[f64]) -> impl Iterator<Item = (usize, f64, f64)> {
        self.forfeits.iter().map(|(&player, games)| {
            let chance = chance(&[strength[player], VERY_WEAK], 0, 1);
            (player, games * chance, games * chance * (1.0 - chance))
        })
    }

    fn each(&self) -> impl Iterator<Item = Vec<Pair>> {
        let widen = |&PackedPair { a, b, wins, games }: &PackedPair| Pair {
            a: a as usize,
            b: b as usize,
            wins: wins.into(),
            games: games.into(),
        };
        [0].iter()
            .chain(&self.ends)
            .zip(&self.ends)
            .map(move |(&start, &end)| self.pairs[start as usize..end as usize].iter().map(widen).collect())
    }

    /// The players are numbered from 0. Their ratings average 1500.
    pub fn rate(&self, players: usize) -> Vec<Rating> {
        let mut strength = vec![0.0; players];
        let mut covariance = Matrix::new();
        for _ in 0..100 {
            let mut gradient: Vec<f64> =
                strength.iter().map(|strength| -PRIOR_PRECISION * strength).collect();
            let mut information = prior(players);
            for Pair { a, b, wins, games } in self.each().flatten() {
                let chance = chance(&strength, a, b);
                gradient[a] += wins - games * chance;
                gradient[b] -= wins - games * chance;
                couple(&mut information, a, b, games * chance * (1.0 - chance));
            }
            for (player, wins, variance) in self.forfeited_wins(&strength) {
                gradient[player] -= wins;
                information[player][player] += variance;
            }
            covariance = invert(information);
            let step: Vec<f64> = covariance.iter().map(|row| dot(row, &gradient)).collect();
            let longest = step.iter().fold(0.0, |longest: f64, step| longest.max(step.abs()));
            for (strength, step) in strength.iter_mut().zip(&step) {
                *strength += step / longest.max(1.0);
            }
            if longest < 1e-9 {
                break;
            }
        }
        let noise = self.noise(&strength);
        // Results say nothing of the average, so strengths and their errors are counted from it.
        let have_met = self.players_who_have_met();
        let average = |of: &dyn Fn(usize) -> f64| {
            have_met.iter().map(|&player| of(player)).sum::<f64>() / have_met.len().max(1) as f64
        };
        let average_strength = average(&|player| strength[player]);
        let average_row: Vec<f64> = covariance.iter().map(|row| average(&|player| row[player])).collect();
        let rating = |(strength, row): (&f64, &Vec<f64>)| {
            let strength = strength - average_strength;
            let row: Vec<f64> = row.iter().zip(&average_row).map(|(own, average)| own - average).collect();
            let variance = dot(&row, &noise.iter().map(|noise| dot(noise, &row)).collect::<Vec<_>>());
            let scaled = |log_odds: f64| ((AVERAGE + POINTS_PER_LOG_ODDS * log_odds) * 10.0).round() / 10.0;
            let margin = 1.96 * variance.max(0.0).sqrt();
            Rating {
                value: scaled(strength),
                low: scaled(strength - margin),
                high: scaled(strength + margin),
            }
        };
        strength.iter().zip(&covariance).map(rating).collect()
    }

    fn players_who_have_met(&self) -> BTreeSet<usize> {
        let mut players = BTreeSet::new();
        players.extend(self.pairs.iter().flat_map(|pair| [pair.a as usize, pair.b as usize]));
        players
    }

    /// For each deal, the wins that the ratings give each of its players.
    pub fn expected_wins(&self, ratings: &[Rating]) -> impl Iterator<Item = BTreeMap<usize, f64>> {
        let strength: Vec<f64> = ratings.iter().map(|rating| rating.value / POINTS_PER_LOG_ODDS).collect();
        self.each().map(move |deal| {
            let mut wins = BTreeMap::new();
            for Pair { a, b, games, .. } in deal {
                *wins.entry(a).or_default() += games * chance(&strength, a, b);
                *wins.entry(b).or_default() += games * chance(&strength, b, a);
            }
            wins
        })
    }

    /// The covariance of the gradient.
    fn noise(&self, strength: &[f64]) -> Matrix {
        let mut noise = prior(strength.len());
        let mut deals = vec![0.0; strength.len()];
        for deal in self.each() {
            let mut surprise = BTreeMap::<usize, f64>::new();
            for Pair { a, b, wins, games } in deal {
                *surprise.entry(a).or_default() += wins - games * chance(strength, a, b);
                *surprise.entry(b).or_default() -= wins - games * chance(strength, a, b);
            }
            for (&a, first) in &surprise {
                deals[a] += 1.0;
                for (&b, second) in surprise.iter() {
                    noise[a][b] += first * second;
                }
            }
        }
        for Pair { a, b, games, .. } in self.each().flatten() {
            couple(&mut noise, a, b, games * games / (2.0 * (deals[a] + deals[b])));
        }
        for (player, _, variance) in self.forfeited_wins(strength) {
            noise[player][player] += variance;
        }
        noise
    }
}

fn chance(strength: &[f64], a: usize, b: usize) -> f64 {
    1.0 / (1.0 + (strength[b] - strength[a]).exp())
}

fn prior(players: usize) -> Matrix {
    (0..players)
        .map(|row| (0..players).map(|column| if row == column { PRIOR_PRECISION } else { 0.0 }).collect())
        .collect()
}

fn couple(matrix: &mut Matrix, a: usize, b: usize, weight: f64) {
    matrix[a][a] += weight;
    matrix[b][b] += weight;
    matrix[a][b] -= weight;
    matrix[b][a] -= weight;
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Gauss-Jordan in place. The matrix is positive definite, so no pivoting is needed.
fn invert(mut matrix: Matrix) -> Matrix {
    for at in 0..matrix.len() {
        let mut pivot = std::mem::take(&mut matrix[at]);
        let scale = 1.0 / std::mem::replace(&mut pivot[at], 1.0);
        for entry in pivot.iter_mut() {
            *entry *= scale;
        }
        for row in matrix.iter_mut().filter(|row| !row.is_empty()) {
            let factor = std::mem::take(&mut row[at]);
            for (entry, pivot) in row.iter_mut().zip(&pivot) {
                *entry -= factor * pivot;
            }
        }
        matrix[at] = pivot;
    }
    matrix
}
