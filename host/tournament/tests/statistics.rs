//! The ratings and the sequential test, on simulated players of known strength.

use wasmatch_core::random::Stream;
use wasmatch_tournament::compare::{Test, Verdict};
use wasmatch_tournament::rating::{Deal, Deals};

fn fraction(random: &mut Stream) -> f64 {
    random.below(1 << 30) as f64 / f64::from(1 << 30)
}

/// The share of intervals that hold the truth. With `echo`, a deal's second match repeats its first.
fn coverage(players: usize, repeats: usize, echo: f64) -> f64 {
    let (random, trials) = (&mut Stream::new(1, "coverage", players as u64), 4000 / players);
    let mut covered = 0;
    for _ in 0..trials {
        let strengths: Vec<f64> = (0..players).map(|_| 500.0 * fraction(random)).collect();
        let mut deals = Deals::default();
        for (a, b) in (0..repeats * players).flat_map(|at| (0..at % players).map(move |a| (a, at % players)))
        {
            let chance = 1.0 / (1.0 + 10f64.powf((strengths[b] - strengths[a]) / 400.0));
            let first = fraction(random) < chance;
            let second = if fraction(random) < echo { first } else { fraction(random) < chance };
            deals.push(Deal::from([((a, b), (f64::from(u8::from(first) + u8::from(second)), 2.0))]));
        }
        let shift = 1500.0 - strengths.iter().sum::<f64>() / players as f64;
        covered += deals
            .rate(players)
            .iter()
            .zip(&strengths)
            .filter(|(rating, strength)| (rating.low..=rating.high).contains(&(*strength + shift)))
            .count();
    }
    100.0 * covered as f64 / (trials * players) as f64
}

#[test]
fn the_intervals_cover_the_truth_about_95_times_in_100() {
    for (players, repeats, echo) in
        [(2, 100, 0.0), (4, 20, 1.0), (8, 10, 0.0), (8, 5, 0.5), (20, 2, 0.5), (40, 1, 1.0)]
    {
        let coverage = coverage(players, repeats, echo);
        println!("{players} players, {repeats} repeats, echo {echo}: {coverage:.1}%");
        assert!((92.0..=98.0).contains(&coverage));
    }
}

#[test]
fn sweeps_draws_and_a_single_match_give_finite_honest_intervals() {
    let rate = |count: usize, wins: f64, games: f64| {
        let mut deals = Deals::default();
        (0..count).for_each(|_| deals.push(Deal::from([((0, 1), (wins, games))])));
        deals.rate(2)[0]
    };
    let (single, draws, sweep) = (rate(1, 1.0, 1.0), rate(3, 1.0, 2.0), rate(100, 2.0, 2.0));
    assert!(single.low < 1400.0 && single.value > 1500.0);
    assert!(draws.value == 1500.0 && draws.high > 1550.0);
    assert!(sweep.low > 1600.0 && sweep.high.is_finite() && sweep.high > sweep.value + 100.0);
}

#[test]
fn compare_keeps_its_error_rates() {
    let share = |win: f64, loss: f64, verdicts: &[Verdict]| {
        let trial = |trial| {
            let (random, mut test) = (&mut Stream::new(2, "compare", trial), Test::default());
            while test.verdict == Verdict::Undecided && test.deals() < 2000 {
                let draw = fraction(random);
                test.add(i64::from(draw < win) - i64::from(draw >= 1.0 - loss));
            }
            test.verdict
        };
        let share = (0..4000).map(trial).filter(|verdict| verdicts.contains(verdict)).count() as f64 / 40.0;
        println!("wins {win}, loses {loss}: {verdicts:?} {share:.1}%");
        share
    };
    for decisive in [0.5, 0.2] {
        assert!(share(decisive, decisive, &[Verdict::Stronger, Verdict::Weaker]) <= 5.0);
    }
    for (win, loss) in [(0.6, 0.4), (0.3, 0.1)] {
        assert!(share(win, loss, &[Verdict::Alike, Verdict::Weaker, Verdict::Undecided]) <= 5.0);
    }
}
