//! How many deals differed in what was played.
//!
//! Players without randomness, in a game without chance, repeat one game on every seed. An error rate or an interval
//! would take each repeat for new evidence.

use std::hash::{DefaultHasher, Hash, Hasher};

use serde::Serialize;
use ts_rs::TS;

/// A hash for each deal so far.
#[derive(Default)]
pub(crate) struct DealHashes(Vec<u64>);

#[derive(Clone, Copy, Debug, Default, Serialize, TS)]
pub struct Variety {
    pub distinct_deals: u64,
    /// Whether so many deals were repeats that error rates and intervals promise too much.
    pub few_distinct_deals: bool,
}

impl DealHashes {
    /// `play` is all that tells one deal from another.
    pub fn add(&mut self, play: impl Hash) {
        let mut hasher = DefaultHasher::new();
        play.hash(&mut hasher);
        self.0.push(hasher.finish());
    }

    pub fn count(&self) -> u64 {
        self.0.len() as u64
    }

    pub fn variety(&self) -> Variety {
        let mut distinct = self.0.clone();
        distinct.sort_unstable();
        distinct.dedup();
        // With a quarter repeated, an error rate of 5% is really about 12%.
        let few_distinct_deals = 4 * distinct.len() < 3 * self.0.len();
        Variety { distinct_deals: distinct.len() as u64, few_distinct_deals }
    }
}
