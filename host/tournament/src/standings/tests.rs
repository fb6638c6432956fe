//! Made-up results of players of known strength, through the real sampler and tally.

use wasmatch_arena::SeatResult;
use wasmatch_core::Removal;
use wasmatch_core::random::Stream;

use super::duels::Match;
use super::tally::Field;
use super::*;
use crate::schedule::sample::Sample;

fn fraction(random: &mut Stream) -> f64 {
    random.below(1 << 30) as f64 / f64::from(1 << 30)
}

fn new_tally(players: usize, pairs: usize, format: Format) -> Tally {
    let coverage = pairs as f64 / (players * (players - 1) / 2) as f64;
    let field = Field { entrants: (0..players).collect(), coverage, is_a_sample: coverage < 1.0 };
    Tally::new((0..players).map(|it| it.to_string()), field, format)
}

/// Ranks the seats as the arena does.
fn played(seats: [usize; 2], mut results: [SeatResult; 2]) -> Match {
    let keys = results.each_ref().map(|result| (result.removed.is_none(), result.score));
    results.iter_mut().zip(ranks(&keys)).for_each(|(result, rank)| result.rank = rank);
    Match { seats: seats.into(), results: results.into(), play_hash: 0 }
}

fn scoring(score: i64) -> SeatResult {
    SeatResult { score, fuel: 1, fuel_total: 2, ..SeatResult::default() }
}

/// Spearman's, where ties share their places.
fn rank_correlation<A: PartialOrd, B: PartialOrd>(a: &[A], b: &[B]) -> f64 {
    fn centred_places<T: PartialOrd>(values: &[T]) -> Vec<f64> {
        let place = |own: &T| {
            values.iter().map(|other| f64::from(i8::from(other < own) - i8::from(other > own))).sum()
        };
        values.iter().map(place).collect()
    }
    let (a, b) = (centred_places(a), centred_places(b));
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}

#[derive(Clone, Copy, Debug)]
enum Game {
    /// With strengths spread over so many Elo points. With `echo`, a deal's second match repeats its first.
    Wins { spread: f64, echo: f64 },
    /// A score is a player's skill, less what its rival costs it, and so much luck.
    Scores { luck: f64 },
}

#[derive(Debug, Default)]
struct Finding {
    /// The rank correlations with the true order.
    ranking: f64,
    rating: f64,
    plain_mean: f64,
    /// In percent.
    intervals_that_hold: f64,
}

struct Player {
    skill: f64,
    cost: f64,
}

impl Game {
    fn expected_points(self, own: &Player, rival: &Player) -> f64 {
        match self {
            Game::Wins { spread, .. } => 2.0 / (1.0 + 10f64.powf(spread * (rival.skill - own.skill) / 400.0)),
            Game::Scores { .. } => 1000.0 * (own.skill - rival.cost),
        }
    }

    fn deal(self, [a, b]: [usize; 2], players: &[Player], random: &mut Stream) -> [Match; 2] {
        let expected =
            [(a, b), (b, a)].map(|(own, rival)| self.expected_points(&players[own], &players[rival]));
        let scores = |random: &mut Stream| match self {
            Game::Wins { .. } if 2.0 * fraction(random) < expected[0] => [1, 0],
            Game::Wins { .. } => [0, 1],
            Game::Scores { luck } => {
                expected.map(|mean| (mean + luck * (fraction(random) - fraction(random))) as i64)
            }
        };
        let first = scores(random);
        let repeats = matches!(self, Game::Wins { echo, .. } if fraction(random) < echo);
        let second = if repeats { first } else { scores(random) };
        [played([a, b], first.map(scoring)), played([b, a], [second[1], second[0]].map(scoring))]
    }

