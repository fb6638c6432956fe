//! Is one player stronger than another? They play deals from both sides until a sequential test decides.
//!
//! A deal's two matches share their luck, so they are one sample, with five possible results. Each
//! direction has a generalised sequential probability ratio test over those, as in fishtest and
//! fastchess. Such a test is tuned to its margin and slow to see a rout, so a bet on any lead at
//! all runs beside it, on a tenth of the error rate.

use anyhow::Result;
use serde::Serialize;
use wasmatch_arena::{Contest, Fixture, MatchResult, SeatResult};
use wasmatch_core::random::derive_seed;
use wasmatch_sandbox::Sandbox;

use crate::distinct::DealHashes;
use crate::{Jobs, Progress, Variety, parallel};

/// The new player's matches won less those lost, as a share of a deal's two.
const LEADS: [f64; 5] = [-1.0, -0.5, 0.0, 0.5, 1.0];

/// The bet's share of the error rate.
const FOR_A_ROUT: f64 = 0.1;

/// Stands for a result that has not happened yet, so that none is impossible.
const UNSEEN: f64 = 1e-3;

/// What the test is to tell apart, and how often it may err.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Question {
    /// The lead that must not be missed: the share of matches won less the share lost.
    pub margin: f64,
    /// How often equal players may be called unequal.
    pub error_rate: f64,
    /// How often a lead of the margin may be missed.
    pub miss_rate: f64,
    /// Whether it asks only if the new player is stronger.
    pub one_sided: bool,
}

impl Question {
    pub const USUAL: Question = Question { margin: 0.1, error_rate: 0.05, miss_rate: 0.05, one_sided: false };

    pub fn margin_in_elo(&self) -> f64 {
        400.0 * ((1.0 + self.margin) / (1.0 - self.margin)).log10()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Stronger,
    Weaker,
    Alike,
    /// In place of the two before, when the question is one-sided.
    NotStronger,
    Undecided,
}

#[derive(Clone, Debug, Serialize)]
pub struct Test {
    #[serde(flatten)]
    pub question: Question,
    pub verdict: Verdict,
    /// Of deals.
    pub wins: u64,
    pub draws: u64,
    pub losses: u64,
    /// How many deals the new player ended 2 matches behind, 1 behind, level, 1 ahead and 2 ahead.
    pub pairs: [u64; 5],
    /// How much likelier the results are if the two differ than if they are equal.
    pub evidence: f64,
    /// In how many of the deals the new player was removed, and the old.
    pub removed: [u64; 2],
    #[serde(flatten)]
    pub variety: Variety,
    /// Each verdict that is still possible, with the lead that would give it.
    #[serde(skip)]
    open: Vec<(Verdict, f64)>,
}

impl Test {
    pub fn new(question: Question) -> Self {
        let mut open = vec![(Verdict::Stronger, question.margin)];
        if !question.one_sided {
            open.push((Verdict::Weaker, -question.margin));
        }
        Test {
            question,
            verdict: Verdict::Undecided,
            wins: 0,
            draws: 0,
            losses: 0,
            pairs: [0; 5],
            evidence: 1.0,
            removed: [0; 2],
            variety: Variety::default(),
            open,
        }
    }

    pub fn deals(&self) -> u64 {
        self.wins + self.draws + self.losses
    }

    /// Takes the new player's matches won less those lost in one deal. Once there is a verdict, it stands.
    pub fn add(&mut self, lead: i64) {
        if self.verdict == Verdict::Undecided {
            self.count(lead.clamp(-2, 2));
            self.verdict = self.rout().unwrap_or_else(|| self.decide());
        }
    }

    fn count(&mut self, lead: i64) {
        self.pairs[(lead + 2) as usize] += 1;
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
    }

    /// Between equals the evidence cannot be expected to grow, so by Ville's inequality it ever
    /// grows n-fold with a chance of at most 1 in n.
    fn rout(&self) -> Option<Verdict> {
        let behind = if self.question.one_sided { Verdict::NotStronger } else { Verdict::Weaker };
        let is_a_rout = self.evidence * FOR_A_ROUT * self.question.error_rate >= 1.0;
        is_a_rout.then_some(if self.wins > self.losses { Verdict::Stronger } else { behind })
    }

