//! The intervals and the sequential test, on simulated players of known strength.

use wasmatch_core::random::Stream;
use wasmatch_tournament::compare::{Question, Test, Verdict, log_likelihood};
use wasmatch_tournament::mean::{Design, Sample, estimate};
use wasmatch_tournament::rating::{Deal, Deals, Meetings};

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
            deals.push(Deal::from([(
                (a, b),
                Meetings { wins: f64::from(u8::from(first) + u8::from(second)), games: 2.0 },
            )]));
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
        (0..count).for_each(|_| deals.push(Deal::from([((0, 1), Meetings { wins, games })])));
        deals.rate(2)[0]
    };
    let (single, draws, sweep) = (rate(1, 1.0, 1.0), rate(3, 1.0, 2.0), rate(100, 2.0, 2.0));
    assert!(single.low < 1400.0 && single.value > 1500.0);
    assert!(draws.value == 1500.0 && draws.high > 1550.0);
    assert!(sweep.low > 1600.0 && sweep.high.is_finite() && sweep.high > sweep.value + 100.0);
}

/// The share of the mean points' intervals that hold the truth, where `groups` pairs play, or all.
fn mean_coverage(players: usize, groups: Option<usize>, repeats: usize, echo: f64) -> f64 {
    let (random, trials) = (&mut Stream::new(3, "means", players as u64), 4000 / players);
    let mut covered = 0;
    for _ in 0..trials {
        let strengths: Vec<f64> = (0..players).map(|_| 500.0 * fraction(random)).collect();
        let chance = |a: usize, b: usize| 1.0 / (1.0 + 10f64.powf((strengths[b] - strengths[a]) / 400.0));
        let mut pairs: Vec<(usize, usize)> = (0..players).flat_map(|b| (0..b).map(move |a| (a, b))).collect();
        let design = Design {
            coverage: groups.map_or(1.0, |groups| groups as f64 / pairs.len() as f64),
            is_corrected: false,
            deviation: 0.0,
            offered: 1.0,
        };
        random.shuffle(&mut pairs);
        pairs.truncate(groups.unwrap_or(usize::MAX));
        let mut deals = Deals::default();
        let mut samples = vec![Vec::new(); players];
        for (cell, &(a, b)) in (0..repeats).flat_map(|_| (0..).zip(&pairs)) {
            let first = fraction(random) < chance(a, b);
            let second = if fraction(random) < echo { first } else { fraction(random) < chance(a, b) };
            let wins = f64::from(u8::from(first) + u8::from(second));
            deals.push(Deal::from([((a, b), Meetings { wins, games: 2.0 })]));
            for (player, points) in [(a, 2.0 * wins), (b, 4.0 - 2.0 * wins)] {
                samples[player].push(Sample {
                    cell,
                    seats: 2.0,
                    points,
                    offered: 2.0,
                    most: Some(4.0),
                    rated: None,
                });
            }
        }
        let mut next = vec![0; players];
        for (player, wins) in deals.expected_wins(&deals.rate(players)).flatten() {
            samples[player][next[player]].rated = Some(2.0 * wins as f32);
            next[player] += 1;
        }
        for (player, samples) in samples.iter().enumerate() {
            let truth = (0..players)
                .filter(|&other| other != player)
                .map(|other| 2.0 * chance(player, other))
                .sum::<f64>();
            let interval = estimate(samples, &[], design).map_or(0.0..=2.0, |it| it.low..=it.high);
            covered += usize::from(interval.contains(&(truth / (players - 1) as f64)));
        }
    }
    100.0 * covered as f64 / (trials * players) as f64
}

/// As `mean_coverage`, for players whose draws differ tenfold and whose rivals matter.
fn profit_coverage(deals: usize, repeats: usize, coverage: f64) -> f64 {
    let random = &mut Stream::new(4, "profits", deals as u64);
    let noise = |random: &mut Stream| fraction(random) + fraction(random) - 1.0;
    let mut covered = 0;
    for _ in 0..4000 {
        let mut samples = Vec::new();
        for cell in 0..deals as u32 {
            // Where all groups play, the rivals are the same in every trial.
            let rivals = if coverage < 1.0 { 0.2 * noise(random) } else { 0.0 };
            for _ in 0..repeats {
                let offered = 800.0 + 7200.0 * fraction(random);
                let points = offered * (0.9 + rivals + 0.2 * noise(random));
                samples.push(Sample { cell, seats: 8.0, points, offered, ..Sample::default() });
            }
        }
        let found =
            estimate(&samples, &[], Design { coverage, is_corrected: false, deviation: 0.0, offered: 500.0 })
                .unwrap();
        covered += usize::from((found.low..=found.high).contains(&450.0));
    }
    covered as f64 / 40.0
}