    fn simulate(self, count: usize, pairs: usize, repeats: usize) -> Finding {
        let trials = 2000 / count;
        let mut found = Finding::default();
        for trial in 0..trials {
            let random = &mut Stream::new(trial as u64, "simulation", count as u64);
            let player = |skill: f64, other: f64| Player { skill, cost: (skill + other) / 2.0 };
            let players: Vec<Player> =
                (0..count).map(|_| player(fraction(random), fraction(random))).collect();
            let against_all = |own: usize| {
                let rivals = (0..count).filter(|&rival| rival != own);
                rivals.map(|rival| self.expected_points(&players[own], &players[rival])).sum::<f64>()
                    / (count - 1) as f64
            };
            let truth: Vec<f64> = (0..count).map(against_all).collect();

            let format = Format { ranks_by_score: matches!(self, Game::Scores { .. }), ..Format::default() };
            let mut tally = new_tally(count, pairs, format);
            let seats = Sample::new(count, 2).draw(pairs as u64, random);
            for (cell, pair) in (0..repeats).flat_map(|_| (0..).zip(seats.chunks(2))) {
                tally.add_deal(cell, &self.deal([pair[0] as usize, pair[1] as usize], &players, random));
            }
            let standings = main_standings(&tally);
            let merits: Vec<_> = standings.iter().map(|it| it.merit_in(&tally)).collect();
            let ratings: Vec<_> = standings.iter().map(|it| it.rating).collect();
            let means: Vec<_> =
                standings.iter().map(|it| it.points as f64 / f64::from(it.results.played)).collect();
            let holds = |(it, truth): &(&Standing, &f64)| {
                it.interval().is_some_and(|(low, high)| (low..=high).contains(*truth))
            };
            found.ranking += rank_correlation(&merits, &truth) / trials as f64;
            found.rating += rank_correlation(&ratings, &truth) / trials as f64;
            found.plain_mean += rank_correlation(&means, &truth) / trials as f64;
            found.intervals_that_hold +=
                100.0 * standings.iter().zip(&truth).filter(holds).count() as f64 / (trials * count) as f64;
        }
        found
    }
}

#[test]
fn on_a_sample_the_ranking_is_as_good_as_the_rating_and_its_intervals_hold() {
    let games = [
        Game::Wins { spread: 200.0, echo: 0.0 },
        Game::Wins { spread: 500.0, echo: 0.0 },
        Game::Wins { spread: 500.0, echo: 1.0 },
        Game::Wins { spread: 1500.0, echo: 0.5 },
        Game::Scores { luck: 100.0 },
        Game::Scores { luck: 1000.0 },
    ];
    let mut failures = Vec::new();
    for (players, pairs, repeats) in [(22, 66, 1), (22, 66, 4), (22, 154, 1), (200, 600, 1), (200, 2000, 1)] {
        for game in games {
            let found = game.simulate(players, pairs, repeats);
            let case = format!("{players} players, {pairs} pairs, {repeats} repeats, {game:?}: {found:.3?}");
            println!("{case}");
            // Rounding can part two entrants in one figure and not in the other.
            if found.ranking < found.rating - 0.0005 || !(92.0..=98.0).contains(&found.intervals_that_hold) {
                failures.push(case);
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn head_to_head_adds_up_to_the_totals_and_an_entry_that_cannot_start_is_last() {
    for seed in 0..300 {
        let random = &mut Stream::new(seed, "duels", 0);
        let count = 3 + random.index(8);
        let pairs = count + random.index(count * (count - 3) / 2 + 1);
        let mut tally = new_tally(count, pairs, Format::default());
        let removed = |fuel_total| SeatResult {
            removed: Some(Removal::new(Cause::Trap, "")),
            fuel_total,
            ..scoring(0)
        };
        // Entrant 0 fails at once wherever it is asked, and entrant 1 never fails.
        let result = |entrant: usize, random: &mut Stream| match (entrant, random.index(5)) {
            (0, _) | (2.., 0) => removed(1),
            (2.., 1) => removed(2),
            _ => scoring(random.index(3) as i64),
        };
        for (cell, pair) in (0..).zip(Sample::new(count, 2).draw(pairs as u64, random).chunks(2)) {
            let rotations = [[pair[0], pair[1]], [pair[1], pair[0]]].map(|seats| {
                let seats = seats.map(|entrant| entrant as usize);
                let mut results = seats.map(|entrant| result(entrant, random));
                // A game may end at its first removal, before the other seat is asked.
                if results[0] == removed(1) && seats[0] != 0 && random.index(2) == 0 {
                    results[1] = SeatResult::default();
                }
                played(seats, results)
            });
            tally.add_deal(cell, &rotations);
        }
        let standings = main_standings(&tally);
        for player in &standings {
            let mut sum = Results::default();
            player.head_to_head.values().for_each(|results| sum.add_all(*results));
            assert_eq!(sum, player.results, "seed {seed}");
            assert_eq!(player.points, i64::from(2 * sum.wins + sum.draws), "seed {seed}");
        }
        let [broken, legal] = [&standings[0], &standings[1]];
        assert_eq!((broken.results.losses, broken.mean_points), (broken.results.played, Some(0.0)));
        assert!(broken.rating < legal.rating, "seed {seed}");
        let ratings: f64 = standings.iter().flat_map(|player| player.rating).sum();
        assert!((ratings / count as f64 - 1500.0).abs() < 0.1, "seed {seed}");
    }
}
