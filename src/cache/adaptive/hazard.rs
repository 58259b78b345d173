//! The hazard: how often an object is requested at each age, given that it has not been yet.
//!
//! Age is the number of ticks since the object's last request, in bins that double. Within a bin
//! the hazard is constant and its logarithm is linear in the features of that request: a
//! piecewise exponential survival model, fitted by stochastic gradient ascent on its likelihood.

use std::array::from_fn;
use std::sync::LazyLock;

use super::features::{FEATURES, Features, Stage};
use super::math::{at_least, at_most, exp2, log2};

/// The first bin ends at age 8. The last begins at 2²⁵ and stands for all later ages too.
const BINS: usize = 24;
/// How many bins an object's worth looks at, its own included.
const AHEAD: usize = 4;
/// The size of a step, before AdaGrad's scaling.
const STEP: f32 = 0.1;
/// The bounds of a bin's sum of squared errors. The upper one keeps the model learning for ever.
const MIN_SQUARES: f32 = 4.0;
const MAX_SQUARES: f32 = 2_000.0;
/// The share of a bin's correction that carries over to the next bin on either side.
const SPILL: f32 = 0.8;
/// The most hits that one outcome can be found to lack in one bin.
const WORST_ERROR: f32 = 3.0;

type Row = [f32; BINS];

const STARTS: Row = {
    let (mut starts, mut bin) = ([0.0; BINS], 1);
    while bin < BINS {
        starts[bin] = (4_u32 << bin) as f32;
        bin += 1;
    }
    starts
};

const WIDTHS: Row = {
    let mut widths = STARTS;
    widths[0] = STARTS[1];
    widths
};

/// The share of a correction that reaches each bin, from the furthest before to the furthest after.
const SHARES: [f32; 2 * BINS - 1] = {
    let (mut shares, mut place) = ([1.0; 2 * BINS - 1], BINS);
    while place < shares.len() {
        shares[place] = shares[place - 1] * SPILL;
        shares[2 * (BINS - 1) - place] = shares[place];
        place += 1;
    }
    shares
};

#[inline]
fn bin_of(age: u64) -> usize {
    ((u64::BITS - (age >> 3).leading_zeros()) as usize).min(BINS - 1)
}

/// What was seen of an object after one request.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    /// The ages between which it was watched.
    pub(super) from: u64,
    pub(super) to: u64,
    /// Whether it was requested at age `to`. If not, nothing is known of later ages.
    pub(super) requested: bool,
}

/// The model for the requests of one [`Stage`].
#[derive(Clone, Debug)]
struct Table {
    weights: [Row; FEATURES],
    squares: Row,
}

/// Before anything is learned, the hazard grows with the number of requests and falls with age
/// to the power of 3/4.
static PRIOR: LazyLock<[Table; Stage::COUNT]> = LazyLock::new(|| {
    from_fn(|stage| {
        let mut weights = [[0.0; BINS]; FEATURES];
        weights[0] = from_fn(|bin| -6.9 - 0.75 * log2(STARTS[bin] + WIDTHS[bin] / 2.0 + 30.0));
        if stage != Stage::First as usize {
            weights[0] = weights[0].map(|weight| weight + 0.3);
            weights[Features::COUNT_AT] = [2.0; BINS];
        }
        Table {
            weights,
            squares: [MIN_SQUARES; BINS],
        }
    })
});

/// The model. It shares the prior, and takes no memory, until it first learns.
#[derive(Debug, Default)]
pub(super) struct Hazard(Option<Box<[Table; Stage::COUNT]>>);

impl Table {
    /// The logarithms of the hazards in `N` bins from `first` on.
    #[inline]
    fn hazards<const N: usize>(&self, values: &[f32; FEATURES], first: usize) -> [f32; N] {
        // Two sums, so that each addition need not wait for the one before.
        let mut sums = [[0.0; N]; 2];
        for (feature, row) in self.weights.iter().enumerate() {
            for (sum, weight) in sums[feature % 2].iter_mut().zip(&row[first..first + N]) {
                *sum += weight * values[feature];
            }
        }
        from_fn(|bin| sums[0][bin] + sums[1][bin])
    }
}

