//! An entrant's mean points for a seat, with a 95% interval.
//!
//! A deal is one sample, since its rotations share their luck. Whom an entrant meets is luck only as
//! far as the groups are a sample of all that there are. The rest is how its deals went against
//! what could be expected of them: its other deals in the same group, or else what the ratings say.

use std::collections::{BTreeMap, BTreeSet};

/// One entrant's share of one deal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    /// Deals have the same one if they have the same group and settings.
    pub cell: u32,
    pub seats: f32,
    pub points: f64,
    /// What the deal offers so many seats, whoever has them. Points are counted as a share of that.
    pub offered: f64,
    /// The most points that it could have got, where they have a limit.
    pub most: Option<f32>,
    /// What its rating and its opponents' say that it gets.
    pub rated: Option<f32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

/// What holds for every entrant.
#[derive(Clone, Copy)]
pub struct Design {
    /// The share of all possible groups that play.
    pub coverage: f64,
    /// Whether the points are corrected for the rivals' strength.
    pub is_corrected: bool,
    /// The standard deviation of a seat's points, over all deals of all entrants.
    pub deviation: f64,
    /// What the average deal offers a seat.
    pub offered: f64,
}

/// A sum of squares, and its degrees of freedom.
#[derive(Clone, Copy)]
struct Spread {
    squares: f64,
    freedom: f64,
}

/// `by_seat` has the entrant's seats one by one, for when it has but one deal.
pub fn estimate(deals: &[Sample], by_seat: &[Sample], design: Design) -> Option<Estimate> {
    let total = |part: fn(&Sample) -> f64| deals.iter().map(part).sum::<f64>();
    let points = total(|it| it.points);
    let offered = total(|it| it.offered);
    let seats = total(|it| it.seats.into());
    if seats == 0.0 {
        return None;
    }
    let (share, scale) =
        if offered > 0.0 { (points / offered, design.offered / offered) } else { (0.0, 1.0 / seats) };
    let value = points * scale;
    let surprise = |sample: &Sample| sample.points - share * sample.offered;

    let Some(most) = deals[0].most.map(|most| f64::from(most / deals[0].seats)) else {
        let spread =
            spread_of(deals, &surprise, design).or_else(|| around_their_mean(by_seat.iter().map(surprise)));
        let margin = spread.map_or(0.0, |spread| student(spread.freedom) * spread.squares.sqrt() * scale);
        // A few groups of a sample may agree by chance, and say little of how much the rivals matter.
        let cells = count_cells(deals);
        let least_margin =
            if design.is_corrected && cells <= 3.0 { Z * design.deviation / cells } else { 0.0 };
        let margin = margin.max(least_margin);
        return Some(Estimate { value, low: value - margin, high: value + margin });
    };
    // A correction can overshoot.
    let value = if design.is_corrected { value.clamp(0.0, most) } else { value };
    // Wilson's way: a sweep, or a few draws, must not look like certainty.
    let squares = spread_of(deals, &surprise, design).map_or(0.0, |spread| spread.squares);
    let count =
        if design.is_corrected { count_for_all_rivals(deals, design.coverage) } else { deals.len() as f64 };
    let deal_most = most * seats / count;
    let weight = count / (count + IMAGINED_DEALS);
    let centre = weight * value + (1.0 - weight) * most / 2.0;
    let imagined = IMAGINED_DEALS * (deal_most / 2.0) * (deal_most / 2.0);
    let margin = Z * weight * (squares + imagined).sqrt() * scale;
    Some(Estimate {
        value,
        low: (centre - margin).clamp(0.0, value),
        high: (centre + margin).clamp(value, most.max(value)),
    })
}

/// For `Design`. `samples` has each entrant's deals.
pub(crate) fn deviation(samples: &[Vec<Sample>]) -> f64 {
    let by_seat = samples.iter().flatten().map(|sample| sample.points / f64::from(sample.seats));
    around_their_mean(by_seat).map_or(0.0, |spread| (spread.squares / (spread.freedom + 1.0)).sqrt())
}

const Z: f64 = 1.96;

/// Of pure chance, in the interval of points that have a limit.
const IMAGINED_DEALS: f64 = 1.5;

/// The variance of the sum of the deals' surprises.
fn spread_of(deals: &[Sample], surprise: &dyn Fn(&Sample) -> f64, design: Design) -> Option<Spread> {
    let coverage = design.coverage;
    let mut cells: BTreeMap<u32, Vec<f64>> = BTreeMap::new();
    for deal in deals.iter() {
        cells.entry(deal.cell).or_default().push(surprise(deal));
    }
    let between = around_their_mean(cells.values().map(|cell| cell.iter().sum()));
    let within = within_cells(&cells).or_else(|| against_ratings(deals));
    let between =
        between.map(|spread| if design.is_corrected { with_fitted_rivals(spread, deals) } else { spread });
    match (within, between) {
        (Some(within), Some(between)) if coverage < 1.0 => Some(Spread {
            squares: coverage * within.squares + (1.0 - coverage) * between.squares,
            freedom: between.freedom,
        }),
        _ => within.or(between),
    }
}

/// The rivals' strengths have errors of their own, and were fitted to these very deals, which hides some of the spread.
/// The allowances here and in `count_for_all_rivals` are set by the simulation in `standings/tests.rs`.
fn with_fitted_rivals(Spread { squares, freedom }: Spread, deals: &[Sample]) -> Spread {
    let fitted = if deals[0].most.is_some() { 4.0 } else { 2.0 };
    Spread { squares: squares * (freedom + fitted) / freedom, freedom }
}

/// How many deals these are worth. Sweeping the same few rivals again says little about those who were not met.
fn count_for_all_rivals(deals: &[Sample], coverage: f64) -> f64 {
    let count = deals.len() as f64;
    let repeats = count / count_cells(deals);
    count / (1.0 + 0.3 * (1.0 - coverage) * (repeats - 1.0))
}

fn count_cells(deals: &[Sample]) -> f64 {
    deals.iter().map(|deal| deal.cell).collect::<BTreeSet<_>>().len() as f64
}

fn around_their_mean(values: impl Iterator<Item = f64>) -> Option<Spread> {
    let values: Vec<f64> = values.collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| (value - mean) * (value - mean)).sum();
    (values.len() > 1).then(|| Spread { squares: squares * count / (count - 1.0), freedom: count - 1.0 })
}

/// None unless every cell has been played more than once.
fn within_cells(cells: &BTreeMap<u32, Vec<f64>>) -> Option<Spread> {
    cells.values().try_fold(Spread { squares: 0.0, freedom: 0.0 }, |sum, cell| {
        let own = around_their_mean(cell.iter().copied())?;
        Some(Spread { squares: sum.squares + own.squares, freedom: sum.freedom + own.freedom })
    })
}

fn against_ratings(deals: &[Sample]) -> Option<Spread> {
    let misses: Option<Vec<f64>> =
        deals.iter().map(|deal| Some(deal.points - f64::from(deal.rated?))).collect();
    let Spread { squares, freedom } = around_their_mean(misses?.into_iter())?;
    // The opponents' ratings were fitted to these deals too.
    (freedom > 1.0).then(|| Spread { squares: squares * freedom / (freedom - 1.0), freedom: freedom - 1.0 })
}

/// The 97.5% point of Student's t, to within 1%.
fn student(freedom: f64) -> f64 {
    match freedom as u64 {
        0 | 1 => 12.706,
        2 => 4.303,
        _ => Z + 2.372 / freedom + 2.823 / (freedom * freedom) + 2.556 / (freedom * freedom * freedom),
    }
}