    /// By Wald's bounds.
    fn decide(&mut self) -> Verdict {
        let Question { error_rate, miss_rate, one_sided, .. } = self.question;
        let error_rate = error_rate * (1.0 - FOR_A_ROUT) / if one_sided { 1.0 } else { 2.0 };
        let accepts = ((1.0 - miss_rate) / error_rate).ln();
        let rejects = miss_rate.ln();
        let if_equal = log_likelihood(&self.pairs, 0.0);
        for (verdict, lead) in std::mem::take(&mut self.open) {
            let ratio = log_likelihood(&self.pairs, lead) - if_equal;
            if ratio >= accepts {
                return verdict;
            }
            if ratio > rejects {
                self.open.push((verdict, lead));
            }
        }
        match (self.open.is_empty(), one_sided) {
            (false, _) => Verdict::Undecided,
            (true, false) => Verdict::Alike,
            (true, true) => Verdict::NotStronger,
        }
    }
}

/// Of the likeliest chances that have this mean lead, but for a term that is the same for every mean.
///
/// Those chances are the observed shares over `1 + tilt * (lead - mean)`, for the one tilt that gives the mean.
pub fn log_likelihood(pairs: &[u64; 5], mean: f64) -> f64 {
    let results = || pairs.iter().zip(LEADS).map(|(&count, lead)| ((count as f64).max(UNSEEN), lead - mean));
    let mut low = -1.0 / (1.0 - mean);
    let mut high = 1.0 / (1.0 + mean);
    for _ in 0..40 {
        let tilt = (low + high) / 2.0;
        let excess: f64 = results().map(|(count, offset)| count * offset / (1.0 + tilt * offset)).sum();
        if excess > 0.0 { low = tilt } else { high = tilt }
    }
    let tilt = (low + high) / 2.0;
    -results().map(|(count, offset)| count * (tilt * offset).ln_1p()).sum::<f64>()
}

/// Which of the two has each seat. They take turns where a game has more seats, and it may have only one.
fn seating_of_two(contest: &Contest) -> Result<Vec<usize>> {
    let seating = |players| contest.game.seating(&contest.run.settings, players);
    let usual = contest.game.about().format.table;
    let seating = seating(2).or_else(|error| seating(usual).map_err(|_| error))?;
    Ok(seating.iter().map(|player| player % 2).collect())
}

/// Of a match or a deal.
#[derive(Default)]
struct Outcome {
    /// The new player's.
    lead: i64,
    removed: [bool; 2],
    /// One for each match.
    play_hashes: Vec<u64>,
}

/// Entrant 0 is the new player and 1 the old. Deals are judged in order, so threads change nothing.
pub fn compare(
    contest: &Contest,
    sandbox: &Sandbox,
    question: Question,
    jobs: Jobs,
    max_deals: u64,
    progress: &dyn Progress,
) -> Result<Test> {
    let seating = seating_of_two(contest)?;
    let by_score = contest.game.about().format.ranks_by_score;
    let lead_in_match = |deal: u64, swap: usize| -> Result<Outcome> {
        let seats = seating.iter().map(|player| player ^ swap).collect();
        let fixture =
            Fixture { seed: derive_seed(contest.run.seed, "compare", deal), seats, ..contest.run.single() };
        let MatchResult { players: results, play_hash, .. } =
            contest.play_for_the_result(sandbox, &fixture)?.record.result;
        // Ranks count from the middle one, so that having one more seat is no loss.
        let above_the_middle = |result: &SeatResult| results.len() as i64 + 1 - 2 * result.rank as i64;
        let worth = |result: &SeatResult| if by_score { result.score } else { above_the_middle(result) };
        let mut outcome = Outcome { play_hashes: vec![play_hash], ..Outcome::default() };
        for (&entrant, result) in fixture.seats.iter().zip(&results) {
            outcome.lead += if entrant == 0 { worth(result) } else { -worth(result) };
            outcome.removed[entrant] |= result.removed.is_some();
        }
        Ok(outcome)
    };
    let lead_in_deal = |deal: u64| -> Result<Outcome> {
        let [first, second] = [lead_in_match(deal, 0)?, lead_in_match(deal, 1)?];
        // One match's scores are mostly the luck of the seats, which the other cancels.
        let lead = if by_score {
            2 * (first.lead + second.lead).signum()
        } else {
            first.lead.signum() + second.lead.signum()
        };
        let removed = [0, 1].map(|entrant| first.removed[entrant] || second.removed[entrant]);
        Ok(Outcome { lead, removed, play_hashes: [first.play_hashes, second.play_hashes].concat() })
    };
    let threads = jobs.count(seating.len(), contest.run.limits);
    let mut test = Test::new(question);
    let mut deals = DealHashes::default();
    progress.expect(max_deals);
    while test.verdict == Verdict::Undecided && test.deals() < max_deals {
        let first = test.deals();
        let batch = (max_deals - test.deals()).min(2 * threads as u64);
        let outcomes = parallel::map(threads, batch as usize, |at| {
            progress.advance().and_then(|()| lead_in_deal(first + at as u64))
        })?;
        for Outcome { lead, removed, play_hashes } in outcomes {
            if test.verdict == Verdict::Undecided {
                test.add(lead);
                deals.add(play_hashes);
                test.removed = [0, 1].map(|entrant| test.removed[entrant] + u64::from(removed[entrant]));
            }
        }
    }
    Ok(Test { variety: deals.variety(), ..test })
}
