//! Is one player stronger than another? They play deals from both sides until a sequential test decides.
//!
//! The test keeps three bets, none of which can be expected to grow if its hypothesis holds. By
//! Ville's inequality such a bet ever grows twentyfold with a chance of at most 5%, however often
//! one looks.

use anyhow::Result;
use serde::Serialize;
use wasmatch_arena::{Contest, Fixture};
use wasmatch_core::random::derive_seed;
use wasmatch_sandbox::Sandbox;

use crate::{Jobs, Progress, parallel};

pub const ERROR_RATE: f64 = 0.05;
/// "Alike" says that the shares of deals won and lost differ by less than this.
pub const MARGIN: f64 = 0.2;
const STAKE: f64 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Stronger,
    Weaker,
    Alike,
    Undecided,
}

#[derive(Clone, Debug, Serialize)]
pub struct Test {
    pub verdict: Verdict,
    pub wins: u64,
    pub draws: u64,
    pub losses: u64,
    /// How much likelier the results are if the two differ than if they are equal.
    pub evidence: f64,
    /// The bets against a lead of `MARGIN` for the new player, and for the old.
    #[serde(skip)]
    against_lead: [f64; 2],
}

impl Default for Test {
    fn default() -> Self {
        Test {
            verdict: Verdict::Undecided,
            wins: 0,
            draws: 0,
            losses: 0,
            evidence: 1.0,
            against_lead: [1.0; 2],
        }
    }
}

impl Test {
    pub fn deals(&self) -> u64 {
        self.wins + self.draws + self.losses
    }

    /// Takes the new player's lead in one deal. Once there is a verdict, it stands.
    pub fn add(&mut self, lead: i64) {
        if self.verdict != Verdict::Undecided {
            return;
        }
        let decided = (self.wins + self.losses) as f64;
        let count = match lead.signum() {
            1 => &mut self.wins,
            -1 => &mut self.losses,
            _ => &mut self.draws,
        };
        *count += 1;
        if lead != 0 {
            // Laplace's rule of succession, against a fair coin.
            self.evidence *= 2.0 * *count as f64 / (decided + 2.0);
        }
        // A bet that has won stays won.
        for (bet, side) in
            self.against_lead.iter_mut().zip([1.0, -1.0]).filter(|(bet, _)| **bet < 1.0 / ERROR_RATE)
        {
            *bet *= 1.0 + STAKE * (MARGIN - side * lead.signum() as f64);
        }
        if self.evidence >= 1.0 / ERROR_RATE {
            self.verdict = if self.wins > self.losses { Verdict::Stronger } else { Verdict::Weaker };
        } else if self.against_lead.iter().all(|&bet| bet >= 1.0 / ERROR_RATE) {
            self.verdict = Verdict::Alike;
        }
    }
}

/// Entrant 0 is the new player and 1 the old. Deals are judged in order, so threads change nothing.
pub fn compare(
    contest: &Contest,
    sandbox: &Sandbox,
    jobs: Jobs,
    max_deals: u64,
    progress: &dyn Progress,
) -> Result<Test> {
    let seating = contest.game.seating(&contest.run.settings, 2)?;
    let by_score = contest.game.format().ranks_by_score;
    let lead = |deal: u64, swap: usize| -> Result<i64> {
        let seats = seating.iter().map(|player| player ^ swap).collect();
        let fixture =
            Fixture { seed: derive_seed(contest.run.seed, "compare", deal), seats, ..contest.run.single() };
        let results = contest.play(sandbox, &fixture)?.record.result.players;
        let worth =
            |result: &wasmatch_arena::SeatResult| if by_score { result.score } else { -(result.rank as i64) };
        Ok(fixture
            .seats
            .iter()
            .zip(&results)
            .map(|(&entrant, result)| if entrant == 0 { worth(result) } else { -worth(result) })
            .sum())
    };
    let (threads, mut test) = (jobs.count(seating.len(), contest.run.limits), Test::default());
    progress.expect(max_deals);
    while test.verdict == Verdict::Undecided && test.deals() < max_deals {
        let (first, batch) = (test.deals(), (max_deals - test.deals()).min(2 * threads as u64));
        let leads = parallel::map(threads, batch as usize, |at| {
            let deal = first + at as u64;
            progress.advance().and_then(|()| Ok(lead(deal, 0)? + lead(deal, 1)?))
        })?;
        leads.into_iter().for_each(|lead| test.add(lead));
    }
    Ok(test)
}
