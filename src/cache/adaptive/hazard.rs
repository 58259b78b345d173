//! The survival model. The hazard at some age is the rate of requests for an object that has
//! reached that age without a request.
//!
//! Ages are divided into bins that double in width. Within a bin the hazard is constant, and its
//! logarithm is linear in the features of the object's last request. This is a piecewise
//! exponential model, and it is fitted by stochastic gradient ascent on the likelihood.

use std::array::from_fn;
use std::sync::LazyLock;

use super::features::{FEATURE_COUNT, HazardFeatures, Stratum};
use super::math::{fast_exp2, fast_log2, fast_max, fast_min};

/// The first bin ends at age 8. The last bin begins at 2²⁵ and also stands for all later ages.
const AGE_BINS: usize = 24;
/// The number of bins that an object's hit rate takes into account, including its own.
const LOOKAHEAD_BINS: usize = 4;
/// The step size before AdaGrad's scaling.
const LEARNING_RATE: f32 = 0.1;
/// The bounds of a bin's sum of squared residuals. The upper bound keeps the step size from
/// falling to zero, so the model never stops learning.
const MIN_SQUARED_RESIDUALS: f32 = 4.0;
const MAX_SQUARED_RESIDUALS: f32 = 2_000.0;
/// The share of a bin's update that carries over to each adjacent bin.
const SMOOTHING_DECAY: f32 = 0.8;
/// A residual, which is observed minus expected hits in one bin, is clipped to at least this.
const MIN_RESIDUAL: f32 = -3.0;

type PerBin = [f32; AGE_BINS];

const BIN_STARTS: PerBin = {
    let (mut starts, mut bin) = ([0.0; AGE_BINS], 1);
    while bin < AGE_BINS {
        starts[bin] = (4_u32 << bin) as f32;
        bin += 1;
    }
    starts
};

const BIN_WIDTHS: PerBin = {
    let mut widths = BIN_STARTS;
    widths[0] = BIN_STARTS[1];
    widths
};

/// The share of a bin's update that reaches another bin. The middle element is for the bin itself.
const SMOOTHING_KERNEL: [f32; 2 * AGE_BINS - 1] = {
    let (mut kernel, mut index) = ([1.0; 2 * AGE_BINS - 1], AGE_BINS);
    while index < kernel.len() {
        kernel[index] = kernel[index - 1] * SMOOTHING_DECAY;
        kernel[2 * (AGE_BINS - 1) - index] = kernel[index];
        index += 1;
    }
    kernel
};

#[inline]
fn bin_of(age: u64) -> usize {
    ((u64::BITS - (age >> 3).leading_zeros()) as usize).min(AGE_BINS - 1)
}

/// What was observed of an object after one of its requests.
#[derive(Clone, Copy, Debug)]
pub(super) struct SurvivalObservation {
    /// The age at which the observation began.
    pub(super) start_age: u64,
    /// The age at which the observation ended.
    pub(super) end_age: u64,
    /// Whether a request ended the observation. Otherwise the observation is censored.
    pub(super) was_requested: bool,
}

#[derive(Clone, Debug)]
struct StratumModel {
    weights: [PerBin; FEATURE_COUNT],
    squared_residuals: PerBin,
}

type StratumModels = [StratumModel; Stratum::ALL.len()];

/// In the untrained model, the hazard is proportional to the number of requests, and falls with the
/// age to the power of ¾.
static PRIOR: LazyLock<StratumModels> = LazyLock::new(|| {
    Stratum::ALL.map(|stratum| {
        let mut weights = [[0.0; AGE_BINS]; FEATURE_COUNT];
        weights[0] = from_fn(|bin| {
            let middle_age = BIN_STARTS[bin] + BIN_WIDTHS[bin] / 2.0;
            -6.9 - 0.75 * fast_log2(middle_age + 30.0)
        });
        if stratum != Stratum::First {
            weights[0] = weights[0].map(|weight| weight + 0.3);
            weights[HazardFeatures::REQUEST_COUNT_INDEX] = [2.0; AGE_BINS];
        }
        StratumModel {
            weights,
            squared_residuals: [MIN_SQUARED_RESIDUALS; AGE_BINS],
        }
    })
});

impl StratumModel {
    /// The base-2 logarithms of the hazards in `N` bins, beginning with `first_bin`.
    #[inline]
    fn log_hazards<const N: usize>(
        &self,
        values: &[f32; FEATURE_COUNT],
        first_bin: usize,
    ) -> [f32; N] {
        // With two partial sums, an addition does not have to wait for the previous one.
        let mut sums = [[0.0; N]; 2];
        for (feature, weights) in self.weights.iter().enumerate() {
            let weights = &weights[first_bin..first_bin + N];
            for (sum, weight) in sums[feature % 2].iter_mut().zip(weights) {
                *sum += weight * values[feature];
            }
        }
        from_fn(|bin| sums[0][bin] + sums[1][bin])
    }
}

/// The model of one cache. Until its first training step, it uses [`PRIOR`] and allocates nothing.
#[derive(Debug, Default)]
pub(super) struct HazardModel(Option<Box<StratumModels>>);

impl HazardModel {
    #[inline]
    fn stratum_of(&self, features: &HazardFeatures) -> &StratumModel {
        &self.0.as_deref().unwrap_or_else(|| &PRIOR)[features.stratum() as usize]
    }