impl Hazard {
    #[inline]
    fn table(&self, features: &Features) -> &Table {
        &self.0.as_deref().unwrap_or_else(|| &PRIOR)[features.stage() as usize]
    }

    /// log₂ of the hits a tick of an object of this `age`. A hazard that is about to rise counts
    /// by half, since each bin is about as long as the wait for it.
    #[inline]
    pub(super) fn worth(&self, features: &Features, age: u64) -> f32 {
        let bin = bin_of(age);
        let (table, values) = (self.table(features), features.values());
        if bin > BINS - AHEAD {
            return table.hazards::<1>(&values, bin)[0];
        }
        let [now, next, later, last] = table.hazards::<AHEAD>(&values, bin);
        at_least(now, at_least(at_least(next, later), last) - 1.0)
    }

    /// The same for an object that was just requested and is to stay at least `ticks`: its
    /// expected hits over its expected stay, for the best such stay.
    pub(super) fn worth_over(&self, features: &Features, ticks: u64) -> f32 {
        let hazards = self.table(features).hazards::<BINS>(&features.values(), 0);
        let rates = hazards.map(exp2);
        // Three terms of its series stand in for the exponential.
        let halves: Row = from_fn(|bin| 1.0 + rates[bin] * WIDTHS[bin] / 2.0);
        let survives: Row = from_fn(|bin| 1.0 / (1.0 + rates[bin] * WIDTHS[bin] * halves[bin]));
        let shortest = bin_of(ticks);
        let (mut unrequested, mut hits, mut stay, mut best) = (1.0, 0.0, 0.0, 0.0);
        for bin in 0..BINS.min(shortest + AHEAD) {
            let ticks = unrequested * (WIDTHS[bin] * halves[bin] * survives[bin]);
            hits += ticks * rates[bin];
            stay += ticks;
            // The floor keeps the product clear of subnormal numbers, which are slow.
            unrequested = at_least(unrequested * survives[bin], 1e-9);
            if bin >= shortest {
                best = at_least(best, hits / stay);
            }
        }
        log2(best)
    }

    /// Takes one step towards `outcome`.
    pub(super) fn learn(&mut self, features: &Features, outcome: Outcome) {
        let tables = self.0.get_or_insert_with(|| Box::new(PRIOR.clone()));
        let table = &mut tables[features.stage() as usize];
        let values = features.values();
        let rates = table.hazards::<BINS>(&values, 0).map(exp2);
        let (from, to) = (outcome.from as f32, outcome.to as f32);
        let requested = f32::from(outcome.requested);
        let errors: Row = from_fn(|bin| {
            let (start, end) = (STARTS[bin], STARTS[bin] + WIDTHS[bin]);
            let watched = at_least(at_most(to, end) - at_least(from, start), 0.0);
            let hits = if (start < to) & (to <= end) {
                requested
            } else {
                0.0
            };
            at_least(hits - watched * rates[bin], -WORST_ERROR)
        });
        table.squares =
            from_fn(|bin| at_most(table.squares[bin] + errors[bin] * errors[bin], MAX_SQUARES));
        let steps = steps(&errors[..=bin_of(outcome.to)], &table.squares);
        for (row, value) in table.weights.iter_mut().zip(values) {
            for (weight, step) in row.iter_mut().zip(&steps) {
                *weight += value * step;
            }
        }
    }
}

/// Each bin's step: its own error and its neighbours', scaled down where much has been seen.
/// Ages that few objects have reached yet thus follow the ages before them. The scale is split
/// around the smoothing, which keeps the map symmetric; a lopsided one can diverge.
#[inline]
fn steps(errors: &[f32], squares: &Row) -> Row {
    let scales = squares.map(|squares| exp2(log2(squares) / -4.0));
    let mut sums = [0.0; BINS];
    for (bin, (error, scale)) in errors.iter().zip(scales).enumerate() {
        for (sum, share) in sums.iter_mut().zip(&SHARES[BINS - 1 - bin..][..BINS]) {
            *sum += share * (error * scale);
        }
    }
    from_fn(|bin| STEP * scales[bin] * sums[bin])
}
