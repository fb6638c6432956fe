//! On a sample of the groups, one entrant meets stronger rivals than another does. These functions add to each deal's
//! points what its rivals have cost the entrant, compared with rivals drawn from the whole field.

use crate::mean::Sample;
use crate::rating::Rating;

/// Deals in which a rival had no effect. They are imagined, so that a few real ones cannot make it look large.
const IMAGINED_DEALS: f64 = 1.0;
const MAX_SWEEPS: usize = 50;
/// The fit ends when no effect moves by this share of what a deal offers.
const SMALL_STEP: f64 = 1e-5;

/// An entrant's part in one deal.
pub(super) struct Share {
    pub entrant: usize,
    /// Which of that entrant's samples it is.
    pub sample: usize,
}

/// Where points are for beating opponents, the ratings say what a rival costs. `ratings` and `samples` are by entrant.
pub(super) fn correct_wins(groups: &[Vec<Share>], ratings: &[Option<Rating>], samples: &mut [Vec<Sample>]) {
    let chance_against = |entrant: usize, rivals: &mut dyn Iterator<Item = usize>| {
        let own = ratings[entrant]?;
        let rivals = rivals.filter(|&rival| rival != entrant).filter_map(|rival| ratings[rival]);
        mean(rivals.map(|rival| own.chance_against(&rival)))
    };
    let against_all: Vec<Option<f64>> =
        (0..ratings.len()).map(|entrant| chance_against(entrant, &mut (0..ratings.len()))).collect();
    for group in groups {
        for share in group {
            let against_these = chance_against(share.entrant, &mut group.iter().map(|it| it.entrant));
            let Some((all, these)) = against_all[share.entrant].zip(against_these) else { continue };
            let sample = &mut samples[share.entrant][share.sample];
            let cost = f64::from(sample.most.unwrap_or(0.0)) * (all - these);
            sample.points += cost;
            sample.rated = sample.rated.map(|rated| rated + cost as f32);
        }
    }
}

/// Where points are scores, a rival that wins may still be good to meet. So each has an effect of its own on the
/// scores of those at its table.
pub(super) fn correct_scores(groups: &[Vec<Share>], samples: &mut [Vec<Sample>]) {
    let effects = effects_on_rivals(groups, samples);
    let field = samples.iter().filter(|deals| !deals.is_empty()).count() as f64;
    let all_effects: f64 = effects.iter().sum();
    for group in groups {
        let at_the_table: f64 = group.iter().map(|share| effects[share.entrant]).sum();
        for share in group {
            let own = effects[share.entrant];
            let usual = (all_effects - own) / (field - 1.0).max(1.0) * (group.len() - 1) as f64;
            let sample = &mut samples[share.entrant][share.sample];
            sample.points += sample.offered * (usual - (at_the_table - own));
        }
    }
}

/// By entrant, as a share of what a deal offers. It is a ridge regression in which a score is the entrant's own
/// skill plus each rival's effect, and it is fitted one unknown at a time.
fn effects_on_rivals(groups: &[Vec<Share>], samples: &[Vec<Sample>]) -> Vec<f64> {
    let mut groups_of: Vec<Vec<&[Share]>> = vec![Vec::new(); samples.len()];
    for group in groups {
        group.iter().for_each(|share| groups_of[share.entrant].push(group));
    }
    let usual_offer = mean(samples.iter().flatten().map(|sample| sample.offered)).unwrap_or(0.0);
    // Its `points` become those that the fit does not explain yet.
    let mut unexplained = samples.to_vec();
    let mut effects = vec![0.0; samples.len()];
    for _ in 0..MAX_SWEEPS {
        let before = effects.clone();
        for deals in &mut unexplained {
            let skill =
                ratio(deals.iter().map(|it| it.points).sum(), deals.iter().map(|it| it.offered).sum());
            deals.iter_mut().for_each(|sample| sample.points -= skill * sample.offered);
        }
        for (rival, effect) in effects.iter_mut().enumerate() {
            let affected =
                || groups_of[rival].iter().copied().flatten().filter(|share| share.entrant != rival);
            let mut offered = IMAGINED_DEALS * usual_offer;
            let mut points = -*effect * offered;
            for share in affected() {
                points += unexplained[share.entrant][share.sample].points;
                offered += unexplained[share.entrant][share.sample].offered;
            }
            let step = ratio(points, offered);
            *effect += step;
            for share in affected() {
                let sample = &mut unexplained[share.entrant][share.sample];
                sample.points -= step * sample.offered;
            }
        }
        if before.iter().zip(&effects).all(|(before, now): (&f64, &f64)| (before - now).abs() < SMALL_STEP) {
            break;
        }
    }
    effects
}

fn ratio(points: f64, offered: f64) -> f64 {
    if offered > 0.0 { points / offered } else { 0.0 }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}