#[test]
fn the_intervals_of_mean_points_cover_the_truth_about_95_times_in_100() {
    let wins = [
        (2, None, 30, 0.0),
        (4, None, 10, 1.0),
        (8, None, 1, 0.0),
        (8, None, 1, 1.0),
        (8, None, 5, 0.5),
        (30, None, 1, 0.0),
        (30, None, 1, 1.0),
        (30, None, 2, 0.5),
        (30, Some(150), 1, 0.5),
        (30, Some(300), 3, 0.5),
    ];
    let mut found = Vec::new();
    for (players, groups, repeats, echo) in wins {
        found.push(mean_coverage(players, groups, repeats, echo));
        println!(
            "{players} players, {groups:?} groups, {repeats} repeats, echo {echo}: {:.1}%",
            found[found.len() - 1]
        );
    }
    for (deals, repeats, coverage) in [(133, 1, 0.0), (20, 3, 0.0), (8, 1, 1.0), (1, 10, 1.0)] {
        found.push(profit_coverage(deals, repeats, coverage));
        println!("profits in {deals} groups, {repeats} repeats: {:.1}%", found[found.len() - 1]);
    }
    assert!(found.iter().all(|coverage| (92.0..=98.0).contains(coverage)));
}

/// Each match is won, lost or drawn by these chances. With `echo`, a deal's second repeats its first.
#[derive(Clone, Copy, Debug)]
struct Pairing {
    win: f64,
    loss: f64,
    echo: f64,
}

const TRIALS: u64 = 2000;

impl Pairing {
    fn deals(self, trial: u64) -> impl Iterator<Item = i64> {
        let mut random = Stream::new(2, "compare", trial);
        let deal = move || {
            let [first, second, echo] = [(); 3].map(|()| fraction(&mut random));
            let result = |draw: f64| i64::from(draw < self.win) - i64::from(draw >= 1.0 - self.loss);
            result(first) + result(if echo < self.echo { first } else { second })
        };
        std::iter::repeat_with(deal).take(4000)
    }

    /// The percentage of trials that end in one of `verdicts`, and the mean number of deals.
    fn tested(self, question: Question, verdicts: &[Verdict]) -> (f64, f64) {
        let (mut found, mut deals) = (0, 0);
        for trial in 0..TRIALS {
            let mut test = Test::new(question);
            for lead in self.deals(trial) {
                test.add(lead);
                if test.verdict != Verdict::Undecided {
                    break;
                }
            }
            found += u64::from(verdicts.contains(&test.verdict));
            deals += test.deals();
        }
        let (share, deals) = (100.0 * found as f64 / TRIALS as f64, deals as f64 / TRIALS as f64);
        println!("{self:?}, one-sided {}: {verdicts:?} {share:.1}%, in {deals:.0} deals", question.one_sided);
        (share, deals)
    }

    /// The mean number of deals of a plain paired SPRT of no lead against 0.1, with both error rates 5%.
    fn deals_of_a_plain_test(self) -> f64 {
        let deals = |trial| {
            let mut pairs = [0; 5];
            let goes_on = |lead: &i64| {
                pairs[(lead + 2) as usize] += 1;
                (log_likelihood(&pairs, 0.1) - log_likelihood(&pairs, 0.0)).abs() < 19f64.ln()
            };
            1 + self.deals(trial).take_while(goes_on).count()
        };
        (0..TRIALS).map(deals).sum::<usize>() as f64 / TRIALS as f64
    }
}

/// 5%, and two standard errors of so many trials.
const AT_MOST: f64 = 6.0;

#[test]
fn compare_keeps_its_error_rates() {
    use Verdict::*;
    for (level, echo) in [(0.5, 0.0), (0.5, 1.0), (0.15, 0.0)] {
        let equal = Pairing { win: level, loss: level, echo };
        assert!(equal.tested(Question::USUAL, &[Stronger, Weaker]).0 <= AT_MOST);
        let ahead = Pairing { win: level + 0.05, loss: level - 0.05, echo };
        assert!(ahead.tested(Question::USUAL, &[Alike, Weaker, Undecided]).0 <= AT_MOST);
    }
    let strict = Question { margin: 0.3, error_rate: 0.01, miss_rate: 0.2, one_sided: true };
    assert!(Pairing { win: 0.5, loss: 0.5, echo: 0.0 }.tested(strict, &[Stronger]).0 <= 1.5);
    assert!(
        (10.0..22.0).contains(&Pairing { win: 0.65, loss: 0.35, echo: 0.0 }.tested(strict, &[NotStronger]).0)
    );
}

#[test]
fn a_one_sided_question_takes_no_more_deals_than_a_plain_paired_test() {
    for win in [0.5, 0.55, 0.9] {
        let pairing = Pairing { win, loss: 1.0 - win, echo: 0.0 };
        let (_, deals) =
            pairing.tested(Question { one_sided: true, ..Question::USUAL }, &[Verdict::Stronger]);
        let plain = pairing.deals_of_a_plain_test();
        println!("a plain test takes {plain:.0}");
        assert!(deals <= 1.05 * plain);
    }
}

#[test]
fn the_likelihood_ratio_is_that_of_a_coin_where_deals_are_won_or_lost_whole() {
    let ratio = log_likelihood(&[40, 0, 0, 0, 60], 0.1) - log_likelihood(&[40, 0, 0, 0, 60], 0.0);
    assert!((ratio - (60.0 * 1.1f64.ln() + 40.0 * 0.9f64.ln())).abs() < 0.01, "{ratio}");
}