    /// The base-2 logarithm of the expected hits per tick of an object of this `age`.
    ///
    /// If the hazard rises in one of the next bins, half of that hazard counts, because the wait
    /// for a bin is about as long as the bin itself.
    #[inline]
    pub(super) fn log_hit_rate(&self, features: &HazardFeatures, age: u64) -> f32 {
        let bin = bin_of(age);
        let (model, values) = (self.stratum_of(features), features.values());
        if bin > AGE_BINS - LOOKAHEAD_BINS {
            return model.log_hazards::<1>(&values, bin)[0];
        }
        let [current, next, later, last] = model.log_hazards::<LOOKAHEAD_BINS>(&values, bin);
        fast_max(current, fast_max(fast_max(next, later), last) - 1.0)
    }

    /// The base-2 logarithm of the mean hits per tick of an object that was just requested, and is
    /// kept until its next request or up to some age of at least `min_ticks`. The mean is the
    /// expected number of hits divided by the expected time in the cache, for the best such age.
    pub(super) fn log_mean_hit_rate(&self, features: &HazardFeatures, min_ticks: u64) -> f32 {
        let model = self.stratum_of(features);
        let hazards = model
            .log_hazards::<AGE_BINS>(&features.values(), 0)
            .map(fast_exp2);
        // With x = hazard × width, an object passes a bin without a request with probability e⁻ˣ.
        // The series 1 + x(1 + x/2) approximates eˣ.
        let series_factor: PerBin = from_fn(|bin| 1.0 + hazards[bin] * BIN_WIDTHS[bin] / 2.0);
        let bin_survival: PerBin =
            from_fn(|bin| 1.0 / (1.0 + hazards[bin] * BIN_WIDTHS[bin] * series_factor[bin]));
        let min_bin = bin_of(min_ticks);
        let (mut survival, mut hits, mut ticks, mut best_rate) = (1.0, 0.0, 0.0, 0.0);
        for bin in 0..AGE_BINS.min(min_bin + LOOKAHEAD_BINS) {
            let ticks_in_bin =
                survival * (BIN_WIDTHS[bin] * series_factor[bin] * bin_survival[bin]);
            hits += ticks_in_bin * hazards[bin];
            ticks += ticks_in_bin;
            // The lower bound avoids subnormal numbers, which are slow.
            survival = fast_max(survival * bin_survival[bin], 1e-9);
            if bin >= min_bin {
                best_rate = fast_max(best_rate, hits / ticks);
            }
        }
        fast_log2(best_rate)
    }

    /// Takes one gradient step on the likelihood of `observation`.
    pub(super) fn train(&mut self, features: &HazardFeatures, observation: SurvivalObservation) {
        let models = self.0.get_or_insert_with(|| Box::new(PRIOR.clone()));
        let model = &mut models[features.stratum() as usize];
        let values = features.values();
        let hazards = model.log_hazards::<AGE_BINS>(&values, 0).map(fast_exp2);
        let (start_age, end_age) = (observation.start_age as f32, observation.end_age as f32);
        let hits = f32::from(observation.was_requested);
        let residuals: PerBin = from_fn(|bin| {
            let (bin_start, bin_end) = (BIN_STARTS[bin], BIN_STARTS[bin] + BIN_WIDTHS[bin]);
            let exposure = fast_max(
                fast_min(end_age, bin_end) - fast_max(start_age, bin_start),
                0.0,
            );
            let ends_in_bin = (bin_start < end_age) & (end_age <= bin_end);
            let hits_in_bin = if ends_in_bin { hits } else { 0.0 };
            fast_max(hits_in_bin - exposure * hazards[bin], MIN_RESIDUAL)
        });
        model.squared_residuals = from_fn(|bin| {
            let sum = model.squared_residuals[bin] + residuals[bin] * residuals[bin];
            fast_min(sum, MAX_SQUARED_RESIDUALS)
        });
        let last_bin = bin_of(observation.end_age);
        let steps = smoothed_steps(&residuals[..=last_bin], &model.squared_residuals);
        for (weights, value) in model.weights.iter_mut().zip(values) {
            for (weight, step) in weights.iter_mut().zip(&steps) {
                *weight += value * step;
            }
        }
    }
}

/// Computes each bin's step from its own residual and those of the nearby bins, with AdaGrad's
/// scaling. Ages that few objects have reached therefore follow the younger ages.
///
/// The square root of the scale is applied both before and after the smoothing. That keeps the
/// preconditioner symmetric, and an asymmetric one can diverge.
#[inline]
fn smoothed_steps(residuals: &[f32], squared_residuals: &PerBin) -> PerBin {
    let scales = squared_residuals.map(|sum| fast_exp2(fast_log2(sum) / -4.0));
    let mut sums = [0.0; AGE_BINS];
    for (bin, (residual, scale)) in residuals.iter().zip(scales).enumerate() {
        let shares = &SMOOTHING_KERNEL[AGE_BINS - 1 - bin..][..AGE_BINS];
        for (sum, share) in sums.iter_mut().zip(shares) {
            *sum += share * (residual * scale);
        }
    }
    from_fn(|bin| LEARNING_RATE * scales[bin] * sums[bin])
}
